//! Up to 64 simulated cores, which run the real code in virtual time. Built with `--cfg txgraph_sim`.
//!
//! Every access to shared memory is first reported to [`txgraph_pool::sync::meter`]. The `machine`
//! adds its price to the clock of the running core, with a wait if a cache `line` has to move. The
//! `scheduler` always runs the core whose clock is furthest behind. So accesses take effect in the
//! order of their virtual times, and the host's speed has no part in the result.

mod line;
pub mod machine;
pub mod prices;
pub mod scheduler;
mod waits;

use std::time::Duration;

use crate::contenders::Contender::{self, Boosting, Norec, Shards, Txgraph};
use crate::measure::Bench;
use crate::scale::timeline::{FIFTHS, Period, Run, Work};
use crate::sweep::up_to;
use machine::Machine;
use prices::{NANOSECOND, Time};
pub use waits::Waits;

#[derive(Debug, clap::Args)]
pub struct Cores {
    /// Virtual time of a run after its warm-up, in milliseconds, summed over the cores
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = up_to(60_000))]
    millis: usize,

    /// What it costs to move a cache line from one core to another, in nanoseconds
    #[arg(long, value_name = "NS", default_value_t = 60, value_parser = up_to(10_000))]
    transfer: usize,
}

impl Cores {
    pub fn bench(&self, seed: u64, count: usize) -> anyhow::Result<Bench> {
        // Here the duration only sets the length of the streams. Those of real threads stop getting
        // shorter at 16 threads, but a simulated core's share of the time goes on shrinking.
        let duration = Duration::from_millis(self.millis as u64) * 16 / count.max(16) as u32;
        Bench::new(duration, seed, false, false)
    }

    /// The other contenders' accesses would be free, and their locks would block the host's thread.
    pub fn can_run(&self, contender: Contender) -> bool {
        matches!(contender, Txgraph | Boosting | Norec | Shards)
    }

    pub fn simulated_transfer_ns(&self) -> Option<u32> {
        Some(self.transfer as u32)
    }

    pub fn run(&self, bench: &Bench, count: usize, work: &Work<'_>) -> Run {
        // Boosting draws its backoff from this thread's generator.
        fastrand::seed(bench.seed);
        let length = Duration::from_millis(self.millis as u64) / (count * FIFTHS) as u32;
        let period = length.as_nanos() as Time * NANOSECOND;
        let start = Period::FIRST_FIFTH as Time * period;
        let waits = Waits::during(start..start + FIFTHS as Time * period, count);
        let machine = Machine::new(count, self.transfer as Time * NANOSECOND, waits);

        let period_after_step =
            || Period::after((scheduler::spend(prices::STEP) / period) as usize);
        let (tallies, waits) = scheduler::run(machine, &|core| work(core, &period_after_step));
        Run { tallies, lengths: [length; FIFTHS], waits }
    }
}
