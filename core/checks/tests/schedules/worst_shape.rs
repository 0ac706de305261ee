//! How near the pool of runs and directories can be driven to its end.
//!
//! The sizing formula allows for thin runs under directories of two links, and for handles that stop
//! with old runs in hand and with thin runs left unjoined. This builds all of that at once.

use txgraph::Config;
use txgraph::Op::{self, *};
use txgraph_checks::{OwnedGraph, effort};

use crate::actor::{Actor, STEP_BOUND, Unit, at_steps, explained};
use crate::new_graph;

const HUB: u32 = 0;
const HANDLES: u32 = 4;
const MAX_OPS: u32 = 32;
/// Enough for each op of each handle to have a run of its own.
const RUNS: u32 = HANDLES * MAX_OPS;

/// The worst keys for one size of node.
#[derive(Clone, Copy, Debug)]
struct Shape {
    /// The fewest keys in a run that has a neighbour.
    thin: u32,
    digit_bits: u32,
}

/// For the small nodes of the checkers, and for the nodes that ship, which
/// `.ci/faults.d/full-size-nodes` puts in their place.
const SHAPES: [Shape; 2] = [Shape { thin: 2, digit_bits: 2 }, Shape { thin: 4, digit_bits: 3 }];

impl Shape {
    /// Every digit of it is 0 or 1, so that no directory gets a third link.
    fn pivot(self, run: u32) -> u32 {
        let bits = 0..u32::BITS - run.leading_zeros();
        bits.map(|bit| (run >> bit & 1) << (self.digit_bits * (bit + 1))).sum()
    }

    /// Ascending keys with values split each run into two thin ones.
    fn inserts(self) -> impl Iterator<Item = Op> {
        let keys = move |run| (0..self.thin).map(move |place| self.pivot(run) + place);
        (0..).flat_map(keys).map(|w| InsertEdgeWith(HUB, w, 1))
    }

    /// Takes a key from each of a handle's runs, which leaves all of them too thin.
    fn thinning(self, handle: u32) -> Vec<Op> {
        let runs = handle * MAX_OPS..(handle + 1) * MAX_OPS;
        runs.map(|run| DeleteEdge(HUB, self.pivot(run) + 1)).collect()
    }
}

/// The most lines that were out of the pool, those of the full graph at rest, and all there are.
#[derive(Clone, Copy, Default)]
struct Lines {
    peak: usize,
    at_rest: usize,
    all: usize,
}

/// Commits `ops`, and returns the most lines that were out of the pool after any of its writes.
fn peak_during(graph: &OwnedGraph, actor: &mut Actor, ops: Vec<Op>) -> usize {
    let (outcome, mut peak) = (actor.begin(move |handle| handle.execute(&ops)), 0);
    while !actor.turn(Unit::Write, 1) {
        assert!(actor.steps() < STEP_BOUND, "the pool ran dry");
        peak = peak.max(graph.lines_taken().0);
    }
    assert_eq!(outcome.get(), Ok(()));
    peak
}

/// All handles but one stop after this many writes of their deletions. The last takes the room that
/// those have made, and then rewrites as many runs as it can. Says whether the others had finished.
fn press(shape: Shape, writes: u64) -> (bool, Lines) {
    let edges = (RUNS * shape.thin) as usize;
    let graph = new_graph(Config::new(1, edges, HANDLES as usize).with_max_ops(MAX_OPS as usize));
    let (mut last, mut inserts) = (Actor::new(&graph), shape.inserts());
    last.commit_each([InsertVertex(HUB)].into_iter().chain(inserts.by_ref().take(edges)));
    let (at_rest, all) = graph.lines_taken();

    let mut others: Vec<_> = (1..HANDLES).map(|_| Actor::new(&graph)).collect();
    let mut finished = true;
    for (index, actor) in (1..).zip(&mut others) {
        actor.begin(move |handle| handle.execute(&shape.thinning(index)));
        finished &= actor.turn(Unit::Write, writes);
    }
    let room = edges - last.call(|handle| handle.edge_count()).unwrap();
    let calls = inserts.take(room).map(|insert| vec![insert]).chain([shape.thinning(0)]);
    let peak = calls.map(|ops| peak_during(&graph, &mut last, ops)).max().unwrap();
    drop((others, last));
    graph.audit();
    (finished, Lines { peak, at_rest, all })
}

#[test]
fn the_pool_of_lines_nearly_runs_dry_and_never_does() {
    let mut nearest = Lines::default();
    for shape in SHAPES {
        let run = |writes| {
            let (finished, lines) = press(shape, writes);
            if lines.peak * nearest.all >= nearest.peak * lines.all {
                nearest = lines;
            }
            finished
        };
        explained(|| format!("{shape:?}"), || at_steps(0, 23u64.div_ceil(effort()), run));
    }
    let Lines { peak, at_rest, all } = nearest;
    let (used, reserve) = (peak - at_rest, all - at_rest);
    println!(
        "worst shape: {peak} of {all} lines taken; {used} of the {reserve} beyond the graph's"
    );
    assert!(peak * 5 >= all * 4, "this is far from the worst case, and so shows little");
}
