//! The `paper` command: the experiment of Painter, Peterson and Dechev.

use std::io::Write;
use std::time::Duration;

use anyhow::ensure;
use clap::Parser;

use crate::contenders::Contender;
use crate::measure::Extras;
use crate::output::distinct;
use crate::sweep::{Sweep, up_to};
use crate::workloads::{KEYS, Mix, Workload};

/// The streams are generated beforehand, and this many ops take 2 GiB.
const MOST_OPS: u64 = 1 << 27;

/// Run the paper's experiment (the default)
#[derive(Debug, Parser)]
pub struct Args {
    /// Percentages of InsertVertex/DeleteVertex/InsertEdge/DeleteEdge[/FindEdge]
    #[arg(long, value_name = "MIX,..", value_delimiter = ',', default_values_t = [Mix::A, Mix::B])]
    mixes: Vec<Mix>,

    /// Size of the key range
    #[arg(long, value_name = "N", default_value_t = KEYS as usize, value_parser = up_to(1 << 24))]
    keys: usize,

    /// Transactions per thread
    #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = up_to(MOST_OPS))]
    transactions: usize,

    /// Ops per transaction
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = up_to(64))]
    ops: usize,

    /// Graphs to compare
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    #[arg(default_value = "txgraph,boosting,norec")]
    contenders: Vec<Contender>,

    #[command(flatten)]
    sweep: Sweep,
}

impl Default for Args {
    fn default() -> Self {
        Self::parse_from(["paper"])
    }
}

/// Measures, and prints the results to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    let ops = args.sweep.most_threads() as u64 * args.transactions as u64 * args.ops as u64;
    ensure!(
        ops <= MOST_OPS,
        "--threads × --transactions × --ops makes {ops} ops, and at most {MOST_OPS} are held in memory"
    );
    let workload = |&mix| Workload::paper(mix, args.keys as u32, args.ops, args.transactions);
    let workloads: Vec<_> = distinct(&args.mixes).into_iter().map(workload).collect();
    // The streams are run to their ends, so a run has no length.
    let bench = args.sweep.bench(Duration::ZERO, false)?;
    args.sweep.run(&bench, &args.sweep.heats(&workloads, Extras::default()), &args.contenders, out)
}
