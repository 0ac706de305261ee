//! Reads of the past: readers that are stopped, cancelled and interrupted while writers go on.

use std::num::NonZeroU32;
use std::ops::Range;

use txgraph::Config;
use txgraph::Op::{self, *};
use txgraph_checks::{Call, ENDPOINTS, Outcome, Query, Step, effort, for_each_seed};
use txgraph_std::HeapGraph;

use crate::actor::{Unit, at_every_step, at_steps, at_two_steps, explained, pause};
use crate::scenarios::scenario;
use crate::stage::{Stage, execute, rebuild};

const KEYS: [u32; 5] = [1, 2, 3, 4, 5];

/// Vertex 1's list has a directory.
pub fn setup() -> Vec<Op> {
    let edges = KEYS.map(|w| InsertEdgeWith(1, w, w));
    [&KEYS.map(|v| InsertVertexWith(v, v))[..], &edges, &[InsertEdge(2, 3), InsertEdge(3, 4)]]
        .concat()
}

/// The least history, for each kind of endpoints.
pub fn configs(handles: usize) -> [Config; 3] {
    let config = Config::new(6, 12, handles).with_max_ops(3).with_history(1);
    ENDPOINTS.map(|endpoints| config.with_endpoints(endpoints))
}

fn closure(reads: &[Query], write: Option<Op>) -> Call {
    let steps = reads.iter().copied().map(Step::Read).chain(write.map(Step::Apply));
    Call::Transact { steps: steps.collect(), commit: true }
}

const SURVEY: [Query; 6] = [
    Query::VertexValue(2),
    Query::Neighbors(1),
    Query::EdgeValue(1, 5),
    Query::Vertices,
    Query::Neighbors(3),
    Query::VertexValue(1),
];

fn readers() -> Vec<Call> {
    let queries = [Query::Neighbors(1), Query::Vertices, Query::ShortestPathTree(1)];
    let queries = queries.into_iter().chain([Query::FindCycle, Query::Reachable(2, 1)]);
    let others = [closure(&SURVEY, None), Call::InsertAcyclic(4, 2), Call::EdgeCount];
    queries.map(Call::Read).chain(others).collect()
}

/// Changes that each of the readers would notice, down to a split, a join and an ended list.
fn writes() -> Vec<Call> {
    vec![
        execute(&[SetEdge(1, 1, 9), SetEdge(1, 5, 9), SetVertex(2, 9)]),
        execute(&[InsertVertexWith(6, 6), InsertEdgeWith(1, 6, 6), InsertEdge(4, 6)]),
        execute(&[DeleteEdge(1, 1), DeleteEdge(1, 2), DeleteVertex(4)]),
        execute(&[DeleteEdgesFrom(1), InsertEdge(1, 3), SetVertex(1, 9)]),
        execute(&[DeleteVertex(3), InsertVertex(3), InsertEdge(3, 5)]),
    ]
}

/// Begins a call, and disturbs it until it starts to enter the past, or ends.
fn send_into_the_past(stage: &mut Stage, actor: usize, writer: usize, reader: &Call) {
    stage.begin(actor, reader);
    for turn in 0.. {
        stage
            .run(writer, &execute(&[SetEdge(1, 4, turn), SetEdge(2, 3, turn), SetVertex(2, turn)]));
        stage.run(writer, &execute(&[[InsertVertex(9), DeleteVertex(9)][turn as usize % 2]]));
        // Before it enters the past, a reader writes nothing.
        if stage.actors[actor].advance_until_it_writes(20 + u64::from(turn)) {
            break;
        }
    }
    stage.run(writer, &execute(&[DeleteVertex(9)]));
}

/// Graphs in which [`use_up_the_room`] works. A reader keeps at most one copy of the graph, so that
/// takes several readers, and a graph that is large beside their reserves.
fn crowded_configs() -> [Config; 3] {
    let config = Config::new(6 + BALLAST.len(), 12, 2 + OTHER_READERS);
    ENDPOINTS.map(|endpoints| config.with_max_ops(3).with_history(1).with_endpoints(endpoints))
}

const OTHER_READERS: usize = 4;
/// Vertices that only take room.
const BALLAST: Range<u32> = 100..136;

/// Rebuilds the graph on actor 1 again and again, while actor 2 reads each copy and leaves.
fn churn(stage: &mut Stage, turns: usize) {
    for turn in 0..turns {
        stage.run_all(1, &rebuild(&KEYS, turn));
        stage.hold_the_past(2, 1);
        stage.actors[2].finish();
    }
}

/// Rebuilds the graph on actor 1, and leaves another reader in each copy. The copies do not all fit,
/// so the oldest reader is cancelled, and the last turns reuse its slots.
fn use_up_the_room(stage: &mut Stage, mut run: impl FnMut(&mut Stage, &Call)) {
    let [inserts, deletes] = [InsertVertex, DeleteVertex].map(|op| Vec::from_iter(BALLAST.map(op)));
    for turn in 0..OTHER_READERS + 2 {
        rebuild(&KEYS, turn).iter().for_each(|call| run(stage, call));
        inserts.chunks(3).for_each(|ops| run(stage, &execute(ops)));
        let reader = 2 + turn % OTHER_READERS;
        stage.actors[reader].finish();
        stage.hold_the_past(reader, 1);
        deletes.chunks(3).for_each(|ops| run(stage, &execute(ops)));
    }
}

fn run_whole(stage: &mut Stage, call: &Call) {
    stage.run(1, call);
}

fn was_cancelled(stage: &mut Stage) -> bool {
    stage.actors[0].finish();
    stage.actors[0].stats().retries() > 1
}

/// Stops each reader at one step in `stride`, for the writes and then `more`. Returns the number of
/// schedules, and in how many of them the reader lost its room.
fn stop_each_reader(configs: [Config; 3], stride: u64, more: fn(&mut Stage)) -> (u64, u64) {
    let (mut runs, mut cancelled) = (0, 0);
    for (config, reader) in
        configs.into_iter().flat_map(|c| readers().into_iter().map(move |r| (c, r)))
    {
        let run = |stop| {
            let mut stage = Stage::new(config, &setup());
            send_into_the_past(&mut stage, 0, 1, &reader);
            let finished = stage.actors[0].advance(stop);
            stage.run_all(1, &writes());
            more(&mut stage);
            cancelled += u64::from(was_cancelled(&mut stage));
            stage.end();
            finished
        };
        runs += explained(|| format!("{config:?}, {reader:?}"), || at_steps(0, stride, run));
    }
    (runs, cancelled)
}

#[test]
fn a_reader_is_stopped_while_the_graph_is_churned() {
    let (roomy, _) = stop_each_reader(configs(3), 1, |stage| churn(stage, 1));
    let (crowded, cancelled) =
        stop_each_reader(crowded_configs(), 13u64.div_ceil(effort()), |stage| {
            use_up_the_room(stage, run_whole)
        });
    assert!(cancelled > 0, "no reader ever lost its room");
    println!("stopped readers: {} schedules, {cancelled} cancelled", roomy + crowded);
}

/// The reader takes a few steps after each few writes of the churn, and so is somewhere in a slot
/// when that is taken from it, freed and filled again.
#[test]
fn cancellation_races_with_reuse() {
    let (readers, mut cancelled) = (readers(), 0);
    let seeds = for_each_seed(600, |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut stage = Stage::new(crowded_configs()[seed as usize % 3], &setup());
        send_into_the_past(&mut stage, 0, 1, &readers[rng.usize(..readers.len())]);
        stage.actors[0].advance(rng.u64(..100));
        let pace = rng.u64(10..100);
        use_up_the_room(&mut stage, |stage, call| {
            stage.begin(1, call);
            while !stage.actors[1].turn(Unit::Write, rng.u64(1..20)) {
                if rng.u64(..pace) == 0 {
                    stage.actors[0].advance(rng.u64(1..8));
                }
            }
        });
        cancelled += u64::from(was_cancelled(&mut stage));
        stage.end();
    });
    assert!(seeds < 100 || cancelled > seeds / 10, "only {cancelled} readers lost their room");
    println!("cancellation: {seeds} schedules, {cancelled} cancelled");
}

/// It has only one attempt, and has read nothing that the writer changes.
#[test]
fn a_cancelled_closure_goes_on_if_its_reads_hold() {
    for (config, reads_on) in crowded_configs().into_iter().flat_map(|c| [(c, false), (c, true)]) {
        let mut stage = Stage::new(config, &[InsertVertex(1), InsertVertex(6), InsertEdge(6, 6)]);
        let outcome = stage.actors[0].begin(move |handle| {
            handle.set_attempt_limit(Some(NonZeroU32::MIN));
            handle.transact(&mut [0; 64], |tx| {
                // A long read moves to a snapshot once anything is written beside it.
                for v in 20..26 {
                    tx.contains_vertex(v)?;
                    pause();
                }
                tx.set_vertex_value(6, 1)?;
                pause();
                if reads_on { tx.contains_edge(6, 6) } else { Ok(true) }
            })
        });
        for turn in 0..7 {
            assert!(!stage.actors[0].advance(u64::MAX));
            stage.run(1, &execute(&[SetVertex(1, turn)]));
        }
        use_up_the_room(&mut stage, run_whole);
        stage.actors.iter_mut().for_each(|actor| actor.finish());
        // Actor 2 has entered two snapshots with a retry each, and the closure's is older than those.
        assert!(stage.actors[2].stats().retries() > 2, "no reader lost its room");
        assert_eq!(outcome.get(), Ok(true), "{config:?}, reads on: {reads_on}");
        assert_eq!(stage.graph.audit()[&6].0, 1);
    }
}

/// The era, the gate's generation, the time of keeping and the clock's low word wrap in turn, at
/// each point of a reader's stay in the past.
#[test]
fn the_clock_wraps_under_a_reader() {
    let (survey, mut runs) = (closure(&SURVEY, None), 0);
    for (bits, ticks) in
        [27, 28, 31, 32].into_iter().flat_map(|bits| (0..12).map(move |t| (bits, t)))
    {
        let config = configs(3)[ticks as usize % 3].with_history(4);
        let run = |stop| {
            let mut stage = Stage::starting_at((1 << bits) - ticks, config, &setup());
            send_into_the_past(&mut stage, 0, 1, &survey);
            let finished = stage.actors[0].advance(stop);
            stage.run_all(1, &writes());
            churn(&mut stage, 3);
            assert!(!was_cancelled(&mut stage), "there was room");
            stage.end();
            finished
        };
        let stride = 23u64.div_ceil(effort());
        runs += explained(|| format!("from 2^{bits} - {ticks}"), || at_steps(ticks, stride, run));
    }
    println!("wrapping clocks: {runs} schedules");
}

/// Either leaves first, and collects what it kept while the other still reads.
#[test]
fn two_readers_of_different_ages() {
    let (survey, writes, mut runs) = (closure(&SURVEY, None), writes(), 0);
    for (config, first) in configs(3).into_iter().flat_map(|config| [(config, 0), (config, 1)]) {
        let run = |stops: [u64; 2]| {
            let mut stage = Stage::new(config, &setup());
            let finished = [0, 1].map(|reader| {
                send_into_the_past(&mut stage, reader, 2, &survey);
                let finished = stage.actors[reader].advance(stops[reader]);
                stage.run_all(2, [&writes[..2], &writes[2..]][reader]);
                finished
            });
            stage.actors[first].finish();
            stage.run_all(2, &rebuild(&KEYS, 1));
            stage.end();
            finished
        };
        let stride = 199u64.div_ceil(effort());
        runs += explained(|| format!("{config:?}, {first} first"), || at_two_steps(stride, run));
    }
    println!("two readers: {runs} schedules");
}

/// A writer stops at each step, before or after a reader has entered. That reader then meets what
/// the writer has half done, and what it does afterwards.
#[test]
fn an_interrupt_reads_on_top_of_a_writer() {
    let (survey, mut runs) = (closure(&SURVEY, None), 0);
    for (config, write) in
        configs(3).into_iter().flat_map(|c| writes().into_iter().map(move |w| (c, w)))
    {
        for enters_first in [false, true] {
            let run = |stops: [u64; 2]| {
                let mut stage = Stage::new(config, &setup());
                send_into_the_past(&mut stage, 1, 2, &survey);
                stage.actors[1].turn(Unit::Fence, enters_first.into());
                let finished = [stage.stop(0, &write, stops[0]), stage.actors[1].advance(stops[1])];
                stage.actors[0].finish();
                stage.run(2, &execute(&[SetEdge(1, 4, 77), SetEdge(1, 3, 77), SetVertex(1, 77)]));
                stage.end();
                finished
            };
            let stride = 499u64.div_ceil(effort());
            runs += explained(|| format!("{config:?}, {write:?}"), || at_two_steps(stride, run));
        }
    }
    println!("reading on top of a writer: {runs} schedules");
}

/// The interrupt enters and leaves the past while the reader beneath it is entering or leaving.
#[test]
fn an_interrupt_reads_on_top_of_a_reader() {
    let (survey, mut runs) = (closure(&SURVEY, None), 0);
    for config in configs(3) {
        let run = |stop| {
            let mut stage = Stage::new(config, &setup());
            send_into_the_past(&mut stage, 0, 2, &survey);
            let finished = stage.actors[0].advance(stop);
            send_into_the_past(&mut stage, 1, 2, &survey);
            stage.actors[1].finish();
            stage.run_all(2, &writes());
            stage.end();
            finished
        };
        runs += explained(|| format!("{config:?}"), || at_every_step(run));
    }
    println!("reading on top of a reader: {runs} schedules");
}

/// What it read in the past must still be so when it commits.
#[test]
fn a_closure_writes_after_reading_the_past() {
    let mut runs = 0;
    for config in configs(2) {
        for own in [SetVertex(5, 0), InsertEdge(5, 5), DeleteVertex(4), DeleteEdgesFrom(3)] {
            let call = closure(&SURVEY, Some(own));
            // Each changes one kind of read, so that no other read gives it away.
            let writes = [
                InsertEdge(3, 5),
                SetVertex(1, 9),
                InsertVertex(6),
                SetEdge(1, 5, 9),
                DeleteEdgesTo(5),
            ];
            for (first, write) in (0..).zip(writes.map(|op| execute(&[op]))) {
                let run = |stop| {
                    let mut stage = Stage::new(config, &setup());
                    send_into_the_past(&mut stage, 0, 1, &call);
                    let finished = stage.actors[0].advance(stop);
                    stage.run(1, &write);
                    stage.run(
                        1,
                        &closure(&[Query::VertexValue(5), Query::Degree(5), Query::Vertices], None),
                    );
                    stage.end();
                    finished
                };
                runs += explained(
                    || format!("{config:?}, {own:?}, {write:?}"),
                    || at_steps(first, 3u64.div_ceil(effort()), run),
                );
            }
        }
    }
    println!("writing after the past: {runs} schedules");
}

/// With room to spare and a limit of two attempts, no read gives up, whatever is written between
/// its steps.
#[test]
fn a_reader_restarts_at_most_once() {
    let (mut restarts, mut runs) = (0, 0);
    for_each_seed(1_000, |seed| {
        let (mut generator, scenario) = scenario(seed, 2, 12);
        let config = scenario.start.config().with_history(20);
        let (reads, v, w) = ([(); 5].map(|()| generator.query()), generator.key(), generator.key());
        let checks = execute(&[NoEdgesFrom(v), NoEdge(w, v)][..config.max_ops().min(2)]);
        let others = [closure(&reads, None), Call::VertexCount, Call::EdgeCount, checks];
        for reader in &Vec::from_iter(reads.map(Call::Read).into_iter().chain(others)) {
            let mut stage = Stage::new(config, &scenario.setup);
            stage.actors[0].call(|handle| handle.set_attempt_limit(NonZeroU32::new(2)));
            let (outcome, pace) = (stage.begin(0, reader), generator.rng().u64(1..40));
            for call in &scenario.threads[1] {
                stage.stop(1, call, generator.rng().u64(..200));
                stage.actors[0].advance(generator.rng().u64(..=pace));
                stage.actors[1].finish();
            }
            stage.actors[0].finish();
            let retries = stage.actors[0].stats().retries();
            assert!(retries <= 1 && !matches!(outcome.get(), Outcome::Discarded(_)), "{reader:?}");
            (restarts, runs) = (restarts + retries, runs + 1);
            stage.end();
        }
    });
    assert!(runs < 1_000 || restarts > runs / 50, "only {restarts} reads met a conflict");
    println!("at most one restart: {runs} schedules, {restarts} restarts");
}

/// It is stopped while it leaves and collects, perhaps with a kept slot in hand.
#[test]
fn a_stalled_reader_holds_nothing_back() {
    for config in crowded_configs() {
        let run = |stop| {
            let mut stage = Stage::new(config, &setup());
            stage.hold_the_past(0, 1);
            churn(&mut stage, 1);
            let finished = stage.actors[0].turn(Unit::Write, stop);
            use_up_the_room(&mut stage, run_whole);
            stage.end();
            finished
        };
        explained(|| format!("{config:?}"), || at_every_step(run));
    }
}

/// A whole level of history would take this graph past what links can address. It is not in
/// `suite`, whose counting allocator would write all four gigabytes.
#[test]
fn a_huge_heap_graph_keeps_history_in_the_room_that_is_left() {
    let most_bytes = usize::try_from(1_u64 << 32).unwrap_or((1 << 31) - 64);
    if Vec::<u8>::new().try_reserve_exact(most_bytes).is_err() {
        return println!("skipped: the allocator refuses {most_bytes} bytes");
    }
    let config = Config::new(1, most_bytes / 100, 2);
    assert!(config.bytes().is_ok() && config.with_history(1).bytes().is_err());
    let graph = HeapGraph::new(config).unwrap();
    let [mut writer, mut reader] = [(); 2].map(|()| graph.handle().unwrap());
    assert_eq!(writer.insert_vertex(0), Ok(true));
    reader.set_attempt_limit(NonZeroU32::new(2));
    let is_steady = reader.transact(&mut [], |tx| {
        let before = tx.vertex_value(0)?.unwrap();
        writer.set_vertex_value(0, before + 1).unwrap();
        Ok(tx.vertex_value(0)? == Some(before))
    });
    assert_eq!(is_steady, Ok(true), "the graph keeps no history");
}
