//! Markdown tables, aligned so that they read as well in a terminal.

use std::fmt;

use crate::measure::Row;

/// Stands for a figure that was not measured.
pub const MISSING: &str = "-";

pub struct Table {
    /// This many columns hold words and align left. The rest hold figures.
    labels: usize,
    /// The header first.
    lines: Vec<Vec<String>>,
}

impl Table {
    pub fn new(labels: usize, header: impl IntoIterator<Item: ToString>) -> Self {
        let mut table = Self { labels, lines: Vec::new() };
        table.push(header);
        table
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item: ToString>) {
        let escape = |cell: String| cell.replace('|', "\\|");
        let cells = cells.into_iter().map(|cell| escape(cell.to_string()));
        self.lines.push(cells.collect());
    }

    /// One line per row, with those of the columns that any row has a figure for.
    pub fn of<'r>(rows: impl IntoIterator<Item = &'r Row>, groups: &[&[Column]]) -> Self {
        let rows: Vec<&Row> = rows.into_iter().collect();
        let figures = groups.iter().copied().flatten();
        let figures = figures.filter(|(_, cell)| rows.iter().any(|row| cell(row).is_some()));
        let columns: Vec<_> = LABELS.iter().chain(figures).collect();
        let mut table = Self::new(LABELS.len(), columns.iter().map(|(title, _)| title));
        for row in rows {
            let cells = columns.iter().map(|(_, cell)| cell(row));
            table.push(cells.map(|cell| cell.unwrap_or_else(|| MISSING.into())));
        }
        table
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            let widths = self.lines.iter().map(|line| line[column].chars().count());
            widths.fold(3, usize::max)
        };
        let widths: Vec<usize> = (0..self.lines[0].len()).map(width).collect();
        for (number, line) in self.lines.iter().enumerate() {
            let mut rule = String::new();
            for (column, (cell, &width)) in line.iter().zip(&widths).enumerate() {
                if column < self.labels {
                    write!(f, "| {cell:<width$} ")?;
                    rule += &format!("| {:-<width$} ", "");
                } else {
                    write!(f, "| {cell:>width$} ")?;
                    rule += &format!("| {:->width$} ", ":");
                }
            }
            writeln!(f, "|")?;
            if number == 0 {
                writeln!(f, "{rule}|")?;
            }
        }
        Ok(())
    }
}

/// A title, and the cell under it if the row has that figure.
pub type Column = (&'static str, fn(&Row) -> Option<String>);

const LABELS: &[Column] = &[
    ("workload", |row| Some(row.workload.clone())),
    ("threads", |row| Some(row.threads.to_string())),
    ("contender", |row| Some(row.contender.to_string())),
];

pub const THROUGHPUT: &[Column] = &[
    ("committed ops/s", |row| Some(rate(row.ops_per_second))),
    ("spread", spread),
    ("commit rate", |row| Some(percent(row.commit_rate))),
    ("transactions/s", |row| Some(rate(row.transactions_per_second))),
];

pub const SCALING: &[Column] = &[
    ("worst fifth", |row| row.worst_fifth_ops_per_second.map(rate)),
    ("simulated transfer", |row| Some(time(row.simulated_transfer_ns?.into()))),
];

pub const LEAD: &[Column] = &[("txgraph's lead", lead)];

pub const MEMORY: &[Column] = &[
    ("bytes/edge", |row| Some(format!("{:.1}", row.bytes_per_edge?))),
    ("resident", |row| Some(format!("{:.1}", row.resident_bytes_per_edge?))),
];

pub const STUDY: &[Column] = &[
    ("time/op", |row| time_each(row.ops_per_second)),
    ("baseline", |row| row.baseline.map(str::to_owned)),
    ("its time/op", |row| time_each(row.baseline_ops_per_second?)),
    ("time ratio", |row| match row.runs {
        0 => Some("no valid run".into()),
        _ => Some(row.ratio?.to_string()),
    }),
    ("starved runs", |row| {
        Some(format!("{} of {}", row.starved_runs.filter(|&runs| runs > 0)?, row.runs))
    }),
];

pub const LATENCY: &[Column] = &[
    ("p50", |row| row.p50_ns.map(time)),
    ("p99", |row| row.p99_ns.map(time)),
    ("p99.99", |row| row.p9999_ns.map(time)),
    ("max", |row| row.max_ns.map(time)),
];

pub const STOPS: &[Column] = &[
    ("stops", |row| row.stops.map(|stops| stops.to_string())),
    ("that block", |row| row.share_of_stops_blocked().map(percent)),
];

pub const SUSPENSION: &[Column] = &[
    ("ops/s, one absent", |row| row.one_absent_ops_per_second.map(rate)),
    ("one suspended", |row| row.one_suspended_ops_per_second.map(rate)),
    ("kept", |row| row.kept_while_suspended().map(percent)),
];

/// A ratio without an interval may be noise, and is left to the JSON and the CSV.
pub fn lead(row: &Row) -> Option<String> {
    Some(row.ratio.filter(|ratio| ratio.interval.is_some())?.to_string())
}

fn time_each(per_second: f64) -> Option<String> {
    (per_second > 0.0).then(|| time((1e9 / per_second).round() as u64))
}

/// Half the range of the runs, as a share of their median.
pub fn spread(row: &Row) -> Option<String> {
    let half_range = (row.ops_per_second_max - row.ops_per_second_min) / 2.0;
    (row.runs > 1 && row.ops_per_second > 0.0)
        .then(|| format!("±{:.0}%", 100.0 * half_range / row.ops_per_second))
}

/// Three significant digits and the largest unit, of those a thousand apart, that fits.
fn scaled(mut value: f64, units: [&str; 4]) -> String {
    let mut unit = 0;
    while value >= 999.5 && unit + 1 < units.len() {
        (value, unit) = (value / 1000.0, unit + 1);
    }
    let decimals = match value {
        _ if unit == 0 => 0,
        ..9.995 => 2,
        ..99.95 => 1,
        _ => 0,
    };
    format!("{value:.decimals$}{}", units[unit])
}

pub fn rate(per_second: f64) -> String {
    scaled(per_second, ["", " k", " M", " G"])
}

fn time(nanoseconds: u64) -> String {
    scaled(nanoseconds as f64, [" ns", " µs", " ms", " s"])
}

pub fn percent(share: f64) -> String {
    let decimals = if share > 0.0 && share < 0.001 { 3 } else { 1 };
    format!("{:.decimals$}%", 100.0 * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits() {
        let rates = [0.0, 999.4, 999.6, 12_345.0, 9_999_999.0].map(rate);
        assert_eq!(rates, ["0", "999", "1.00 k", "12.3 k", "10.0 M"]);
        assert_eq!([70, 2_500_000].map(time), ["70 ns", "2.50 ms"]);
    }

    #[test]
    fn a_bar_in_a_cell_does_not_split_it() {
        let mut table = Table::new(1, ["name", "n"]);
        table.push(["a|b", "1"]);
        let expected = "| name |   n |\n| ---- | --: |\n| a\\|b |   1 |\n";
        assert_eq!(table.to_string(), expected);
    }
}
