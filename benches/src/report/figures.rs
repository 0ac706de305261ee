//! `measurements.md`, which holds every figure and is generated whole.

use super::results::Results;
use crate::contenders::Contender::{self, Txgraph};
use crate::measure::Row;
use crate::output::table::{self, LATENCY, MEMORY, MISSING, STOPS, STUDY, SUSPENSION, Table};

pub fn page(results: Results<'_>, machine: &str) -> String {
    let rows = |has_figure: fn(&Row) -> bool| results.0.iter().filter(move |row| has_figure(row));
    format!(
        "# Measurements\n\n\
         `cargo run --release -- report` writes this page. [Performance](performance.md) describes \
         the contenders, the workloads and the method.\n\n\
         {machine}\n\n\
         ## Throughput\n\n\
         Committed ops per second, with half the range of the runs. The commit rate is txgraph's. \
         Where fewer than one transaction in a thousand commits (†), transactions are counted \
         instead.\n\n{throughput}\n\
         ## txgraph's lead\n\n\
         Its speed as a multiple of each rival's, wherever there were enough rounds for an \
         interval.\n\n{leads}\n\
         ## Latency\n\n{latency}\n\
         ## One thread stopped anywhere\n\n{stops}\n\
         ## One thread stopped at a rival's worst\n\n{worst}\n\
         ## Memory\n\n\
         Bytes for each edge: those allocated, and those resident.\n\n{memory}\n\
         ## Studies\n\n{studies}",
        throughput = by_contender(results, Contender::all(), throughput),
        leads = by_contender(results, &Contender::all()[1..], |_, row| table::lead(row)),
        latency = Table::of(rows(|row| row.max_ns.is_some()), &[LATENCY]),
        stops = Table::of(rows(|row| row.stops.is_some()), &[STOPS]),
        worst = Table::of(rows(|row| row.one_absent_ops_per_second.is_some()), &[SUSPENSION]),
        memory = Table::of(rows(|row| row.bytes_per_edge.is_some()), &[MEMORY]),
        studies = Table::of(rows(Row::is_of_study), &[STUDY]),
    )
}

fn throughput(own: &Row, row: &Row) -> Option<String> {
    if own.hardly_commits() {
        return Some(table::rate(row.transactions_per_second));
    }
    let spread = table::spread(row).map(|spread| format!(" {spread}"));
    Some(table::rate(row.ops_per_second) + &spread.unwrap_or_default())
}

/// A line for each heat that has a figure. `cell` gets txgraph's row and the column's.
fn by_contender(
    results: Results<'_>,
    contenders: &[Contender],
    cell: fn(&Row, &Row) -> Option<String>,
) -> Table {
    let labels = ["workload", "threads", "commit rate"].map(String::from);
    let header = labels.iter().cloned().chain(contenders.iter().map(Contender::to_string));
    let mut table = Table::new(labels.len(), header);
    for own in results.0.iter().filter(|row| row.contender == Txgraph && !row.is_of_study()) {
        let cell = |&contender| cell(own, results.row(&own.workload, own.threads, contender)?);
        let cells: Vec<_> = contenders.iter().map(cell).collect();
        if cells.iter().any(Option::is_some) {
            let name = format!("{}{}", own.workload, if own.hardly_commits() { " †" } else { "" });
            let labels = [name, own.threads.to_string(), table::percent(own.commit_rate)];
            let cells = cells.into_iter().map(|cell| cell.unwrap_or_else(|| MISSING.into()));
            table.push(labels.into_iter().chain(cells));
        }
    }
    table
}
