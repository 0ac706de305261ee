//! The flags that `paper` and `compare` share: every workload at every number of threads.

use std::io::Write;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;

use crate::contenders::Contender;
use crate::measure::{Bench, Heat};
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
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = up_to(1000))]
    runs: usize,

    /// Seed of the streams, which every contender shares
    #[arg(long, default_value_t = SEED)]
    seed: u64,

    /// Pin the threads to the cores in turn
    #[arg(long)]
    pin: bool,

    #[command(flatten)]
    output: Output,
}

/// What one command adds to the shared flags.
#[derive(Default)]
pub struct Extras {
    pub duration: Duration,
    pub latency: bool,
    pub suspend: bool,
}

impl Sweep {
    pub fn most_threads(&self) -> usize {
        self.threads.iter().copied().fold(1, usize::max)
    }

    pub fn run(
        &self,
        workloads: &[Workload],
        contenders: &[Contender],
        extras: Extras,
        out: &mut dyn Write,
    ) -> anyhow::Result<()> {
        let bench = Bench::new(extras.duration, self.seed, self.pin)?;
        self.output.prepare()?;
        let contenders = &distinct(contenders.iter().copied());
        let mut heats = Vec::new();
        for workload in workloads {
            heats.extend(distinct(&self.threads).into_iter().map(|&threads| Heat {
                workload,
                threads,
                contenders,
                runs: self.runs,
                latency: extras.latency,
                suspend: extras.suspend,
            }));
        }
        self.output.write(&bench.measure(&heats)?, out)
    }
}
