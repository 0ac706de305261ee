//! The `floors` command: whether txgraph scales as far as it must, on simulated cores.

use std::io::Write;

use anyhow::{Context, ensure};

use super::trial::Trial;
use crate::compare::Selection;
use crate::contenders::Contender::{self, Boosting, Norec, Txgraph};
use crate::jobs;
use crate::measure::Row;
use crate::measure::rounds::MOST_ROUNDS;
use crate::output::table::{Table, rate};
use crate::simulator::Cores;
use crate::sweep::{SEED, up_to};

/// Set each simulated ratio beside its floor, and fail if one is below it
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Only the ratios of these workloads [default: all]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    workloads: Vec<Selection>,

    /// Only the ratios that follow a burst, which are the surest to show a collapse
    #[arg(long)]
    only_bursts: bool,

    /// Runs for each figure, each with the next seed
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = up_to(MOST_ROUNDS as u64))]
    runs: usize,

    #[command(flatten)]
    cores: Cores,
}

const MIXES: [&str; 2] = ["paper-a-4", "paper-b-4"];
const OTHERS_THAT_MUST_LAST: [&str; 4] = ["churn", "move", "directed-deletions", "wait-for"];

/// What txgraph at 64 cores is set against.
#[derive(Clone, Copy)]
enum Baseline {
    /// Its own median at 12 cores. Only the worst fifth of any run at 64 counts.
    TwelveCores,
    OneCore,
    Rival(Contender),
}

struct Target {
    workload: &'static str,
    baseline: Baseline,
    burst: bool,
    floor: f64,
    goal: f64,
}

fn targets() -> Vec<Target> {
    let target =
        |workload, baseline, floor, goal| Target { workload, baseline, burst: false, floor, goal };
    let mut targets = Vec::new();
    for workload in MIXES.into_iter().chain(OTHERS_THAT_MUST_LAST) {
        let lasts = |burst| Target { burst, ..target(workload, Baseline::TwelveCores, 2.0, 4.0) };
        targets.extend([lasts(false), lasts(true)]);
    }
    for mix in MIXES {
        targets.push(target(mix, Baseline::Rival(Boosting), 1.5, 3.0));
        targets.push(target(mix, Baseline::Rival(Norec), 2.5, 10.0));
    }
    targets.push(target("hub", Baseline::OneCore, 5.0, 16.0));
    targets.push(target("nearly-full", Baseline::OneCore, 1.0, 10.0));
    targets
}

impl Target {
    fn description(&self) -> String {
        match self.baseline {
            Baseline::TwelveCores if self.burst => {
                "worst fifth after a burst, over 12 cores".into()
            }
            Baseline::TwelveCores => "worst fifth, over 12 cores".into(),
            Baseline::OneCore => "over 1 core".into(),
            Baseline::Rival(rival) => format!("over {rival}"),
        }
    }

    /// Committed ops a second: txgraph's at 64 cores, and the baseline's.
    fn rates(&self, rows: &mut Rows<'_>) -> anyhow::Result<(f64, f64)> {
        let calm =
            Trial { workload: self.workload, contender: Txgraph, core_count: 64, burst: false };
        let own = rows.of(Trial { burst: self.burst, ..calm })?;
        // The baseline never has a burst, since a collapse of its own would flatter the ratio.
        let (own_rate, baseline) = match self.baseline {
            Baseline::TwelveCores => {
                (own.worst_fifth_ops_per_second.unwrap_or(0.0), Trial { core_count: 12, ..calm })
            }
            Baseline::OneCore => (own.ops_per_second, Trial { core_count: 1, ..calm }),
            Baseline::Rival(contender) => (own.ops_per_second, Trial { contender, ..calm }),
        };
        Ok((own_rate, rows.of(baseline)?.ops_per_second))
    }
}

/// Runs each trial once, however many targets need it.
struct Rows<'a> {
    args: &'a Args,
    known: Vec<(Trial, Row)>,
}

impl Rows<'_> {
    fn of(&mut self, trial: Trial) -> anyhow::Result<Row> {
        if let Some((_, row)) = self.known.iter().find(|(known, _)| *known == trial) {
            return Ok(row.clone());
        }
        let measured = trial.run(&self.args.cores, SEED, self.args.runs)?;
        let row = measured.with_context(|| format!("cannot run {trial}"))?.row;
        self.known.push((trial, row.clone()));
        Ok(row)
    }
}

/// Simulates, and prints the table to `out`.
pub fn run(args: &Args, out: &mut dyn Write) -> anyhow::Result<()> {
    let (names, mut targets) = (Selection::names(&args.workloads), targets());
    targets.retain(|target| names.is_empty() || names.contains(&target.workload));
    targets.retain(|target| target.burst || !args.only_bursts);
    ensure!(!targets.is_empty(), "no floor is set for that");

    let header = ["workload", "64 simulated cores", "ops/s", "baseline", "ratio", "floor", "goal"];
    let mut table = Table::new(2, header.into_iter().chain(["meets"]));
    let (rows, mut missed) = (&mut Rows { args, known: Vec::new() }, 0);
    let progress = jobs::progress_bar(targets.len())?;
    for target in progress.wrap_iter(targets.iter()) {
        let (own, baseline) = target.rates(rows)?;
        ensure!(baseline > 0.0, "{}: the baseline committed nothing", target.workload);
        let ratio = own / baseline;
        let verdict = match ratio {
            _ if ratio >= target.goal => "goal",
            _ if ratio >= target.floor => "floor",
            _ => "NEITHER",
        };
        missed += usize::from(ratio < target.floor);
        table.push([
            target.workload.to_owned(),
            target.description(),
            rate(own),
            rate(baseline),
            format!("{ratio:.2}"),
            target.floor.to_string(),
            target.goal.to_string(),
            verdict.to_owned(),
        ]);
    }
    write!(out, "{table}")?;
    ensure!(missed == 0, "{missed} of {} ratios are below their floors", targets.len());
    Ok(())
}
