//! The `compare` command: any contenders on any workloads.

use std::io::Write;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::ensure;

use crate::contenders::Contender;
use crate::jobs::Task;
use crate::measure::Extras;
use crate::output::distinct;
use crate::studies::Study;
use crate::sweep::{Sweep, up_to};
use crate::workloads::Workload;
use crate::{edge_list, pages};

/// Compare txgraph with locks, boosting and an STM
#[derive(Debug, clap::Args)]
pub struct Args {
    /// paper-a-N, paper-b-N (N ops: 1, 2, 4, 8 or 16), churn, lookups, move, hub,
    /// low-degree-unchecked, low-degree-directed, rmat, rmat-x10, directed-deletions, wait-for or
    /// nearly-full. Or a study, which sets its own threads: huge-pages, rmat-search, cost-keys,
    /// cost-lists, cost-delete, reads-busy, reads-history, reads-acyclic, reads-unrelated,
    /// reads-chain, or one of the last five after x10-. The start of a name, such as paper, cost or
    /// reads, names a group [default: those up to rmat]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    workloads: Vec<Selection>,

    /// Insert, look up, scan and delete the graph in this edge list, instead of the default
    /// workloads
    #[arg(long)]
    file: Option<PathBuf>,

    /// Graphs to compare, each on the workloads that it can run [default: all]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    #[arg(default_values_t = Contender::all().to_vec(), hide_default_value = true)]
    contenders: Vec<Contender>,

    /// Length of a run, in milliseconds
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = up_to(3_600_000))]
    millis: usize,

    /// Try the command out, on shrunken graphs whose figures mean nothing
    #[arg(long)]
    quick: bool,

    /// Print an empty JSON array and stop, unless the allocator asks for huge pages
    #[arg(long, hide = true)]
    only_with_huge_heap: bool,

    #[command(flatten)]
    extras: Extras,

    #[command(flatten)]
    sweep: Sweep,

    #[command(flatten, next_help_heading = "Reading --file")]
    format: edge_list::Options,
}

/// The workloads that one name on the command line stands for.
#[derive(Clone, Debug)]
pub(crate) struct Selection(Vec<&'static str>);

impl Selection {
    pub fn names(selections: &[Self]) -> Vec<&'static str> {
        distinct(selections.iter().flat_map(|names| &names.0).copied())
    }
}

impl FromStr for Selection {
    type Err = String;

    fn from_str(wanted: &str) -> Result<Self, String> {
        let names = Workload::all_names().chain(Study::ALL.iter().map(|study| study.name));
        let mut selected: Vec<_> = names.clone().filter(|&name| name == wanted).collect();
        if selected.is_empty() {
            let group = format!("{wanted}-");
            selected.extend(names.clone().filter(|name| name.starts_with(&group)));
        }
        if selected.is_empty() {
            return Err(format!("expected one of {}", Vec::from_iter(names).join(", ")));
        }
        Ok(Self(selected))
    }
}

/// Measures, and prints the results to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    if args.only_with_huge_heap && !pages::heap_is_huge() {
        return Ok(writeln!(out, "[]")?);
    }
    let mut names = Selection::names(&args.workloads);
    if names.is_empty() && args.file.is_none() {
        names.extend(Workload::NAMES.iter().filter(|&&name| name != "rmat-x10"));
    }
    let mut workloads: Vec<_> = names.iter().copied().filter_map(Workload::named).collect();
    if let Some(path) = &args.file {
        let list = edge_list::read(path, &args.format)?;
        list.print_notes(&path.display());
        ensure!(!list.edges().is_empty(), "{}: no edges", path.display());
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        workloads.push(Workload::file(&name, &list));
    }
    let mut tasks = args.sweep.heats(&workloads, args.extras);
    tasks.extend(names.into_iter().filter_map(Study::named).map(Task::Study));
    let bench = args.sweep.bench(Duration::from_millis(args.millis as u64), args.quick)?;
    args.sweep.run(&bench, &tasks, &args.contenders, out)
}
