//! Slots and descriptors that come back in another life. These graphs free a slot as soon as no
//! hazard names it, and hand it out next.

use txgraph::Op::*;

use crate::race::{Call, Race, call, ops};

/// One thread replaces vertex 1's run, and then uses its slot for vertex 2's.
fn moving_a_run() -> Race {
    let edges = [(1, 1), (1, 2), (2, 8), (2, 9)].map(|(v, w)| InsertEdge(v, w));
    Race::given(&[&[InsertVertex(1), InsertVertex(2)], &edges[..]].concat())
        .thread([ops([InsertEdge(1, 3)]), ops([InsertEdge(2, 7)])])
}

fn neighbours_of_1() -> Call {
    call(|graph| graph.neighbors(1, &mut [(0, 0); 4]).map(<[_]>::to_vec))
}

#[test]
fn a_reader_notices_that_its_cell_was_reused() {
    Race::given(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 1), InsertEdge(2, 1)])
        .thread([ops([SetEdge(1, 1, 7)]), ops([SetEdge(2, 1, 8)])])
        .thread([call(|graph| graph.edge_value(1, 1))])
        .check(2);
}

#[test]
fn a_reader_notices_that_its_run_was_reused() {
    moving_a_run().thread([call(|graph| graph.edge_value(1, 2))]).check(1);
}

#[test]
fn a_test_for_an_edge_notices_that_its_run_was_reused() {
    moving_a_run().thread([call(|graph| graph.contains_edge(1, 2))]).check(1);
}

#[test]
fn a_list_of_neighbours_notices_that_its_run_was_reused() {
    moving_a_run().thread([neighbours_of_1()]).check(1);
}

/// Unlike a list of neighbours, it has no change counter to fall back on.
#[test]
fn an_iterator_notices_that_its_run_was_reused() {
    moving_a_run().thread([call(|graph| Vec::from_iter(graph.iter_neighbors(1)))]).check(1);
}

#[test]
fn a_reader_notices_that_its_vertex_was_reused() {
    // Each has a search of its own.
    let readers = [
        call(|graph| graph.edge_value(1, 3)),
        call(|graph| graph.contains_edge(1, 3)),
        neighbours_of_1(),
    ];
    for reader in readers {
        Race::given(&[InsertVertex(1)])
            .thread([ops([DeleteVertex(1)]), ops([InsertVertex(2), InsertEdge(2, 3)])])
            .thread([reader])
            .check(2);
    }
}

/// The run leaves its link, and its slot comes back to that link with other keys.
#[test]
fn a_writer_does_not_claim_a_reused_run() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 1), InsertEdge(1, 2)])
        .thread([ops([InsertEdge(1, 3)]), ops([DeleteEdge(1, 1)])])
        .thread([ops([InsertEdge(1, 4)])])
        .check(1);
}

/// The second transaction's claim lies where the first one's did.
#[test]
fn a_late_helper_leaves_the_next_transaction_alone() {
    Race::given(&[InsertVertex(1), InsertEdge(1, 1)])
        .thread([ops([InsertEdge(1, 2)]), ops([SetEdge(1, 1, 8)])])
        .thread([ops([FindEdge(1, 2)])])
        .check(2);
}
