//! The generated parts of `performance.md` and of the README.

use super::plan::PLOTTED;
use super::results::Results;
use crate::contenders::Contender::{
    self, Boosting, Norec, Papaya, Petgraph, RwLock, Shards, Skiplist, SpinMutex, StdMutex, Txgraph,
};
use crate::output::plot;
use crate::output::table::{MISSING, Table};

/// A column's title, and the contenders whose fastest counts.
type Rivals = (&'static str, &'static [Contender]);

const RIVALS: [Rivals; 6] = [
    ("Best single lock", &[StdMutex, SpinMutex, RwLock, Petgraph]),
    ("256 lock shards", &[Shards]),
    ("Boosting", &[Boosting]),
    ("NOrec STM", &[Norec]),
    ("crossbeam-skiplist", &[Skiplist]),
    ("papaya", &[Papaya]),
];

/// A workload and a number of threads, and its description if the README has it.
const LINES: [(&str, usize, Option<&str>); 12] = [
    ("paper-a-4", 2, None),
    ("paper-b-4", 2, Some("The paper's edge mix, which mostly aborts")),
    ("churn", 1, None),
    ("churn", 2, Some("Edge inserts and deletes")),
    ("churn", 64, None),
    ("lookups", 2, Some("Nine lookups in ten ops")),
    ("move", 2, Some("Moving an edge atomically")),
    ("hub", 2, None),
    ("rmat/insert", 2, None),
    ("rmat/lookup", 2, None),
    ("rmat/scan", 2, None),
    ("rmat/delete", 2, None),
];

fn titles(rivals: &[Rivals]) -> impl Iterator<Item = &'static str> {
    rivals.iter().map(|&(title, _)| title)
}

fn leads(results: Results<'_>, workload: &str, threads: usize, rivals: &[Rivals]) -> Vec<String> {
    let lead = |&(_, rivals): &Rivals| results.lead(workload, threads, rivals);
    rivals.iter().map(|rivals| lead(rivals).map_or(MISSING.into(), |r| r.to_string())).collect()
}

pub fn ratios(results: Results<'_>) -> String {
    let mut table = Table::new(2, ["Workload", "Threads"].into_iter().chain(titles(&RIVALS)));
    for (workload, threads, _) in LINES {
        let labels = [workload.to_owned(), threads.to_string()];
        table.push(labels.into_iter().chain(leads(results, workload, threads, &RIVALS)));
    }
    table.to_string()
}

pub fn headline_ratios(results: Results<'_>) -> String {
    let transactional = &RIVALS[..4];
    let mut table = Table::new(1, ["Two threads"].into_iter().chain(titles(transactional)));
    for (workload, threads, description) in LINES {
        if let Some(description) = description {
            let leads = leads(results, workload, threads, transactional);
            table.push([description.to_owned()].into_iter().chain(leads));
        }
    }
    table.to_string()
}

/// The share of stops that block, from the least to the most among `contenders`.
fn blocked(results: Results<'_>, contenders: &[Contender]) -> Option<String> {
    let share = |&contender| results.row("move", 2, contender)?.share_of_stops_blocked();
    let percentages =
        contenders.iter().filter_map(share).map(|share| (100.0 * share).round() as u32);
    let (least, most) = (percentages.clone().min()?, percentages.max()?);
    Some(if least == most { format!("{most}%") } else { format!("{least} to {most}%") })
}

pub fn stops(results: Results<'_>) -> String {
    let columns =
        [&[("txgraph", &[Txgraph][..]), ("Single locks", RIVALS[0].1)], &RIVALS[1..4]].concat();
    let mut table = Table::new(1, [""].into_iter().chain(titles(&columns)));
    let shares = columns.iter().map(|(_, group)| blocked(results, group).unwrap_or(MISSING.into()));
    table.push(["Stops that block the other thread".to_owned()].into_iter().chain(shares));
    table.to_string()
}

pub fn memory(results: Results<'_>) -> String {
    let bytes = |contender| {
        let bytes = results.row("rmat/insert", 2, contender)?.resident_bytes_per_edge?;
        Some(format!("{contender} {bytes:.0}"))
    };
    match &Vec::from_iter(
        [Txgraph, Shards, Petgraph, Skiplist, Papaya].into_iter().filter_map(bytes),
    )[..]
    {
        [] => "Resident memory could not be measured on this system.".into(),
        sizes => format!("Resident bytes for each edge of the R-MAT graph: {}.", sizes.join(", ")),
    }
}

pub fn plots() -> String {
    let image = |name| {
        let file = plot::file_name(name);
        format!("![Committed ops per second against threads on {name}](plots/{file})\n")
    };
    PLOTTED.map(image).concat()
}
