//! What the report measures, within eight minutes on two cores.

use std::time::Duration;

use crate::contenders::Contender::{self, Shards, Txgraph};
use crate::jobs::{Job, Task};
use crate::measure::ratio::ROUNDS_FOR_INTERVAL;
use crate::measure::{Extras, Heat, Row};
use crate::studies::Study;
use crate::workloads::Workload;

/// The least rounds take most of this, and the rest goes to ratios that have not settled.
pub const BUDGET: Duration = Duration::from_secs(450);

pub const PLOTTED: [&str; 4] = ["paper-b-4", "churn", "lookups", "move"];

const STOPS: usize = 100;

/// For figures that get no ratio.
const FEW_RUNS: usize = 3;

pub fn workloads() -> Vec<Workload> {
    Workload::NAMES.into_iter().filter_map(Workload::named).collect()
}

pub fn jobs(workloads: &[Workload], quick: bool) -> Vec<Job<'_>> {
    let stops = if quick { 1 } else { STOPS };
    let mut jobs: Vec<_> = workloads.iter().flat_map(|workload| heats(workload, stops)).collect();
    let studies = Study::ALL.iter().filter(|study| !study.name.starts_with("x10-"));
    jobs.extend(
        studies.map(|&study| job(Task::Study(study), Contender::all(), ROUNDS_FOR_INTERVAL)),
    );
    // Those that take long in any case come first, so that the rest share only what is really left.
    jobs.sort_by_key(|job| match job.task {
        _ if !job.settles => 0,
        Task::Heat(heat) if heat.extras.resident || heat.extras.stops.is_some() => 1,
        Task::Study(_) => 2,
        Task::Heat(_) => 3,
    });
    jobs.into_iter().map(|job| Job { runs: if quick { 1 } else { job.runs }, ..job }).collect()
}

/// Undoes the order that the jobs were run in.
pub fn sort_for_reading(rows: &mut [Row]) {
    let names: Vec<String> = rows.iter().map(|row| row.workload.clone()).collect();
    rows.sort_by_cached_key(|row| {
        let is_its_workload = |&name: &&str| row.workload.split('/').next() == Some(name);
        let phase = names.iter().position(|name| *name == row.workload);
        (Workload::NAMES.iter().position(is_its_workload), phase, row.threads)
    });
}

fn job<'a>(task: Task<'a>, contenders: &'a [Contender], runs: usize) -> Job<'a> {
    Job { task, contenders, runs, settles: runs >= ROUNDS_FOR_INTERVAL }
}

fn heats(workload: &Workload, stops: usize) -> Vec<Job<'_>> {
    let name = workload.name();
    let heat = |threads, contenders, runs| {
        let is_stopped = matches!((name, threads), ("move" | "churn", 2));
        let extras = Extras {
            latency: matches!((name, threads), ("move", 2 | 64)),
            suspend: matches!((name, threads), ("move", 2)),
            stops: is_stopped.then_some(stops),
            resident: name == "rmat",
        };
        job(Task::Heat(Heat { workload, threads, extras }), contenders, runs)
    };
    let for_ratios = |threads| heat(threads, Contender::all(), ROUNDS_FOR_INTERVAL);
    let for_rates = |threads| heat(threads, Contender::all(), FEW_RUNS);
    let alone = |threads| heat(threads, &[Txgraph], FEW_RUNS);
    match name {
        "rmat" => vec![for_ratios(2)],
        "rmat-x10" => vec![heat(2, &[Txgraph, Shards], 1)],
        "churn" => vec![for_ratios(1), for_ratios(2), for_rates(8), for_ratios(64)],
        _ if PLOTTED.contains(&name) => {
            vec![for_rates(1), for_ratios(2), for_rates(8), for_rates(64)]
        }
        "paper-a-4" | "hub" => vec![for_ratios(2), alone(64)],
        "low-degree-unchecked" | "low-degree-directed" => vec![alone(1), alone(2), alone(64)],
        _ => vec![for_rates(2)],
    }
}
