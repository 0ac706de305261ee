//! A graph with nodes of the real size, and the calls that interrupt others on it.

use std::ops::Range;

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints};
use txgraph_checks::{Call, Query};

/// Its list is a directory over a thin run and a full one, both with values.
pub const HUB: u32 = 1;
pub const HUB_TARGETS: Range<u32> = 10..21;
/// Its list is one run without values, to the even keys of [`HUB_TARGETS`].
pub const PLAIN: u32 = 2;
/// Its list is one cell.
pub const LONE: u32 = 3;
/// A vertex without edges, above all the others.
pub const SPARE: u32 = 21;

/// So small that a freed slot is soon reused.
pub fn config(endpoints: Endpoints, history: u8) -> Config {
    Config::new(18, 24, 2).with_max_ops(2).with_endpoints(endpoints).with_history(history)
}

pub fn setup() -> impl Iterator<Item = Op> {
    let vertices = [HUB, PLAIN, LONE, SPARE].into_iter().chain(HUB_TARGETS).map(InsertVertex);
    let valued = HUB_TARGETS.map(|w| InsertEdgeWith(HUB, w, w));
    let plain = HUB_TARGETS.step_by(2).map(|w| InsertEdge(PLAIN, w));
    vertices.chain(valued).chain(plain).chain([InsertEdgeWith(LONE, 12, 1)])
}

/// Each first reads what the stopped call may have half done, and then writes in its way.
pub fn interrupts() -> [Vec<Call>; 3] {
    let writes: [&[Op]; 3] = [
        // Keys move within their runs, and the old runs' slots go to other lists.
        &[
            DeleteEdge(PLAIN, 10),
            DeleteEdge(HUB, 15),
            SetEdge(LONE, 12, 2),
            InsertEdge(PLAIN, 11),
            SetVertex(HUB, 3),
            InsertEdge(LONE, 13),
            SetEdge(HUB, 12, 4),
        ],
        // The hub's runs split and join.
        &[
            InsertEdgeWith(HUB, LONE, 5),
            InsertEdgeWith(HUB, SPARE, 6),
            DeleteEdge(HUB, 14),
            SetEdge(PLAIN, 14, 7),
            DeleteEdge(HUB, 20),
            DeleteEdge(PLAIN, 12),
        ],
        // Vertices and lists end, and their slots come back as others.
        &[
            DeleteVertex(PLAIN),
            InsertVertexWith(4, 8),
            DeleteEdgesFrom(HUB),
            InsertEdgeWith(4, 16, 9),
            InsertEdge(4, 17),
            InsertVertex(PLAIN),
            InsertEdge(HUB, 17),
        ],
    ];
    writes.map(|ops| {
        let reads = [HUB, PLAIN].map(|v| Call::Read(Query::Neighbors(v)));
        reads.into_iter().chain(ops.iter().map(|&op| Call::Execute(vec![op]))).collect()
    })
}
