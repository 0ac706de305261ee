//! Benchmarks and edge-list replay.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use txgraph_bench::{against, compare, heap, paper, report, scale};

#[global_allocator]
static ALLOCATOR: heap::Counting = heap::Counting;

/// Benchmarks txgraph and replays edge lists through it.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Paper(paper::Args),
    Compare(compare::Args),
    Scale(scale::Args),
    #[cfg(txgraph_sim)]
    Floors(scale::floors::Args),
    Report(report::Args),
    #[command(hide = true)]
    Against(against::Args),
    Replay(txgraph_bench::replay::Args),
}

/// Commands print to `out`, since `println!` panics on a closed pipe.
fn run(cli: Cli, out: &mut dyn Write) -> anyhow::Result<()> {
    #[cfg(txgraph_sim)]
    anyhow::ensure!(
        matches!(cli.command, Some(Command::Scale(_) | Command::Floors(_))),
        "the simulator's build runs only `scale` and `floors`, since its real speed means nothing"
    );
    match cli.command {
        None => paper::run(&paper::Args::default(), out)?,
        Some(Command::Paper(args)) => paper::run(&args, out)?,
        Some(Command::Compare(args)) => compare::run(&args, out)?,
        Some(Command::Scale(args)) => scale::run(&args, out)?,
        #[cfg(txgraph_sim)]
        Some(Command::Floors(args)) => scale::floors::run(&args, out)?,
        Some(Command::Against(args)) => against::run(&args, out)?,
        Some(Command::Report(args)) => report::run(&args, out)?,
        Some(Command::Replay(args)) => txgraph_bench::replay::run(&args, out)?,
    }
    Ok(out.flush()?)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

fn main() -> ExitCode {
    match run(Cli::parse(), &mut io::stdout()) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read the output, `head` for one, has all they want.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // A closed stderr leaves only the exit status to report with.
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
