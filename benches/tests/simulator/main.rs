//! The simulator's commands, run as a user would. `.ci/scaling` builds this with the simulator.

#![cfg(txgraph_sim)]

#[path = "../binary/mod.rs"]
mod binary;
mod model;

use std::fs;
use std::path::Path;

use binary::{bench, number, printed, rows};

const SHORT: &str = "scale --workloads paper-b-4 --millis 1";

#[test]
fn a_simulated_run_depends_on_its_seed_and_not_on_what_ran_before() {
    let alone = rows(&format!("{SHORT} --cores 5"));
    assert_eq!(alone.len(), 4);
    assert_eq!(rows(&format!("{SHORT} --cores 3,5"))[4..], alone);
    let reseeded = rows(&format!("{SHORT} --cores 5 --seed 2"));
    assert!(alone.iter().zip(&reseeded).all(|(first, second)| first != second));
}

#[test]
fn simulated_transfers_slow_every_contender_unless_it_has_one_core() {
    let at = |price| rows(&format!("{SHORT} --cores 1,4 --transfer {price}"));
    for (cheap, dear) in at(30).iter().zip(&at(120)) {
        let rates = [cheap, dear].map(|row| number(row, "transactions_per_second"));
        let is_right =
            if cheap["threads"] == 1 { rates[0] == rates[1] } else { rates[0] > rates[1] };
        assert!(is_right, "{cheap} {dear}");
    }
}

#[test]
fn simulated_figures_say_so_and_name_the_word_that_cores_wait_for() {
    let scratch = tempfile::tempdir().unwrap();
    let args = "scale --workloads move --contenders norec --cores 8 --millis 1 --waits --out .";
    let text = printed(scratch.path(), args);
    assert!(text.contains("simulated transfer") && text.contains("clock.compare_exchange"));
    let plot = fs::read_to_string(scratch.path().join("move.svg")).unwrap();
    assert!(plot.contains("move (simulated)") && plot.contains("simulated cores, 60 ns"));
}

#[test]
fn the_simulator_refuses_what_it_cannot_price_and_fails_below_a_floor() {
    for (args, cause) in [
        ("scale --contenders std-mutex", "cannot see its accesses"),
        ("compare", "runs only `scale` and `floors`"),
        ("floors --workloads lookups", "no floor"),
        // At this price a few transfers take as long as one core needs for a hundred writes.
        ("floors --workloads hub --millis 4 --transfer 10000", "1 of 1 ratios are below"),
    ] {
        let output = bench(Path::new("."), args);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && errors.contains(cause), "{args}: {errors}");
    }
}

#[test]
fn sixty_four_simulated_cores_do_not_collapse_after_a_burst() {
    let args = "floors --only-bursts --workloads move,directed-deletions --millis 32";
    let output = bench(Path::new("."), args);
    let text = [output.stdout, output.stderr].concat();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&text));
}

/// If those who lose the race for one key take snapshots to abort in, this seed all but stops for a fifth.
#[test]
fn the_losers_of_a_burst_do_not_hold_up_other_keys() {
    let flags = "--contenders txgraph --cores 64 --burst --millis 16 --seed 9";
    let row = &rows(&format!("scale --workloads wait-for {flags}"))[0];
    let share = number(row, "worst_fifth_ops_per_second") / number(row, "ops_per_second");
    assert!(share > 0.25, "{row}");
}
