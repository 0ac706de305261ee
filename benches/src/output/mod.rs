//! Rows as a table, JSON, CSV and plots.

pub mod plot;
pub mod table;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;

use crate::measure::Row;
use table::{LATENCY, LEAD, MEMORY, SCALING, STOPS, STUDY, SUSPENSION, THROUGHPUT, Table};

/// Where the results go.
#[derive(Debug, clap::Args)]
pub struct Output {
    /// Print a JSON array instead of the table
    #[arg(long, conflicts_with = "csv")]
    json: bool,

    /// Print CSV instead of the table
    #[arg(long)]
    csv: bool,

    /// Also write results.json, results.csv and an SVG plot per workload into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Output {
    /// Refuses a bad folder before minutes are spent on measuring.
    pub fn prepare(&self) -> anyhow::Result<()> {
        self.out.as_deref().map_or(Ok(()), create_folder)
    }

    pub fn write(&self, rows: &[Row], out: &mut dyn Write) -> anyhow::Result<()> {
        let text = match (self.json, self.csv) {
            (true, _) => json(rows)?,
            (_, true) => csv(rows)?,
            _ => tables(rows),
        };
        // Either destination may fail without the other losing the results.
        let printed = out.write_all(text.as_bytes());
        if let Some(folder) = &self.out {
            save(&folder.join("results.json"), &json(rows)?)?;
            save(&folder.join("results.csv"), &csv(rows)?)?;
            for workload in workloads(rows) {
                save_plot(folder, workload, rows)?;
            }
        }
        Ok(printed?)
    }
}

fn tables(rows: &[Row]) -> String {
    let (studies, heats): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.is_of_study());
    let groups: [(_, &[_]); 2] = [
        (heats, &[THROUGHPUT, SCALING, LEAD, MEMORY, LATENCY, STOPS, SUSPENSION]),
        (studies, &[STUDY]),
    ];
    let filled = groups.into_iter().filter(|(rows, _)| !rows.is_empty());
    Vec::from_iter(filled.map(|(rows, columns)| Table::of(rows, columns).to_string())).join("\n")
}

fn json(rows: &[Row]) -> anyhow::Result<String> {
    Ok(serde_json::to_string_pretty(rows)? + "\n")
}

fn csv(rows: &[Row]) -> anyhow::Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.serialize(row))?;
    Ok(String::from_utf8(writer.into_inner()?)?)
}

pub fn create_folder(folder: &Path) -> anyhow::Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))
}

pub fn save(path: &Path, text: &str) -> anyhow::Result<()> {
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

pub fn save_plot(folder: &Path, workload: &str, rows: &[Row]) -> anyhow::Result<()> {
    let svg = plot::svg(workload, rows)?;
    save(&folder.join(plot::file_name(workload)), &svg)
}

/// The workloads that were run at the chosen numbers of threads, which studies are not.
fn workloads(rows: &[Row]) -> Vec<&str> {
    distinct(rows.iter().filter(|row| !row.is_of_study()).map(|row| row.workload.as_str()))
}

/// The items in the order of their first appearance. For short lists.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
