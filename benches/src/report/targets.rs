//! The project's performance targets, each against its measured ratio.

use super::Results;
use crate::contenders::Contender::{
    self, Boosting, Norec, Petgraph, RwLock, Shards, SpinMutex, StdMutex, Txgraph,
};
use crate::output::table::{MISSING, Table};
use crate::output::workloads;

const MIXES: &[&str] = &["paper-a-4", "paper-b-4"];
const MOST_BYTES_PER_EDGE: f64 = 64.0;

/// A description, and the contenders whose fastest counts.
type Against = (&'static str, &'static [Contender]);
const SINGLE_LOCK: Against = ("best single lock", &[StdMutex, SpinMutex, RwLock, Petgraph]);
const MUTEX: Against = ("best uncontended mutex", &[StdMutex, SpinMutex]);

/// Workloads, threads, rivals, and the least ratio.
const RATIOS: [(&[&str], usize, Against, f64); 8] = [
    (MIXES, 2, ("boosting", &[Boosting]), 1.5),
    (MIXES, 2, ("NOrec", &[Norec]), 2.5),
    (MIXES, 2, SINGLE_LOCK, 2.0),
    (MIXES, 2, ("256 shards", &[Shards]), 1.25),
    (MIXES, 1, MUTEX, 0.7),
    (&["churn"], 2, SINGLE_LOCK, 1.0),
    (&["lookups"], 2, SINGLE_LOCK, 1.5),
    (&["rmat/insert"], 2, ("petgraph", &[Petgraph]), 1.5),
];

/// The goal, the figure and the verdict.
fn judge(goal: String, measured: Option<(String, bool)>) -> [String; 3] {
    match measured {
        Some((figure, true)) => [goal, figure, "met".into()],
        Some((figure, false)) => [goal, figure, "**missed**".into()],
        None => [goal, MISSING.into(), "not measured".into()],
    }
}

fn at_least(least: f64, ratio: Option<f64>) -> [String; 3] {
    // Rounded down, so that a miss never prints as its target.
    let figure = |ratio: f64| format!("{:.2}×", (ratio * 100.0).floor() / 100.0);
    let measured = ratio.map(|ratio| (figure(ratio), ratio >= least));
    judge(format!("≥ {least}×"), measured)
}

pub fn table(results: Results<'_>) -> String {
    let header = ["workload", "threads", "against", "target", "measured", "result"];
    let mut table = Table::new(3, header);
    let mut push = |workload: &str, threads: usize, against: &str, judged: [String; 3]| {
        let labels = [workload.into(), threads.to_string(), against.into()];
        table.push(labels.into_iter().chain(judged));
    };
    for (names, threads, (against, rivals), least) in RATIOS {
        for name in names {
            let ratio = results.lead(name, threads, rivals).map(|(ratio, _)| ratio);
            push(name, threads, against, at_least(least, ratio));
        }
    }

    let inserts = results.row("rmat/insert", 2, Txgraph);
    let bytes = inserts.and_then(|row| row.bytes_per_edge);
    let bytes = bytes.map(|bytes| (format!("{bytes:.1} B"), bytes <= MOST_BYTES_PER_EDGE));
    let goal = format!("≤ {MOST_BYTES_PER_EDGE} B");
    push("rmat/insert", 2, "bytes per edge", judge(goal, bytes));

    let moves = results.row("move", 2, Txgraph);
    let kept = at_least(0.9, moves.and_then(|row| row.kept_while_suspended()));
    push("move, one suspended", 2, "that thread absent", kept);

    // Every workload that misses gets a line, and the lowest of the others stands for them.
    let (least, against) = (0.8, "txgraph at 2 threads");
    let scaling = |name| {
        let at = |threads| results.row(name, threads, Txgraph);
        Some((at(64)?.transactions_per_second / at(2)?.transactions_per_second, name))
    };
    let mut ratios: Vec<_> = workloads(results.0).into_iter().flat_map(scaling).collect();
    ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, &(ratio, name)) in ratios.iter().enumerate() {
        let judged = at_least(least, Some(ratio));
        if ratio >= least {
            let label = format!("{name}, lowest of the other {}", ratios.len() - rank);
            push(&label, 64, against, judged);
            break;
        }
        push(name, 64, against, judged);
    }
    table.to_string()
}

#[cfg(test)]
mod tests {
    use super::at_least;

    #[test]
    fn a_near_miss_is_neither_rounded_up_nor_met() {
        assert_eq!(at_least(1.5, Some(1.499))[1..], ["1.49×", "**missed**"]);
        assert_eq!(at_least(1.5, Some(1.5))[1..], ["1.50×", "met"]);
        assert_eq!(at_least(1.5, None)[2], "not measured");
    }
}
