//! The MDList and the vertex list, while they change shape.
//!
//! 0x10, 0x11 and 0x12 part in the last dimension, and 0x20 parts from them in an earlier one.

use txgraph::Op::*;

use crate::race::{Race, call, ops};

/// 0x10 displaces 0x11 and adopts its child 0x20, while that child is removed.
#[test]
fn adoption_races_removal_of_the_child() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 0x11), InsertEdge(1, 0x20)])
        .thread([ops([InsertEdge(1, 0x10)])])
        .thread([ops([DeleteEdge(1, 0x20)])])
        .check(2);
}

#[test]
fn adoption_races_removal_of_the_donor() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 0x11), InsertEdge(1, 0x20)])
        .thread([ops([InsertEdge(1, 0x10)])])
        .thread([ops([DeleteEdge(1, 0x11)])])
        .check(1);
}

/// A copy of 0x11 takes the place of 0x10, while 0x12 is linked behind the original.
#[test]
fn promotion_races_an_insert_behind_the_heir() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 0x10), InsertEdge(1, 0x11)])
        .thread([ops([DeleteEdge(1, 0x10)])])
        .thread([ops([InsertEdge(1, 0x12)])])
        .check(1);
}

#[test]
fn a_search_passes_a_promotion() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 0x10), InsertEdge(1, 0x11), InsertEdge(1, 0x20)])
        .thread([ops([DeleteEdge(1, 0x10)])])
        .thread([call(|graph| graph.contains_edge(1, 0x20))])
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
