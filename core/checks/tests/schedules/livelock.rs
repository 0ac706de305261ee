//! Handles that keep getting in each other's way: some call returns within a bounded number of
//! steps, under schedules that repeat exactly and so would keep any livelock going.

use std::cell::Cell;
use std::rc::Rc;

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints, Handle};
use txgraph_checks::ENDPOINTS;

use crate::actor::{Actor, STEP_BOUND, Unit, explained, pause};
use crate::new_graph;

/// The most steps, of all handles together, between two returns.
const PROGRESS_BOUND: u64 = 100_000;
const RETURNS_PER_SCHEDULE: usize = 6;
const VERTICES: u32 = 12;

/// What handle `me` of `handles` does in its call number `round`.
type Work = fn(&mut Handle<'_>, me: u32, handles: u32, round: u32);

struct Contest {
    /// Room for vertices and edges beyond the first [`VERTICES`] and the setup's edges.
    room: usize,
    setup: &'static [Op],
    work: Work,
}

impl Contest {
    fn run(&self, name: &str) {
        let (mut runs, mut longest) = (0, 0);
        for (endpoints, history) in ENDPOINTS.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
            for (unit, turns) in schedules() {
                let context =
                    || format!("{endpoints:?}, history {history}, turns of {turns:?} × {unit:?}");
                longest =
                    explained(context, || self.play(endpoints, history, unit, &turns)).max(longest);
                runs += 1;
            }
        }
        println!("livelock, {name}: {runs} schedules, at most {longest} steps between returns");
    }

    /// The first turn is a head start. Returns the most steps between two returns.
    fn play(&self, endpoints: Endpoints, history: u8, unit: Unit, turns: &[u64]) -> u64 {
        let (head_start, turns, work) = (turns[0], &turns[1..], self.work);
        let handles = turns.len() as u32;
        let config =
            Config::new(VERTICES as usize + self.room, self.setup.len() + self.room, turns.len());
        let graph =
            new_graph(config.with_max_ops(4).with_endpoints(endpoints).with_history(history));
        Actor::new(&graph).commit_each((0..VERTICES).map(InsertVertex).chain(self.setup.to_vec()));

        let mut actors: Vec<_> = turns.iter().map(|_| (Actor::new(&graph), 0)).collect();
        for (me, (actor, _)) in (0..).zip(&mut actors) {
            actor.begin(move |handle| work(handle, me, handles, 0));
        }
        actors[0].0.turn(unit, head_start);
        let (mut returns, mut gap, mut longest) = (0, 0, 0);
        for me in (0..handles).cycle() {
            let (actor, round) = &mut actors[me as usize];
            let before = actor.steps();
            let returned = actor.turn(unit, turns[me as usize]);
            gap += actor.steps() - before;
            assert!(gap <= PROGRESS_BOUND, "no call returned in {gap} steps");
            if returned {
                (longest, gap, returns) = (longest.max(gap), 0, returns + 1);
                if returns == RETURNS_PER_SCHEDULE {
                    break;
                }
                *round += 1;
                let round = *round;
                actor.begin(move |handle| work(handle, me, handles, round));
            }
        }
        drop(actors);
        graph.audit();
        longest
    }
}

/// Round robins of two and three handles. Turns counted in writes or fences follow the protocol's
/// phases: they let each handle spoil the others' attempts just before its own is decided.
fn schedules() -> Vec<(Unit, Vec<u64>)> {
    let mut all = Vec::new();
    let scale = txgraph_checks::effort().min(8);
    for (unit, longest) in [(Unit::Step, 12), (Unit::Write, 12), (Unit::Fence, 4)] {
        for turn in 1..=longest * scale {
            for head_start in (0..8).map(|at| at * at * longest / 4) {
                all.push((unit, vec![head_start, turn, turn]));
                all.push((unit, vec![head_start, turn, turn, turn]));
            }
            all.extend((1..=longest).map(|other| (unit, vec![0, turn, other])));
        }
    }
    all
}

/// Runs `ops`, rotated to start at a different one on each handle. Whether it commits is not the point.
fn rotated<const N: usize>(handle: &mut Handle<'_>, me: u32, mut ops: [Op; N]) {
    ops.rotate_left(me as usize % N);
    let _ = handle.execute(&ops);
}

#[test]
fn inserts_in_opposite_orders() {
    let work: Work = |handle, me, _, round| match round % 2 {
        0 => rotated(handle, me, [InsertEdge(0, 1), InsertEdge(0, 2), InsertVertex(99)]),
        _ => rotated(handle, me, [DeleteEdge(0, 1), DeleteEdge(0, 2), DeleteVertex(99)]),
    };
    Contest { room: 64, setup: &[], work }.run("opposite inserts");
    Contest { room: 2, setup: &[], work }.run("opposite inserts, nearly full");
}

#[test]
fn new_vertices_with_edges() {
    let work: Work = |handle, me, _, round| {
        let [v, w] = [20 + round * 2 + me % 2, 21 + round * 2 - me % 2];
        let _ =
            handle.execute(&[InsertVertex(v), InsertEdge(v, 0), InsertVertex(w), SetVertex(w, 1)]);
    };
    Contest { room: 64, setup: &[], work }.run("new vertices");
}

#[test]
fn updates_in_opposite_orders() {
    let work: Work = |handle, me, _, round| {
        let x = 1 + 3 * round + me;
        rotated(handle, me, [SetEdge(0, 1, x), SetEdge(1, 2, x), SetVertex(2, x)]);
    };
    Contest { room: 0, setup: &[InsertEdge(0, 1), InsertEdge(1, 2)], work }.run("opposite updates");
}

#[test]
fn write_skew() {
    let work: Work = |handle, me, handles, round| {
        let next = (me + 1) % handles;
        let ops = [NoEdge(next, 11), FindEdge(next, next), SetEdge(me, me, round + 1)];
        handle.execute(&ops).unwrap();
    };
    let setup = &[InsertEdge(0, 0), InsertEdge(1, 1), InsertEdge(2, 2)];
    Contest { room: 0, setup, work }.run("write skew");
}

#[test]
fn closures_that_read_everything() {
    let work: Work = |handle, me, _, _| {
        let body = handle.transact(&mut [0; 512], |tx| {
            let mut sum = tx.vertices(&mut [0; VERTICES as usize])?.len() as u32;
            for v in 0..VERTICES {
                sum += tx.vertex_value(v)?.unwrap() % 7 + tx.degree(v)? as u32;
            }
            tx.set_vertex_value(me, sum)
        });
        body.unwrap();
    };
    Contest { room: 0, setup: &[InsertEdge(0, 1)], work }.run("large read sets");
}

#[test]
fn the_last_room_of_a_full_graph() {
    let work: Work = |handle, me, _, round| {
        let _ = match round % 2 {
            0 => handle.execute(&[InsertVertex(20 + me), InsertEdge(20 + me, me)]),
            _ => handle.execute(&[DeleteVertex(20 + me)]),
        };
    };
    Contest { room: 1, setup: &[], work }.run("last room");
}

#[test]
fn replacing_vertices_that_others_sweep() {
    let work: Work = |handle, me, handles, _| {
        let next = (me + 1) % handles;
        let _ = handle.execute(&[DeleteVertex(me), InsertVertex(me), InsertEdge(me, next)]);
        handle.edge_count().unwrap();
    };
    let setup = &[InsertEdge(0, 1), InsertEdge(1, 2), InsertEdge(2, 0)];
    Contest { room: 0, setup, work }.run("sweeps");
}

/// One handle's split leaves an underfull run for another to join, and the reverse.
#[test]
fn splits_against_joins() {
    let work: Work = |handle, me, _, round| {
        let keys = [3, 6 + me, 9 + me];
        let toggled = handle.transact(&mut [], |tx| {
            for w in &keys[round as usize % 2..] {
                if !tx.remove_edge(0, *w)? {
                    tx.apply(InsertEdgeWith(0, *w, 1))?;
                }
            }
            Ok(())
        });
        toggled.unwrap();
    };
    let setup = &[InsertEdgeWith(0, 1, 1), InsertEdge(0, 2), InsertEdge(0, 4), InsertEdge(0, 5)];
    Contest { room: 64, setup, work }.run("splits and joins");
}

#[test]
fn clearing_lists_that_others_fill() {
    let work: Work = |handle, me, handles, _| {
        let next = (me + 1) % handles;
        let _ =
            handle.execute(&[DeleteEdgesFrom(next), InsertEdge(me, next), InsertEdge(next, me)]);
    };
    let setup = &[InsertEdge(0, 1), InsertEdge(1, 2), InsertEdge(2, 0)];
    Contest { room: 1, setup, work }.run("cleared lists");
}

/// Each reader that enters or leaves the past moves the gate under the writers.
#[test]
fn acyclic_inserts_beside_readers() {
    let work: Work = |handle, me, handles, _| {
        let (next, scratch) = ((me + 1) % handles, &mut [0; 256]);
        _ = handle.insert_edge_acyclic(me, next, scratch).unwrap();
        assert_eq!(handle.find_cycle(scratch), Ok(None));
        handle.remove_edge(me, next);
    };
    Contest { room: 8, setup: &[], work }.run("acyclic inserts");
}

/// How far a closure has come.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Elsewhere,
    HasRead,
    HasPlanned,
}

/// A closure that reads vertex 0's edges and sets one of them, and that pauses after each.
struct Duellist {
    actor: Actor,
    phase: Rc<Cell<Phase>>,
}

impl Duellist {
    fn new(mut actor: Actor, w: u32) -> Self {
        let phase = Rc::new(Cell::new(Phase::Elsewhere));
        let shared = Rc::clone(&phase);
        let reach = move |phase| {
            shared.set(phase);
            pause();
        };
        actor.begin(move |handle| {
            let outcome = handle.transact(&mut [], |tx| {
                tx.degree(0)?;
                reach(Phase::HasRead);
                tx.set_edge_value(0, w, 1)?;
                reach(Phase::HasPlanned);
                Ok(())
            });
            outcome.unwrap();
        });
        Self { actor, phase }
    }

    /// Says whether the call returned instead.
    fn run_until(&mut self, phase: Phase) -> bool {
        self.phase.set(Phase::Elsewhere);
        while self.phase.get() != phase {
            if self.actor.advance(STEP_BOUND) {
                return true;
            }
        }
        false
    }
}

/// An adversary that follows the two calls. Each in turn publishes just in time to spoil the other's
/// reads, and is aborted by the other's next attempt. So every second attempt never tries to commit.
#[test]
fn closures_that_spoil_each_others_reads() {
    const ROUNDS: usize = 200;
    for earlier_failures in (0..8).flat_map(|first| (0..8).map(move |second| [first, second])) {
        let graph = new_graph(Config::new(8, 64, 3));
        let mut third = Actor::new(&graph);
        third.commit_each([InsertVertex(0), InsertEdge(0, 0), InsertEdge(0, 1), InsertEdge(0, 2)]);
        let mut pair = [1, 2].map(|w| Duellist::new(Actor::new(&graph), w));
        for failure in 0..earlier_failures[0].max(earlier_failures[1]) {
            for (duellist, failures) in pair.iter_mut().zip(earlier_failures) {
                assert!(failure >= failures || !duellist.run_until(Phase::HasRead));
            }
            third.commit_each([SetEdge(0, 0, failure + 1)]);
        }

        let returned = pair[0].run_until(Phase::HasPlanned)
            || (0..ROUNDS).any(|_| {
                pair.swap(0, 1);
                let [victim, spoiler] = &mut pair;
                victim.run_until(Phase::HasRead)
                    || spoiler.actor.turn(Unit::Fence, 1)
                    || victim.run_until(Phase::HasPlanned)
            });
        assert!(
            returned,
            "no call returned in {ROUNDS} rounds, after {earlier_failures:?} failures"
        );
        for duellist in &mut pair {
            while !duellist.run_until(Phase::HasPlanned) {}
        }
        graph.audit();
    }
}
