//! Searches that mend themselves after a conflict, and must still find every path.

use std::num::NonZeroU32;

use txgraph::Op::{self, *};
use txgraph::{AcyclicInsert, Config, Endpoints, Error, traversal_words};
use txgraph_checks::{Call, Query, effort, every_kind};

use crate::actor::{Actor, STEP_BOUND, at_every_step, at_two_steps, explained};
use crate::new_graph;
use crate::stage::{Stage, execute};

/// A chain from 1 to 4, and 5 and 6 before 0. Only a write joins them.
fn setup() -> Vec<Op> {
    let edges = [(1, 2), (2, 3), (3, 4), (5, 0), (6, 5)].map(|(v, w)| InsertEdge(v, w));
    (0..7).map(InsertVertex).chain(edges).collect()
}

/// Paths open behind the search, before it, through a new vertex, and at no single instant.
#[test]
fn a_path_that_opens_during_a_search_is_found() {
    let pairs: [[&[Op]; 2]; 7] = [
        [&[InsertEdge(1, 3)], &[InsertEdge(2, 5)]],
        [&[InsertEdge(1, 6)], &[DeleteEdge(6, 5)]],
        [&[InsertVertex(7), InsertEdge(2, 7)], &[InsertEdge(7, 6)]],
        [&[DeleteVertex(2), InsertVertex(2), InsertEdge(2, 0)], &[InsertEdge(1, 2)]],
        [&[DeleteEdge(1, 2), InsertEdge(4, 0)], &[DeleteEdge(4, 0), InsertEdge(1, 2)]],
        [
            &[DeleteEdgesFrom(1), InsertEdge(1, 4)],
            &[DeleteVertex(0), InsertVertex(0), InsertEdge(4, 0)],
        ],
        [&[DeleteVertex(1)], &[InsertVertex(1), InsertEdge(1, 5)]],
    ];
    let (setup, mut runs) = (setup(), 0);
    for config in every_kind(Config::new(12, 24, 2).with_max_ops(3)) {
        for search in [Call::InsertAcyclic(0, 1), Call::Read(Query::Reachable(1, 0))] {
            for pair in pairs {
                let run = |stops: [u64; 2]| {
                    let mut stage = Stage::new(config, &setup);
                    stage.begin(0, &search);
                    let finished = [0, 1].map(|at| {
                        let finished = stage.actors[0].advance(stops[at]);
                        stage.run(1, &execute(pair[at]));
                        // Pins the writes after the insert, unless they saw none of it.
                        stage.run(1, &Call::Read(Query::EdgeValue(0, 1)));
                        finished
                    });
                    stage.end();
                    finished
                };
                let context = || format!("{config:?}, {search:?}, {pair:?}");
                runs += explained(context, || at_two_steps(61u64.div_ceil(effort()), run));
            }
        }
    }
    println!("repaired searches: {runs} schedules");
}

/// With unchecked endpoints, the search finds its start missing just before that is inserted.
#[test]
fn a_vertex_that_appears_as_it_is_scanned_is_scanned_again() {
    at_every_step(|stop| {
        let mut stage = Stage::new(Config::new(4, 8, 2), &[InsertVertex(0)]);
        let finished = stage.stop(0, &Call::InsertAcyclic(0, 1), stop);
        stage.run(1, &execute(&[InsertVertex(1), InsertEdge(1, 0)]));
        stage.run(1, &Call::Read(Query::EdgeValue(0, 1)));
        stage.end();
        finished
    });
}

/// Steps, and not time: one conflict costs far less than the search did.
#[test]
fn a_conflict_does_not_send_the_insert_back_to_the_start() {
    const CHAIN: u32 = 60;
    let steps_with_a_write_at = |stop: Option<u64>| {
        let graph = new_graph(Config::new(64, 128, 2).with_endpoints(Endpoints::Unchecked));
        let [mut searcher, mut writer] = [(); 2].map(|()| Actor::new(&graph));
        writer.commit_each(
            (0..=CHAIN).map(InsertVertex).chain((1..CHAIN).map(|v| InsertEdge(v, v + 1))),
        );
        let inserted = searcher.begin(|handle| {
            handle.insert_edge_acyclic(0, 1, &mut [0; traversal_words(64)])
                == Ok(AcyclicInsert::Inserted)
        });
        let finished = searcher.advance(stop.unwrap_or(0));
        writer.commit_each(stop.map(|_| InsertEdge(2, 9)));
        searcher.finish();
        assert!(inserted.get());
        (searcher.steps(), finished)
    };
    let (idle, _) = steps_with_a_write_at(None);
    at_every_step(|stop| {
        let (steps, finished) = steps_with_a_write_at(Some(stop));
        assert!(steps < idle + idle / 2, "{steps} steps, against {idle} undisturbed");
        finished
    });
}

/// Vertex 1's list ends again and again, at a pace that lets no scan of it finish.
#[test]
fn rescans_of_one_vertex_end_under_an_attempt_limit() {
    const MOST_TURNS: usize = 2_000;
    let renewal = [DeleteEdgesFrom(1), InsertEdge(1, 2)];
    let mut gave_up = 0;
    for pace in 1..40 {
        let graph = new_graph(Config::new(4, 16, 2));
        let [mut searcher, mut rival] = [(); 2].map(|()| Actor::new(&graph));
        rival.commit_each((0..3).map(InsertVertex).chain([InsertEdge(1, 2)]));
        let verdict = searcher.begin(|handle| {
            handle.set_attempt_limit(NonZeroU32::new(2));
            handle.insert_edge_acyclic(0, 1, &mut [0; traversal_words(4)]).map(drop)
        });
        let has_returned = (0..MOST_TURNS).any(|_| {
            assert_eq!(rival.call(move |handle| handle.execute(&renewal)), Ok(()));
            searcher.advance(pace)
        });
        assert!(has_returned, "the limit did not end the search, at {pace} steps a turn");
        gave_up += u32::from(verdict.get() == Err(Error::TooManyAttempts));
    }
    assert!(gave_up > 0, "no search met its limit");
}

/// The search follows 1→2 and then 2→3, which never exist together. So it meets more vertices than
/// any state has within its reach, and may have no scratch left to plan the insert.
#[test]
fn scratch_that_fits_before_and_after_a_write_fits_during_it() {
    let sizes = [4, 16, 64, 256].map(|edges| Config::new(4, edges, 2).with_max_ops(1));
    for config in sizes.into_iter().flat_map(every_kind) {
        // Says whether the search had finished before the writes, and whether its scratch sufficed.
        let search = |words: usize, stop| {
            let graph = new_graph(config);
            let [mut searcher, mut rival] = [(); 2].map(|()| Actor::new(&graph));
            rival.commit_each((0..4).map(InsertVertex).chain([InsertEdge(1, 2)]));
            let verdict = searcher.begin(move |handle| {
                handle.insert_edge_acyclic(0, 1, &mut vec![0; words]).map(drop)
            });
            let finished = searcher.advance(stop);
            rival.commit_each([DeleteEdge(1, 2), InsertEdge(2, 3)]);
            searcher.finish();
            (finished, verdict.get() != Err(Error::ScratchTooSmall))
        };
        let fits = |&words: &usize| search(words, 0).1 && search(words, STEP_BOUND).1;
        for words in (0..=traversal_words(4)).filter(fits) {
            let run = |stop| {
                let (finished, has_sufficed) = search(words, stop);
                assert!(has_sufficed, "{words} words were too few, though they fit each state");
                finished
            };
            explained(|| format!("{config:?}"), || at_every_step(run));
        }
    }
}
