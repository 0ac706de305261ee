//! Checked endpoints, between a vertex's deletion and the sweep of its edges' other halves.

use txgraph::Endpoints;
use txgraph::Op::*;

use crate::explore::give_way;
use crate::race::{Race, call, ops};

fn one_edge() -> Race {
    Race::given(&[InsertVertex(1), InsertVertex(2), SetVertex(2, 9), InsertEdge(1, 2)])
        .endpoints(Endpoints::Directed)
}

#[test]
fn an_edge_does_not_return_with_its_target() {
    one_edge()
        .thread([ops([DeleteVertex(2), InsertVertex(2)])])
        .thread([call(|graph| {
            graph.transact(&mut [], |tx| Ok((tx.vertex_value(2)?, tx.contains_edge(1, 2)?)))
        })])
        .check(1);
}

#[test]
fn a_degree_falls_when_a_neighbour_goes() {
    one_edge()
        .thread([ops([DeleteVertex(2)])])
        .thread([call(|graph| {
            graph.transact(&mut [], |tx| {
                let degree = tx.degree(1)?;
                give_way();
                Ok((degree, tx.contains_vertex(2)?))
            })
        })])
        .check(1);
}

/// Outside a closure, a short list is counted without a transaction.
#[test]
fn a_lone_degree_leaves_out_a_neighbour_that_has_gone() {
    one_edge()
        .thread([ops([DeleteVertex(2)])])
        .thread([call(|graph| graph.contains_vertex(2)), call(|graph| graph.degree(1))])
        .check(1);
}

#[test]
fn an_edge_insert_races_the_deletion_of_its_target() {
    Race::given(&[InsertVertex(1), InsertVertex(2)])
        .endpoints(Endpoints::Undirected)
        .thread([ops([DeleteVertex(2)])])
        .thread([ops([InsertEdge(1, 2)])])
        .check(1);
}
