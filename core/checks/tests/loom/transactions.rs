//! Claiming, validating and helping.

use txgraph::Op::{self, *};

use crate::race::{Race, call, ops};

/// In two lists, so that a transaction on both has two claims.
const TWO_EDGES: &[Op] = &[InsertVertex(1), InsertVertex(2), InsertEdge(1, 1), InsertEdge(2, 2)];

#[test]
fn a_reader_helps_a_writer() {
    Race::given(TWO_EDGES)
        .thread([ops([SetEdge(1, 1, 7), SetEdge(2, 2, 7)])])
        .thread([call(|graph| graph.edge_value(1, 1)), call(|graph| graph.edge_value(2, 2))])
        .check(1);
}

#[test]
fn writers_claim_in_opposite_orders() {
    Race::given(TWO_EDGES)
        .thread([ops([SetEdge(1, 1, 7), SetEdge(2, 2, 7)])])
        .thread([ops([SetEdge(2, 2, 8), SetEdge(1, 1, 8)])])
        .check(1);
}

#[test]
fn no_write_skew_on_values() {
    Race::given(TWO_EDGES)
        .thread([ops([EdgeIs(1, 1, 0), SetEdge(2, 2, 7)])])
        .thread([ops([EdgeIs(2, 2, 0), SetEdge(1, 1, 8)])])
        .check(1);
}

#[test]
fn no_write_skew_on_absent_keys() {
    Race::given(&[InsertVertex(1), InsertVertex(2)])
        .thread([ops([NoEdge(1, 5), InsertEdge(2, 5)])])
        .thread([ops([NoEdge(2, 5), InsertEdge(1, 5)])])
        .check(2);
}

#[test]
fn a_vertex_without_edges_is_deleted_or_gains_one() {
    Race::given(&[InsertVertex(1)])
        .thread([ops([NoEdgesFrom(1), DeleteVertex(1)])])
        .thread([ops([InsertEdge(1, 2)])])
        .check(2);
}

#[test]
fn a_closure_never_sees_half_a_transaction() {
    Race::given(TWO_EDGES)
        .thread([ops([SetEdge(1, 1, 7), SetEdge(2, 2, 7)])])
        .thread([call(|graph| {
            graph.transact(&mut [], |tx| {
                let (first, second) = (tx.edge_value(1, 1)?, tx.edge_value(2, 2)?);
                assert_eq!(first, second, "a state that did not exist");
                Ok(first)
            })
        })])
        .check(1);
}
