//! Which heats the report runs. They are chosen to fit in eight minutes on two cores.

use crate::contenders::Contender::{self, Petgraph, Shards, Txgraph};
use crate::jobs::{Job, Task};
use crate::measure::{Extras, Heat};
use crate::workloads::Workload;

pub fn workloads() -> Vec<Workload> {
    Workload::NAMES.into_iter().filter_map(Workload::named).collect()
}

pub fn heats(workload: &Workload, quick: bool) -> Vec<Job<'_>> {
    let name = workload.name();
    let heat = |threads, contenders, runs| {
        let extras = Extras {
            latency: matches!((name, threads), ("move", 2 | 64)),
            suspend: matches!((name, threads), ("move", 2)),
            resident: false,
        };
        let task = Task::Heat(Heat { workload, threads, extras });
        Job { task, contenders, runs: if quick { 1 } else { runs } }
    };
    let sweep = |threads: &[usize]| {
        let heat = |&threads| heat(threads, Contender::all(), if threads <= 2 { 5 } else { 3 });
        threads.iter().map(heat).collect()
    };
    match name {
        "paper-a-4" | "paper-b-4" => sweep(&[1, 2, 4, 8, 16, 32, 64]),
        "churn" | "lookups" | "move" | "hub" => sweep(&[1, 2, 8, 64]),
        "rmat-x10" => vec![heat(2, &[Txgraph, Shards, Petgraph], 1)],
        _ => vec![heat(2, Contender::all(), 3), heat(64, &[Txgraph], 3)],
    }
}
