//! A single-threaded graph with an undo log: what the plain locks protect.

use rustc_hash::FxHashSet;
use txgraph::{Op, Reason};

pub type EdgeSet = FxHashSet<u32>;

pub trait Store {
    /// Checks a `FindVertex` or a `FindEdge`.
    fn find(&self, op: Op) -> Result<(), Reason>;

    /// Applies any op, or changes nothing.
    fn apply(&mut self, op: Op, log: &mut UndoLog) -> Result<(), Reason>;

    /// Takes back the latest op that was applied.
    fn undo(&mut self, op: Op, log: &mut UndoLog);

    /// Appends the neighbours of `vertex`.
    fn scan(&self, vertex: u32, out: &mut Vec<u32>);
}

/// What a rollback needs besides the ops themselves, which name their own inverses.
#[derive(Default)]
pub struct UndoLog {
    /// The edges of each vertex deleted so far, oldest first.
    detached: Vec<EdgeSet>,
    /// Empty sets that keep their allocation, so that churn does not call the allocator.
    spare: Vec<EdgeSet>,
}

impl UndoLog {
    const MOST_SPARE: usize = 256;

    pub fn detach(&mut self, edges: EdgeSet) {
        self.detached.push(edges);
    }

    pub fn reattach(&mut self) -> EdgeSet {
        self.detached.pop().expect("a vertex was deleted")
    }

    pub fn empty_set(&mut self) -> EdgeSet {
        self.spare.pop().unwrap_or_default()
    }

    pub fn recycle(&mut self, mut edges: EdgeSet) {
        if edges.capacity() > 0 && self.spare.len() < Self::MOST_SPARE {
            edges.clear();
            self.spare.push(edges);
        }
    }

    /// Ends a transaction. It needs no lock.
    pub fn clear(&mut self) {
        while let Some(edges) = self.detached.pop() {
            self.recycle(edges);
        }
    }
}
