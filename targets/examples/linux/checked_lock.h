/* SPDX-License-Identifier: MIT OR Apache-2.0 */
/* A spin lock that logs an error when it is taken in an order that could deadlock. */
#ifndef CHECKED_LOCK_H
#define CHECKED_LOCK_H

#include <linux/spinlock.h>
#include <txgraph.h>

struct checked_lock {
	raw_spinlock_t spinlock;
	unsigned long interrupt_flags;
};

/* What one thread or interrupt handler needs in order to take checked locks. */
struct lock_context {
	txgraph_checker *checker;
	txgraph_held held;
};

/* Starts with no known order. Call it once, before all the rest. */
txgraph_status checked_locks_start(void);

txgraph_status lock_context_init(struct lock_context *context);

void checked_lock_init(struct checked_lock *lock);

/* Interrupts are off while the lock is held, so give nested locks back in the opposite order. */
void checked_lock(struct lock_context *context, struct checked_lock *lock);
void checked_unlock(struct lock_context *context, struct checked_lock *lock);

/* Call it before the lock's memory is reused, or the next lock there inherits this one's order. */
void checked_lock_destroy(struct lock_context *context, struct checked_lock *lock);

#endif
