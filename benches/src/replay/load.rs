//! Sizes a graph for an edge list, and fills it from several threads.

use anyhow::Context;
use indicatif::ProgressBar;
use txgraph::{Abort, Config, Endpoints, Handle, Op, Reason};
use txgraph_std::HeapGraph;

use super::crew::{self, Batches};
use crate::each::execute_each;
use crate::edge_list::EdgeList;

/// Spare capacity per thread, since inserts into a nearly full graph take a slower path.
const HEADROOM: usize = 1024;

pub(super) fn graph_for(
    list: &EdgeList,
    endpoints: Endpoints,
    threads: usize,
) -> anyhow::Result<HeapGraph> {
    let (vertices, edges) = (list.vertex_count(), distinct_edges(list, endpoints));
    let spare = HEADROOM * threads;
    let config = Config::new(vertices + spare, edges + spare, threads).with_endpoints(endpoints);
    HeapGraph::new(config)
        .with_context(|| format!("no room for {vertices} vertices and {edges} edges"))
}

/// A log of events may repeat few edges many times, and should not need room for each row.
fn distinct_edges(list: &EdgeList, endpoints: Endpoints) -> usize {
    let turn = |&(v, w): &(u32, u32)| {
        if endpoints == Endpoints::Undirected && w < v { (w, v) } else { (v, w) }
    };
    let mut edges: Vec<_> = list.edges().iter().map(turn).collect();
    edges.sort_unstable();
    edges.dedup();
    edges.len()
}

pub(super) fn insert_all(
    graph: &HeapGraph,
    edges: &[(u32, u32)],
    threads: usize,
    progress: &ProgressBar,
) -> anyhow::Result<()> {
    let batches = Batches::of(edges);
    let outcomes = crew::run(graph, threads, |handle| {
        while let Some(batch) = batches.take() {
            insert_rows(handle, batch)?;
            progress.inc(batch.len() as u64);
        }
        Ok(())
    })?;
    outcomes.into_iter().collect::<Result<(), Abort>>().context("the graph refused an edge")
}

/// Most rows find both their ends there already, so all are first tried as plain inserts.
fn insert_rows(handle: &mut Handle<'_>, rows: &[(u32, u32)]) -> Result<(), Abort> {
    let ops: Vec<_> = rows.iter().map(|&(v, w)| Op::InsertEdge(v, w)).collect();
    let mut outcomes = Vec::with_capacity(rows.len());
    execute_each(handle, &ops, |outcome| outcomes.push(outcome));
    rows.iter().zip(outcomes).try_for_each(|(&row, outcome)| finish_row(handle, row, outcome))
}

/// Unless a try with this outcome has settled it, inserts v→w and whichever of its ends is missing,
/// in one transaction.
fn finish_row(
    handle: &mut Handle<'_>,
    (v, w): (u32, u32),
    mut outcome: Result<(), Abort>,
) -> Result<(), Abort> {
    // Nothing is ever deleted, so a vertex that was seen once stays, and this ends by the fourth try.
    while let Err(abort) = outcome {
        match abort.reason() {
            Reason::EdgeExists => break,
            Reason::VertexMissing | Reason::VertexExists => {}
            _ => return Err(abort),
        }
        let edge = Op::InsertEdge(v, w);
        outcome = match (handle.contains_vertex(v), v == w || handle.contains_vertex(w)) {
            (true, true) => handle.execute(&[edge]),
            (false, true) => handle.execute(&[Op::InsertVertex(v), edge]),
            (true, false) => handle.execute(&[Op::InsertVertex(w), edge]),
            (false, false) => handle.execute(&[Op::InsertVertex(v), Op::InsertVertex(w), edge]),
        };
    }
    Ok(())
}
