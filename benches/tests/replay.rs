//! `txgraph-bench replay`, run as a user runs it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Write;
use std::process::{Command, Output};

use fastrand::Rng;
use serde_json::{Value, json};

const BINARY: &str = env!("CARGO_BIN_EXE_txgraph-bench");

/// Runs `replay` on a file of this content, after `adjust` has had its say.
fn replay_with(content: &str, flags: &str, adjust: impl FnOnce(&mut Command)) -> Output {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("graph.txt"), content).unwrap();
    let mut command = Command::new(BINARY);
    command.current_dir(&folder).args(["replay", "graph.txt"]).args(flags.split_whitespace());
    adjust(&mut command);
    command.output().unwrap()
}

fn replay(content: &str, flags: &str) -> Output {
    replay_with(content, flags, |_| {})
}

/// The JSON object, without the fields that describe the run.
fn figures(content: &str, flags: &str) -> Value {
    let output = replay(content, &format!("--json {flags}"));
    assert!(output.status.success(), "{output:?}");
    let mut report: Value = serde_json::from_slice(&output.stdout).unwrap();
    for field in ["threads", "load_seconds"] {
        assert!(report.as_object_mut().unwrap().remove(field).is_some());
    }
    report
}

/// The same figures from plain sets, searching from the first row's source.
fn model(rows: &[(u64, u64)], undirected: bool) -> Value {
    let mut arcs: BTreeSet<_> = rows.iter().copied().collect();
    if undirected {
        arcs.extend(rows.iter().map(|&(v, w)| (w, v)));
    }
    let mut degrees = BTreeMap::<u64, [usize; 2]>::new();
    for &(v, w) in &arcs {
        degrees.entry(v).or_default()[0] += 1;
        degrees.entry(w).or_default()[1] += 1;
    }
    let mut reached = BTreeSet::from([rows[0].0]);
    let levels = std::iter::successors(Some(vec![rows[0].0]), |level| {
        let neighbours = level.iter().flat_map(|&v| arcs.range((v, 0)..=(v, u64::MAX)));
        let next: Vec<_> = neighbours.map(|&(_, w)| w).filter(|&w| reached.insert(w)).collect();
        (!next.is_empty()).then_some(next)
    });
    let depth = levels.count() - 1;
    json!({
        "vertices": degrees.len(),
        "edges": arcs.iter().filter(|(v, w)| !undirected || v <= w).count(),
        "max_out_degree": degrees.values().map(|degree| degree[0]).max(),
        "max_in_degree": degrees.values().map(|degree| degree[1]).max(),
        "reached": reached.len(),
        "depth": depth,
    })
}

#[test]
fn figures_match_a_model_at_any_number_of_threads() {
    for (seed, vertices) in [(1, 40), (2, 3000)] {
        let mut rng = Rng::with_seed(seed);
        // Skewed, to have hubs, repeats and loops; and ids that are equal in their low 32 bits.
        let mut vertex = || {
            let bound = rng.u64(1..=vertices);
            rng.u64(..bound) << 32
        };
        let rows: Vec<_> =
            [(0, 0)].into_iter().chain((0..6000).map(|_| (vertex(), vertex()))).collect();
        let content: String = rows.iter().map(|(v, w)| format!("{v}\t{w}\tignored\n")).collect();
        for threads in [1, 2, 8] {
            for kind in ["", "--undirected"] {
                let flags = format!("--threads {threads} --from 0 {kind}");
                assert_eq!(
                    figures(&content, &flags),
                    model(&rows, !kind.is_empty()),
                    "seed {seed}, {flags}"
                );
            }
        }
    }
}

#[test]
fn the_start_is_spelled_as_in_the_file() {
    let content = "source,target\nZoë,-5\n-5,Bob\nBob,Cy\n";
    for (start, reached) in [("Zoë", 4), ("-5", 3), ("Cy", 1)] {
        let found = figures(content, &format!("--from {start}"));
        assert_eq!((&found["reached"], &found["depth"]), (&json!(reached), &json!(reached - 1)));
    }
}

#[test]
fn a_matrix_without_entries_is_an_empty_graph() {
    assert_eq!(
        figures("%%MatrixMarket matrix coordinate real general\n0 0 0\n", ""),
        json!({"vertices": 0, "edges": 0, "max_out_degree": 0, "max_in_degree": 0})
    );
}

#[test]
fn the_table_goes_to_stdout_and_only_notes_to_a_piped_stderr() {
    let output = replay("1 2\n1 3\n", "--threads 3");
    let table = String::from_utf8(output.stdout).unwrap();
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words.starts_with("vertices 3 edges 2 largest out-degree 2 largest in-degree 1 threads 3"),
        "{table}"
    );
    assert!(output.stderr.is_empty());

    let output = replay("% sym unweighted\n1 2\n", "");
    assert!(output.status.success() && output.stderr.starts_with(b"note: graph.txt: "));
}

#[test]
fn failures_print_a_cause_and_no_figures() {
    let missing = replay_with("", "", |command| {
        fs::remove_file(command.get_current_dir().unwrap().join("graph.txt")).unwrap();
    });
    for (output, cause) in [
        (missing, "error: graph.txt: "),
        (replay("1 2\n3\n", "--json"), "graph.txt:2: an edge needs two columns"),
        (replay("1 2\n", "--from 0"), "--from \"0\" is not a vertex"),
        (replay("1 2\n", "--threads 0"), "--threads"),
        (replay("1 2\n", "--columns 0,1"), "counted from 1"),
        (replay("1 2\n", "--encoding morse"), "windows-1252"),
    ] {
        assert!(
            matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(),
            "{output:?}"
        );
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn a_dash_reads_standard_input() {
    let pipe = |content: &str| {
        let (reader, mut writer) = std::io::pipe().unwrap();
        writer.write_all(content.as_bytes()).unwrap();
        drop(writer);
        Command::new(BINARY).args(["replay", "-", "--json"]).stdin(reader).output().unwrap()
    };
    let output = pipe("1 2 9\n2 3 9\n");
    assert!(output.stdout.starts_with(br#"{"vertices":3,"edges":2,"#), "{output:?}");
    assert!(output.stderr.starts_with(b"note: <stdin>: columns 1 and 2 of 3"), "{output:?}");
    assert!(pipe("1 2\n3\n").stderr.starts_with(b"error: <stdin>:2: "));
}

#[test]
#[cfg(target_os = "linux")]
fn a_memory_cap_gives_an_error() {
    for (kibibytes, script, cause) in [
        (40_000, r#"yes 1 2 | "$0" replay -"#, "error: out of memory"),
        (1_000_000, r#"echo 1 2 | "$0" replay - --threads 1024"#, "error: cannot start 1024"),
    ] {
        let script = format!("ulimit -v {kibibytes} && {script}");
        let output = Command::new("sh").args(["-c", &script, BINARY]).output().unwrap();
        assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn a_closed_stdout_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = replay_with("1 2\n", "", |command| _ = command.stdout(writer));
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
