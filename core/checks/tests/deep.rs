//! A million edges in the deepest MDLists, on a small stack. `.ci/deep` runs it unoptimised.

#![cfg(not(txgraph_loom))]

use std::thread;

use txgraph_std::{BuildError, Config, Endpoints, Handle, HeapGraph, Op, traversal_words};

const STACK: usize = 64 * 1024;
const EDGES: usize = 1_000_000;

/// The path to `u32::MAX` at its longest: more than a run after each prefix of ones, so that each pivot is
/// a child of the one before.
fn deepest_path() -> Vec<u32> {
    let prefixes = (0..28).map(|ones| !(u32::MAX >> ones));
    prefixes.flat_map(|prefix| prefix..prefix + 16).chain([u32::MAX]).collect()
}

/// Builds, uses and drops a graph of these edges. Vertex 0 has the edge to `u32::MAX`.
fn exercise(build: Build, config: Config, edges: impl Iterator<Item = (u32, u32)> + Clone) {
    let graph = build(config).unwrap();
    let mut handle = graph.handle().unwrap();
    for (v, w) in edges.clone() {
        let mut insert = |v| _ = handle.insert_vertex(v).unwrap();
        insert(v);
        if config.endpoints() != Endpoints::Unchecked {
            insert(w);
        }
        assert_eq!(handle.insert_edge(v, w), Ok(true));
    }
    assert_eq!(handle.edge_count(), Ok(config.edges()));
    use_vertex_zero(&mut handle);
    assert_eq!(graph.audit().values().map(|(_, edges)| edges.len()).sum::<usize>(), config.edges());

    for (v, w) in edges.clone().step_by(97) {
        assert!(handle.remove_edge(v, w) && handle.insert_edge(v, w).unwrap());
    }
    let degree = handle.degree(0).unwrap();
    assert!(handle.remove_vertex(0));
    assert!(handle.edge_count().unwrap() <= config.edges() - degree);
    assert!(!graph.audit().contains_key(&0));
}

fn use_vertex_zero(handle: &mut Handle<'_>) {
    let mut out = vec![(0, 0); handle.degree(0).unwrap()];
    handle.execute(&[Op::FindEdge(0, u32::MAX), Op::SetEdge(0, u32::MAX, 7)]).unwrap();
    let snapshot = handle.neighbors(0, &mut out).unwrap();
    assert_eq!(snapshot.last(), Some(&(u32::MAX, 7)));
    assert!(handle.iter_neighbors(0).eq(snapshot.iter().copied()));
    let mut words = vec![0; traversal_words(snapshot.len() + handle.config().vertices())];
    assert!(handle.breadth_first(0, &mut words).unwrap().len() >= snapshot.len());
    assert!(handle.find_cycle(&mut words).unwrap().is_some());
    let mut vertices = vec![0; handle.vertex_count().unwrap()];
    assert!(handle.vertices(&mut vertices).unwrap().is_sorted());
}

type Build = fn(Config) -> Result<HeapGraph, BuildError>;

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(STACK).spawn(work).unwrap().join().unwrap();
}

/// The longest path, and the largest keys, which all hang under its end. Going downwards, each
/// pivot adopts the children of the one before.
#[test]
fn one_vertex_with_a_million_edges() {
    on_a_small_stack(|| {
        let path = deepest_path().into_iter().filter(|&w| w < u32::MAX << 20);
        let dense = (0..=u32::MAX).rev().take(EDGES - path.clone().count());
        let edges = dense.chain(path.rev()).map(|w| (0, w));
        assert_eq!(edges.clone().count(), EDGES);
        exercise(HeapGraph::new, Config::new(1, EDGES, 1), edges);
    });
}

/// Each source has the longest path, so the targets have long incoming lists.
#[test]
fn checked_endpoints_on_the_other_reclaimer() {
    on_a_small_stack(|| {
        const SOURCES: u32 = 250;
        let path = deepest_path();
        let config = Config::new(SOURCES as usize + path.len(), SOURCES as usize * path.len(), 1);
        let edges = (0..SOURCES).flat_map(|v| path.iter().map(move |&w| (v, w)));
        exercise(HeapGraph::with_haphazard, config.with_endpoints(Endpoints::Directed), edges);
    });
}
