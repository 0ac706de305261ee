//! The `report` command: measures, and rewrites every published figure and plot.

mod figures;
mod page;
mod plan;
mod results;
mod summary;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};

use crate::jobs;
use crate::measure::{Bench, cpus};
use crate::output::{create_folder, save, save_plot};
use crate::pages::huge_page_mode;
use crate::sweep::SEED;
use results::Results;

/// Measure everything, and rewrite the figures and plots in the docs and the README
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The folder that holds performance.md. A README.md above it is rewritten if it has the marker
    #[arg(long, value_name = "DIR", default_value = "docs")]
    docs: PathBuf,

    /// Pin the threads to the cores in turn
    #[arg(long)]
    pin: bool,

    /// Try the command out, with tiny runs whose figures mean nothing
    #[arg(long)]
    quick: bool,
}

const QUICK_WARNING: &str = "**A `--quick` trial: these figures mean nothing.**\n\n";

/// Measures, rewrites the pages, and prints the table of ratios to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    ensure!(
        args.quick || !cfg!(debug_assertions),
        "an unoptimised build gives wrong figures: run with --release"
    );
    // A page that cannot take the figures is refused before minutes are spent on them.
    pages(args, Results(&[]), "")?;
    let plots = args.docs.join("plots");
    create_folder(&plots)?;

    let start = Instant::now();
    let (millis, budget) = if args.quick { (2, Duration::ZERO) } else { (100, plan::BUDGET) };
    let bench = Bench::new(Duration::from_millis(millis), SEED, args.pin, args.quick)?;
    let mut rows = jobs::measure(&bench, &plan::jobs(&plan::workloads(), args.quick), budget)?;
    plan::sort_for_reading(&mut rows);
    let (results, machine) = (Results(&rows), machine(args, bench.duration, start.elapsed()));

    save(&args.docs.join("measurements.md"), &figures::page(results, &machine))?;
    for workload in plan::PLOTTED {
        save_plot(&plots, workload, &rows)?;
    }
    for (path, text) in pages(args, results, &machine)? {
        // Renamed into place, so that a full disk cannot cost the prose.
        let draft = path.with_extension("md.new");
        save(&draft, &text)?;
        fs::rename(&draft, &path).with_context(|| format!("cannot replace {}", path.display()))?;
    }
    Ok(write!(out, "{}", summary::ratios(results))?)
}

/// The hand-written pages, with these results between their markers.
fn pages(
    args: &Args,
    results: Results<'_>,
    machine: &str,
) -> anyhow::Result<Vec<(PathBuf, String)>> {
    let performance = [
        ("machine", machine.to_owned()),
        ("plots", summary::plots()),
        ("ratios", summary::ratios(results)),
        ("stops", summary::stops(results)),
        ("memory", summary::memory(results)),
    ];
    let mut pages = vec![filled(&args.docs.join("performance.md"), &performance)?];
    let readme = args.docs.join("../README.md");
    if fs::read_to_string(&readme).is_ok_and(|text| page::has_section(&text, "speed")) {
        let warning = if args.quick { QUICK_WARNING } else { "" };
        let speed = format!("{warning}{}", summary::headline_ratios(results));
        pages.push(filled(&readme, &[("speed", speed), ("stops", summary::stops(results))])?);
    }
    Ok(pages)
}

fn filled(path: &Path, sections: &[(&str, String)]) -> anyhow::Result<(PathBuf, String)> {
    let fill = |text: String, (name, content): &(&str, String)| page::replace(&text, name, content);
    let text = fs::read_to_string(path).map_err(Into::into);
    let text = text.and_then(|text| sections.iter().try_fold(text, fill));
    Ok((path.to_owned(), text.with_context(|| path.display().to_string())?))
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
         Runs last {duration:?}, with seed {SEED} and threads {pinned}. Transparent huge pages: {huge_pages}.\n\
         The whole report took {took} s.",
        warning = if args.quick { QUICK_WARNING } else { "" },
        cpus = cpus(),
        huge_pages = huge_page_mode(),
        kind = if is_virtual { "virtual" } else { "logical" },
        model = field("model name").unwrap_or("model unknown"),
        arch = std::env::consts::ARCH,
        os = std::env::consts::OS,
        version = env!("CARGO_PKG_VERSION"),
        pinned = if args.pin { "pinned" } else { "not pinned" },
        took = took.as_secs(),
    )
}
