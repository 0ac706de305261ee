//! How long a check runs, and how a failure is replayed.

use std::panic::{self, AssertUnwindSafe};
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{env, thread};

/// `count` times `TXGRAPH_EFFORT`, and at least 1. The effort is 1 by default, and may be a fraction.
pub fn scaled(count: u64) -> u64 {
    ((count as f64 * number("TXGRAPH_EFFORT").unwrap_or(1.0)) as u64).max(1)
}

/// The whole part of `TXGRAPH_EFFORT`, and at least 1.
pub fn effort() -> u64 {
    scaled(1)
}

/// Runs `check` on [`scaled`] `count` seeds, or on `TXGRAPH_SEED` alone, and returns how
/// many it ran. A panic prints its seed.
pub fn for_each_seed(count: u64, mut check: impl FnMut(u64)) -> u64 {
    let (first, count) = seeds(count);
    for offset in 0..count {
        let running = Running(first + offset);
        check(running.0);
    }
    count
}

/// [`for_each_seed`], on every core. The first panic ends the run.
pub fn for_each_seed_in_parallel(count: u64, check: impl Fn(u64) + Sync) -> u64 {
    let ((first, count), next) = (seeds(count), AtomicU64::new(0));
    let take_seed = || Some(next.fetch_add(1, Relaxed)).filter(|&offset| offset < count);
    let work = || {
        let checked = panic::catch_unwind(AssertUnwindSafe(|| {
            while let Some(offset) = take_seed() {
                let running = Running(first + offset);
                check(running.0);
            }
        }));
        // The other threads then find no seed left.
        next.store(count, Relaxed);
        checked.unwrap_or_else(|cause| panic::resume_unwind(cause));
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| (0..cores).for_each(|_| _ = scope.spawn(work)));
    count
}

/// The first seed, and how many there are.
fn seeds(count: u64) -> (u64, u64) {
    number("TXGRAPH_SEED").map_or((0, scaled(count)), |seed| (seed, 1))
}

struct Running(u64);

impl Drop for Running {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("replay with TXGRAPH_SEED={}", self.0);
        }
    }
}

fn number<T: FromStr>(name: &str) -> Option<T> {
    let text = env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text:?}")))
}
