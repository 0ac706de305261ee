//! How long a check runs, and how a failure is replayed.

use std::{env, thread};

/// `TXGRAPH_EFFORT`, which multiplies iteration counts. The default is 1.
pub fn effort() -> u64 {
    number("TXGRAPH_EFFORT").unwrap_or(1).max(1)
}

/// Runs `check` on `count` seeds times the [`effort`], or on `TXGRAPH_SEED` alone, and returns how
/// many it ran. A panic prints its seed.
pub fn for_each_seed(count: u64, mut check: impl FnMut(u64)) -> u64 {
    let (first, count) = number("TXGRAPH_SEED").map_or((0, count * effort()), |seed| (seed, 1));
    for offset in 0..count {
        let running = Running(first + offset);
        check(running.0);
    }
    count
}

struct Running(u64);

impl Drop for Running {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("replay with TXGRAPH_SEED={}", self.0);
        }
    }
}

fn number(name: &str) -> Option<u64> {
    let text = env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}")))
}
