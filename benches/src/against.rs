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
use crate::output::distinct;
use crate::output::table::{self, MISSING, Table};
use crate::studies::readings::{self, Reading};
use crate::sweep::{SEED, up_to};

/// The least speed-up over txgraph 0.1.0 that a row must keep, at that number of threads.
const FLOORS: [(&str, usize, f64); 13] = [
    ("churn", 1, 4.0),
    ("lookups", 1, 5.0),
    ("move", 1, 2.5),
    ("hub", 1, 3.0),
    ("paper-a-4", 1, 1.4),
    ("paper-b-4", 1, 1.4),
    ("rmat/insert", 2, 2.5),
    ("rmat/lookup", 2, 3.0),
    ("rmat/scan", 2, 8.0),
    ("rmat/delete", 2, 3.0),
    ("low-degree-unchecked", 1, 2.0),
    ("low-degree-directed", 1, 2.0),
    ("rmat-search", 1, 4.0),
];

/// Compare this build's txgraph with another build's
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The other build of this program
    other: PathBuf,

    /// As for `compare` [default: all that have a floor]
    #[arg(value_name = "WORKLOAD", value_delimiter = ',')]
    workloads: Vec<Selection>,

    /// Number of threads [default: that of the workload's floor, or else 1]
    #[arg(long, value_name = "N", value_parser = up_to(64))]
    threads: Option<usize>,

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

fn workload_of(row: &str) -> &str {
    row.split_once('/').map_or(row, |(workload, _)| workload)
}

/// Measures, and prints the speed-ups to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    let mut workloads = Selection::names(&args.workloads);
    if workloads.is_empty() {
        workloads = distinct(FLOORS.map(|(row, ..)| workload_of(row)));
    }
    let bench = Bench::new(Duration::from_millis(args.millis as u64), SEED, args.pin, false)?;
    let rounds = Rounds { least: args.runs, time: Duration::from_secs(args.settle.into()) };
    let this = std::env::current_exe()?;
    let header = ["workload", "threads", "other ops/s", "this ops/s", "speed-up", "floor", "holds"];
    let mut table = Table::new(2, header);
    for workload in workloads {
        let _ = writeln!(io::stderr(), "measuring {workload}");
        let floor = FLOORS.iter().find(|(row, ..)| workload_of(row) == workload);
        let threads = args.threads.or(floor.map(|&(_, threads, _)| threads)).unwrap_or(1);
        let rows = readings::repeat("", rounds, |round| {
            let [other, this] = round.both([&args.other, &this], |binary| {
                child::records(&mut child::command(binary, &bench, workload, threads, Txgraph))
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

fn line(row: &Row) -> [String; 7] {
    let is_its_floor = |&(name, threads, _): &_| name == row.workload && threads == row.threads;
    let floor = FLOORS.into_iter().find(is_its_floor).map(|(.., floor)| floor);
    let holds = floor.zip(row.ratio).map(|(floor, ratio)| match ratio.interval {
        Some((low, _)) if low >= floor => "yes",
        Some((_, high)) if high < floor => "no",
        _ => "unclear",
    });
    let cells = [
        Some(row.workload.clone()),
        Some(row.threads.to_string()),
        Some(table::rate(row.ops_per_second)),
        row.baseline_ops_per_second.map(table::rate),
        row.ratio.map(|ratio| ratio.to_string()),
        floor.map(|floor| format!("{floor}×")),
        holds.map(str::to_owned),
    ];
    cells.map(|cell| cell.unwrap_or_else(|| MISSING.into()))
}
