//! The moves that the explorer's schedules are made of.

use txgraph::Op::SetVertex;
use txgraph_checks::{Call, Outcome, Query, Step, yield_with};

use super::dice::{CLOCK, Dice, Stop};
use crate::actor::{Pending, STEP_BOUND, Unit, pause};
use crate::stage::{Stage, execute};

/// One schedule in progress.
pub struct Play {
    pub stage: Stage,
    pub dice: Dice,
    /// The actor that is never left stopped, so that it can always make a whole call.
    runner: usize,
}

impl Play {
    /// On a drawn graph with this many actors, and one more that is never left stopped.
    pub fn new(mut dice: Dice, actors: usize) -> Self {
        yield_with(pause);
        let (config, setup) = dice.graph(actors + 1);
        let stage = Stage::new(config, &setup).warmed_up(dice.one_in(8));
        Self { stage, dice, runner: actors }
    }

    pub fn is_idle(&mut self, actor: usize) -> bool {
        self.stage.actors[actor].advance(0)
    }

    /// Makes a whole call while all the others are stopped.
    pub fn run(&mut self, call: &Call) {
        self.stage.run(self.runner, call);
    }

    /// Lets a call go on to a drawn stop.
    pub fn take_turn(&mut self, actor: usize) {
        let (graph, actor) = (&self.stage.graph, &mut self.stage.actors[actor]);
        let mut write_until = |has_arrived: &mut dyn FnMut() -> bool| {
            while !actor.turn(Unit::Write, 1) && !has_arrived() {
                assert!(actor.steps() < STEP_BOUND, "a call took over {STEP_BOUND} steps");
            }
        };
        match self.dice.stop() {
            Stop::AtDeadVertex => write_until(&mut || graph.has_dead_vertices()),
            Stop::AtRetirement => {
                let before = graph.usage().retired();
                write_until(&mut || graph.usage().retired() != before);
            }
            Stop::AfterSteps(steps) => _ = actor.advance(steps),
            Stop::AfterWrites(writes) => _ = actor.turn(Unit::Write, writes),
        }
    }

    /// Starts a closure that makes this many drawn reads in the past, and pauses before each.
    ///
    /// It reads [`CLOCK`] twice, and that changes in between. So it is left where its second
    /// attempt, which reads the past, has yet to begin.
    pub fn begin_reader(&mut self, actor: usize, reads: usize) -> Pending<Outcome> {
        let clock = Step::Read(Query::VertexValue(CLOCK));
        let mut steps = vec![clock, Step::Yield, clock];
        for _ in 0..reads {
            steps.extend([Step::Yield, Step::Read(self.dice.query())]);
        }
        let outcome = self.stage.begin(actor, &Call::Transact { steps, commit: true });
        self.read_on(actor);
        let tick = execute(&[SetVertex(CLOCK, self.dice.value())]);
        self.run(&tick);
        outcome
    }

    /// Lets a reader go on to its next pause, and says whether it has returned instead.
    pub fn read_on(&mut self, actor: usize) -> bool {
        let actor = &mut self.stage.actors[actor];
        let has_returned = actor.advance(STEP_BOUND);
        assert!(actor.steps() < STEP_BOUND, "a reader took over {STEP_BOUND} steps");
        has_returned
    }

    /// Lets an actor's call return, whether or not it pauses.
    pub fn finish(&mut self, actor: usize) {
        while !self.read_on(actor) {}
    }

    /// Has an idle actor use up the slots that it has freed, which its own cache holds.
    pub fn reuse_slots(&mut self, actor: usize) {
        for _ in 0..self.dice.rng.usize(2..7) {
            let call = self.dice.reuse();
            self.stage.run(actor, &call);
        }
    }

    /// Finishes the calls in a drawn order, and checks the graph and the history.
    pub fn end(mut self) {
        let mut order: Vec<_> = (0..self.runner).collect();
        self.dice.rng.shuffle(&mut order);
        order.into_iter().for_each(|actor| self.finish(actor));
        self.stage.end();
    }
}
