//! The counter that all workers fight over: a vertex with value `n` and one edge, to `scatter(n)`.

use txgraph::{Handle, Op};

use crate::{Execute, scatter};

const COUNTER: u32 = 0;

fn read(graph: &mut Handle<'_>) -> u32 {
    graph.vertex_value(COUNTER).expect("the counter vanished")
}

pub fn create(graph: &mut Handle<'_>) {
    let ops = [Op::InsertVertex(COUNTER), Op::InsertEdge(COUNTER, scatter(0))];
    assert!(graph.execute(&ops).is_ok(), "no room for the counter");
}

/// Tries once to add one. Only another worker's success may defeat it.
pub fn advance(graph: &mut Handle<'_>, execute: Execute) -> bool {
    let count = read(graph);
    let ops = [
        Op::VertexIs(COUNTER, count),
        Op::DeleteEdge(COUNTER, scatter(count)),
        Op::InsertEdge(COUNTER, scatter(count + 1)),
        Op::SetVertex(COUNTER, count + 1),
    ];
    let won = execute(graph, &ops).is_ok();
    assert!(read(graph) > count, "a spurious abort or a lost commit");
    won
}

/// Checks that an abort leaves no trace, and that no half of a transaction is ever visible.
#[inline(never)] // Keeps the snapshot's large frame out from under every transaction.
pub fn audit(graph: &mut Handle<'_>, execute: Execute) {
    let doomed = [Op::DeleteVertex(COUNTER), Op::FindVertex(COUNTER)];
    assert!(execute(graph, &doomed).is_err(), "found a deleted vertex");

    let before = read(graph);
    let mut edges = [(0, 0); 2];
    let Ok(&[(target, _)]) = graph.neighbors(COUNTER, &mut edges) else {
        panic!("the counter must have exactly one edge");
    };
    let in_step = (before..=read(graph)).any(|count| scatter(count) == target);
    assert!(in_step, "the counter's edge and value disagree");
}

pub fn remove(graph: &mut Handle<'_>, races_won: u32) {
    let ops = [
        Op::VertexIs(COUNTER, races_won),
        Op::DeleteEdge(COUNTER, scatter(races_won)),
        Op::NoEdgesFrom(COUNTER),
        Op::DeleteVertex(COUNTER),
    ];
    assert!(graph.execute(&ops).is_ok(), "the counter's total is wrong");
}
