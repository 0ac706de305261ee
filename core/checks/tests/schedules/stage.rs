//! One schedule: a graph, its actors, and the history of their calls.

use std::rc::Rc;
use std::sync::Arc;

use txgraph::{Config, Op};
use txgraph_checks::OwnedGraph;
use txgraph_checks::{Call, Contents, Model, Outcome, Recorder};

use crate::actor::{Actor, Pending};
use crate::new_graph;

pub struct Stage {
    /// One for each of the graph's handles.
    pub actors: Vec<Actor>,
    graph: Arc<OwnedGraph>,
    recorder: Rc<Recorder>,
}

impl Stage {
    /// A graph on which the ops of `setup` have been tried one by one.
    pub fn new(config: Config, setup: &[Op]) -> Self {
        let graph = new_graph(config);
        let (mut handle, mut model) = (graph.handle().unwrap(), Model::new(config));
        for &op in setup {
            assert_eq!(handle.execute(&[op]).is_ok(), model.apply(op).is_ok(), "{op:?}");
        }
        drop(handle);
        let actors = (0..config.handles()).map(|_| Actor::new(&graph)).collect();
        Self { actors, graph, recorder: Rc::new(Recorder::new(model)) }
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

    /// Resumes the actors from the last to the first, as interrupts return. Then checks the graph
    /// and the history, and returns the contents.
    pub fn end(mut self) -> Contents {
        self.actors.iter_mut().rev().for_each(Actor::finish);
        let history = self.recorder.finish(self.graph.audit());
        history.assert_serializable();
        history.end
    }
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
