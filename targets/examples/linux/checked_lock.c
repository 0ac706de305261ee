// SPDX-License-Identifier: MIT OR Apache-2.0
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/kernel.h>
#include <linux/preempt.h>
#include <linux/sched.h>

#include "checked_lock.h"

#define LOCKS 32
#define PAIRS 64
#define CONTEXTS 8

static u8 memory[TXGRAPH_LOCK_ORDER_BYTES(LOCKS, PAIRS, CONTEXTS)];
static txgraph_lock_order *order;

/* A site has 32 bits. On x86-64 all kernel code is in the top 2 GiB, so the other bits are ones. */
static void *address_of_site(u32 site)
{
	return (void *)(long)(s32)site;
}

static void report(void *unused, const txgraph_inversion *inversion)
{
	txgraph_step step;

	pr_err("lock order inversion in %s, which can deadlock:\n",
	       in_hardirq() ? "a hard interrupt" : current->comm);
	for (size_t i = 0; txgraph_inversion_step(inversion, i, &step) == TXGRAPH_OK; i++)
		pr_err("  %pS took %ps while holding %ps\n", address_of_site(step.site),
		       (void *)step.taken, (void *)step.held);
}

static void expect_ok(txgraph_status status)
{
	WARN_ONCE(status != TXGRAPH_OK, "the lock-order checker gave %s\n",
		  txgraph_status_name(status));
}

txgraph_status checked_locks_start(void)
{
	return txgraph_lock_order_init(LOCKS, PAIRS, CONTEXTS, memory, sizeof(memory), &order);
}

txgraph_status lock_context_init(struct lock_context *context)
{
	*context = (struct lock_context){};
	return txgraph_checker_acquire(order, &context->checker);
}

void checked_lock_init(struct checked_lock *lock)
{
	raw_spin_lock_init(&lock->spinlock);
}

/* Not inlined, so that its return address is the caller's site. */
noinline void checked_lock(struct lock_context *context, struct checked_lock *lock)
{
	unsigned long flags;

	/* This comes first, so that the report is out even if the wait never ends. */
	expect_ok(txgraph_lock_acquire(context->checker, &context->held, (uintptr_t)lock,
				       (u32)_RET_IP_, report, NULL));
	raw_spin_lock_irqsave(&lock->spinlock, flags);
	lock->interrupt_flags = flags;
}

void checked_unlock(struct lock_context *context, struct checked_lock *lock)
{
	raw_spin_unlock_irqrestore(&lock->spinlock, lock->interrupt_flags);
	expect_ok(txgraph_lock_release(&context->held, (uintptr_t)lock));
}

void checked_lock_destroy(struct lock_context *context, struct checked_lock *lock)
{
	expect_ok(txgraph_lock_forget(context->checker, (uintptr_t)lock));
}
