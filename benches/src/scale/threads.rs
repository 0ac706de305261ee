//! Runs a trial on the real machine, with a thread for each core.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;

use super::timeline::{FIFTHS, Period, Run, Work};
use crate::contenders::Contender;
use crate::measure::Bench;
use crate::sweep::up_to;

#[derive(Debug, clap::Args)]
pub struct Cores {
    /// Length of a run after its warm-up, in milliseconds
    #[arg(long, value_name = "N", default_value_t = 250, value_parser = up_to(3_600_000))]
    millis: usize,

    /// Pin the threads to the cores in turn
    #[arg(long)]
    pin: bool,
}

impl Cores {
    pub fn bench(&self, seed: u64, _count: usize) -> anyhow::Result<Bench> {
        Bench::new(Duration::from_millis(self.millis as u64), seed, self.pin, false)
    }

    pub fn can_run(&self, _: Contender) -> bool {
        true
    }

    pub fn simulated_transfer_ns(&self) -> Option<u32> {
        None
    }

    pub fn run(&self, bench: &Bench, count: usize, work: &Work<'_>) -> Run {
        // Relaxed throughout: spawning and joining order the data, and this only says when.
        let periods = &CachePadded::new(AtomicUsize::new(0));
        let period = || Period::after(periods.load(Ordering::Relaxed));
        thread::scope(|scope| {
            // Should a spawn fail, the threads before it must not run for ever.
            scopeguard::defer! { periods.store(usize::MAX, Ordering::Relaxed); }
            let spawn = |index| {
                scope.spawn(move || {
                    bench.pin_thread(index);
                    work(index, &period)
                })
            };
            let threads: Vec<_> = (0..count).map(spawn).collect();
            let mut lengths = [Duration::ZERO; FIFTHS];
            while period() != Period::Over {
                // A sleep can be late when every core is busy, so each is measured.
                let start = Instant::now();
                thread::sleep(bench.duration / FIFTHS as u32);
                if let Period::Fifth(fifth) = Period::after(periods.fetch_add(1, Ordering::Relaxed))
                {
                    lengths[fifth] = start.elapsed();
                }
            }
            let tallies = threads.into_iter().map(|thread| thread.join().expect("no panic"));
            Run { tallies: tallies.collect(), lengths }
        })
    }
}
