//! Calls that take several turns each, until all but one stop for good. That one must still finish.

use txgraph::Config;
use txgraph::Op::{self, *};
use txgraph::Reason;
use txgraph_checks::{Call, ENDPOINTS, Outcome, Query, Step, effort, for_each_seed};

use crate::actor::{Unit, at_every_step, at_two_steps, explained};
use crate::scenarios::scenario;
use crate::stage::{Stage, execute};

const SETUP: [Op; 5] =
    [InsertVertex(1), InsertVertex(2), InsertEdge(1, 1), InsertEdge(1, 2), SetEdge(1, 2, 1)];

#[test]
fn any_one_finishes_alone_after_random_turns() {
    const SCHEDULES_PER_SEED: u64 = 40;
    let seeds = for_each_seed(1000, |seed| {
        let (mut generator, scenario) = scenario(seed, 3, 3);
        let rng = generator.rng();
        for _ in 0..SCHEDULES_PER_SEED {
            let mut stage =
                Stage::new(scenario.start.config(), &scenario.setup).warmed_up(rng.bool());
            let mut scripts: Vec<_> = scenario.threads.iter().map(|calls| calls.iter()).collect();
            for _ in 0..rng.usize(3..24) {
                let actor = rng.usize(..scripts.len());
                if stage.actors[actor].advance(0) {
                    scripts[actor].next().map(|call| stage.begin(actor, call));
                }
                let (unit, most) =
                    [(Unit::Step, 40), (Unit::Write, 12), (Unit::Fence, 3)][rng.usize(..3)];
                stage.actors[actor].turn(unit, rng.u64(1..=most));
            }
            rng.shuffle(&mut stage.actors);
            stage.end();
        }
    });
    println!("alone after random turns: {} schedules", seeds * SCHEDULES_PER_SEED);
}

/// The early call may have read the gate before serial mode, and places its claims only after the
/// late one has validated in that mode. Turns are in writes, since three stops are needed.
#[test]
fn serial_mode_starts_between_two_writers() {
    let pairs: [[&[Op]; 2]; 5] = [
        [&[SetEdge(1, 2, 5)], &[SetEdge(1, 2, 7)]],
        [&[SetEdge(1, 2, 5), DeleteEdge(1, 1)], &[DeleteEdge(1, 1), SetEdge(1, 2, 7)]],
        [&[SetVertex(2, 5)], &[SetVertex(2, 7)]],
        [&[NoEdgesFrom(2), DeleteEdge(1, 2)], &[FindEdge(1, 2), InsertEdge(2, 2)]],
        [&[SetEdge(1, 2, 5)], &[DeleteVertex(1)]],
    ];
    let mut runs = 0;
    for (endpoints, pair) in
        ENDPOINTS.iter().take(effort() as usize).flat_map(|&kind| pairs.map(|pair| (kind, pair)))
    {
        let config = Config::new(2, 16, 3).with_max_ops(2).with_endpoints(endpoints);
        let run = |[early, late]: [u64; 2], again: u64, survivor: usize| {
            let mut stage = Stage::new(config, &SETUP);
            stage.begin(0, &execute(pair[0]));
            let early_finished = stage.actors[0].turn(Unit::Write, early);
            // Only in serial mode can a handle tell that the graph is full.
            assert_eq!(
                stage.run(2, &execute(&[InsertVertex(9)])),
                Outcome::Aborted(0, Reason::VerticesFull)
            );
            stage.begin(1, &execute(pair[1]));
            let late_finished = stage.actors[1].turn(Unit::Write, late);
            stage.actors[0].turn(Unit::Write, again);
            stage.actors[survivor].finish();
            stage.end();
            [early_finished, late_finished]
        };
        for (again, survivor) in (1..=10).map(|again| (again, 1)).chain([(0, 0)]) {
            runs += explained(
                || format!("{endpoints:?}, {pair:?}, {again} more writes, then actor {survivor}"),
                || at_two_steps(1, |stops| run(stops, again, survivor)),
            );
        }
    }
    println!("serial mode between writers: {runs} schedules");
}

/// The edge is in the graph throughout, while the list that the reader has reached is being emptied.
#[test]
fn a_reader_finishes_in_the_middle_of_a_sweep() {
    let replace = execute(&[DeleteVertex(1), InsertVertex(1), InsertEdge(1, 2)]);
    let readers = [
        execute(&[FindEdge(1, 2)]),
        execute(&[NoEdgesFrom(1)]),
        Call::Read(Query::EdgeValue(1, 2)),
        Call::Read(Query::Neighbors(1)),
        // Only a closure scans a list this short.
        Call::Transact { steps: vec![Step::Read(Query::Neighbors(1))], commit: true },
    ];
    let mut runs = 0;
    for (endpoints, reader) in
        ENDPOINTS.iter().flat_map(|&kind| readers.iter().map(move |call| (kind, call)))
    {
        let run = |stops: [u64; 2]| {
            let config = Config::new(8, 16, 2).with_max_ops(3).with_endpoints(endpoints);
            let mut stage = Stage::new(config, &SETUP);
            let finished = [stage.stop(0, reader, stops[0]), stage.stop(1, &replace, stops[1])];
            stage.actors[0].finish();
            stage.end();
            finished
        };
        let stride = 23u64.div_ceil(effort());
        runs += explained(|| format!("{endpoints:?}, {reader:?}"), || at_two_steps(stride, run));
    }
    println!("readers in a sweep: {runs} schedules");
}

/// A slot serves another key while the reader looks at it, and is back when the reader checks.
#[test]
fn a_slot_leaves_and_returns_between_two_steps() {
    let reader = Call::Read(Query::EdgeValue(1, 2));
    let values = |turn: u32| execute(&[SetEdge(1, 1 + turn % 2, 10 + turn)]);
    let nodes = |turn: u32| {
        let [from, to] = [[1, 3], [3, 1]][turn as usize % 2];
        execute(&[DeleteEdge(1, from), InsertEdge(1, to)])
    };
    let mut runs = 0;
    for write in [values, nodes] {
        for turns in
            (1..=6).flat_map(|first| (first + 1..=first + 6).map(move |end| [0..first, first..end]))
        {
            for pause in 1..=3 {
                runs += at_every_step(|stop| {
                    let mut stage = Stage::new(Config::new(2, 16, 2).with_max_ops(2), &SETUP);
                    let finished = stage.stop(0, &reader, stop);
                    for (turns, pause) in turns.clone().into_iter().zip([pause, 0]) {
                        turns.for_each(|turn| _ = stage.run(1, &write(turn)));
                        stage.actors[0].advance(pause);
                    }
                    stage.end();
                    finished
                });
            }
        }
    }
    println!("returning slots: {runs} schedules");
}

/// The stopped call has scanned the list that it writes, so after its rollback it allows for one bump
/// of its own. If that bump hid the one that marks the slot's reuse, it would trust its old scan.
#[test]
fn a_late_bump_does_not_hide_the_reuse_of_a_vertex() {
    let late = execute(&[NoEdgesFrom(1), InsertEdge(1, 1)]);
    let rebuild = execute(&[InsertVertex(1), InsertEdge(1, 2)]);
    let mut runs = 0;
    for endpoints in ENDPOINTS {
        let run = |stops: [u64; 2]| {
            let config = Config::new(4, 8, 2).with_max_ops(2).with_endpoints(endpoints);
            let mut stage = Stage::new(config, &[InsertVertex(1), InsertVertex(2)]);
            let late_finished = stage.stop(0, &late, stops[0]);
            stage.run(1, &execute(&[DeleteVertex(1)]));
            let rebuilt = stage.stop(1, &rebuild, stops[1]);
            stage.actors[0].advance(1);
            stage.end();
            [late_finished, rebuilt]
        };
        runs += explained(|| format!("{endpoints:?}"), || at_two_steps(1, run));
    }
    println!("late bumps: {runs} schedules");
}
