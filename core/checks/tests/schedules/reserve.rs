//! The worst case of the reserve: every other handle is stopped holding all it can, the graph is
//! filled to its stated capacity, and the last handle still finishes whatever it starts.

use std::ops::Range;

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints, Error, Handle, Reason};
use txgraph_checks::ENDPOINTS;

use crate::actor::{Actor, at_steps, explained};
use crate::new_graph;

/// Enough that the last handle's own reserve cannot make up for a small shortfall in each other's.
const HANDLES: u32 = 8;
const MAX_OPS: u32 = 16;
/// Vertices that no load touches, between which there is room for any number of edges.
const FILLERS: Range<u32> = 1000..1020;
const EDGES: usize = 180;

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
}

impl Load {
    const ALL: [Self; 10] = [
        Self::SetEdges,
        Self::SetVertices,
        Self::MoveEdges,
        Self::InsertEdges,
        Self::InsertVertices,
        Self::InsertValuedVertices,
        Self::DeleteEdges,
        Self::DeleteVertexForEdges,
        Self::ReplaceVertices,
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
            Self::InsertEdges => targets.map(|w| InsertEdge(last, w)).collect(),
            Self::InsertVertices => new.map(InsertVertex).collect(),
            Self::InsertValuedVertices => new
                .take(MAX_OPS as usize / 2)
                .flat_map(|v| [InsertVertex(v), SetVertex(v, 7)])
                .collect(),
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
fn exhaust(endpoints: Endpoints, load: Load, stop: u64) -> bool {
    let vertices = 2 * (HANDLES * MAX_OPS) as usize + FILLERS.len();
    let config = Config::new(vertices, EDGES, HANDLES as usize).with_max_ops(MAX_OPS as usize);
    let graph = new_graph(config.with_endpoints(endpoints));
    let mut last = Actor::new(&graph);
    last.call(|handle| {
        for v in (0..HANDLES * MAX_OPS).chain(FILLERS) {
            insert_with_value(handle, v).unwrap();
        }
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
    for endpoints in ENDPOINTS {
        for load in Load::ALL {
            runs += explained(
                || format!("{endpoints:?}, {load:?}"),
                || at_steps(0, stride, |stop| exhaust(endpoints, load, stop)),
            );
        }
    }
    println!("reserve: {runs} schedules");
}
