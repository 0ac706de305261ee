//! Running the benchmark's binary, and reading what it prints.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

/// Runs the binary in `folder`.
pub fn bench(folder: &Path, args: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_txgraph-bench"));
    let command = command.current_dir(folder).args(args.split(' '));
    command.output().unwrap()
}

pub fn printed(folder: &Path, args: &str) -> String {
    let output = bench(folder, args);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{args}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

pub fn rows(args: &str) -> Vec<Value> {
    serde_json::from_str(&printed(Path::new("."), &format!("{args} --json"))).unwrap()
}

pub fn number(row: &Value, field: &str) -> f64 {
    let number = row[field].as_f64();
    number.unwrap_or_else(|| panic!("no {field} in {row}"))
}
