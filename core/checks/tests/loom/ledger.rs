//! Exact capacities: quotas, permits and serial mode.

use txgraph::Op::*;

use crate::race::{Race, call, ops};

#[test]
fn one_of_two_inserts_gets_the_last_place() {
    Race::given(&[InsertVertex(1), InsertVertex(2)])
        .capacity(2, 1)
        .thread([ops([InsertEdge(1, 1)])])
        .thread([ops([InsertEdge(2, 2)])])
        .check(2);
}

#[test]
fn an_insert_into_a_full_graph_races_a_removal() {
    Race::given(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 1)])
        .capacity(2, 1)
        .thread([ops([DeleteEdge(1, 1)])])
        .thread([ops([InsertEdge(2, 2)])])
        .check(2);
}

#[test]
fn a_deleted_vertex_leaves_room_before_it_is_swept() {
    Race::given(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 1)])
        .capacity(2, 1)
        .thread([ops([DeleteVertex(1)])])
        .thread([ops([NoVertex(1)]), ops([InsertEdge(2, 2)])])
        .check(1);
}

#[test]
fn a_count_is_true_at_one_instant() {
    Race::given(&[InsertVertex(1)])
        .thread([ops([InsertEdge(1, 1)]), ops([InsertEdge(1, 2)])])
        .thread([call(|graph| graph.edge_count())])
        .check(2);
}
