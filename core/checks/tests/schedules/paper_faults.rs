//! The races that the paper's pseudocode gets wrong, with either side stopped at each step.

use txgraph::Op::{self, *};
use txgraph::{Config, Reason};
use txgraph_checks::{Call, Contents, ENDPOINTS, Outcome, Query};

use crate::actor::{at_every_step, explained};
use crate::stage::{Stage, execute};

fn configs() -> [Config; 3] {
    ENDPOINTS.map(|endpoints| Config::new(8, 16, 3).with_max_ops(2).with_endpoints(endpoints))
}

/// Races two transactions and then runs `after`. `check` gets which of the two committed.
fn race_pair(setup: &[Op], pair: [&[Op]; 2], after: &[Call], check: impl Fn([bool; 2], Contents)) {
    for (config, stopped) in configs().into_iter().flat_map(|config| [(config, 0), (config, 1)]) {
        let run = |stop| {
            let mut stage = Stage::new(config, setup);
            let first = stage.begin(0, &execute(pair[stopped]));
            let finished = stage.actors[0].advance(stop);
            let second = stage.run(1, &execute(pair[1 - stopped]));
            stage.actors[0].finish();
            stage.run_all(1, after);
            let mut committed = [first.get(), second].map(|outcome| outcome == Outcome::Committed);
            committed.rotate_left(stopped);
            check(committed, stage.end());
            finished
        };
        explained(|| format!("{config:?}, {:?} stopped", pair[stopped]), || at_every_step(run));
    }
}

const TWO_VERTICES: [Op; 2] = [InsertVertex(1), InsertVertex(2)];

#[test]
fn a_vertex_deleted_under_an_edge_insert_comes_back_without_edges() {
    let again = [execute(&[InsertVertex(1)])];
    race_pair(
        &TWO_VERTICES,
        [&[InsertEdge(1, 2)], &[DeleteVertex(1)]],
        &again,
        |committed, end| {
            assert!(committed[1]);
            assert!(end[&1].1.is_empty() && end[&2].1.is_empty());
        },
    );
}

#[test]
fn opposite_orders_abort_nobody() {
    let setup = [&TWO_VERTICES[..], &[InsertEdge(1, 2)]].concat();
    let pair = [&[SetVertex(1, 5), SetEdge(1, 2, 5)][..], &[SetEdge(1, 2, 6), SetVertex(1, 6)]];
    race_pair(&setup, pair, &[], |committed, end| {
        assert_eq!(committed, [true; 2]);
        assert_eq!(end[&1].0, end[&1].1[&2]);
    });
}

#[test]
fn a_vertex_is_deleted_for_having_no_edges_or_gains_one_but_never_both() {
    let pair = [&[NoEdgesFrom(1), DeleteVertex(1)][..], &[InsertEdge(1, 2)]];
    race_pair(&TWO_VERTICES, pair, &[], |[deleted, inserted], end| {
        assert_ne!(deleted, inserted);
        assert_eq!(end.contains_key(&1), inserted);
    });
}

#[test]
fn a_late_helper_does_not_bring_back_a_deleted_key() {
    let edge = (InsertEdge(1, 2), DeleteEdge(1, 2), Query::EdgeValue(1, 2));
    let vertex = (InsertVertex(3), DeleteVertex(3), Query::VertexValue(3));
    let untouched = TWO_VERTICES.len();
    for (config, (insert, delete, query)) in configs().into_iter().zip([vertex, edge, edge]) {
        at_every_step(|stop| {
            let mut finished = false;
            at_every_step(|helper_stop| {
                let mut stage = Stage::new(config, &TWO_VERTICES);
                finished = stage.stop(0, &execute(&[insert]), stop);
                let helper_finished = stage.stop(1, &Call::Read(query), helper_stop);
                assert_eq!(stage.run(0, &execute(&[delete])), Outcome::Committed);
                stage.actors[1].finish();
                let again = stage.run(2, &execute(&[delete]));
                assert!(matches!(
                    again,
                    Outcome::Aborted(0, Reason::EdgeMissing | Reason::VertexMissing)
                ));
                assert_eq!(stage.end().len(), untouched);
                helper_finished
            });
            finished
        });
    }
}
