//! Calls that meet what others have left behind: kept nodes, and lists that await their sweep.

use std::mem;
use std::num::NonZeroU32;

use txgraph::Op::{self, *};
use txgraph::{AcyclicInsert, Config, Endpoints, Error, Graph, Handle, Reason, Transaction};

use crate::actor::{Actor, STEP_BOUND, Unit, at_every_step, at_two_steps, pause};
use crate::new_graph;

const DIRECTED: Config = Config::new(8, 16, 4).with_endpoints(Endpoints::Directed);
const BOUNCER: u32 = 99;

/// Runs a closure that conflicts once, and then `body`: first in the past.
fn in_the_past<T>(
    handle: &mut Handle<'_>,
    rival: &mut Actor,
    mut body: impl FnMut(&mut Transaction<'_, '_>, &mut Actor, bool) -> Result<T, Error>,
) -> T {
    rival.call(|handle| handle.insert_vertex(BOUNCER)).unwrap();
    let mut runs = 0;
    let outcome = handle.transact(&mut [], |tx| {
        runs += 1;
        if runs == 1 {
            let value = tx.vertex_value(BOUNCER)?.unwrap();
            rival.commit_each([SetVertex(BOUNCER, value + 1)]);
            tx.vertex_value(BOUNCER)?;
        }
        body(tx, rival, runs == 2)
    });
    outcome.unwrap()
}

/// Runs an op that ends a list, and stops before the sweep.
fn end_without_sweeping(graph: &Graph<'_>, actor: &mut Actor, op: Op) {
    actor.begin(move |handle| handle.execute(&[op]));
    while !graph.has_dead_vertices() {
        assert!(!actor.advance(1), "it has swept already");
    }
}

/// So large that a leaving reader does not collect the few nodes that were kept for it.
fn roomy() -> Config {
    Config::new(64, 400_000, 2).with_history(1)
}

#[test]
fn a_write_planned_in_the_past_misses_a_kept_directory() {
    let graph = new_graph(roomy());
    let (mut handle, mut rival) = (graph.handle().unwrap(), Actor::new(&graph));
    rival.commit_each([InsertVertex(1)].into_iter().chain((0..20).map(|w| InsertEdge(1, w))));
    let removed = in_the_past(&mut handle, &mut rival, |tx, rival, is_past| {
        rival.commit_each((20..40).filter(|_| is_past).map(|w| InsertEdge(1, w)));
        tx.remove_edge(1, 0)
    });
    assert!(removed && graph.audit()[&1].1.keys().copied().eq(1..40));
}

#[test]
fn a_kept_run_does_not_vouch_for_a_write_to_an_ended_list() {
    let graph = new_graph(roomy());
    let (mut handle, mut rival) = (graph.handle().unwrap(), Actor::new(&graph));
    rival.commit_each([InsertVertex(1), InsertEdge(1, 0), InsertEdge(1, 1), InsertEdge(1, 2)]);
    let removed = in_the_past(&mut handle, &mut rival, |tx, rival, is_past| {
        rival.commit_each(is_past.then_some(DeleteEdge(1, 0)));
        let removed = tx.remove_edge(1, 0)?;
        tx.remove_vertex(1).map(|_| removed)
    });
    assert!(!removed, "both removed the edge");
}

#[test]
fn a_late_sweeper_leaves_an_emptied_list_alone() {
    at_every_step(|stop| {
        let graph = new_graph(Config::new(8, 16, 4).with_history(1));
        let (mut reader, mut rival) = (graph.handle().unwrap(), Actor::new(&graph));
        let (mut deleter, mut sweeper) = (Actor::new(&graph), Actor::new(&graph));
        rival.commit_each([InsertVertex(1), InsertEdge(1, 2), InsertEdge(1, 3)]);
        let finished = in_the_past(&mut reader, &mut rival, |_, _, _| {
            end_without_sweeping(&graph, &mut deleter, DeleteVertex(1));
            let count = sweeper.begin(|handle| handle.edge_count());
            let finished = sweeper.advance(stop);
            deleter.finish();
            sweeper.finish();
            assert_eq!(count.get(), Ok(0));
            Ok(finished)
        });
        graph.audit();
        finished
    });
}

#[test]
fn an_edge_read_in_the_past_ends_when_its_target_is_cleared() {
    at_every_step(|stop| {
        let graph = new_graph(DIRECTED.with_history(1));
        let (mut handle, mut rival) = (graph.handle().unwrap(), Actor::new(&graph));
        let (mut clearer, mut finished, mut was_gone) = (Actor::new(&graph), false, false);
        rival.commit_each([InsertVertex(1), InsertVertex(2), InsertVertex(5), InsertEdge(1, 2)]);
        let saw_edge = in_the_past(&mut handle, &mut rival, |tx, rival, is_past| {
            if is_past {
                clearer.begin(|handle| handle.execute(&[DeleteEdgesTo(2)]));
                finished = clearer.advance(stop);
                was_gone = !rival.call(|handle| handle.contains_edge(1, 2));
            }
            let saw_edge = tx.contains_edge(1, 2)?;
            tx.set_vertex_value(5, 1).map(|()| saw_edge)
        });
        assert!(!(was_gone && saw_edge));
        finished
    });
}

#[test]
fn ending_a_list_lends_its_sweeper_no_room() {
    at_every_step(|stop| {
        let graph = new_graph(Config::new(8, 16, 2));
        let (mut swapper, mut filler) = (Actor::new(&graph), Actor::new(&graph));
        filler.commit_each([InsertVertex(1), InsertVertex(2), InsertEdge(1, 0)]);
        filler.commit_each((0..3).map(|w| InsertEdge(2, w)));
        swapper.commit_each((3..15).map(|w| InsertEdge(2, w)));
        swapper.begin(|handle| {
            handle.execute(&[DeleteEdge(1, 0), InsertEdge(2, 100), DeleteVertex(1)])
        });
        let finished = swapper.advance(stop);
        assert_eq!(filler.call(|handle| handle.edge_count()), Ok(16));
        assert!(filler.call(|handle| handle.insert_edge(2, 200)).is_err());
        finished
    });
}

#[test]
fn a_swap_over_a_dangling_half_is_never_full() {
    const SWAP: [Op; 2] = [DeleteEdge(3, 3), InsertEdge(1, 2)];
    at_every_step(|stop| {
        let graph = new_graph(Config::new(8, 2, 3).with_endpoints(Endpoints::Directed));
        let [mut clearer, mut swapper, mut filler] = [(); 3].map(|()| Actor::new(&graph));
        filler.commit_each((1..=3).map(InsertVertex).chain([InsertEdge(1, 2), InsertEdge(3, 3)]));
        end_without_sweeping(&graph, &mut clearer, DeleteEdgesFrom(1));
        let swapped = swapper.begin(|handle| handle.execute(&SWAP));
        let finished = swapper.advance(stop);
        clearer.finish();
        filler.call(|handle| _ = handle.insert_edge(2, 2));
        swapper.finish();
        assert_eq!(swapped.get(), Ok(()));
        finished
    });
}

#[test]
fn a_search_that_is_short_of_scratch_is_not_repaired_for_ever() {
    at_every_step(|stop| {
        let graph =
            new_graph(Config::new(4, 64, 2).with_max_ops(1).with_endpoints(Endpoints::Directed));
        let (mut searcher, mut rival) = (Actor::new(&graph), Actor::new(&graph));
        rival.commit_each((1..=4).map(InsertVertex).chain([InsertEdge(2, 1)]));
        let verdict = searcher.begin(|handle| {
            handle.set_attempt_limit(NonZeroU32::new(50));
            handle.insert_edge_acyclic(1, 2, &mut [0; 28]).map(drop)
        });
        let finished = searcher.advance(stop);
        rival.commit_each([DeleteEdge(2, 1), InsertEdge(2, 3)]);
        searcher.finish();
        assert_ne!(verdict.get(), Err(Error::TooManyAttempts));
        finished
    });
}

/// The path 2→3→4→1 never exists: 3 loses its edges before 4 gains one.
#[test]
fn no_refusal_rests_on_a_list_that_ended_under_its_scan() {
    at_every_step(|stop| {
        let graph = new_graph(Config::new(8, 32, 2));
        let (mut searcher, mut rival) = (Actor::new(&graph), Actor::new(&graph));
        rival.commit_each((1..=4).map(InsertVertex).chain([InsertEdge(2, 3)]));
        rival.commit_each((4..14).map(|w| InsertEdge(3, w)));
        let is_inserted = searcher.begin(|handle| {
            let scratch = &mut [0; txgraph::traversal_words(16)];
            handle.insert_edge_acyclic(1, 2, scratch) == Ok(AcyclicInsert::Inserted)
        });
        let finished = searcher.advance(stop);
        rival.commit_each([DeleteEdgesFrom(3), InsertEdge(4, 1)]);
        searcher.finish();
        assert!(is_inserted.get());
        finished
    });
}

/// The slot's new cells have stamps that former lives have left, which may lead anywhere.
#[test]
fn entering_the_past_does_not_search_a_freed_vertex() {
    for seed in 0..25 {
        at_every_step(|stop| {
            let graph = new_graph(DIRECTED.with_history(1));
            let mut rng = fastrand::Rng::with_seed(seed);
            Actor::new(&graph).commit_each([1, 5, 6, 7, 8].map(InsertVertex));
            for _ in 0..6 {
                let (mut visitor, mut rival) = (graph.handle().unwrap(), Actor::new(&graph));
                let sets: Vec<_> =
                    (0..rng.u32(1..3)).map(|x| SetVertex(rng.u32(5..7), x)).collect();
                in_the_past(&mut visitor, &mut rival, |_, rival, _| {
                    rival.commit_each(sets.clone());
                    Ok(())
                });
            }
            let [mut reader, mut rival, mut sweeper] = [(); 3].map(|()| Actor::new(&graph));
            rival.commit_each([DeleteVertex(5), DeleteVertex(6)]);
            let degree = reader.begin(|handle| {
                let mut runs = 0;
                handle.transact(&mut [], |tx| {
                    let degree = tx.degree(1);
                    runs += 1;
                    (7..12).try_for_each(|v| tx.contains_vertex(v).map(drop))?;
                    if runs == 1 {
                        pause();
                    }
                    tx.contains_vertex(8).and(degree)
                })
            });
            reader.advance(STEP_BOUND);
            rival.commit_each([DeleteVertex(1)]);
            end_without_sweeping(&graph, &mut sweeper, DeleteVertex(BOUNCER));
            let finished = reader.advance(stop);
            let reuse =
                rival.call(|handle| handle.execute(&[InsertVertexWith(2, 1), InsertEdge(2, 2)]));
            reader.finish();
            assert_eq!((reuse, degree.get()), (Ok(()), Err(Reason::VertexMissing.into())));
            finished
        });
    }
}

/// The closure has listed vertex 2, and counted the deletions so far. As it moves to the past,
/// vertex 2 goes. A sweeper that is stopped throughout leaves it no instant without dangling halves.
#[test]
fn a_scan_notices_a_deletion_just_before_its_instant() {
    at_two_steps(3, |[stop, writes]| {
        let graph = new_graph(DIRECTED.with_history(1));
        let [mut reader, mut rival, mut sweeper, mut deleter] =
            [(); 4].map(|()| Actor::new(&graph));
        rival.commit_each([1, 2, 3, 4].map(InsertVertex).into_iter().chain([InsertEdge(1, 2)]));
        end_without_sweeping(&graph, &mut sweeper, DeleteVertex(4));
        let seen = reader.begin(|handle| {
            let mut has_paused = false;
            handle.transact(&mut [0; 128], |tx| {
                let degree = tx.degree(1)?;
                (7..12).try_for_each(|v| tx.contains_vertex(v).map(drop))?;
                if !mem::replace(&mut has_paused, true) {
                    pause();
                }
                tx.contains_vertex(12)?;
                Ok((degree, tx.contains_vertex(2)?))
            })
        });
        reader.advance(STEP_BOUND);
        rival.commit_each([SetVertex(3, 1)]);
        deleter.begin(|handle| handle.remove_vertex(2));
        let finished = [reader.advance(stop), deleter.turn(Unit::Write, writes)];
        reader.finish();
        let seen = seen.get();
        assert!(matches!(seen, Ok((1, true) | (0, false))), "no instant had {seen:?}");
        finished
    });
}

/// If a root's empty link were swapped for itself, a late helper's claim would land after the commit.
/// An assertion checks each claim for that.
#[test]
fn a_list_that_was_born_empty_gets_another_empty_link_when_cleared() {
    let graph = new_graph(DIRECTED);
    let mut handle = graph.handle().unwrap();
    handle.execute(&[InsertVertex(1), InsertEdge(1, 1), DeleteEdge(1, 1)]).unwrap();
    assert_eq!(handle.execute(&[DeleteEdgesFrom(1), DeleteEdgesTo(1)]), Ok(()));
    drop(handle);
    assert!(graph.audit()[&1].1.is_empty());
}
