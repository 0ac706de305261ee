//! Slots and descriptors that come back in another life. These graphs free a slot as soon as no
//! hazard names it, and hand it out next.

use txgraph::Op::{self, *};

use crate::race::{Race, call, ops};

/// One thread removes 1→1 and puts its node under vertex 2. A removed node stays parked beside its
/// remover's own hazard until the next one takes its place, hence the second removal.
fn moving_a_node(given: &[Op]) -> Race {
    let edges = [InsertVertex(1), InsertVertex(2), InsertEdge(1, 1), InsertEdge(2, 9)];
    Race::given(&[&edges, given].concat())
        .thread([ops([DeleteEdge(2, 9), DeleteEdge(1, 1)]), ops([InsertEdge(2, 1)])])
}

#[test]
fn a_reader_notices_that_its_cell_was_reused() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 1), InsertEdge(1, 2)])
        .thread([ops([SetEdge(1, 1, 7)]), ops([SetEdge(1, 2, 8)])])
        .thread([call(|graph| graph.edge_value(1, 1))])
        .check(2);
}

#[test]
fn a_reader_notices_that_its_node_was_reused() {
    moving_a_node(&[InsertEdge(1, 2)]).thread([call(|graph| graph.contains_edge(1, 2))]).check(1);
}

#[test]
fn a_reader_notices_that_its_vertex_was_reused() {
    Race::given(&[InsertVertex(1)])
        .thread([ops([DeleteVertex(1)]), ops([InsertVertex(2), InsertEdge(2, 3)])])
        .thread([call(|graph| graph.contains_edge(1, 3))])
        .check(2);
}

#[test]
fn a_writer_does_not_link_behind_a_reused_node() {
    moving_a_node(&[]).thread([ops([InsertEdge(1, 2)])]).check(1);
}

/// Both cells end up in the same state, so a claim read half from each transaction would land.
#[test]
fn a_late_helper_leaves_the_next_transaction_alone() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 1)])
        .thread([ops([InsertEdge(1, 2)]), ops([SetEdge(1, 1, 8)])])
        .thread([ops([FindEdge(1, 2)])])
        .check(2);
}
