//! Traversals against writers.

use std::num::NonZeroU32;
use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use txgraph_std::{
    AcyclicInsert, Config, Endpoints, Error, Handle, HeapGraph, Op, Snapshot, Transaction,
    traversal_words,
};

use crate::{KINDS, graph_of};

/// Long enough for searches to overlap, and for their reads to spill into the scratch.
const RING: u32 = 150;
const WORDS: usize = traversal_words(RING as usize);

fn next(v: u32) -> u32 {
    (v + 1) % RING
}

/// A ring that lacks the edges from these vertices.
fn ring(kind: Endpoints, gaps: &[u32]) -> HeapGraph {
    graph_of(kind, RING, (0..RING).filter(|v| !gaps.contains(v)).map(|v| (v, next(v))))
}

#[test]
fn of_three_inserts_that_close_a_cycle_exactly_one_is_refused() {
    const GAPS: [u32; 3] = [0, RING / 3, 2 * RING / 3];
    const ROUNDS: usize = 500;
    for kind in KINDS {
        let all = Barrier::new(GAPS.len());
        let outcomes = ring(kind, &GAPS).run(GAPS.len(), |thread, graph| {
            let (v, words) = (GAPS[thread], &mut [0; WORDS]);
            let round = |_| {
                all.wait();
                let outcome = graph.insert_edge_acyclic(v, next(v), words);
                all.wait();
                match (outcome, graph.remove_edge(v, next(v))) {
                    (Ok(AcyclicInsert::Inserted), true) => "inserted",
                    (Ok(AcyclicInsert::Refused(cycle)), false)
                        if cycle.vertices().iter().copied().eq((v..RING).chain(0..v)) =>
                    {
                        "refused"
                    }
                    _ => "wrong",
                }
            };
            (0..ROUNDS).map(round).collect::<Vec<_>>()
        });
        let mut outcomes: Vec<_> = outcomes.unwrap().into_iter().map(Vec::into_iter).collect();
        for round in 0..ROUNDS {
            let mut seen = [0, 1, 2].map(|thread| outcomes[thread].next().unwrap());
            seen.sort_unstable();
            assert_eq!(seen, ["inserted", "inserted", "refused"], "{kind:?}, round {round}");
        }
    }
}

#[test]
fn an_insert_is_decided_again_if_the_ring_closes_between_its_search_and_its_commit() {
    for (kind, limit) in KINDS.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
        let graph = ring(kind, &[0, 100]);
        let (mut ours, mut theirs) = (graph.handle().unwrap(), graph.handle().unwrap());
        ours.set_attempt_limit(NonZeroU32::new(limit));
        let mut inserted = Vec::new();
        let outcome =
            ours.transact(&mut [0; Transaction::scratch_words(RING as usize + 2)], |tx| {
                let work = &mut [0; WORDS];
                inserted.push(tx.insert_edge_acyclic(0, 1, work)? == AcyclicInsert::Inserted);
                Ok(theirs.insert_edge(100, 101).map(drop)?)
            });
        match limit {
            0 => assert_eq!((outcome, inserted), (Ok(()), vec![true, false])),
            _ => assert_eq!((outcome, inserted), (Err(Error::TooManyAttempts), vec![true])),
        }
        assert!(!ours.contains_edge(0, 1));
    }
}

/// Runs `read` on two threads while a third keeps changing the graph, until each has run often.
fn race(
    graph: &HeapGraph,
    step: impl Fn(u32, u32) -> Vec<Op> + Sync,
    read: impl Fn(&mut Handle<'_>, &mut [u32]) + Sync,
) {
    let reading = AtomicUsize::new(2);
    let done = graph.run(3, |thread, graph| {
        if thread > 0 {
            let _leave = Leave(&reading);
            return (0..100).for_each(|_| read(graph, &mut [0; WORDS]));
        }
        let (mut rng, mut gap) = (Rng::with_seed(7), 0);
        while reading.load(Ordering::Relaxed) > 0 {
            let new_gap = (gap + rng.u32(2..RING - 1)) % RING;
            graph.execute(&step(gap, new_gap)).unwrap();
            gap = new_gap;
            // Waking interrupts a reader even on one core. The long pauses let a slow one finish.
            thread::sleep(Duration::from_micros(1 << rng.u32(..12)));
        }
    });
    done.unwrap();
}

/// Stops the writer even if a reader panics.
struct Leave<'a>(&'a AtomicUsize);

impl Drop for Leave<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

fn assert_is_a_line(graph: &mut Handle<'_>, words: &mut [u32], len: usize) {
    assert_eq!(graph.find_cycle(words), Ok(None));
    let components = graph.strongly_connected_components(words).unwrap().iter().count();
    let is_undirected = graph.config().endpoints() == Endpoints::Undirected;
    assert_eq!(components, if is_undirected { 1 } else { len });
    if !is_undirected {
        let order = graph.topological_order(words).unwrap().unwrap();
        assert!(order.len() == len && order.windows(2).all(|pair| pair[1] == next(pair[0])));
    }
}

fn move_missing_edge(old: u32, new: u32) -> Vec<Op> {
    let mend = [Op::InsertEdge(old, next(old)), Op::SetEdge(old, next(old), 1)];
    [&mend[..], &[Op::DeleteEdge(new, next(new))]].concat()
}

#[test]
fn a_ring_whose_missing_edge_moves_never_has_a_cycle() {
    for kind in KINDS {
        race(&ring(kind, &[0]), move_missing_edge, |graph, words| {
            assert_is_a_line(graph, words, RING as usize);
        });
    }
}

#[test]
fn a_ring_whose_missing_vertex_moves_never_has_a_cycle() {
    let step = |old, new| {
        let mend = [Op::InsertEdge((old + RING - 1) % RING, old), Op::InsertEdge(old, next(old))];
        [&[Op::DeleteVertex(new), Op::InsertVertex(old)], &mend[..]].concat()
    };
    for kind in [Endpoints::Directed, Endpoints::Undirected] {
        let graph = ring(kind, &[]);
        assert!(graph.handle().unwrap().remove_vertex(0));
        race(&graph, step, |graph, words| {
            // A mixed state can have one vertex more than this has room for.
            let len = RING as usize - 1;
            assert_is_a_line(graph, &mut words[..traversal_words(len)], len);
        });
    }
}

#[test]
fn a_ring_with_one_missing_edge_always_holds_together() {
    race(&ring(Endpoints::Undirected, &[0]), move_missing_edge, |graph, words| {
        assert_eq!(graph.reachable(0, RING / 2, words), Ok(true));
        assert_eq!(graph.breadth_first(0, words).unwrap().len(), RING as usize);
        let path = graph.shortest_path(0, RING / 2, words).unwrap();
        assert_eq!(path.map(|path| path.cost()), Some(u64::from(RING / 2)));
        assert_eq!(Snapshot::take(graph).unwrap().edges().len(), RING as usize - 1);
    });
}

#[test]
fn a_snapshot_finishes_while_a_writer_adds_vertices_without_a_pause() {
    const MOST: u32 = 20_000;
    let graph = HeapGraph::new(Config::new(10 * MOST as usize, 10 * MOST as usize, 2)).unwrap();
    let reading = AtomicUsize::new(1);
    let done = graph.run(2, |thread, graph| {
        if thread == 0 {
            // The first round inserts vertices with an edge each, and later rounds set values.
            for v in (0..MOST).cycle().take_while(|_| reading.load(Ordering::Relaxed) > 0) {
                let inserted = graph.execute(&[Op::InsertVertex(v), Op::InsertEdge(v, 0)]);
                inserted.or_else(|_| graph.set_edge_value(v, 0, v)).unwrap();
            }
            return;
        }
        let _leave = Leave(&reading);
        graph.set_attempt_limit(NonZeroU32::new(2));
        let mut len = 0;
        while len < MOST {
            let snapshot = Snapshot::take(graph).unwrap();
            len = snapshot.vertices().len() as u32;
            assert!(snapshot.edges().map(|(v, ..)| v).eq(0..len));
        }
    });
    done.unwrap();
}
