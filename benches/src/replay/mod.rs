//! The `replay` command: loads an edge list into a graph, and reads its figures back.

mod crew;
mod figures;
mod load;

use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Instant;

use anyhow::Context;
use clap::builder::RangedU64ValueParser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;
use txgraph::Endpoints;

use crate::edge_list::{self, EdgeList};
use figures::{Figures, Search};

const MAX_THREADS: usize = 1024;

/// Load an edge list through concurrent transactions, and print the graph's figures
#[derive(clap::Args)]
pub struct Args {
    /// SNAP or KONECT text, CSV, Matrix Market or DIMACS, gzipped or not; - for standard input
    file: PathBuf,

    /// Threads that insert at once, from 1 to 1024 [default: one per core]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS as u64))]
    threads: Option<usize>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Treat v→w and w→v as one edge
    #[arg(long)]
    undirected: bool,

    /// Also search breadth-first from this vertex, spelled as in the file
    #[arg(long, value_name = "VERTEX", allow_negative_numbers = true)]
    from: Option<String>,

    #[command(flatten)]
    format: edge_list::Options,
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    figures: Figures,
    #[serde(flatten)]
    search: Option<Search>,
    threads: usize,
    load_seconds: f64,
}

/// Runs the command. Notes on the file and the progress bar go to standard error.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    let (name, list) = read(args)?;
    let file = name.display();
    list.print_notes(&file);
    let find = |name: &str| {
        list.vertex(name)
            .with_context(|| format!("{file}: --from {name:?} is not a vertex of this file"))
    };
    let start = args.from.as_deref().map(find).transpose()?;

    let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get).min(MAX_THREADS);
    let threads = args.threads.unwrap_or_else(cores);
    let endpoints = if args.undirected { Endpoints::Undirected } else { Endpoints::Directed };
    let graph = load::graph_for(&list, endpoints, threads).with_context(|| file.to_string())?;

    let began = Instant::now();
    load::insert_all(
        &graph,
        list.edges(),
        threads,
        &progress("loading", list.edges().len() as u64)?,
    )?;
    let load_seconds = began.elapsed().as_secs_f64();

    let figures =
        Figures::read(&graph, threads, &progress("counting", list.vertex_count() as u64)?)?;
    let search =
        |start| Search::run(&graph, start, &progress("searching", figures.vertices as u64)?);
    let search = start.map(search).transpose()?;
    let report = Report { figures, search, threads, load_seconds };
    if args.json {
        writeln!(out, "{}", serde_json::to_string(&report)?)?;
    } else {
        report.write_table(out)?;
    }
    Ok(())
}

/// The edge list, and what messages call it.
fn read(args: &Args) -> anyhow::Result<(&Path, EdgeList)> {
    let (name, input, length): (_, Box<dyn Read>, _) = if args.file.as_os_str() == "-" {
        (Path::new("<stdin>"), Box::new(io::stdin().lock()), 0)
    } else {
        let file = edge_list::open(&args.file)?;
        let length = file.metadata().map_or(0, |metadata| metadata.len());
        (&args.file, Box::new(file), length)
    };
    let input = progress("reading", length)?.wrap_read(input);
    Ok((name, edge_list::read_from(input, name, &args.format)?))
}

/// A bar that is drawn only if standard error is a terminal, and is wiped when dropped.
fn progress(stage: &'static str, length: u64) -> anyhow::Result<ProgressBar> {
    let style = ProgressStyle::with_template(match length {
        // A pipe has no length.
        0 => "{prefix:9} {bytes}",
        _ => "{prefix:9} {wide_bar} {percent:>3}% {eta:>3} left",
    })?;
    Ok(ProgressBar::new(length)
        .with_style(style)
        .with_prefix(stage)
        .with_finish(ProgressFinish::AndClear))
}

impl Report {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows = vec![
            ("vertices", self.figures.vertices),
            ("edges", self.figures.edges),
            ("largest out-degree", self.figures.max_out_degree),
            ("largest in-degree", self.figures.max_in_degree),
        ];
        if let Some(search) = &self.search {
            rows.extend([("reached", search.reached), ("depth", search.depth)]);
        }
        rows.push(("threads", self.threads));
        for (label, value) in rows {
            writeln!(out, "{label:<18} {value:>10}")?;
        }
        writeln!(out, "{:<18} {:>10.3}", "seconds to load", self.load_seconds)
    }
}
