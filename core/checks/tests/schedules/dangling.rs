//! Closures that have scanned a list with a dangling half, while no further deletion commits.

use std::sync::Arc;

use txgraph::Op::*;
use txgraph::{Config, Endpoints, Error, Transaction};
use txgraph_checks::OwnedGraph;

use crate::actor::{Actor, Pending, STEP_BOUND, pause};
use crate::new_graph;

/// The first actor has deleted vertex 1, and has yet to sweep the half of 0→1 from vertex 0's list.
fn in_mid_sweep(history: u8) -> (Arc<OwnedGraph>, [Actor; 3]) {
    let config = Config::new(8, 16, 3).with_endpoints(Endpoints::Directed).with_history(history);
    let graph = new_graph(config);
    let mut actors = [(); 3].map(|()| Actor::new(&graph));
    let edges = [InsertEdge(0, 1), InsertEdge(3, 4), InsertEdge(3, 5)];
    actors[0].commit_each((0..6).map(InsertVertex).chain(edges));
    actors[0].begin(|handle| handle.remove_vertex(1));
    while !graph.has_dead_vertices() {
        assert!(!actors[0].advance(1));
    }
    (graph, actors)
}

/// Starts a closure, whose result is how often it has run.
fn count_runs(
    actor: &mut Actor,
    body: fn(&mut Transaction<'_, '_>) -> Result<(), Error>,
) -> Pending<u32> {
    actor.begin(move |handle| {
        let mut runs = 0;
        let outcome = handle.transact(&mut [0; 64], |tx| {
            runs += 1;
            body(tx)
        });
        outcome.map(|()| runs).unwrap()
    })
}

/// It is long enough to move to a snapshot if any try is published during its pause.
fn long_closure(tx: &mut Transaction<'_, '_>) -> Result<(), Error> {
    tx.set_vertex_value(2, 7)?;
    tx.degree(0)?;
    tx.vertex_value(3)?;
    pause();
    tx.vertex_value(4).map(drop)
}

/// Each snapshot moves the gate, which fails the sweep's try, even in serial mode. So the snapshot
/// must not also end the closure's attempt.
#[test]
fn a_long_closure_and_a_sweep_do_not_stop_each_other() {
    const ROUNDS: usize = 2000;
    let (graph, [mut deleter, mut writer, _]) = in_mid_sweep(1);
    count_runs(&mut writer, long_closure);
    let returned = (0..ROUNDS).any(|_| {
        let mut returned = writer.advance(STEP_BOUND);
        let tries = graph.tries();
        while !returned && graph.tries() == tries {
            returned = deleter.advance(1);
        }
        returned
    });
    assert!(returned, "no call returned in {ROUNDS} rounds, and {} tries", graph.tries());
    while !writer.advance(STEP_BOUND) {}
    deleter.finish();
    graph.audit();
}

#[test]
fn an_unrelated_write_does_not_rerun_a_long_closure() {
    let (_graph, [_deleter, mut writer, mut other]) = in_mid_sweep(1);
    let runs = count_runs(&mut writer, long_closure);
    assert!(!writer.advance(STEP_BOUND));
    other.commit_each([SetVertex(5, 1)]);
    while !writer.advance(STEP_BOUND) {}
    assert_eq!(runs.get(), 1);
}

/// The write to 3→5 rolls back a try that has already counted its deletion.
#[test]
fn a_closure_does_not_take_its_own_deletion_for_another() {
    let (_graph, [_deleter, mut writer, mut other]) = in_mid_sweep(0);
    let runs = count_runs(&mut writer, |tx| {
        tx.degree(0)?;
        tx.edge_value(3, 4)?;
        tx.remove_vertex(2)?;
        pause();
        Ok(())
    });
    assert!(!writer.advance(STEP_BOUND));
    other.commit_each([SetEdge(3, 5, 1)]);
    while !writer.advance(STEP_BOUND) {}
    assert_eq!(runs.get(), 1);
}
