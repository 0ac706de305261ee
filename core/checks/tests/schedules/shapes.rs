//! Splits, joins, sharing out, adoption and ended lists, against claims, stalls and reuse.
//!
//! Here a run holds two or three values, and digits are base 4. `[0 | 24]` is a directory.

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints};
use txgraph_checks::{Call, Query, Step, effort, every_kind, scaled};

use crate::actor::{Actor, Unit, at_every_step, at_two_steps, explained};
use crate::new_graph;
use crate::stage::{Stage, execute, interrupt_at_every_step};

const HUB: u32 = 1;
/// The hub's runs, under `[[0 | 24 | [40 | 42]] | [80 | 96]]`.
const RUNS: [&[u32]; 6] =
    [&[2, 4, 16], &[24, 26, 32], &[40, 41], &[42, 44, 64], &[80, 82], &[96, 98]];
const SPARE: [u32; 7] = [5, 6, 7, 25, 33, 43, 65];

/// Each run's ends come first, so that the splits fall between the runs.
fn edges(runs: &[&[u32]]) -> impl Iterator<Item = Op> {
    let ends = runs.iter().flat_map(|run| [run[0], run[run.len() - 1]]);
    let middles = runs.iter().flat_map(|run| &run[1..run.len() - 1]).copied();
    ends.chain(middles).map(|w| InsertEdgeWith(HUB, w, w))
}

fn setup() -> Vec<Op> {
    let vertices = RUNS.concat().into_iter().chain(SPARE).chain([HUB]);
    vertices.map(InsertVertex).chain(edges(&RUNS)).collect()
}

fn config(handles: usize) -> Config {
    Config::new(24, 40, handles).with_max_ops(5)
}

fn insert(targets: &[u32]) -> Call {
    Call::Execute(targets.iter().map(|&w| InsertEdgeWith(HUB, w, 1)).collect())
}

fn delete(targets: &[u32]) -> Call {
    Call::Execute(targets.iter().map(|&w| DeleteEdge(HUB, w)).collect())
}

fn catalogue() -> Vec<Call> {
    let survey = [Query::EdgeValue(HUB, 44), Query::Neighbors(HUB), Query::EdgeValue(HUB, 4)];
    let survey = survey.map(Step::Read).into_iter().chain([Step::Increment(HUB, 26)]);
    vec![
        // Both start a chain above `[40 | 42]`: the pivot 32 adopts 40, and 44 follows it.
        insert(&[33]),
        insert(&[43]),
        // An overflow directory, with its runs full. Also, 26 starts a chain, and 64 adopts one.
        insert(&[5, 6, 7, 25, 65]),
        Call::Execute(
            [5, 6, 7]
                .map(|w| InsertEdgeWith(HUB, w, 1))
                .into_iter()
                .chain([2, 4].map(|w| SetEdge(HUB, w, 1)))
                .collect(),
        ),
        // Joins that share the keys out. 96 succeeds 80, and 64 adopts it; 16 replaces 24.
        delete(&[82]),
        delete(&[24, 26]),
        // Joins of empty runs: the first, and one whose directory goes with it.
        delete(&[2, 4, 16, 96, 98]),
        execute(&[SetEdge(HUB, 41, 1), FindEdge(HUB, 32), SetEdge(HUB, 42, 1)]),
        execute(&[DeleteEdgesFrom(HUB), InsertEdge(HUB, 42)]),
        execute(&[DeleteVertex(HUB)]),
        // These move the hub's version, or edit its list, and yet leave that list in the graph.
        execute(&[DeleteEdgesTo(HUB)]),
        execute(&[DeleteVertex(41)]),
        Call::Transact { steps: survey.collect(), commit: true },
    ]
}

/// Without history for each kind of endpoints in turn, and with it for the next.
fn some_kinds(handles: usize, turn: usize) -> impl Iterator<Item = Config> {
    let all = every_kind(config(handles)).enumerate();
    all.filter(move |(at, _)| effort() > 1 || (at + turn).is_multiple_of(3))
        .map(|(_, config)| config)
}

fn pairs() -> impl Iterator<Item = (usize, [Call; 2])> {
    let with = |first: Call| catalogue().into_iter().map(move |second| [first.clone(), second]);
    catalogue().into_iter().flat_map(with).enumerate()
}

#[test]
fn each_pair_with_one_stopped_at_each_step() {
    let (setup, mut runs) = (setup(), 0);
    for (turn, [first, second]) in pairs() {
        for config in some_kinds(2, turn) {
            let run = |stop| {
                let mut stage = Stage::new(config, &setup);
                let finished = stage.stop(0, &first, stop);
                stage.run(1, &second);
                stage.end();
                finished
            };
            runs +=
                explained(|| format!("{config:?}, {first:?}, {second:?}"), || at_every_step(run));
        }
    }
    println!("reshaping pairs: {runs} schedules");
}

/// The first resumes while the second is stopped, so each meets the other's claims.
#[test]
fn each_pair_with_both_stopped() {
    let (setup, mut runs) = (setup(), 0);
    for (turn, calls) in pairs() {
        let config =
            config(2).with_endpoints([Endpoints::Unchecked, Endpoints::Directed][turn % 2]);
        let mut rng = fastrand::Rng::with_seed(turn as u64);
        for _ in 0..scaled(200) {
            let mut stage = Stage::new(config, &setup).warmed_up(rng.bool());
            let turns = [(); 4].map(|()| rng.u64(..40));
            let run = || {
                stage.begin(0, &calls[0]);
                stage.begin(1, &calls[1]);
                for (at, writes) in turns.into_iter().enumerate() {
                    stage.actors[at % 2].turn(Unit::Write, writes);
                }
                stage.actors[0].finish();
                stage.end();
            };
            explained(|| format!("{config:?}, {calls:?}, turns of {turns:?} writes"), run);
            runs += 1;
        }
    }
    println!("crossing reshapes: {runs} schedules");
}

/// Each directory and run that the stopped call has seen is freed, and comes back as another.
#[test]
fn resumed_after_the_list_was_rebuilt() {
    let targets: Vec<_> = RUNS.concat().into_iter().chain(SPARE).collect();
    let drain = targets.iter().map(|&w| delete(&[w]));
    let rebuild: Vec<_> = drain.chain(targets.iter().rev().map(|&w| insert(&[w]))).collect();
    let (setup, mut runs) = (setup(), 0);
    for (turn, call) in catalogue().into_iter().enumerate() {
        for config in some_kinds(2, turn) {
            let run = |stop| {
                let mut stage = Stage::new(config, &setup);
                let finished = stage.stop(0, &call, stop);
                stage.run_all(1, &rebuild);
                stage.end();
                finished
            };
            runs += explained(|| format!("{config:?}, {call:?}"), || at_every_step(run));
        }
    }
    println!("rebuilt lists: {runs} schedules");
}

/// The cases that [`RUNS`] cannot reach in one call.
fn rarer_reshapes() -> [(&'static [&'static [u32]], Call); 8] {
    [
        // `[0 | [42 | 44]]`: 40 adopts 42 in a new chain, below the one that it takes over.
        (&[&[32, 34, 40], &[42, 43], &[44, 45]], insert(&[41])),
        // `[0 | [8 | 10]]`: the root moves down, and the split run's directory stays.
        (&[&[1, 2], &[8, 9], &[10, 11, 16]], insert(&[17])),
        // `[0 | [16 | 20 | 24]]`: 20 succeeds 16, and the chain goes on.
        (&[&[1, 2], &[16, 17], &[20, 21], &[24, 25]], delete(&[17])),
        // `[0 | [16 | [20 | 22]]]`: the heir's directory moves up.
        (&[&[1, 2], &[16, 17], &[20, 21], &[22, 23]], delete(&[17])),
        // `[0 | [[16 | 18] | 20]]`: 18 succeeds 16, and adopts 20.
        (&[&[1, 2], &[16, 17], &[18, 19], &[20, 21]], delete(&[17])),
        // `[[0 | 4] | 16]`: a directory becomes the root.
        (&[&[1, 2], &[4, 5], &[16, 17]], delete(&[17])),
        // `[0 | 16]`: the joined run does.
        (&[&[1, 2], &[16, 17]], delete(&[17])),
        // Five runs take a chain of two overflow directories.
        (&[&[1, 2, 17]], insert(&[3, 4, 5, 6, 7, 8, 9, 10, 11, 12])),
    ]
}

#[test]
fn each_rarer_reshape_against_a_call_on_each_run() {
    let mut schedules = 0;
    for (turn, (runs, reshape)) in rarer_reshapes().into_iter().enumerate() {
        let config = Config::new(1, 16, 2).with_max_ops(10).with_history(turn as u8 % 2);
        let setup: Vec<_> = [InsertVertex(HUB)].into_iter().chain(edges(runs)).collect();
        let rivals = runs.iter().map(|run| run[run.len() - 1]).flat_map(|w| {
            [Call::Read(Query::EdgeValue(HUB, w)), execute(&[SetEdge(HUB, w, 1)]), delete(&[w])]
        });
        for rival in rivals {
            for [first, second] in [[&reshape, &rival], [&rival, &reshape]] {
                schedules += explained(
                    || format!("{runs:?}, {first:?}, {second:?}"),
                    || interrupt_at_every_step(config, &setup, first, second),
                );
            }
        }
    }
    println!("rarer reshapes: {schedules} schedules");
}

#[test]
fn a_run_splits_under_a_stalled_overflow_directory() {
    let fills = execute(&[1, 2, 3, 4, 5, 6].map(|w| InsertEdgeWith(HUB, 2 * w, 1)));
    for (w, history) in [(3, 0), (11, 1)] {
        at_every_step(|stop| {
            let config = Config::new(1, 16, 2).with_max_ops(6).with_history(history);
            let mut stage = Stage::new(config, &[InsertVertex(HUB)]);
            let finished = stage.stop(0, &fills, stop);
            stage.run(1, &insert(&[w]));
            stage.end();
            finished
        });
    }
}

/// With full-size nodes (`.ci/faults.d/full-size-nodes`), one run becomes three, and all the writes
/// are in the last. So once that is split off, no key of the writer's leads to the rest.
#[test]
fn an_overflow_directory_is_split_to_the_end_though_its_vertex_moves() {
    let vertices = (1..=16).map(InsertVertex);
    let setup: Vec<_> = vertices.chain((2..=16).map(|w| InsertEdge(HUB, w))).collect();
    at_every_step(|stop| {
        let mut stage = Stage::new(config(2).with_endpoints(Endpoints::Directed), &setup);
        let finished = stage.stop(0, &execute(&[13, 14, 15, 16].map(|w| SetEdge(HUB, w, 1))), stop);
        stage.run(1, &execute(&[DeleteEdgesTo(HUB)]));
        stage.end();
        finished
    });
}

/// In `[0 | [16 | 24]]` the pivot 32 goes into the root, and the directory that held its run stays.
#[test]
fn a_search_is_overtaken_by_a_split_beneath_it() {
    let targets = [1, 2, 16, 17, 24, 25, 32];
    let setup: Vec<_> =
        [InsertVertex(HUB)].into_iter().chain(targets.map(|w| InsertEdgeWith(HUB, w, 1))).collect();
    for call in [Call::Read(Query::EdgeValue(HUB, 32)), insert(&[40])] {
        at_every_step(|stop| {
            let mut stage = Stage::new(Config::new(1, 16, 2), &setup);
            let finished = stage.stop(0, &call, stop);
            stage.run(1, &insert(&[33]));
            stage.end();
            finished
        });
    }
}

/// A reader of the past is stopped throughout, so that a swept list ends as an empty cell.
#[test]
fn two_handles_sweep_one_list() {
    let setup = [InsertVertex(1), InsertVertex(2), InsertEdge(1, 1), InsertEdge(1, 2)];
    let mut runs = 0;
    for config in every_kind(Config::new(2, 2, 3).with_max_ops(1)) {
        for ends in [DeleteVertex(1), DeleteEdgesFrom(1)] {
            let run = |writes: [u64; 2], then: u64| {
                let mut stage = Stage::new(config, &setup);
                stage.hold_the_past(2, 1);
                stage.begin(0, &execute(&[ends]));
                let first = stage.actors[0].turn(Unit::Write, writes[0]);
                let second = stage.stop(1, &Call::EdgeCount, writes[1]);
                stage.actors[0].turn(Unit::Write, then);
                stage.actors[1].finish();
                stage.end();
                [first, second]
            };
            for then in (1..60).step_by(13usize.div_ceil(effort() as usize)) {
                let context = || format!("{config:?}, {ends:?}, {then} more writes");
                runs += explained(context, || at_two_steps(5, |stops| run(stops, then)));
            }
        }
    }
    println!("two sweepers: {runs} schedules");
}

/// The insert frees a few runs of the stalled delete's edges, and not all of them.
#[test]
fn an_insert_into_a_full_graph_sweeps_only_what_it_needs() {
    const EDGES: u32 = 300;
    for config in every_kind(Config::new(EDGES as usize + 1, EDGES as usize, 2).with_max_ops(1)) {
        let graph = new_graph(config);
        let [mut deleter, mut inserter] = [(); 2].map(|()| Actor::new(&graph));
        deleter.commit_each((0..=EDGES).map(InsertVertex));
        deleter.commit_each((1..=EDGES).map(|w| InsertEdge(0, w)));
        deleter.begin(|handle| handle.remove_vertex(0));
        while inserter.call(|handle| handle.contains_vertex(0)) {
            deleter.advance(1);
        }
        let live = graph.usage().live();
        inserter.commit_each([InsertEdge(1, 2)]);
        assert!(live - graph.usage().live() <= 16, "{config:?}");
        // The rest of the room is there for the asking.
        inserter.commit_each((2..=EDGES).map(|v| InsertEdge(v, v)));
        drop((deleter, inserter));
        graph.audit();
    }
}
