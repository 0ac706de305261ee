//! The `report` command: measures, and rewrites the figures and plots of `performance.md`.

mod page;
mod plan;
mod targets;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};

use crate::contenders::Contender::{self, Petgraph, RwLock, Shards, SpinMutex, StdMutex, Txgraph};
use crate::measure::{Bench, Row};
use crate::output::table::{self, LATENCY, MISSING, SUSPENSION, Table};
use crate::output::{create_folder, distinct, plot, save, save_plot, workloads};
use crate::sweep::SEED;

/// Measure everything in performance.md and rewrite its figures and plots
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The folder that holds performance.md
    #[arg(long, value_name = "DIR", default_value = "docs")]
    docs: PathBuf,

    /// Pin the threads to the cores in turn
    #[arg(long)]
    pin: bool,

    /// Try the command out, with tiny runs whose figures mean nothing
    #[arg(long)]
    quick: bool,
}

/// A marker's name, and what goes there.
type Section = (&'static str, fn(Results<'_>) -> String);

const SECTIONS: [Section; 7] = [
    ("targets", targets::table),
    ("locks", where_a_lock_wins),
    ("plots", plots),
    ("throughput", throughput),
    ("latency", |results| {
        let timed = results.0.iter().filter(|row| row.max_ns.is_some());
        Table::of(timed, &[LATENCY]).to_string()
    }),
    ("suspended", |results| {
        let rows = results.0.iter();
        let short = rows.filter(|row| row.one_absent_ops_per_second.is_some());
        Table::of(short, &[SUSPENSION]).to_string()
    }),
    ("memory", memory),
];

/// Measures, rewrites the page, and prints the targets to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    ensure!(
        args.quick || !cfg!(debug_assertions),
        "an unoptimised build gives wrong figures: run with --release"
    );
    let (path, plots) = (args.docs.join("performance.md"), args.docs.join("plots"));
    let render = |results: Results<'_>, machine: &str| {
        let mut text = page::replace(&fs::read_to_string(&path)?, "machine", machine)?;
        for (name, section) in SECTIONS {
            text = page::replace(&text, name, &section(results))?;
        }
        anyhow::Ok(text)
    };
    let render = |results, machine| render(results, machine).context(path.display().to_string());
    // A page that cannot take the figures is refused before minutes are spent on them.
    render(Results(&[]), "")?;
    create_folder(&plots)?;

    let start = Instant::now();
    let duration = Duration::from_millis(if args.quick { 2 } else { 100 });
    let workloads = plan::workloads();
    let heats = workloads.iter().flat_map(|w| plan::heats(w, args.quick));
    let bench = Bench::new(duration, SEED, args.pin, args.quick)?;
    let rows = crate::jobs::measure(&bench, &Vec::from_iter(heats), Duration::ZERO)?;
    let results = Results(&rows);

    let machine = machine(args, duration, start.elapsed());
    let text = render(results, &machine)?;
    for workload in results.plotted() {
        save_plot(&plots, workload, &rows)?;
    }
    // Renamed into place, so that a full disk cannot cost the prose.
    let draft = path.with_extension("md.new");
    save(&draft, &text)?;
    fs::rename(&draft, &path).with_context(|| format!("cannot replace {}", path.display()))?;
    Ok(write!(out, "{}", targets::table(results))?)
}

fn machine(args: &Args, duration: Duration, took: Duration) -> String {
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name| {
        let line = cpuinfo.lines().find(|line| line.starts_with(name))?;
        Some(line.split_once(':')?.1.trim())
    };
    let is_virtual = field("flags").is_some_and(|flags| flags.contains("hypervisor"));
    format!(
        "{warning}Measured on {cpus} {kind} CPUs ({model}, {arch}, {os}) with txgraph {version}.\n\
         Runs last {duration:?}, with seed {SEED} and threads {pinned}. The whole report took {took} s.",
        warning =
            if args.quick { "**A `--quick` trial: these figures mean nothing.**\n" } else { "" },
        cpus = std::thread::available_parallelism().map_or(1, usize::from),
        kind = if is_virtual { "virtual" } else { "logical" },
        model = field("model name").unwrap_or("model unknown"),
        arch = std::env::consts::ARCH,
        os = std::env::consts::OS,
        version = env!("CARGO_PKG_VERSION"),
        pinned = if args.pin { "pinned" } else { "not pinned" },
        took = took.as_secs(),
    )
}

#[derive(Clone, Copy)]
struct Results<'r>(&'r [Row]);

impl<'r> Results<'r> {
    fn row(self, workload: &str, threads: usize, contender: Contender) -> Option<&'r Row> {
        let wanted = (workload, threads, contender);
        let mut rows = self.0.iter();
        rows.find(|row| (&*row.workload, row.threads, row.contender) == wanted)
    }

    /// txgraph's speed over that of the fastest of `rivals`, and which that is.
    fn lead(
        self,
        workload: &str,
        threads: usize,
        rivals: &[Contender],
    ) -> Option<(f64, Contender)> {
        let against = |&rival| Some((self.row(workload, threads, rival)?.ratio?.median, rival));
        let ratios = rivals.iter().filter_map(against);
        ratios.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn thread_counts(self, workload: &str) -> Vec<usize> {
        let rows = self.0.iter().filter(|row| row.workload == workload);
        distinct(rows.map(|row| row.threads))
    }

    /// The workloads with enough thread counts to make a curve.
    fn plotted(self) -> Vec<&'r str> {
        let mut names = workloads(self.0);
        names.retain(|name| self.thread_counts(name).len() > 2);
        names
    }

    /// A cell for each contender.
    fn across(
        self,
        own: &Row,
        cell: impl Fn(&Row) -> Option<String>,
    ) -> impl Iterator<Item = String> {
        Contender::all().iter().map(move |&contender| {
            let row = self.row(&own.workload, own.threads, contender);
            row.and_then(&cell).unwrap_or_else(|| MISSING.into())
        })
    }

    fn of_txgraph(self) -> impl Iterator<Item = &'r Row> {
        self.0.iter().filter(|row| row.contender == Txgraph)
    }
}

/// A table with a column for each contender after the `labels`.
fn by_contender(labels: &[&str]) -> Table {
    let contenders = Contender::all().iter().map(Contender::to_string);
    let header = labels.iter().map(|&label| label.into()).chain(contenders);
    Table::new(labels.len(), header)
}

fn throughput(results: Results<'_>) -> String {
    let mut table = by_contender(&["workload", "threads", "commit rate"]);
    for own in results.of_txgraph() {
        let counts_transactions = own.hardly_commits();
        let mark = if counts_transactions { " †" } else { "" };
        let labels = [
            format!("{}{mark}", own.workload),
            own.threads.to_string(),
            table::percent(own.commit_rate),
        ];
        let cell = |row: &Row| {
            if counts_transactions {
                return Some(table::rate(row.transactions_per_second));
            }
            let spread = table::spread(row).map(|spread| format!(" {spread}"));
            Some(table::rate(row.ops_per_second) + &spread.unwrap_or_default())
        };
        table.push(labels.into_iter().chain(results.across(own, cell)));
    }
    table.to_string()
}

fn memory(results: Results<'_>) -> String {
    let mut table = by_contender(&["workload"]);
    for own in results.of_txgraph() {
        if own.bytes_per_edge.is_some() && own.threads == 2 {
            let cells = results.across(own, table::MEMORY[0].1);
            table.push([own.workload.clone()].into_iter().chain(cells));
        }
    }
    table.to_string()
}

fn where_a_lock_wins(results: Results<'_>) -> String {
    const LOCKS: &[Contender] = &[StdMutex, SpinMutex, RwLock, Shards, Petgraph];
    const THREADS: [usize; 3] = [1, 2, 64];
    let mut table = Table::new(4, ["workload", "1 thread", "2 threads", "64 threads"]);
    for workload in workloads(results.0) {
        let cell = |threads| match results.lead(workload, threads, LOCKS) {
            Some((ratio, lock)) if ratio < 1.0 => format!("**{lock}**, {:.2}×", ratio.recip()),
            Some((ratio, _)) => format!("txgraph, {ratio:.2}×"),
            None => MISSING.into(),
        };
        table.push([workload.to_owned()].into_iter().chain(THREADS.map(cell)));
    }
    table.to_string()
}

fn plots(results: Results<'_>) -> String {
    let image = |name| {
        let file = plot::file_name(name);
        format!("![Committed ops per second against threads on {name}](plots/{file})\n")
    };
    results.plotted().into_iter().map(image).collect()
}
