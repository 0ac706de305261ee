//! A sweeper resumes after the dead vertex's cells have been freed and given to other vertices.

use txgraph::Config;
use txgraph::Op::*;
use txgraph_checks::{Call, ENDPOINTS};

use crate::actor::{at_every_step, at_two_steps, explained};
use crate::stage::{Stage, execute};

const READER: usize = 0;
const DELETER: usize = 1;
const SWEEPER: usize = 2;
const DOOMED: u32 = 0;

/// A reader is in the past, and the deletion of a vertex with one edge has just committed.
fn about_to_sweep(config: Config) -> Stage {
    let vertices = (0..config.vertices() as u32).map(InsertVertex);
    let setup: Vec<_> = vertices.chain([InsertEdge(DOOMED, DOOMED)]).collect();
    let mut stage = Stage::new(config.with_max_ops(1).with_history(1), &setup);
    stage.hold_the_past(READER, DELETER);
    stage.begin(DELETER, &execute(&[DeleteVertex(DOOMED)]));
    while !stage.graph.has_dead_vertices() {
        stage.actors[DELETER].advance(1);
    }
    stage
}

/// Gives each other vertex an edge, and so a cell. None may be missing at the end.
fn reuse_the_cells(mut stage: Stage, actor: usize) {
    let others = 2..stage.graph.config().vertices() as u32;
    others.clone().for_each(|v| _ = stage.run(actor, &execute(&[InsertEdge(v, v)])));
    stage.actors[SWEEPER].finish();
    let contents = stage.end();
    assert!(others.into_iter().all(|v| contents[&v].1.contains_key(&v)), "an edge was lost");
}

/// The deleter stops too, perhaps between retiring the cells and retiring their vertex.
#[test]
fn the_reader_leaves_and_frees_the_cells() {
    for endpoints in ENDPOINTS {
        let run = |[sweeper_stop, deleter_stop]: [u64; 2]| {
            let mut stage = about_to_sweep(Config::new(6, 8, 3).with_endpoints(endpoints));
            let sweeper_finished = stage.stop(SWEEPER, &Call::EdgeCount, sweeper_stop);
            let deleter_finished = stage.actors[DELETER].advance(deleter_stop);
            reuse_the_cells(stage, READER);
            [sweeper_finished, deleter_finished]
        };
        explained(|| format!("{endpoints:?}"), || at_two_steps(1, run));
    }
}

/// Only the sweeper stops. The dead vertex stays kept for longer than its cells do.
#[test]
fn a_writer_runs_short_and_frees_the_cells() {
    const VISITOR: usize = 3;
    at_every_step(|stop| {
        let mut stage = about_to_sweep(Config::new(32, 32, 4));
        let finished = stage.stop(SWEEPER, &Call::EdgeCount, stop);
        for _ in 0..stage.graph.usage().capacity() {
            stage.run(DELETER, &execute(&[SetVertex(1, 0)]));
            stage.hold_the_past(VISITOR, DELETER);
            stage.actors[VISITOR].finish();
            let kept = stage.graph.usage().retired();
            (1..4).for_each(|x| _ = stage.run(DELETER, &execute(&[SetVertex(1, x)])));
            if stage.graph.usage().retired() + 8 < kept {
                break;
            }
        }
        reuse_the_cells(stage, DELETER);
        finished
    });
}
