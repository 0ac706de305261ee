//! One schedule: a graph, its actors, and the history of their calls.

use std::rc::Rc;
use std::sync::Arc;

use txgraph::{Config, Error, Handle, Op};
use txgraph_checks::OwnedGraph;
use txgraph_checks::{Call, Contents, Model, Outcome, Recorder};

use crate::actor::{Actor, Pending, STEP_BOUND, at_every_step, pause};
use crate::new_graph;

pub struct Stage {
    /// One for each of the graph's handles.
    pub actors: Vec<Actor>,
    pub graph: Arc<OwnedGraph>,
    recorder: Rc<Recorder>,
}

impl Stage {
    /// A graph on which the ops of `setup` have been tried one by one.
    pub fn new(config: Config, setup: &[Op]) -> Self {
        Self::starting_at(0, config, setup)
    }

    /// The same, with the graph's clock at `time`.
    pub fn starting_at(time: u64, config: Config, setup: &[Op]) -> Self {
        let graph = new_graph(config);
        graph.start_clock_at(time);
        let (mut handle, mut model) = (graph.handle().unwrap(), Model::new(config));
        for &op in setup {
            assert_eq!(handle.execute(&[op]).is_ok(), model.apply(op).is_ok(), "{op:?}");
        }
        drop(handle);
        let actors = (0..config.handles()).map(|_| Actor::new(&graph)).collect();
        Self { actors, graph, recorder: Rc::new(Recorder::new(model)) }
    }

    /// See [`warm_up`].
    pub fn warmed_up(mut self, on: bool) -> Self {
        self.actors.iter_mut().filter(|_| on).for_each(|actor| actor.call(warm_up));
        self
    }

    /// Starts a call and stops it after `steps`. Says whether it returned within them.
    pub fn stop(&mut self, actor: usize, call: &Call, steps: u64) -> bool {
        self.begin(actor, call);
        self.actors[actor].advance(steps)
    }

    /// Makes a whole call, after the actor has finished any that it was stopped in.
    pub fn run(&mut self, actor: usize, call: &Call) -> Outcome {
        self.actors[actor].finish();
        let pending = self.begin(actor, call);
        self.actors[actor].finish();
        pending.get()
    }

    pub fn run_all(&mut self, actor: usize, calls: &[Call]) {
        calls.iter().for_each(|call| _ = self.run(actor, call));
    }

    pub fn begin(&mut self, actor: usize, call: &Call) -> Pending<Outcome> {
        let (recorder, call) = (Rc::clone(&self.recorder), call.clone());
        self.actors[actor].begin(move |handle| recorder.run(actor, handle, &call))
    }

    /// Leaves a reader stopped in the past, if the graph has history. It needs vertex 1, whose value
    /// `writer` changes.
    pub fn hold_the_past(&mut self, reader: usize, writer: usize) {
        self.actors[reader].begin(|handle| {
            let mut pauses = 2;
            handle.transact(&mut [0; 16], |tx| {
                tx.vertex_value(1)?;
                if pauses > 0 {
                    pauses -= 1;
                    pause();
                }
                tx.vertex_value(1)
            })
        });
        self.actors[reader].advance(STEP_BOUND);
        self.run(writer, &execute(&[Op::SetVertex(1, 77)]));
        assert!(!self.actors[reader].advance(STEP_BOUND));
    }

    /// Resumes the actors from the last to the first, as interrupts return. Then checks the graph
    /// and the history, and returns the contents.
    pub fn end(mut self) -> Contents {
        self.actors.iter_mut().rev().for_each(Actor::finish);
        let history = self.recorder.finish(self.graph.audit());
        history.assert_serializable();
        history.end
    }
}

/// Changes nothing, but puts a new handle on the paths of one that has been in use: it has room set
/// aside, and it expects its op lists to fail.
pub fn warm_up(handle: &mut Handle<'_>) {
    const ABSENT: u32 = 0xAB5E;
    let v = handle.iter_vertices().next().unwrap_or(ABSENT);
    for insert in [Op::InsertVertex(ABSENT), Op::InsertEdge(v, ABSENT), Op::InsertEdge(v, v)] {
        _ = handle.transact(&mut [], |tx| tx.apply(insert).and(Err::<(), _>(Error::Unsupported)));
    }
    (0..32).for_each(|_| assert!(!handle.remove_vertex(ABSENT)));
}

pub fn execute(ops: &[Op]) -> Call {
    Call::Execute(ops.to_vec())
}

/// Calls that delete these vertices and build them again in another order, so that each slot that
/// is not protected comes back with another meaning, or in another life with the same one.
pub fn rebuild(keys: &[u32], turn: usize) -> Vec<Call> {
    let mut keys = keys.to_vec();
    let deletes: Vec<_> = keys.iter().map(|&v| execute(&[Op::DeleteVertex(v)])).collect();
    let turn = turn % keys.len();
    keys.rotate_left(turn);
    let inserts = keys.iter().map(|&v| execute(&[Op::InsertVertex(v), Op::SetVertex(v, 9)]));
    let edges =
        keys.iter().flat_map(|&w| [keys[0], keys[1]].map(|v| execute(&[Op::InsertEdge(v, w)])));
    deletes.into_iter().chain(inserts).chain(edges).collect()
}

/// Stops `first` at each of its steps in turn, and runs `second` there. Returns the number of runs.
pub fn interrupt_at_every_step(config: Config, setup: &[Op], first: &Call, second: &Call) -> u64 {
    at_every_step(|stop| {
        let mut stage = Stage::new(config, setup);
        let finished = stage.stop(0, first, stop);
        stage.run(1, second);
        stage.end();
        finished
    })
}
