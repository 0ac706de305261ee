//! Races for the last room. A closure may go on after a refusal, so it must neither overfill the
//! graph nor see it overfull.

use std::num::NonZeroU32;

use txgraph::Op::{self, *};
use txgraph::{Config, Handle, Reason};
use txgraph_checks::{Call, ENDPOINTS, Query, Step};

use crate::actor::{at_every_step, at_two_steps, explained};
use crate::stage::{Stage, execute};

/// Inserts and looks, for each key.
fn greedy(insert: impl Fn(u32) -> Op, look: Query, commit: bool) -> Call {
    let steps = (0..3).flat_map(|key| [Step::Apply(insert(key)), Step::Read(look)]);
    Call::Transact { steps: steps.collect(), commit }
}

/// `mine` and `theirs` insert keys that have only the capacity in common.
fn contend(config: Config, setup: &[Op], [mine, theirs]: [fn(u32) -> Op; 2], look: Query) -> u64 {
    let fill: Vec<_> = (0..3).map(|key| execute(&[theirs(key)])).collect();
    let against_single_inserts = |commit, inserts: usize| {
        at_every_step(|stop| {
            let mut stage = Stage::new(config, setup);
            let finished = stage.stop(0, &greedy(mine, look, commit), stop);
            stage.run_all(1, &fill[..inserts]);
            stage.end();
            finished
        })
    };
    let against_a_closure = |stops: [u64; 2]| {
        let mut stage = Stage::new(config, setup);
        let finished =
            [0, 1].map(|at| stage.stop(at, &greedy([mine, theirs][at], look, true), stops[at]));
        stage.actors[0].finish();
        stage.end();
        finished
    };
    explained(
        || format!("{config:?}"),
        || {
            let singles = [(true, 1), (true, 3), (false, 3)]
                .map(|(commit, inserts)| against_single_inserts(commit, inserts));
            singles.iter().sum::<u64>() + at_two_steps(199, against_a_closure)
        },
    )
}

#[test]
fn closures_contend_for_the_last_edges() {
    let setup = [0, 1, 2, 3, 4].map(InsertVertex);
    let mut runs = 0;
    for (room, endpoints) in (1..=3).flat_map(|room| ENDPOINTS.map(|kind| (room, kind))) {
        let config = Config::new(5, room, 2).with_max_ops(3).with_endpoints(endpoints);
        let inserts = [|key| InsertEdge(3, key), |key| InsertEdge(4, key)];
        for look in [Query::Neighbors(4), Query::VertexValue(2)] {
            runs += contend(config, &setup, inserts, look);
        }
    }
    println!("the last edges: {runs} schedules");
}

#[test]
fn closures_contend_for_the_last_vertices() {
    let mut runs = 0;
    for (room, look) in
        (1..=3).flat_map(|room| [Query::Vertices, Query::VertexValue(0)].map(|look| (room, look)))
    {
        let setup = [0, 1, 2, 3, 4].map(InsertVertex);
        let config = Config::new(setup.len() + room, 0, 2).with_max_ops(3);
        runs += contend(
            config,
            &setup,
            [|key| InsertVertex(10 + key), |key| InsertVertex(20 + key)],
            look,
        );
    }
    println!("the last vertices: {runs} schedules");
}

/// There is no instant at which the key is absent and the graph is full.
#[test]
fn losing_the_last_slot_to_the_same_key_is_not_fullness() {
    let cases = [
        (InsertVertex(7), Config::new(2, 1, 2), Reason::VertexExists),
        (InsertEdge(1, 1), Config::new(1, 1, 2), Reason::EdgeExists),
    ];
    for (insert, config, exists) in cases {
        at_every_step(|stop| {
            let mut stage = Stage::new(config, &[InsertVertex(1)]);
            let insert = move |graph: &mut Handle<'_>| graph.execute(&[insert]);
            let first = stage.actors[0].begin(insert);
            let finished = stage.actors[0].advance(stop);
            let second = stage.actors[1].call(insert);
            stage.actors[0].finish();
            let aborts = [first.get(), second].into_iter().filter_map(Result::err);
            assert!(aborts.map(|abort| abort.reason()).eq([exists]), "stopped at step {stop}");
            finished
        });
    }
}

/// A snapshot moves the gate, which spoils the other handle's exact sum. Here a reader does that once.
#[test]
fn two_inserts_into_a_full_graph_do_not_spoil_each_other_for_ever() {
    const MOST_STEPS: u64 = 20_000;
    let config = Config::new(1, 1, 4).with_history(4);
    for (head_start, pace) in (0..8).flat_map(|start| (1..40).map(move |pace| (10 * start, pace))) {
        let mut stage = Stage::new(config, &[InsertVertex(1)]);
        let outcomes = [0, 1].map(|at| {
            stage.actors[at].call(|handle| handle.set_attempt_limit(NonZeroU32::new(2)));
            let outcome = stage.actors[at].begin(|handle| handle.execute(&[InsertVertex(2)]));
            stage.actors[at].advance(head_start);
            outcome
        });
        stage.hold_the_past(2, 3);
        stage.actors[2].finish();
        let has_returned =
            (0..MOST_STEPS / pace).any(|turn| stage.actors[turn as usize % 2].advance(pace));
        assert!(has_returned, "no call returned, at a pace of {pace} after {head_start} steps");
        stage.end();
        assert!(
            outcomes.map(|outcome| outcome.get().unwrap_err().reason())
                == [Reason::VerticesFull; 2]
        );
    }
}
