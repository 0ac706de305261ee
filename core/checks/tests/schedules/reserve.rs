//! The worst case of the reserve: every other handle is stopped holding all it can, the graph is
//! filled to its stated capacity, and the last handle still finishes whatever it starts.

use std::ops::Range;

use txgraph::Op::{self, *};
use txgraph::{Config, Error, Handle, Reason};
use txgraph_checks::{every_kind, for_each_seed};

use crate::actor::{Actor, Unit, at_steps, explained};
use crate::new_graph;
use crate::scenarios::scenario;
use crate::stage::{Stage, rebuild};

/// Enough that the last handle's own reserve cannot make up for a small shortfall in each other's.
const HANDLES: u32 = 8;
const MAX_OPS: u32 = 16;
/// Vertices that no load touches, between which there is room for any number of edges.
const FILLERS: Range<u32> = 1000..1030;
const EDGES: usize = 400;

/// A transaction of [`MAX_OPS`] changes, on one handle's own vertices.
#[derive(Clone, Copy, Debug)]
enum Load {
    SetEdges,
    SetVertices,
    MoveEdges,
    InsertEdges,
    InsertVertices,
    InsertValuedVertices,
    DeleteEdges,
    /// On a full graph, the inserts use the room of edges that are not swept yet.
    DeleteVertexForEdges,
    ReplaceVertices,
    DeleteVertices,
    /// Each makes a dead vertex to hold the old list.
    ClearLists,
    /// Each in another list, so that each copies a run.
    InsertIntoEachList,
}

impl Load {
    const ALL: [Self; 12] = [
        Self::SetEdges,
        Self::SetVertices,
        Self::MoveEdges,
        Self::InsertEdges,
        Self::InsertVertices,
        Self::InsertValuedVertices,
        Self::DeleteEdges,
        Self::DeleteVertexForEdges,
        Self::ReplaceVertices,
        Self::ClearLists,
        Self::InsertIntoEachList,
        Self::DeleteVertices,
    ];

    fn ops(self, handle: u32) -> Vec<Op> {
        let (own, new) = (own_vertices(handle), own_vertices(HANDLES + handle));
        let (first, last) = (own.start, own.end - 1);
        let targets = FILLERS.take(MAX_OPS as usize);
        match self {
            Self::SetEdges => targets.map(|w| SetEdge(first, w, 7)).collect(),
            Self::SetVertices => own.map(|v| SetVertex(v, 7)).collect(),
            Self::MoveEdges => targets
                .take(MAX_OPS as usize / 2)
                .flat_map(|w| [DeleteEdge(first, w), InsertEdge(last, w)])
                .collect(),
            Self::InsertEdges => targets.map(|w| InsertEdgeWith(last, w, 7)).collect(),
            Self::InsertVertices => new.map(InsertVertex).collect(),
            Self::InsertValuedVertices => new.map(|v| InsertVertexWith(v, 7)).collect(),
            Self::ClearLists => own.map(DeleteEdgesFrom).collect(),
            Self::InsertIntoEachList => {
                own.map(|v| InsertEdgeWith(v, FILLERS.end - 1, 7)).collect()
            }
            Self::DeleteEdges => targets.map(|w| DeleteEdge(first, w)).collect(),
            Self::DeleteVertexForEdges => {
                let inserts = targets.skip(1).map(|w| InsertEdge(last, w));
                [DeleteVertex(first)].into_iter().chain(inserts).collect()
            }
            Self::ReplaceVertices => own.flat_map(|v| [DeleteVertex(v), InsertVertex(v)]).collect(),
            Self::DeleteVertices => own.map(DeleteVertex).collect(),
        }
    }

    /// As a closure, whose limit is on changes and not on ops.
    fn run(self, index: u32, handle: &mut Handle<'_>) -> Result<(), Error> {
        let ops = self.ops(index);
        handle.transact(&mut [0; 512], |tx| ops.iter().try_for_each(|&op| tx.apply(op)))
    }
}

fn own_vertices(handle: u32) -> Range<u32> {
    handle * MAX_OPS..(handle + 1) * MAX_OPS
}

/// Values take slots of their own, so a full graph has one on every vertex.
fn insert_with_value(handle: &mut Handle<'_>, v: u32) -> Result<(), Reason> {
    handle.execute(&[InsertVertex(v), SetVertex(v, 1)]).map_err(|abort| abort.reason())
}

fn fill(last: &mut Actor) {
    for v in FILLERS.end.. {
        if last.call(move |handle| insert_with_value(handle, v)) == Err(Reason::VerticesFull) {
            break;
        }
    }
    for (v, w) in FILLERS.flat_map(|v| (FILLERS.start..v).map(move |w| (v, w))) {
        if last.call(move |handle| handle.insert_edge(v, w)).is_err() {
            break;
        }
    }
    last.call(|handle| {
        assert_eq!(handle.vertex_count(), Ok(handle.config().vertices()));
        assert_eq!(handle.edge_count(), Ok(handle.config().edges()));
    });
}

/// Says whether every handle finished its load within `stop` steps.
fn exhaust(kind: Config, load: Load, stop: u64) -> bool {
    let vertices = 2 * (HANDLES * MAX_OPS) as usize + FILLERS.len();
    let config = Config::new(vertices, EDGES, HANDLES as usize).with_max_ops(MAX_OPS as usize);
    let graph = new_graph(config.with_endpoints(kind.endpoints()).with_history(kind.history()));
    let mut last = Actor::new(&graph);
    last.call(|handle| {
        for v in (0..HANDLES * MAX_OPS).chain(FILLERS) {
            insert_with_value(handle, v).unwrap();
        }
        (0..HANDLES * MAX_OPS).for_each(|v| assert_eq!(handle.insert_edge(v, v), Ok(true)));
        for v in (0..HANDLES).map(|index| own_vertices(index).start) {
            for w in FILLERS.take(MAX_OPS as usize) {
                handle.insert_edge(v, w).unwrap();
            }
        }
    });
    if matches!(load, Load::DeleteVertexForEdges) {
        fill(&mut last);
    }

    let mut others: Vec<_> = (1..HANDLES).map(|_| Actor::new(&graph)).collect();
    let mut finished = true;
    for (index, actor) in (1..).zip(&mut others) {
        actor.begin(move |handle| load.run(index, handle));
        finished &= actor.advance(stop);
    }
    fill(&mut last);
    for load in Load::ALL {
        let outcome = last.call(move |handle| load.run(0, handle));
        if matches!(load, Load::SetEdges | Load::SetVertices | Load::DeleteVertices) {
            assert_eq!(outcome, Ok(()), "{load:?} needs no room");
        }
    }
    drop((others, last));
    graph.audit();
    finished
}

#[test]
fn the_last_handle_finishes_while_all_others_hold_what_they_can() {
    // Slots are held for long stretches of a call, so a sample of the stops finds the peak.
    let stride = 199u64.div_ceil(txgraph_checks::effort());
    let mut runs = 0;
    for kind in every_kind(Config::new(0, 0, 1)) {
        for load in Load::ALL {
            runs += explained(
                || format!("{kind:?}, {load:?}"),
                || at_steps(0, stride, |stop| exhaust(kind, load, stop)),
            );
        }
    }
    println!("reserve: {runs} schedules");
}

/// In graphs this small the reserve is most of each pool. The others stop in whatever they do: a
/// split, a join, a sweep, helping, or reading the past.
#[test]
fn the_last_handle_finishes_wherever_the_others_stop() {
    const SCHEDULES_PER_SEED: u64 = 5;
    let seeds = for_each_seed(600, |seed| {
        let (mut generator, scenario) = scenario(seed, HANDLES as usize, 3);
        for turn in 0..SCHEDULES_PER_SEED {
            let mut stage = Stage::new(scenario.start.config(), &scenario.setup);
            for (actor, calls) in scenario.threads.iter().enumerate().skip(1) {
                stage.begin(actor, &calls[0]);
                stage.actors[actor].turn(Unit::Write, generator.rng().u64(..8 << turn));
            }
            stage.run_all(0, &scenario.threads[0]);
            stage.run_all(0, &rebuild(generator.keys(), turn as usize));
            stage.end();
        }
    });
    println!("stopped anywhere: {} schedules", seeds * SCHEDULES_PER_SEED);
}
