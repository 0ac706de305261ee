//! Stepping through the vertices, and the iterators over edges.

use std::iter;

use txgraph_std::{Config, Endpoints, Error, HeapGraph, Op};

use crate::{KINDS, graph_of};

#[test]
fn a_drain_meets_each_vertex_once_in_the_order_of_the_iterator() {
    // A small graph has one bucket, and a large one many.
    for len in [2, 5, 3_000] {
        let graph = HeapGraph::new(Config::new(len, 0, 1)).unwrap();
        let mut handle = graph.handle().unwrap();
        for v in iter::once(u32::MAX).chain(0..).take(len) {
            assert_eq!(handle.insert_vertex(v), Ok(true));
        }
        let expected: Vec<_> = handle.iter_vertices().collect();
        let drain = iter::successors(handle.next_vertex(None), |&v| {
            assert!(handle.remove_vertex(v));
            handle.next_vertex(Some(v))
        });
        assert_eq!(Vec::from_iter(drain), expected);
        assert_eq!((expected.len(), handle.next_vertex(None)), (len, None));
    }
}

#[test]
fn a_step_does_not_go_back_to_the_start() {
    let graph = graph_of(Endpoints::Unchecked, 500, []);
    let mut handle = graph.handle().unwrap();
    let order: Vec<_> = handle.iter_vertices().collect();
    for (at, &v) in order.iter().enumerate().skip(1).step_by(2) {
        assert!(handle.remove_vertex(v));
        assert_eq!(handle.next_vertex(Some(v)), order.get(at + 1).copied());
    }
}

#[test]
fn a_self_loop_is_one_edge_and_a_missing_vertex_has_none() {
    for kind in KINDS {
        let graph = graph_of(kind, 2, [(1, 1)]);
        let mut handle = graph.handle().unwrap();
        assert!(handle.iter_edges().eq([(1, 1, 1)]));
        let sources = [1, 9].map(|v| handle.iter_in_neighbors(v).map(Vec::from_iter));
        match kind {
            Endpoints::Unchecked => assert_eq!(sources[0], Err(Error::Unsupported)),
            _ => assert_eq!(sources, [Ok(vec![(1, 1)]), Ok(vec![])]),
        }
    }
}

#[test]
fn an_edge_to_a_key_that_is_no_vertex_is_listed() {
    let graph = graph_of(Endpoints::Unchecked, 1, []);
    let mut handle = graph.handle().unwrap();
    handle.execute(&[Op::InsertEdgeWith(0, u32::MAX, 7)]).unwrap();
    assert!(handle.iter_edges().eq([(0, u32::MAX, 7)]));
}
