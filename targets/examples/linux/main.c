// SPDX-License-Identifier: MIT OR Apache-2.0
/*
 * Kernel threads and a hard interrupt share a graph and a lock-order checker, with no lock around
 * either. Loading the module runs them for a moment, and fails if the totals do not add up.
 */
#define pr_fmt(format) KBUILD_MODNAME ": " format

#include <linux/completion.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/version.h>

#include "checked_lock.h"
#include "tokens.h"

#define THREADS 3
#define TICK_NS (500 * NSEC_PER_USEC)

/* The run lasts until the timer has come upon a thread in mid-step this many times. */
#define INTERRUPTED_STEPS 500

/* Whatever can start while another is inside a call needs a handle and a checker of its own. */
struct worker {
	txgraph_handle *handle;
	struct lock_context locks;
	struct task_struct *thread;
	bool is_in_step;
};

static struct worker loader, interrupt, threads[THREADS];
static struct hrtimer timer;
static DECLARE_COMPLETION(timer_finished);

static struct checked_lock settings_lock, totals_lock;
static unsigned int steps_to_interrupt; /* under settings_lock */
static u64 passes, races_lost; /* under totals_lock */

static void step(struct worker *worker)
{
	bool passed = tokens_pass_one(worker->handle);
	/* This stands for the lock of a short-lived object, and gives the checker new pairs. */
	struct checked_lock job_lock;

	checked_lock_init(&job_lock);
	checked_lock(&worker->locks, &job_lock);
	checked_lock(&worker->locks, &totals_lock);
	if (passed)
		passes++;
	else
		races_lost++;
	checked_unlock(&worker->locks, &totals_lock);
	checked_unlock(&worker->locks, &job_lock);
	checked_lock_destroy(&worker->locks, &job_lock);
}

static int run_thread(void *data)
{
	struct worker *worker = data;

	while (!kthread_should_stop()) {
		WRITE_ONCE(worker->is_in_step, true);
		step(worker);
		WRITE_ONCE(worker->is_in_step, false);
		cond_resched();
	}
	return 0;
}

static bool has_interrupted_a_step(void)
{
	for (int i = 0; i < THREADS; i++)
		if (threads[i].thread == current)
			return READ_ONCE(threads[i].is_in_step);
	return false;
}

static noinline void reset_run(void)
{
	checked_lock(&loader.locks, &settings_lock);
	checked_lock(&loader.locks, &totals_lock);
	steps_to_interrupt = INTERRUPTED_STEPS;
	passes = 0;
	races_lost = 0;
	checked_unlock(&loader.locks, &totals_lock);
	checked_unlock(&loader.locks, &settings_lock);
}

/*
 * The planted fault: this takes its locks in the opposite order to reset_run(). The two never run
 * at the same time, so nothing hangs, and the checker reports it all the same.
 */
static noinline bool count_down(void)
{
	bool is_over;

	checked_lock(&interrupt.locks, &totals_lock);
	checked_lock(&interrupt.locks, &settings_lock);
	is_over = --steps_to_interrupt == 0;
	checked_unlock(&interrupt.locks, &settings_lock);
	checked_unlock(&interrupt.locks, &totals_lock);
	return is_over;
}

static enum hrtimer_restart tick(struct hrtimer *unused)
{
	step(&interrupt);
	if (has_interrupted_a_step() && count_down()) {
		complete(&timer_finished);
		return HRTIMER_NORESTART;
	}
	/* The next period starts now, so that the threads get on however long this took. */
	hrtimer_set_expires(&timer, ktime_add_ns(ktime_get(), TICK_NS));
	return HRTIMER_RESTART;
}

/* The timer stays on this processor, so that is where the first thread runs. */
static void run_timer(void)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
	hrtimer_setup(&timer, tick, CLOCK_MONOTONIC, HRTIMER_MODE_REL_PINNED_HARD);
#else
	hrtimer_init(&timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_PINNED_HARD);
	timer.function = tick;
#endif
	migrate_disable();
	set_cpus_allowed_ptr(threads[0].thread, cpumask_of(smp_processor_id()));
	hrtimer_start(&timer, TICK_NS, HRTIMER_MODE_REL_PINNED_HARD);
	migrate_enable();
	wait_for_completion(&timer_finished);
	hrtimer_cancel(&timer);
}

static int run_threads_and_timer(void)
{
	int started, error = 0;

	for (started = 0; started < THREADS; started++) {
		struct worker *worker = &threads[started];

		worker->thread = kthread_run(run_thread, worker, "txgraph/%d", started);
		error = PTR_ERR_OR_ZERO(worker->thread);
		if (error)
			break;
	}
	if (!error)
		run_timer();
	while (started--)
		kthread_stop(threads[started].thread);
	return error;
}

static int check_totals(void)
{
	u64 passes_in_graph = tokens_count_passes(loader.handle);
	size_t locks = 0;

	if (passes_in_graph != passes) {
		pr_err("%llu passes committed, but the graph holds %llu\n", passes, passes_in_graph);
		return -EINVAL;
	}
	txgraph_lock_counts(loader.locks.checker, &locks, NULL);
	if (locks != 2) {
		pr_err("two locks are left, but the checker knows %zu\n", locks);
		return -EINVAL;
	}
	pr_info("conserved passes=%llu races_lost=%llu\n", passes, races_lost);
	return 0;
}

/* The handles and checkers lie in the module's static memory, so they need not be given back. */
static bool equip(struct worker *worker, txgraph *graph)
{
	return txgraph_acquire(graph, &worker->handle) == TXGRAPH_OK &&
	       lock_context_init(&worker->locks) == TXGRAPH_OK;
}

static int __init load(void)
{
	txgraph *graph = tokens_create();
	int error;

	if (!graph || checked_locks_start() != TXGRAPH_OK) {
		pr_err("the library refused its memory; is txgraph.h from the same build?\n");
		return -EINVAL;
	}
	if (!equip(&loader, graph) || !equip(&interrupt, graph))
		return -EBUSY;
	for (int i = 0; i < THREADS; i++)
		if (!equip(&threads[i], graph))
			return -EBUSY;
	checked_lock_init(&settings_lock);
	checked_lock_init(&totals_lock);

	reset_run();
	error = run_threads_and_timer();
	return error ? error : check_totals();
}

/* Nothing is left running, but a module without this function cannot be unloaded. */
static void __exit unload(void)
{
}

module_init(load);
module_exit(unload);
MODULE_DESCRIPTION("Threads and an interrupt that share a txgraph graph and lock-order checker");
MODULE_LICENSE("Dual MIT/GPL");
