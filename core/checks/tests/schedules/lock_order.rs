//! The lock-order checker under stops and random schedules, with each history checked against a model.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;
use txgraph::Config;
use txgraph::lock_order::Checker;
use txgraph_checks::LockCall::{self, Forget, Record};
use txgraph_checks::{LockAnswer, LockModel, OwnedLockOrder, for_each_seed};

use crate::actor::{Actor, STEP_BOUND, Unit, at_every_step, at_steps, at_two_steps, explained};
use crate::new_graph;

const LOCKS: usize = 14;
const ACTORS: usize = 3;

/// Two chains, 10 to 15 and 20 to 25. Joining them end to end takes more moves than one change makes, so
/// it leaves a pair unsettled for a while.
fn chains() -> Vec<LockCall> {
    [10..15, 20..25].into_iter().flatten().map(|lock| Record(lock, lock + 1, lock as u32)).collect()
}

/// A call that has returned, and how many had returned before it started.
#[derive(Debug)]
struct Event {
    call: LockCall,
    answer: LockAnswer,
    returned_before: usize,
}

struct Scene {
    order: Rc<OwnedLockOrder>,
    start: LockModel,
    /// In the order in which the calls returned.
    events: Rc<RefCell<Vec<Event>>>,
    /// They lend only their coroutines. Each job takes a checker of its own.
    actors: [Actor; ACTORS],
}

impl Scene {
    fn new(max_pairs: usize, set_up: &[LockCall]) -> Self {
        let order = Rc::new(OwnedLockOrder::new(LOCKS, max_pairs, ACTORS));
        let mut start = LockModel::new(LOCKS, max_pairs);
        let mut checker = order.checker().unwrap();
        set_up.iter().for_each(|&call| assert!(start.accepts(call, &call.run(&mut checker))));
        drop(checker);
        let unused = new_graph(Config::new(0, 0, ACTORS).with_max_ops(1));
        Self {
            order,
            start,
            events: Rc::default(),
            actors: [(); ACTORS].map(|()| Actor::new(&unused)),
        }
    }

    fn begin(&mut self, actor: usize, calls: &[LockCall]) -> &mut Actor {
        let (order, events, calls) =
            (Rc::clone(&self.order), Rc::clone(&self.events), calls.to_vec());
        self.actors[actor].begin(move |_| {
            let mut checker = order.checker().unwrap();
            for call in calls {
                let returned_before = events.borrow().len();
                let answer = call.run(&mut checker);
                events.borrow_mut().push(Event { call, answer, returned_before });
            }
        });
        &mut self.actors[actor]
    }

    /// Lets all calls end, and panics unless they have a serial order that ends in the real contents.
    fn check(mut self) {
        self.actors.iter_mut().for_each(Actor::finish);
        let events = self.events.borrow();
        let checker = &mut self.order.checker().unwrap();
        let all = Vec::from_iter(0..events.len());
        assert!(has_order(&self.start, &events, &all, checker), "no serial order: {events:?}");
    }
}

/// No lock here has as many as eight pairs, so each `Forget` takes effect at one instant too.
fn has_order(model: &LockModel, events: &[Event], left: &[usize], end: &mut Checker<'_>) -> bool {
    let Some(&earliest) = left.first() else { return model.matches(end) };
    left.iter().filter(|&&next| events[next].returned_before <= earliest).any(|&next| {
        let mut model = model.clone();
        let rest = Vec::from_iter(left.iter().copied().filter(|&other| other != next));
        model.accepts(events[next].call, &events[next].answer)
            && has_order(&model, events, &rest, end)
    })
}

/// Stops one call at every step. The others must end meanwhile, within the bound on steps.
fn stop_everywhere(stopped: LockCall, others: &[LockCall]) {
    let runs = at_every_step(|step| {
        let mut scene = Scene::new(16, &chains());
        let has_ended = scene.begin(0, &[stopped]).advance(step);
        scene.begin(1, others).finish();
        scene.check();
        has_ended
    });
    println!("lock order, {stopped:?} under {others:?}: {runs} stops");
}

#[test]
fn a_cycle_through_a_stalled_callers_pair_is_found() {
    stop_everywhere(Record(15, 20, 5), &[Record(20, 11, 6), Record(25, 10, 7)]);
}

#[test]
fn a_stalled_record_leaves_nothing_to_a_lock_that_reuses_its_key() {
    let heir = Checker::rival_of(20, 7);
    stop_everywhere(Record(15, 20, 5), &[Forget(20), Record(heir, 10, 6), Record(25, heir, 7)]);
}

#[test]
fn a_stalled_inversion_names_a_cycle_that_existed() {
    let heir = Checker::rival_of(11, 7);
    stop_everywhere(Record(12, 10, 5), &[Forget(11), Record(10, heir, 6), Record(12, 10, 7)]);
}

#[test]
fn a_stalled_forget_leaves_no_half_of_a_pair() {
    stop_everywhere(Forget(11), &[Record(22, 11, 5), Record(12, 10, 6), Record(11, 20, 7)]);
}

#[test]
fn of_two_calls_that_close_a_cycle_one_is_told() {
    let runs = at_two_steps(12_000, |[first, second]| {
        let mut scene = Scene::new(16, &chains());
        let first_has_ended = scene.begin(0, &[Record(15, 20, 5)]).advance(first);
        let second_has_ended = scene.begin(1, &[Record(25, 10, 6)]).advance(second);
        scene.check();
        [first_has_ended, second_has_ended]
    });
    println!("lock order, two stops: {runs} runs");
}

/// Callers that each moved locks for their own pair could go on for ever in such a rhythm.
#[test]
fn callers_that_pull_opposite_ways_end() {
    for fences in 1..40 {
        let mut scene = Scene::new(16, &chains());
        scene.begin(0, &[Record(15, 20, 5)]);
        scene.begin(1, &[Record(25, 10, 6)]);
        let mut turns = (0..2_000).map(|turn| scene.actors[turn % 2].turn(Unit::Fence, fences));
        assert!(turns.any(|has_ended| has_ended), "no call ends in turns of {fences} fences");
        scene.check();
    }
}

#[test]
fn a_lock_with_many_pairs_is_forgotten_whole() {
    // Each other lock gives a pair and an inversion, which is more than one transaction removes.
    let both_ways = |lock| [Record(0, lock, 1), Record(lock, 0, 2)];
    let set_up = Vec::from_iter((1..LOCKS as u64).flat_map(both_ways));
    at_steps(0, 13, |step| {
        let mut scene = Scene::new(2 * LOCKS, &set_up);
        let has_ended = scene.begin(0, &[Forget(0)]).advance(step);
        scene.begin(1, &[Record(0, 1, 3), Forget(0), Forget(7)]).finish();
        scene.actors[0].finish();
        let mut checker = scene.order.checker().unwrap();
        checker.audit(|before, after, _| panic!("the pair {before} {after} is left"));
        assert_eq!((checker.lock_count(), checker.pair_count()), (LOCKS - 2, 0));
        has_ended
    });
}

/// Each disturbance fails a first try, so the search and the report also fill the scratch space.
/// The pauses are longer than its last two checks of all that it has read, or it would starve.
#[test]
fn the_longest_cycle_is_found_while_other_locks_come_and_go() {
    const CHAIN: u64 = 200;
    let order = Rc::new(OwnedLockOrder::new(CHAIN as usize + 2, 2 * CHAIN as usize, 2));
    let other = &mut order.checker().unwrap();
    (1..CHAIN).for_each(|lock| assert_eq!(Record(lock - 1, lock, 1).run(other), LockAnswer::Done));
    let (mut actor, shared) = (Actor::new(&new_graph(Config::new(0, 0, 1))), Rc::clone(&order));
    let answer = actor.begin(move |_| Record(CHAIN - 1, 0, 2).run(&mut shared.checker().unwrap()));
    let mut disturbances = [Record(1_000, 1_001, 3), Forget(1_000)].into_iter().cycle().take(500);
    while !actor.advance(10_000) {
        let disturbance = disturbances.next().expect("the search is starved");
        assert_eq!(disturbance.run(other), LockAnswer::Done);
    }
    assert!(matches!(answer.get(), LockAnswer::Inversion(steps) if steps.len() == CHAIN as usize));
}

#[test]
fn random_schedules_have_a_serial_order() {
    let runs = for_each_seed(1_000, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let rivals = [Checker::rival_of(11, 1), Checker::rival_of(11, 2), Checker::rival_of(20, 1)];
        let pool = [[10, 11, 15], [20, 21, 25], rivals].concat();
        let mut scene = Scene::new(rng.usize(11..=13), &chains());
        let calls = [0, 1, 2].map(|actor| {
            [1, 2, 3].map(|index| {
                let (a, b) = (pool[rng.usize(..pool.len())], pool[rng.usize(..6)]);
                if rng.u8(..5) == 0 { Forget(a) } else { Record(a, b, 10 * actor + index) }
            })
        });
        explained(
            || format!("{calls:?}"),
            || {
                (0..ACTORS).for_each(|actor| _ = scene.begin(actor, &calls[actor]));
                let longest_turn = [4, 30, 200, 1_000][seed as usize % 4];
                while !scene.actors.iter_mut().all(|actor| actor.advance(0)) {
                    let actor = &mut scene.actors[rng.usize(..ACTORS)];
                    actor.advance(rng.u64(1..=longest_turn));
                    assert!(actor.steps() < STEP_BOUND, "a call does not end");
                }
                scene.check();
            },
        );
    });
    println!("lock order: {runs} random schedules");
}
