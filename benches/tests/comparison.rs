//! The `paper`, `compare`, `scale` and `report` commands, run as a user would. No speed is asserted.

mod binary;

use std::fs;
use std::path::Path;
use std::process::Command;

use binary::{bench, number, printed, rows};
use serde_json::Value;

#[test]
fn the_papers_mixes_commit_as_often_as_their_odds_say() {
    let rows = rows("paper --threads 1 --runs 1");
    assert_eq!(rows.len(), 6);
    // An op holds with odds of 0.45 in (a) and 0.325 in (b), and all four must.
    for (mix, odds) in rows.chunks(3).zip([0.45f64, 0.325]) {
        let rate = number(&mix[0], "commit_rate");
        assert!((rate / odds.powi(4) - 1.0).abs() < 0.25, "{}", mix[0]);
        // One thread and one stream leave no room for contenders to differ.
        assert!(mix.iter().all(|row| number(row, "commit_rate") == rate));
    }
}

#[test]
fn paper_prints_a_table_and_follows_its_seed() {
    let small = "paper --mixes 50/50/0/0 --keys 9 --ops 2 --transactions 999 --threads 1";
    let table = printed(Path::new("."), small);
    assert!(table.contains("committed ops/s") && table.contains("commit rate"));
    assert_eq!(table.matches("| 50/50/0/0 |").count(), 3);

    let rate = |seed| number(&rows(&format!("{small} --seed {seed}"))[0], "commit_rate");
    assert_eq!(rate(1), rate(1));
    assert_ne!(rate(1), rate(2));
}

#[test]
fn moves_always_commit_and_every_figure_is_given() {
    let rows = rows(
        "compare --workloads move --threads 2 --runs 1 --millis 20 --latency --suspend --stops 2",
    );
    assert_eq!(rows.len(), 8);
    for row in &rows {
        let ran = number(row, "transactions_per_second") > 0.0;
        assert!(number(row, "commit_rate") == 1.0 || !ran, "{row}");
        let latencies = ["p50_ns", "p99_ns", "p9999_ns", "max_ns"].map(|p| number(row, p));
        assert!(latencies.is_sorted(), "{row}");
        assert!(row["one_absent_ops_per_second"].is_number());
        assert!(cfg!(not(unix)) || row["one_suspended_ops_per_second"].is_number());
        assert!(cfg!(not(unix)) || number(row, "stops_blocked") <= number(row, "stops"));
    }
}

#[test]
fn scale_runs_its_workloads_on_real_threads_and_plots_them() {
    let scratch = tempfile::tempdir().unwrap();
    let workloads = ["move", "directed-deletions", "wait-for", "nearly-full"];
    let flags = "--cores 2 --millis 10 --burst --json --out .";
    let json =
        printed(scratch.path(), &format!("scale --workloads {} {flags}", workloads.join(",")));
    let rows: Vec<Value> = serde_json::from_str(&json).unwrap();
    assert_eq!(rows.len(), 4 + 3, "the rivals can run only the first");
    for row in &rows {
        assert!(number(row, "worst_fifth_ops_per_second") <= number(row, "ops_per_second"));
        assert!(row["simulated_transfer_ns"].is_null());
        // The burst must not have disturbed the streams.
        let ran = number(row, "transactions_per_second") > 0.0;
        assert!(row["workload"] != "move" || !ran || number(row, "commit_rate") == 1.0, "{row}");
    }
    for workload in workloads {
        let plot = fs::read_to_string(scratch.path().join(format!("{workload}.svg"))).unwrap();
        assert!(plot.contains("threads") && !plot.contains("simulated"));
    }
}

#[test]
#[cfg(unix)]
fn a_file_goes_through_all_phases_and_its_name_stays_text() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let name = "=<b>&,\"x\".txt";
    fs::write(folder.join(name), "1 2\n2 3\n1 2\n3 3\n").unwrap();
    let args = format!("compare --file {name} --threads 1,5 --runs 1 --millis 1 --csv --out out");
    let csv = printed(folder, &args);

    let saved = |file| fs::read_to_string(folder.join("out").join(file)).unwrap();
    assert_eq!(saved("results.csv"), csv);
    let first = csv::Reader::from_reader(csv.as_bytes()).records().next();
    assert_eq!(first.unwrap().unwrap()[0], format!("file:{name}/insert"));

    let rows: Vec<Value> = serde_json::from_str(&saved("results.json")).unwrap();
    assert_eq!(rows.len(), 2 * (3 * 10 + 8), "the two edge sets cannot scan");
    for row in &rows[..2 * 10] {
        assert_eq!(number(row, "commit_rate"), 1.0);
        // Its collector frees earlier graphs meanwhile, which can outweigh three edges.
        assert!(row["contender"] == "crossbeam-skiplist" || number(row, "bytes_per_edge") >= 4.0);
    }
    let plot = saved("file---b----x--txt-scan.svg");
    assert!(plot.contains("&lt;b&gt;&amp;") && !plot.contains("<b>"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_long_file_name_keeps_every_plot_and_gives_valid_xml() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, name) = (scratch.path(), format!("\u{fffe}{}\u{ffff}", "é".repeat(120)));
    fs::write(folder.join(&name), "1 2\n2 3\n").unwrap();
    let flags = "--contenders txgraph --threads 1 --runs 1 --millis 1 --out out";
    printed(folder, &format!("compare --file {name} {flags}"));

    let files = fs::read_dir(folder.join("out")).unwrap().map(|file| file.unwrap().path());
    let plots: Vec<_> = files.filter(|path| path.extension().unwrap() == "svg").collect();
    assert_eq!(plots.len(), 4);
    for plot in plots.iter().map(|path| fs::read_to_string(path).unwrap()) {
        assert!(plot.contains("file:?é") && !plot.contains(['\u{fffe}', '\u{ffff}']));
    }
}

#[test]
fn each_contender_runs_what_it_can_and_gets_a_ratio_within_its_interval() {
    let flags = "--contenders txgraph,papaya --threads 1 --runs 9 --millis 2";
    let rows = rows(&format!("compare --workloads hub,low-degree {flags}"));
    let labels = rows.iter().map(|row| ["workload", "contender"].map(|f| row[f].as_str().unwrap()));
    let expected = [
        ["hub", "txgraph"],
        ["hub", "papaya"],
        ["low-degree-unchecked", "txgraph"],
        ["low-degree-directed", "txgraph"],
    ];
    assert_eq!(Vec::from_iter(labels), expected);
    assert_eq!(rows[1]["baseline"], "txgraph");
    let ratios = ["time_ratio_low", "time_ratio", "time_ratio_high"].map(|f| rows[1][f].as_f64());
    assert!(ratios[1].is_some() && ratios.iter().flatten().is_sorted(), "{}", rows[1]);
    assert!(rows.iter().all(|row| row["runs"] == 9));
}

#[test]
fn the_large_studies_end_and_name_their_baselines() {
    let rows = rows("compare --workloads x10 --quick --runs 1 --millis 1");
    assert_eq!(rows.len(), 2 * (7 + 3) + 1 + 2 + 3 + 1 + 1);
    for row in &rows {
        assert!(row["baseline"].is_string() && number(row, "baseline_ops_per_second") > 0.0);
        assert_eq!(row["time_ratio"].is_null(), number(row, "starved_runs") == 1.0, "{row}");
    }
}

#[test]
fn against_gives_a_line_for_each_workload() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_txgraph-bench"));
    command.args(["against", env!("CARGO_BIN_EXE_txgraph-bench"), "hub", "paper-a-1"]);
    let output = command.args(["--runs=1", "--millis=5"]).output().unwrap();
    let table = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<_> = table.lines().skip(2).collect();
    assert_eq!(lines.len(), 2, "{}", String::from_utf8_lossy(&output.stderr));
    assert!(lines[0].starts_with("| hub ") && lines[0].contains("×"), "{table}");
    assert!(lines[1].starts_with("| paper-a-1 ") && lines[1].contains("×"), "{table}");
}

#[test]
fn bad_flags_are_refused_with_their_cause() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    fs::write(folder.join("performance.md"), "No markers.").unwrap();
    for (args, cause) in [
        ("paper --threads 0", "1..=64"),
        ("paper --threads 2,65", "1..=64"),
        ("paper --keys 0", "--keys"),
        ("paper --mixes 50/50", "four or five percentages"),
        ("paper --mixes 200/100/56/0", "add up to 100"),
        ("paper --transactions 100000000", "held in memory"),
        ("paper --json --csv", "cannot be used with"),
        ("paper --out performance.md", "cannot create performance.md"),
        ("compare --workloads paper-c", "expected one of paper-a-1"),
        ("compare --contenders stm", "norec"),
        ("compare --workloads move --contenders papaya", "none of these contenders"),
        ("scale --cores 65", "1..=64"),
        ("scale --workloads cost-keys", "a study sets its own threads"),
        ("scale --workloads wait-for --contenders norec --cores 1", "none of these contenders"),
        ("against absent hub", "cannot run absent"),
        ("compare --file absent.txt", "absent.txt"),
        ("report --quick --docs absent", "performance.md"),
        ("report --quick --docs .", "<!-- begin machine --> is missing"),
    ] {
        let output = bench(folder, args);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && output.stdout.is_empty());
        assert!(errors.contains(cause), "{args}: {errors}");
    }
    let page = fs::read_to_string(folder.join("performance.md"));
    assert_eq!(page.unwrap(), "No markers.");
}

/// The markers, and the lines outside them.
fn prose(page: &str) -> Vec<&str> {
    let mut is_generated = false;
    let is_prose = |line: &&str| {
        let is_marker = line.starts_with("<!-- begin ") || line.starts_with("<!-- end ");
        is_generated ^= is_marker;
        is_marker || !is_generated
    };
    page.lines().filter(is_prose).collect()
}

#[test]
fn report_fills_every_section_and_keeps_the_prose() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let read = |root: &Path, page| fs::read_to_string(root.join(page)).unwrap();
    let pages = ["docs/performance.md", "README.md"];
    fs::create_dir(folder.join("docs")).unwrap();
    for page in pages {
        fs::write(folder.join(page), prose(&read(&project, page)).join("\n")).unwrap();
    }

    let ratios = printed(folder, "report --quick");
    for page in pages {
        let text = read(folder, page);
        assert_eq!(prose(&text), prose(&read(&project, page)));
        assert!(text.contains("these figures mean nothing") && text.contains("| Stops that block"));
    }
    let figures = read(folder, "docs/measurements.md");
    for workload in ["rmat-x10/delete", "rmat-search", "cost-keys", "reads-busy/snapshot/writer"] {
        assert!(figures.contains(&format!("| {workload} ")), "{workload}");
    }
    let page = read(folder, pages[0]);
    assert!(page.contains(&ratios) && ratios.contains("| rmat/delete "));
    let links = page.split("](plots/").skip(1);
    let mut plots: Vec<_> = links.filter_map(|rest| rest.split_once(')')).collect();
    // `benches/many-cores` draws those.
    plots.retain(|(file, _)| !file.ends_with("-simulated.svg"));
    assert_eq!(plots.len(), 4);
    for (file, _) in plots {
        let plot = fs::read_to_string(folder.join("docs/plots").join(file)).unwrap();
        assert!(plot.contains("<polyline") && plot.contains("boosting"));
    }
}
