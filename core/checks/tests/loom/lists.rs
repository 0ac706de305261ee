//! The MDList and the vertex list, while they change shape. Here a run holds two or three values.

use txgraph::Op::{self, *};

use crate::race::{Race, call, ops};

/// Vertex 1 with these edges, inserted in this order.
fn list(targets: &[u32]) -> Race {
    let edges = targets.iter().map(|&w| InsertEdgeWith(1, w, 1));
    Race::given(&[InsertVertex(1)].into_iter().chain(edges).collect::<Vec<Op>>())
}

#[test]
fn a_split_races_a_write_to_its_run() {
    list(&[1, 2, 16]).thread([ops([InsertEdge(1, 17)])]).thread([ops([SetEdge(1, 1, 7)])]).check(1);
}

/// The pivot 32 displaces 40 and adopts its run, while that run is written.
fn adoption() -> Race {
    list(&[1, 32, 40, 41, 2]).thread([ops([InsertEdge(1, 33)])]).thread([ops([SetEdge(1, 41, 7)])])
}

#[test]
fn adoption_races_a_write_to_the_child() {
    adoption().check(1);
}

/// Each call can stop in the middle of the other. With a stale load too, that takes many minutes.
#[test]
fn adoption_and_the_write_are_both_preempted() {
    adoption().without_stale_loads().check(2);
}

#[test]
fn a_join_races_an_insert_into_the_neighbour() {
    list(&[1, 2, 16, 17])
        .thread([ops([DeleteEdge(1, 17)])])
        .thread([ops([InsertEdge(1, 3)])])
        .check(1);
}

#[test]
fn a_search_passes_a_join() {
    list(&[1, 2, 16, 17])
        .thread([ops([DeleteEdge(1, 1)])])
        .thread([call(|graph| graph.edge_value(1, 17))])
        .check(1);
}

#[test]
fn clearing_a_list_races_a_write_deep_in_it() {
    list(&[1, 2, 16, 17])
        .thread([ops([DeleteEdgesFrom(1)])])
        .thread([ops([InsertEdge(1, 18)])])
        .check(1);
}

#[test]
fn unlinking_a_vertex_races_an_edge_insert() {
    Race::given(&[InsertVertex(1)])
        .thread([ops([DeleteVertex(1)])])
        .thread([ops([InsertEdge(1, 2)])])
        .check(2);
}

#[test]
fn unlinking_a_vertex_races_its_return() {
    Race::given(&[InsertVertex(1)])
        .thread([ops([DeleteVertex(1)])])
        .thread([ops([InsertVertex(1)])])
        .check(2);
}

/// The list's counter is dirty, so the writer only reads it, unless the scan has cleaned it first.
#[test]
fn a_scan_of_two_runs_races_a_write_to_both() {
    list(&[1, 2, 16, 17, 18, 3])
        .thread([ops([SetEdge(1, 1, 7), SetEdge(1, 17, 7)])])
        .thread([call(|graph| graph.neighbors(1, &mut [(0, 0); 8]).map(<[_]>::to_vec))])
        .check(1);
}
