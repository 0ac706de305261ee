//! A call is stopped at each of its steps in turn, and others run there as interrupts would.

use txgraph::Config;
use txgraph::Op::{self, *};
use txgraph_checks::{Call, ENDPOINTS, Generator, Query, Scenario, Step, for_each_seed};

use crate::actor::{Unit, at_every_step, at_two_steps, explained};
use crate::scenarios::scenario;
use crate::stage::{Stage, execute, interrupt_at_every_step, rebuild};

// A fourth edge from A fills its run, and splits it if any has a value.
const A: u32 = 0x01;
const B: u32 = 0x10;
const C: u32 = 0x11;
const D: u32 = 0x20;

const SETUP: [Op; 9] = [
    InsertVertex(A),
    InsertVertex(B),
    InsertVertex(C),
    InsertVertex(D),
    SetVertex(A, 1),
    InsertEdge(A, B),
    InsertEdge(A, C),
    InsertEdge(A, D),
    InsertEdge(B, C),
];

/// Calls that nearly all conflict with each other.
fn catalogue() -> Vec<Call> {
    let increment = vec![Step::Read(Query::Neighbors(A)), Step::Increment(A, B)];
    let census = vec![Step::Read(Query::Vertices), Step::Apply(SetVertex(A, 2))];
    vec![
        execute(&[InsertEdgeWith(A, A, 1)]),
        execute(&[DeleteEdge(A, B)]),
        execute(&[SetEdge(A, C, 1), EdgeIs(A, B, 0), SetVertex(A, 0)]),
        execute(&[InsertVertex(2), InsertEdge(2, A)]),
        execute(&[DeleteVertex(A)]),
        execute(&[DeleteVertex(B), InsertVertex(B), InsertEdge(B, A)]),
        execute(&[DeleteEdge(A, C), NoVertex(2), InsertEdge(C, C)]),
        execute(&[DeleteEdge(B, C), NoEdge(A, A), NoEdgesFrom(C)]),
        execute(&[DeleteEdgesFrom(A), InsertEdgeWith(A, C, 4)]),
        execute(&[DeleteEdgesTo(C), NoEdgesTo(A)]),
        Call::Transact { steps: increment, commit: true },
        Call::Transact { steps: census, commit: true },
        Call::Read(Query::Neighbors(A)),
        // Only a closure scans a list this short.
        Call::Transact { steps: vec![Step::Read(Query::Neighbors(A))], commit: true },
        Call::EdgeCount,
    ]
}

/// Each kind of graph, with room for one more vertex and edge, and with room to spare. Each kind
/// keeps history in one of the two.
fn configs(handles: usize) -> impl Iterator<Item = Config> {
    [(5, 5, 0), (16, 32, 1)].into_iter().flat_map(move |(vertices, edges, roomy)| {
        let config = Config::new(vertices, edges, handles).with_max_ops(3);
        let kind = move |at: u8| {
            config.with_endpoints(ENDPOINTS[usize::from(at)]).with_history((at + roomy) % 2)
        };
        (0..3).map(kind)
    })
}

/// Runs `check` on seeded scenarios, and prints the sum of the schedules that it returns.
fn for_scenarios(
    name: &str,
    seeds: u64,
    handles: usize,
    check: impl Fn(&mut Generator, &dyn Fn() -> Stage, &Scenario) -> u64,
) {
    let mut runs = 0;
    for_each_seed(seeds, |seed| {
        let (mut generator, scenario) = scenario(seed, handles, 2);
        let config = scenario.start.config();
        runs += check(
            &mut generator,
            &|| Stage::new(config, &scenario.setup).warmed_up(seed % 2 == 1),
            &scenario,
        );
    });
    println!("{name}: {runs} schedules");
}

#[test]
fn each_pair_of_the_catalogue() {
    let (calls, mut runs) = (catalogue(), 0);
    for config in configs(2) {
        let pairs = calls.iter().flat_map(|first| calls.iter().map(move |second| (first, second)));
        for (first, second) in pairs {
            runs += explained(
                || format!("{config:?}, {first:?}, {second:?}"),
                || interrupt_at_every_step(config, &SETUP, first, second),
            );
        }
    }
    println!("catalogue pairs: {runs} schedules");
}

#[test]
fn random_pairs() {
    for_scenarios("random pairs", 300, 2, |_, new_stage, scenario| {
        at_every_step(|stop| {
            let mut stage = new_stage();
            let finished = stage.stop(0, &scenario.threads[0][0], stop);
            stage.run_all(1, &scenario.threads[1]);
            stage.run(0, &scenario.threads[0][1]);
            stage.end();
            finished
        })
    });
}

#[test]
fn resumed_after_its_slots_were_reused() {
    let (calls, mut runs) = (catalogue(), 0);
    for (turn, config) in configs(2).enumerate() {
        let churn = [rebuild(&[A, B, C, D], turn + 1), rebuild(&[A, B, C, D], 0)].concat();
        for call in &calls {
            let run = |stop| {
                let mut stage = Stage::new(config, &SETUP);
                let finished = stage.stop(0, call, stop);
                stage.run_all(1, &churn);
                stage.end();
                finished
            };
            runs += explained(|| format!("{config:?}, {call:?}"), || at_every_step(run));
        }
    }
    println!("late resumes: {runs} schedules");
}

/// A slot that is reused between two checks of it needs two stops to show.
#[test]
fn stopped_twice_while_its_slots_are_reused() {
    for_scenarios("two late resumes", 40, 2, |generator, new_stage, scenario| {
        at_every_step(|stop| {
            let mut stage = new_stage();
            let finished = stage.stop(0, &scenario.threads[0][0], stop);
            for pause in [generator.rng().u64(1..=4), 0] {
                let turn = generator.rng().usize(..);
                stage.run_all(1, &rebuild(generator.keys(), turn));
                stage.actors[0].advance(pause);
            }
            stage.end();
            finished
        })
    });
}

fn three_deep(mut stage: Stage, calls: [&Call; 3], stops: [u64; 2]) -> [bool; 2] {
    let finished = [0, 1].map(|level| stage.stop(level, calls[level], stops[level]));
    stage.run(2, calls[2]);
    stage.end();
    finished
}

#[test]
fn three_deep_at_every_pair_of_steps() {
    let config = Config::new(4, 5, 3).with_max_ops(1);
    let mut runs = 0;
    for ops in [
        [InsertEdge(A, A), DeleteEdge(A, B), DeleteEdge(A, C)],
        [InsertEdge(B, A), InsertEdge(B, A), DeleteVertex(B)],
    ] {
        let calls = ops.map(|op| execute(&[op]));
        let run = |stops| three_deep(Stage::new(config, &SETUP), calls.each_ref(), stops);
        runs += explained(|| format!("{ops:?}"), || at_two_steps(1, run));
    }
    println!("three deep, in full: {runs} schedules");
}

#[test]
fn three_deep_with_random_calls() {
    for_scenarios("three deep, sampled", 40, 3, |_, new_stage, scenario| {
        let calls = [0, 1, 2].map(|level| &scenario.threads[level][0]);
        at_two_steps(37, |stops| three_deep(new_stage(), calls, stops))
    });
}

/// The owner is stopped at each step at which a reader has to help it, and that reader at each of
/// its own. The owner then finishes and goes on to other work before its helper resumes.
#[test]
fn a_helper_is_stopped_and_resumes_late() {
    let ops = [SetEdge(A, C, 0), DeleteEdge(A, B), InsertEdge(A, A)];
    let undo = [DeleteEdge(A, A), InsertEdge(A, B), SetEdge(A, C, 1)];
    let [owner, helper] = [execute(&ops), Call::Read(Query::EdgeValue(A, C))];
    // The first leaves the run of A as it was, for a late claim to land on.
    let sequels = [
        vec![execute(&[SetVertex(B, 3)])],
        vec![execute(&undo), owner.clone()],
        rebuild(&[A, B, C], 0),
    ];
    let mut runs = 0;
    for config in configs(3) {
        let stop_owner = |stop| {
            let mut stage = Stage::new(config, &SETUP);
            (stage.stop(0, &owner, stop), stage)
        };
        let run = |stop| {
            let (finished, mut stage) = stop_owner(stop);
            stage.run(1, &helper);
            let helped = stage.actors[1].stats().helps() > 0;
            stage.end();
            for (index, sequel) in sequels.iter().enumerate().filter(|_| helped) {
                runs += at_every_step(|helper_stop| {
                    let (_, mut stage) = stop_owner(stop);
                    let finished = stage.stop(1, &helper, helper_stop);
                    // Either the owner moves on, or a third handle helps and then undoes it all.
                    stage.run_all(2 * ((index + stop as usize) % 2), sequel);
                    stage.end();
                    finished
                });
            }
            finished
        };
        explained(|| format!("{config:?}"), || at_every_step(run));
    }
    assert!(runs > 0, "nobody ever helped");
    println!("stopped helpers: {runs} schedules");
}

/// The helper is about to release a link when the owner claims it again, for its next transaction.
#[test]
fn a_late_helper_does_not_release_the_next_claim() {
    let reader = Call::Read(Query::EdgeValue(A, C));
    let mut runs = 0;
    for writes in 1..=12 {
        let run = |[first, helper]: [u64; 2]| {
            let mut stage = Stage::new(Config::new(16, 32, 2), &SETUP);
            stage.begin(0, &execute(&[SetEdge(A, C, 1)]));
            let finished =
                [stage.actors[0].turn(Unit::Write, first), stage.stop(1, &reader, helper)];
            stage.actors[0].finish();
            stage.begin(0, &execute(&[SetEdge(A, C, 2)]));
            stage.actors[0].turn(Unit::Write, writes);
            stage.end();
            finished
        };
        runs += explained(|| format!("{writes} writes of the next"), || at_two_steps(1, run));
    }
    println!("late releases: {runs} schedules");
}

/// The bucket's run comes back as a run of edges, whose padding lies where a vertex's address did.
#[test]
fn a_lookup_takes_no_padding_for_a_vertex() {
    let setup = [InsertVertex(A), InsertVertex(B), InsertEdge(A, A)];
    let reuse = [DeleteVertex(B), InsertEdge(A, B), InsertEdge(A, C)].map(|op| execute(&[op]));
    let reads = [Query::EdgeValue(A, A), Query::Neighbors(A), Query::VertexValue(A)];
    let ops = [FindEdge(A, A), SetEdge(A, A, 1)].map(|op| execute(&[op]));
    for call in reads.map(Call::Read).into_iter().chain(ops) {
        let run = |stop| {
            let mut stage = Stage::new(Config::new(2, 4, 2).with_max_ops(1), &setup);
            let finished = stage.stop(0, &call, stop);
            stage.run_all(1, &reuse);
            stage.end();
            finished
        };
        explained(|| format!("{call:?}"), || at_every_step(run));
    }
}
