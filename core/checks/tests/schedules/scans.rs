//! Reads beside writers that only touch their surroundings.

use fastrand::Rng;
use txgraph::Op::{self, *};
use txgraph::{Config, Reason};
use txgraph_checks::{Call, Query};

use crate::actor::at_two_steps;
use crate::stage::{Stage, execute};

const HUB: u32 = 1;

/// A list of several runs, whose counter its last insert has left dirty.
fn long_list() -> Vec<Op> {
    let edges = (1..=9).map(|index| InsertEdge(HUB, 10 * index));
    [InsertVertex(HUB)].into_iter().chain(edges).collect()
}

/// A scan that misses the move has seen the edge in neither run.
#[test]
fn a_scan_notices_a_write_to_a_list_that_was_dirty() {
    let config = Config::new(2, 16, 2).with_max_ops(2);
    let moved = execute(&[DeleteEdge(HUB, 90), InsertEdge(HUB, 5)]);
    let runs = at_two_steps(1, |stops| {
        let mut stage = Stage::new(config, &long_list());
        let has_scanned = stage.stop(0, &Call::Read(Query::Neighbors(HUB)), stops[0]);
        let has_moved = stage.stop(1, &moved, stops[1]);
        stage.end();
        [has_scanned, has_moved]
    });
    println!("scans of a dirty list: {runs} schedules");
}

/// The writer never changes an answer, so there is no conflict to send the reader to a snapshot.
#[test]
fn a_busy_neighbour_does_not_starve_a_read() {
    const MOST_TURNS: u32 = 500;
    let config = Config::new(2, 16, 2).with_history(4);
    let setup = [InsertVertex(HUB), InsertEdge(HUB, 1), InsertEdge(HUB, 2)];
    let reads = [(NoEdge(HUB, 99), None), (FindEdge(HUB, 99), Some(Reason::EdgeMissing))];
    for (seed, (second, reason)) in (0..20).flat_map(|seed| reads.map(|read| (seed, read))) {
        let mut rng = Rng::with_seed(seed);
        let mut stage = Stage::new(config, &setup);
        let outcome =
            stage.actors[0].begin(move |handle| handle.execute(&[FindEdge(HUB, 1), second]));
        let has_returned = (1..=MOST_TURNS).any(|turn| {
            stage.run(1, &execute(&[SetEdge(HUB, 2, turn)]));
            // At a fixed pace, each write could fall within the same few steps of a search.
            stage.actors[0].advance(rng.u64(12..=24))
        });
        assert!(has_returned, "{second:?} starves, with seed {seed}");
        assert_eq!(outcome.get().err().map(|abort| abort.reason()), reason);
        stage.end();
    }
}
