//! The `scale` command: throughput against the number of cores, and whether it lasts.
//!
//! An ordinary build runs real threads. With `--cfg txgraph_sim` the same trials run on simulated
//! cores, and nothing else differs.

#[cfg(txgraph_sim)]
pub mod floors;
#[cfg(not(txgraph_sim))]
mod threads;
pub(crate) mod timeline;
mod trial;

use std::io::Write;

use anyhow::{Context, ensure};

use crate::compare::Selection;
use crate::contenders::Contender;
use crate::jobs;
use crate::measure::rounds::MOST_ROUNDS;
use crate::output::{Output, distinct};
#[cfg(txgraph_sim)]
use crate::simulator::Cores;
use crate::sweep::{SEED, up_to};
#[cfg(not(txgraph_sim))]
use threads::Cores;
use trial::Trial;

/// Measure from 1 to 64 cores: real ones, or simulated ones under `benches/simulate`
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Any of compare's workloads but R-MAT and the studies
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    #[arg(default_value = "paper-a-4,paper-b-4")]
    workloads: Vec<Selection>,

    /// Graphs to compare, each on the workloads that it can run
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    #[arg(default_value = "txgraph,boosting,norec,shards")]
    contenders: Vec<Contender>,

    /// Numbers of cores, each from 1 to 64, with one thread on each
    #[arg(long = "cores", value_name = "N,..", value_delimiter = ',', value_parser = up_to(64))]
    #[arg(default_value = "1,2,4,8,16,32,64")]
    core_counts: Vec<usize>,

    /// Let every core fight for one key just before the measurement starts
    #[arg(long)]
    burst: bool,

    /// Seed of the first run
    #[arg(long, default_value_t = SEED)]
    seed: u64,

    /// Runs per contender, each with the next seed; the median is shown
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = up_to(MOST_ROUNDS as u64))]
    runs: usize,

    /// Also list the writes whose cache lines the cores waited for longest, in the first run
    #[cfg(txgraph_sim)]
    #[arg(long, conflicts_with_all = ["json", "csv"])]
    waits: bool,

    #[command(flatten)]
    cores: Cores,

    #[command(flatten)]
    output: Output,
}

impl Args {
    fn trials(&self) -> Vec<Trial> {
        let mut trials = Vec::new();
        for workload in Selection::names(&self.workloads) {
            for core_count in distinct(self.core_counts.iter().copied()) {
                for contender in distinct(self.contenders.iter().copied()) {
                    trials.push(Trial { workload, contender, core_count, burst: self.burst });
                }
            }
        }
        trials
    }
}

/// Measures, and prints the results to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    args.output.prepare()?;
    let (trials, mut results) = (args.trials(), Vec::new());
    let progress = jobs::progress_bar(trials.len())?;
    for trial in trials {
        progress.set_message(trial.to_string());
        let measured = trial.run(&args.cores, args.seed, args.runs);
        results.extend(measured.with_context(|| trial.to_string())?);
        progress.inc(1);
    }
    drop(progress);
    ensure!(!results.is_empty(), "none of these contenders can run these workloads");
    let rows: Vec<_> = results.iter().map(|result| result.row.clone()).collect();
    args.output.write(&rows, out)?;
    #[cfg(txgraph_sim)]
    if args.waits {
        for result in &results {
            write!(out, "\n{}\n\n{}", result.trial, result.waits.table())?;
        }
    }
    Ok(())
}
