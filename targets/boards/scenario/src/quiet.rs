//! Checks with exact answers, for an empty graph that nobody else is using.

use txgraph::{Abort, Config, Handle, Op, Reason};

use crate::{Execute, scatter};

fn refusal(outcome: Result<(), Abort>) -> Option<(usize, Reason)> {
    outcome.err().map(|abort| (abort.index(), abort.reason()))
}

/// Runs all thirteen ops on an empty graph of any kind of endpoints, and leaves it empty.
pub fn try_every_op(graph: &mut Handle<'_>, execute: Execute) {
    use Op::*;
    const A: u32 = 0;
    const B: u32 = u32::MAX;
    type Case = (&'static [Op], Option<(usize, Reason)>);
    const CASES: &[Case] = &[
        (&[NoVertex(A), InsertVertex(A), InsertVertex(B), InsertEdge(A, B)], None),
        (&[SetVertex(A, 7), SetEdge(A, B, 8), VertexIs(A, 7), EdgeIs(A, B, 8)], None),
        (&[DeleteEdge(A, B), InsertVertex(B)], Some((1, Reason::VertexExists))),
        (&[FindEdge(A, B), NoEdgesFrom(A)], Some((1, Reason::EdgeExists))),
        (&[SetEdge(A, B, 9), EdgeIs(A, B, 8)], Some((1, Reason::ValueDiffers))),
        (&[DeleteVertex(A), InsertVertex(A), NoEdge(A, B), FindVertex(B)], None),
        (&[DeleteEdge(A, B)], Some((0, Reason::EdgeMissing))),
        (&[NoEdgesFrom(A), DeleteVertex(A), DeleteVertex(B)], None),
        (&[InsertEdge(A, B)], Some((0, Reason::VertexMissing))),
        (&[InsertVertexWith(A, 7), InsertVertex(B), InsertEdgeWith(A, B, 8)], None),
        (&[EdgeIs(A, B, 8), DeleteEdgesFrom(A), InsertEdgeWith(A, A, 9)], None),
        (&[VertexIs(A, 7), NoEdge(A, B), DeleteVertex(A), DeleteVertex(B)], None),
    ];
    for (case, &(ops, expected)) in CASES.iter().enumerate() {
        assert!(refusal(execute(graph, ops)) == expected, "wrong outcome in case {case}");
    }
    let incoming = [InsertVertex(A), DeleteEdgesTo(A), NoEdgesTo(A), DeleteVertex(A)];
    let is_unchecked = graph.config().endpoints() == txgraph::Endpoints::Unchecked;
    let expected = is_unchecked.then_some((1, Reason::Unsupported));
    assert!(refusal(execute(graph, &incoming)) == expected, "wrong outcome for incoming edges");
}

/// Checks that exactly the stated capacity fits.
pub fn fill_and_empty(graph: &mut Handle<'_>, config: Config) {
    let (vertices, edges) = (config.vertices() as u32, config.edges() as u32);
    let counts = |graph: &mut Handle<'_>| graph.vertex_count().ok().zip(graph.edge_count().ok());
    assert!(counts(graph) == Some((0, 0)), "the workers left something behind");

    for v in 0..=vertices {
        let expected = (v == vertices).then_some((0, Reason::VerticesFull));
        let outcome = graph.execute(&[Op::InsertVertex(v)]);
        assert!(refusal(outcome) == expected, "wrong room for vertices");
    }
    for edge in 0..=edges {
        let expected = (edge == edges).then_some((0, Reason::EdgesFull));
        let outcome = graph.execute(&[Op::InsertEdge(edge % vertices, scatter(edge))]);
        assert!(refusal(outcome) == expected, "wrong room for edges");
    }
    assert!(counts(graph) == Some((config.vertices(), config.edges())), "wrong counts when full");

    assert!((0..vertices).all(|v| graph.remove_vertex(v)), "lost a vertex");
    assert!(counts(graph) == Some((0, 0)), "wrong counts when empty");
}
