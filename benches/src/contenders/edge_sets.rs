//! Concurrent sets from other crates, holding each edge as `(source, target)`.
//!
//! They know no vertices, change one edge at a time, and cannot list neighbours at one instant.

use std::sync::atomic::{AtomicU32, Ordering};

use crossbeam_skiplist::SkipMap;
use rustc_hash::FxBuildHasher;
use txgraph::{Op, Reason};

use super::{Graph, Outcome, Worker, in_order, require, untimed};
use crate::stall::Stall;

type Edge = (u32, u32);

pub type Papaya = papaya::HashSet<Edge, FxBuildHasher>;

/// The value names the worker that inserted the edge, since the set would not say who won a race.
pub type Skiplist = SkipMap<Edge, u32>;

/// Each method returns whether it did what it is called.
pub trait Set: Sync {
    fn adds(&self, edge: Edge, worker: u32) -> bool;
    fn removes(&self, edge: Edge) -> bool;
    fn finds(&self, edge: Edge) -> bool;
}

impl Set for Papaya {
    fn adds(&self, edge: Edge, _worker: u32) -> bool {
        self.pin().insert(edge)
    }

    fn removes(&self, edge: Edge) -> bool {
        self.pin().remove(&edge)
    }

    fn finds(&self, edge: Edge) -> bool {
        self.pin().contains(&edge)
    }
}

impl Set for Skiplist {
    fn adds(&self, edge: Edge, worker: u32) -> bool {
        let mut was_absent = false;
        let entry = self.get_or_insert_with(edge, || {
            was_absent = true;
            worker
        });
        was_absent && *entry.value() == worker
    }

    fn removes(&self, edge: Edge) -> bool {
        // Two racing removers may both be told yes, which only favours it.
        self.remove(&edge).is_some()
    }

    fn finds(&self, edge: Edge) -> bool {
        self.contains_key(&edge)
    }
}

pub struct EdgeSet<S> {
    set: S,
    workers: AtomicU32,
}

impl<S> EdgeSet<S> {
    pub fn new(set: S) -> Self {
        Self { set, workers: AtomicU32::new(0) }
    }
}

impl<S: Set> Graph for EdgeSet<S> {
    fn worker(&self) -> Box<dyn Worker + '_> {
        Box::new(SetWorker { set: &self.set, id: self.workers.fetch_add(1, Ordering::Relaxed) })
    }
}

struct SetWorker<'g, S> {
    set: &'g S,
    id: u32,
}

impl<S: Set> Worker for SetWorker<'_, S> {
    fn execute(&mut self, ops: &[Op], stall: Option<&Stall>) -> Outcome {
        debug_assert!(ops.len() <= 1, "a set has no transactions");
        let apply = |op| match op {
            Op::InsertVertex(_) => Ok(()),
            Op::InsertEdge(v, w) => require(self.set.adds((v, w), self.id), Reason::EdgeExists),
            Op::DeleteEdge(v, w) => require(self.set.removes((v, w)), Reason::EdgeMissing),
            Op::FindEdge(v, w) => require(self.set.finds((v, w)), Reason::EdgeMissing),
            _ => untimed(op),
        };
        match stall {
            None => in_order(ops, apply),
            Some(stall) => stall.anywhere_in(|| in_order(ops, apply)),
        }
    }

    fn scan(&mut self, _vertex: u32, _out: &mut Vec<u32>) {
        panic!("a set cannot list neighbours at one instant")
    }
}
