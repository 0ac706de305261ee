//! The `compare` command: any contenders on any workloads.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::ensure;

use crate::contenders::Contender;
use crate::edge_list;
use crate::output::distinct;
use crate::sweep::{Extras, Sweep, up_to};
use crate::workloads::Workload;

/// Compare txgraph with locks, boosting and an STM
#[derive(Debug, clap::Args)]
pub struct Args {
    /// paper-a-N, paper-b-N (N ops: 1, 2, 4, 8 or 16), churn, lookups, move, hub, rmat or
    /// rmat-x10; paper, paper-a and paper-b name groups [default: all but rmat-x10]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', value_parser = select)]
    workloads: Vec<Selection>,

    /// Insert, look up, scan and delete the graph in this edge list, instead of the default
    /// workloads
    #[arg(long)]
    file: Option<PathBuf>,

    /// Graphs to compare [default: all]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    #[arg(default_values_t = Contender::all().to_vec(), hide_default_value = true)]
    contenders: Vec<Contender>,

    /// Length of a run, in milliseconds
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = up_to(3_600_000))]
    millis: usize,

    /// Also time each transaction, in a run of its own
    #[arg(long)]
    latency: bool,

    /// Also measure with one of the threads suspended mid-transaction, and with it absent (not
    /// for R-MAT, a file or a single thread)
    #[arg(long)]
    suspend: bool,

    #[command(flatten)]
    sweep: Sweep,

    #[command(flatten, next_help_heading = "Reading --file")]
    format: edge_list::Options,
}

/// The workloads that one name on the command line stands for.
#[derive(Clone, Debug)]
struct Selection(Vec<&'static str>);

fn select(wanted: &str) -> Result<Selection, String> {
    let names = Workload::NAMES.into_iter();
    let mut selected: Vec<_> = names.clone().filter(|&name| name == wanted).collect();
    if selected.is_empty() {
        let group = format!("{wanted}-");
        selected.extend(names.filter(|name| name.starts_with(&group)));
    }
    if selected.is_empty() {
        return Err(format!("expected one of {}", Workload::NAMES.join(", ")));
    }
    Ok(Selection(selected))
}

/// Measures, and prints the results to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    let mut names = distinct(args.workloads.iter().flat_map(|names| &names.0).copied());
    if names.is_empty() && args.file.is_none() {
        names.extend(Workload::NAMES.iter().filter(|&&name| name != "rmat-x10"));
    }
    let mut workloads: Vec<_> = names.into_iter().filter_map(Workload::named).collect();
    if let Some(path) = &args.file {
        let list = edge_list::read(path, &args.format)?;
        ensure!(!list.edges().is_empty(), "{}: no edges", path.display());
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        workloads.push(Workload::file(&name, &list));
    }
    let extras = Extras {
        duration: Duration::from_millis(args.millis as u64),
        latency: args.latency,
        suspend: args.suspend,
    };
    args.sweep.run(&workloads, &args.contenders, extras, out)
}
