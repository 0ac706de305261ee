//! The flags that `paper` and `compare` share: every workload at every number of threads.

use std::io::Write;
use std::time::Duration;

use anyhow::ensure;
use clap::builder::RangedU64ValueParser;

use crate::contenders::Contender;
use crate::jobs::{self, Job, Task};
use crate::measure::rounds::MOST_ROUNDS;
use crate::measure::{Bench, Extras, Heat};
use crate::output::{Output, distinct};
use crate::workloads::Workload;

pub const SEED: u64 = 1;

/// Accepts `1..=most`.
pub fn up_to(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

#[derive(Debug, clap::Args)]
pub struct Sweep {
    /// Numbers of threads, each from 1 to 64
    #[arg(long, value_name = "N,..", value_delimiter = ',', value_parser = up_to(64))]
    #[arg(default_value = "1,2,4,8,16,32,64")]
    threads: Vec<usize>,

    /// Runs per contender, interleaved; the median is shown
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = up_to(MOST_ROUNDS as u64))]
    runs: usize,

    /// Add runs until the ratios settle, within this much time for the whole command
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    settle: u32,

    /// Seed of the streams, which every contender shares
    #[arg(long, default_value_t = SEED)]
    seed: u64,

    /// Pin the threads to the cores in turn
    #[arg(long)]
    pin: bool,

    #[command(flatten)]
    output: Output,
}

impl Sweep {
    pub fn most_threads(&self) -> usize {
        self.threads.iter().copied().fold(1, usize::max)
    }

    pub fn bench(&self, duration: Duration, quick: bool) -> anyhow::Result<Bench> {
        Bench::new(duration, self.seed, self.pin, quick)
    }

    /// Every workload at every number of threads.
    pub fn heats<'w>(&self, workloads: &'w [Workload], extras: Extras) -> Vec<Task<'w>> {
        let heats = |workload| {
            let heat = move |&threads| Task::Heat(Heat { workload, threads, extras });
            distinct(&self.threads).into_iter().map(heat)
        };
        workloads.iter().flat_map(heats).collect()
    }

    pub fn run(
        &self,
        bench: &Bench,
        tasks: &[Task<'_>],
        contenders: &[Contender],
        out: &mut dyn Write,
    ) -> anyhow::Result<()> {
        self.output.prepare()?;
        let contenders = &distinct(contenders.iter().copied());
        let jobs =
            tasks.iter().map(|&task| Job { task, contenders, runs: self.runs, settles: true });
        let budget = Duration::from_secs(self.settle.into());
        let rows = jobs::measure(bench, &Vec::from_iter(jobs), budget)?;
        ensure!(!rows.is_empty(), "nothing was measured");
        self.output.write(&rows, out)
    }
}
