//! The transactions. They keep a counter twice over: as a vertex's value, and as the target of
//! that vertex's only edge. Half of a transaction would leave the two apart.

use txgraph::{Handle, Op};

const COUNTER: u32 = 0;

/// Starts the counter at zero.
pub fn create(graph: &mut Handle<'_>) {
    let ops = [Op::InsertVertex(COUNTER), Op::InsertEdge(COUNTER, 0)];
    graph.execute(&ops).expect("room for the counter");
}

fn read(graph: &mut Handle<'_>) -> u32 {
    graph.vertex_value(COUNTER).expect("the counter's vertex")
}

/// Tries once to add one. If another task got there first, it changes nothing and returns false.
pub fn advance(graph: &mut Handle<'_>) -> bool {
    let count = read(graph);
    let outcome = graph.execute(&[
        Op::VertexIs(COUNTER, count),
        Op::DeleteEdge(COUNTER, count),
        Op::InsertEdge(COUNTER, count + 1),
        Op::SetVertex(COUNTER, count + 1),
    ]);
    assert!(read(graph) > count, "one task or the other must have advanced the counter");
    outcome.is_ok()
}

/// Checks that an abort leaves no trace, and that the edge agrees with the value.
pub fn audit(graph: &mut Handle<'_>) {
    let doomed = [Op::DeleteVertex(COUNTER), Op::FindVertex(COUNTER)];
    assert!(graph.execute(&doomed).is_err(), "found a deleted vertex");

    let before = read(graph);
    let mut edges = [(0, 0); 2];
    let Ok(&[(target, _)]) = graph.neighbors(COUNTER, &mut edges) else {
        panic!("the counter must have exactly one edge");
    };
    assert!((before..=read(graph)).contains(&target), "the counter's edge and value disagree");
}

/// Removes the counter, which must stand at `total`.
pub fn remove(graph: &mut Handle<'_>, total: u32) {
    let ops = [
        Op::VertexIs(COUNTER, total),
        Op::DeleteEdge(COUNTER, total),
        Op::NoEdgesFrom(COUNTER),
        Op::DeleteVertex(COUNTER),
    ];
    graph.execute(&ops).expect("a total that counts every step once");
}
