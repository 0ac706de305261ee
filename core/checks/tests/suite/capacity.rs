//! The declared capacity fits in the shapes that take the most slots.
//!
//! One handle and one op leave the least reserve to hide a shortfall in.

use txgraph_checks::{ENDPOINTS, OwnedGraph, colliding_keys};
use txgraph_std::Op::{self, *};
use txgraph_std::{Config, Endpoints, Handle, Reason};

use crate::graphs::{abort_of, must_end};

const EDGES: u32 = 2_400;
/// The most keys in a run with values, plus one, and the fewest in any run with a neighbour.
const SPLITS_AT: u32 = 8;
const THIN: u32 = 4;

/// Ascending keys: dense, spread out, and with pivots that chain down either side.
const SPREADS: [fn(u32) -> u32; 4] = [
    |index| index,
    |index| index << 19,
    |index| (1 << (9 + index / 512)) + index % 512,
    |index| u32::MAX - (u32::MAX >> (index / 512)) + index % 512,
];

fn for_each_endpoints(check: fn(Endpoints)) {
    must_end(move || ENDPOINTS.into_iter().for_each(check));
}

fn tight(vertices: u32, edges: u32, endpoints: Endpoints) -> OwnedGraph {
    let config = Config::new(vertices as usize, edges as usize, 1);
    OwnedGraph::new(config.with_max_ops(1).with_endpoints(endpoints))
}

#[track_caller]
fn commit(handle: &mut Handle<'_>, ops: impl IntoIterator<Item = Op>) {
    ops.into_iter().for_each(|op| assert_eq!(handle.execute(&[op]), Ok(()), "{op:?}"));
}

/// The graph has no room for an edge, yet each of its edges can be rewritten, and all removed.
fn assert_full_and_usable(graph: &OwnedGraph, handle: &mut Handle<'_>) {
    let contents = graph.audit();
    let (&v, _) = contents.iter().find(|(v, (_, edges))| !edges.contains_key(v)).unwrap();
    assert_eq!(abort_of(handle, &[InsertEdge(v, v)]), (0, Reason::EdgesFull));
    for (&v, (_, edges)) in &contents {
        commit(handle, [SetVertex(v, 7)]);
        commit(handle, edges.keys().flat_map(|&w| [DeleteEdge(v, w), InsertEdgeWith(v, w, 7)]));
    }
    graph.audit();
    handle.clear();
    assert_eq!((graph.audit().len(), graph.usage().live()), (0, 0));
}

/// Each run is split, and then thinned until one more removal would join it.
#[test]
fn thinned_runs_under_any_pivots() {
    const HUB: u32 = u32::MAX;
    for_each_endpoints(|endpoints| {
        for (key, kept) in SPREADS.into_iter().flat_map(|key| [3, 4, 5].map(|kept| (key, kept))) {
            let is_checked = endpoints != Endpoints::Unchecked;
            let graph = tight(1 + u32::from(is_checked) * EDGES, EDGES, endpoints);
            let handle = &mut graph.handle().unwrap();
            commit(handle, [InsertVertexWith(HUB, 1)]);
            let (mut next, mut len) = (0, 0);
            while len < EDGES {
                let batch = next..next + SPLITS_AT.min(EDGES - len);
                for w in batch.clone().map(key) {
                    commit(handle, is_checked.then_some(InsertVertexWith(w, 1)));
                    commit(handle, [InsertEdgeWith(HUB, w, 1)]);
                }
                let remove = |w| if is_checked { DeleteVertex(w) } else { DeleteEdge(HUB, w) };
                commit(handle, batch.clone().skip(kept).map(key).map(remove));
                (next, len) = (batch.end, len + batch.len().min(kept) as u32);
            }
            assert_full_and_usable(&graph, handle);
        }
    });
}

/// With checked endpoints the incoming lists have that degree too.
#[test]
fn every_low_degree_with_values_everywhere() {
    for_each_endpoints(|endpoints| {
        for degree in 1..=30 {
            let side = (EDGES / 2 / degree).max(degree + THIN);
            let targets = if endpoints == Endpoints::Unchecked { 0 } else { side };
            let graph = tight(side + targets, side * degree, endpoints);
            let handle = &mut graph.handle().unwrap();
            commit(handle, (0..side + targets).map(|v| InsertVertexWith(v, 1)));
            let edge = |v, at| InsertEdgeWith(v, side + (v + at) % side, 1);
            commit(handle, (0..side).flat_map(|v| (0..degree).map(move |at| edge(v, at))));
            assert_full_and_usable(&graph, handle);
        }
    });
}

/// A run without values holds twice the keys, so giving each edge one splits every run.
#[test]
fn values_arrive_in_a_full_graph() {
    for_each_endpoints(|endpoints| {
        for degree in [8, 15, 16, 30, 60] {
            let graph = tight(120, 60 * degree, endpoints);
            let handle = &mut graph.handle().unwrap();
            commit(handle, (0..120).map(InsertVertex));
            let edge = |v, at| InsertEdge(v, 60 + (v + at) % 60);
            commit(handle, (0..60).flat_map(|v| (0..degree).map(move |at| edge(v, at))));
            assert_full_and_usable(&graph, handle);
        }
    });
}

#[test]
fn vertex_keys_that_collide() {
    must_end(|| {
        let keys = colliding_keys(600, 300);
        for endpoints in ENDPOINTS {
            let graph = tight(300, 0, endpoints);
            let handle = &mut graph.handle().unwrap();
            for batch in keys.chunks(SPLITS_AT as usize) {
                batch.iter().for_each(|&v| _ = handle.execute(&[InsertVertexWith(v, 1)]));
                batch[THIN as usize..].iter().for_each(|&v| _ = handle.remove_vertex(v));
            }
            assert!(handle.iter_vertices().is_sorted(), "the keys are in several buckets");
            assert_eq!(abort_of(handle, &[InsertVertex(u32::MAX)]), (0, Reason::VerticesFull));
            assert_full_and_usable(&graph, handle);
        }
    });
}
