//! Runs workloads on contenders, in interleaved rounds, and reduces the runs to rows.

mod heat;
mod play;
pub mod ratio;
pub mod rounds;
mod row;
mod runs;
mod stops;
mod threads;

use std::time::Duration;

use anyhow::{Context, ensure};
use core_affinity::CoreId;

pub use heat::{Extras, Heat};
pub use play::Player;
pub use row::Row;

/// What all measurements of one command have in common.
pub struct Bench {
    /// The length of a run.
    pub duration: Duration,
    pub seed: u64,
    /// Whether the large graphs are shrunk, to try a command out.
    pub quick: bool,
    /// Threads are pinned to these in turn, if there are any.
    cores: Vec<CoreId>,
}

impl Bench {
    pub fn new(duration: Duration, seed: u64, pin: bool, quick: bool) -> anyhow::Result<Self> {
        let mut cores = Vec::new();
        if pin {
            cores = core_affinity::get_core_ids().unwrap_or_default();
            let first = *cores.first().context("--pin: this system lists no cores")?;
            let trial = std::thread::spawn(move || core_affinity::set_for_current(first));
            let pinned = trial.join().unwrap_or(false);
            ensure!(pinned, "--pin: this system refuses to pin threads");
        }
        Ok(Self { duration, seed, quick, cores })
    }

    pub fn pins(&self) -> bool {
        !self.cores.is_empty()
    }

    /// Pins the calling thread, which has this index, if threads are to be pinned.
    pub fn pin_thread(&self, index: usize) {
        if self.pins() {
            core_affinity::set_for_current(self.cores[index % self.cores.len()]);
        }
    }

    /// The size to use for something large.
    pub fn scaled(&self, size: u32) -> u32 {
        if self.quick { size / 256 } else { size }
    }
}

pub fn cpus() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
