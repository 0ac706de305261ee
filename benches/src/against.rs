//! The command behind `benches/against`: this build's txgraph against another build's.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use crate::child;
use crate::compare::Selection;
use crate::contenders::Contender::Txgraph;
use crate::measure::ratio::ROUNDS_FOR_INTERVAL;
use crate::measure::rounds::{MOST_ROUNDS, Rounds};
use crate::measure::{Bench, Row};
use crate::output::table::{self, MISSING, Table};
use crate::studies::readings::{self, Reading};
use crate::sweep::{SEED, up_to};

const USUAL_WORKLOADS: &str = "churn,lookups,move,hub,paper-a-4,paper-b-4,rmat,low-degree-unchecked,low-degree-directed,rmat-search";

/// Compare this build's txgraph with another build's
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The other build of this program
    other: PathBuf,

    /// As for `compare`
    #[arg(value_name = "WORKLOAD", value_delimiter = ',', default_value = USUAL_WORKLOADS)]
    workloads: Vec<Selection>,

    /// Number of threads
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = up_to(64))]
    threads: usize,

    /// Runs of each build, interleaved
    #[arg(long, value_name = "N", default_value_t = ROUNDS_FOR_INTERVAL)]
    #[arg(value_parser = up_to(MOST_ROUNDS as u64))]
    runs: usize,

    /// Add runs until a workload's ratios settle, or it has taken this long
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    settle: u32,

    /// Length of a run, in milliseconds
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = up_to(3_600_000))]
    millis: usize,

    /// Pin the threads to the cores in turn
    #[arg(long)]
    pin: bool,
}

/// Measures, and prints the speed-ups to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    let bench = Bench::new(Duration::from_millis(args.millis as u64), SEED, args.pin, false)?;
    let rounds = Rounds { least: args.runs, time: Duration::from_secs(args.settle.into()) };
    let this = std::env::current_exe()?;
    let header = ["workload", "threads", "other ops/s", "this ops/s", "speed-up"];
    let mut table = Table::new(2, header);
    for workload in Selection::names(&args.workloads) {
        let _ = writeln!(io::stderr(), "measuring {workload}");
        let rows = readings::repeat("", rounds, |round| {
            let [other, this] = round.both([&args.other, &this], |binary| {
                child::records(&mut child::command(binary, &bench, workload, args.threads, Txgraph))
            })?;
            let read = |(other, this): (&child::Record, &child::Record)| {
                let reading = Reading::new(&other.workload, other.rate());
                reading.on_threads(other.threads).beside("this build", this.rate())
            };
            Ok(other.iter().zip(&this).map(read).collect())
        })?;
        rows.iter().for_each(|row| table.push(line(row)));
    }
    Ok(write!(out, "{table}")?)
}

fn line(row: &Row) -> [String; 5] {
    let cells = [
        Some(row.workload.clone()),
        Some(row.threads.to_string()),
        Some(table::rate(row.ops_per_second)),
        row.baseline_ops_per_second.map(table::rate),
        row.ratio.map(|ratio| ratio.to_string()),
    ];
    cells.map(|cell| cell.unwrap_or_else(|| MISSING.into()))
}
