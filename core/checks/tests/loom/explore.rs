//! Running a model under loom, and its threads.

use std::cell::Cell;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{env, thread};

use txgraph_pool::sync::{Word, weak};

/// In words. loom's default is too small for a failing model to print its backtrace.
const STACK: usize = 1 << 15;
/// A longer execution is taken for one that never ends.
const MAX_BRANCHES: usize = 40_000;
/// How many loads of one execution can miss the newest write, in most models.
pub const STALE_LOADS: u32 = 1;

thread_local! {
    static RACING: Cell<bool> = const { Cell::new(false) };
}

pub type Job<T> = Box<dyn FnOnce() -> T + Send>;

pub fn zeroed(len: usize) -> Vec<Word> {
    (0..len).map(|_| Word::default()).collect()
}

/// Runs `model` in loom's schedules of up to this many preemptions, or `LOOM_MAX_PREEMPTIONS`.
pub fn explore(preemptions: usize, model: impl Fn() + Send + Sync + 'static) {
    let bound = setting("LOOM_MAX_PREEMPTIONS", preemptions);
    let mut builder = loom::model::Builder::new();
    (builder.preemption_bound, builder.max_branches) = (Some(bound), MAX_BRANCHES);
    let (model, executions) = (Arc::new(model), Arc::new(AtomicU64::new(0)));
    let counter = executions.clone();
    builder.check(move || {
        counter.fetch_add(1, Relaxed);
        let model = model.clone();
        spawn(move || model()).join().unwrap();
    });
    let (test, executions) = (thread::current(), executions.load(Relaxed));
    println!("{}: {executions} executions, preemption bound {bound}", test.name().unwrap_or(""));
    assert!(executions > 1, "the threads never met");
}

/// Runs each job on a thread of its own, and returns their results. In each execution one load can
/// be stale, or `TXGRAPH_STALE_LOADS`.
pub fn concurrently<T: Send + 'static>(jobs: impl IntoIterator<Item = Job<T>>) -> Vec<T> {
    concurrently_with(STALE_LOADS, jobs)
}

/// [`concurrently`], with another number of stale loads unless `TXGRAPH_STALE_LOADS` is set.
pub fn concurrently_with<T: Send + 'static>(
    stale_loads: u32,
    jobs: impl IntoIterator<Item = Job<T>>,
) -> Vec<T> {
    RACING.set(true);
    let results = weak::race(setting("TXGRAPH_STALE_LOADS", stale_loads), || {
        let threads: Vec<_> = jobs.into_iter().map(spawn).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    RACING.set(false);
    results
}

/// Lets the other threads of a race run, without spending a preemption.
pub fn give_way() {
    if RACING.get() {
        loom::thread::yield_now();
    }
}

fn spawn<T: Send + 'static>(
    job: impl FnOnce() -> T + Send + 'static,
) -> loom::thread::JoinHandle<T> {
    loom::thread::Builder::new().stack_size(STACK).spawn(job).unwrap()
}

fn setting<T: FromStr>(name: &str, default: T) -> T {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} is not a number"));
    env::var(name).map_or(default, parse)
}
