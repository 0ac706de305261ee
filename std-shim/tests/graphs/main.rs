//! Traversals against petgraph and under real threads, the conversions, and owned handles.

mod edge_cases;
mod interop;
mod iterators;
mod memory;
mod oracle;
mod owned;
mod races;
mod restore;

use fastrand::Rng;
use petgraph::EdgeType;
use petgraph::graphmap::GraphMap;
use txgraph_std::{Config, Endpoints, HeapGraph, Op};

const KINDS: [Endpoints; 3] = [Endpoints::Unchecked, Endpoints::Directed, Endpoints::Undirected];

/// A graph with vertices `0..vertices`, these edges with value 1, and room for more.
fn graph_of(
    kind: Endpoints,
    vertices: u32,
    edges: impl IntoIterator<Item = (u32, u32)>,
) -> HeapGraph {
    let room = 2 * vertices as usize + 2_000;
    let graph = HeapGraph::new(Config::new(room, room, 4).with_endpoints(kind)).unwrap();
    let mut handle = graph.handle().unwrap();
    (0..vertices).for_each(|v| assert!(handle.insert_vertex(v).unwrap()));
    for (v, w) in edges {
        handle.execute(&[Op::InsertEdge(v, w), Op::SetEdge(v, w, 1)]).unwrap();
    }
    drop(handle);
    graph
}

/// Sparse or dense, with or without cycles, with keys and values at both ends of their range.
fn random_map<Ty: EdgeType>(rng: &mut Rng) -> GraphMap<u32, u32, Ty> {
    let stride = [1, 1 << 20, u32::MAX, rng.u32(..) | 1][rng.usize(..4)];
    let mut keys: Vec<_> = (0..rng.u32(1..60)).map(|at| at.wrapping_mul(stride)).collect();
    rng.shuffle(&mut keys);
    let mut map = GraphMap::new();
    keys.iter().for_each(|&v| _ = map.add_node(v));

    let (forwards_only, most) = (rng.bool(), [2, 100, u32::MAX][rng.usize(..3)]);
    let edges = keys.len() << rng.usize(..3);
    for _ in 0..rng.usize(..=edges) {
        let (a, b) = (rng.usize(..keys.len()), rng.usize(..keys.len()));
        if a < b || !forwards_only {
            map.add_edge(keys[a], keys[b], rng.u32(..=most));
        }
    }
    map
}
