//! One run of `compare` in a process of its own.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use serde::Deserialize;

use crate::contenders::Contender;
use crate::measure::Bench;

/// The part of a row that the parent needs.
#[derive(Deserialize)]
pub struct Record {
    pub workload: String,
    pub threads: usize,
    runs: usize,
    ops_per_second: f64,
}

impl Record {
    /// NaN if the binary, which may be another commit's, has left its one run out.
    pub fn rate(&self) -> f64 {
        if self.runs == 0 { f64::NAN } else { self.ops_per_second }
    }
}

pub fn command(
    binary: &Path,
    bench: &Bench,
    workload: &str,
    threads: usize,
    contender: Contender,
) -> Command {
    let mut command = Command::new(binary);
    command.args(["compare", "--json", "--runs=1", "--workloads", workload]);
    command.args([
        format!("--threads={threads}"),
        format!("--contenders={contender}"),
        format!("--millis={}", bench.duration.as_millis()),
        format!("--seed={}", bench.seed),
    ]);
    command.args(bench.quick.then_some("--quick")).args(bench.pins().then_some("--pin"));
    command
}

pub fn records(command: &mut Command) -> anyhow::Result<Vec<Record>> {
    let output = command.stdin(Stdio::null()).output();
    let binary = command.get_program().display();
    let output = output.with_context(|| format!("cannot run {binary}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{binary} failed ({}): {}", output.status, errors.trim());
    serde_json::from_slice(&output.stdout).with_context(|| format!("{binary} printed no results"))
}
