//! A whole graph under one lock.

use std::ops::{Deref, DerefMut};

use crossbeam_utils::CachePadded;
use txgraph::Op;

use super::store::{Store, UndoLog};
use super::{Graph, Outcome, Worker, in_order, is_read_only};
use crate::stall::Stall;

pub trait Lock: Sync {
    type Store: Store;

    /// Whether readers run side by side, so that it pays to look for read-only transactions.
    const SHARES_READS: bool = false;

    fn exclusive(&self) -> impl DerefMut<Target = Self::Store>;

    fn shared(&self) -> impl Deref<Target = Self::Store> {
        self.exclusive()
    }
}

impl<S: Store + Send> Lock for std::sync::Mutex<S> {
    type Store = S;

    fn exclusive(&self) -> impl DerefMut<Target = S> {
        self.lock().expect("no worker panicked")
    }
}

impl<S: Store + Send> Lock for spin::Mutex<S> {
    type Store = S;

    fn exclusive(&self) -> impl DerefMut<Target = S> {
        self.lock()
    }
}

impl<S: Store + Send + Sync> Lock for parking_lot::RwLock<S> {
    type Store = S;

    const SHARES_READS: bool = true;

    fn exclusive(&self) -> impl DerefMut<Target = S> {
        self.write()
    }

    fn shared(&self) -> impl Deref<Target = S> {
        self.read()
    }
}

pub struct SingleLock<L>(CachePadded<L>);

impl<L> SingleLock<L> {
    pub fn new(lock: L) -> Self {
        Self(CachePadded::new(lock))
    }
}

impl<L: Lock> Graph for SingleLock<L> {
    fn worker(&self) -> Box<dyn Worker + '_> {
        Box::new(LockWorker { lock: &*self.0, log: UndoLog::default() })
    }
}

struct LockWorker<'g, L> {
    lock: &'g L,
    log: UndoLog,
}

impl<L: Lock> Worker for LockWorker<'_, L> {
    fn execute(&mut self, ops: &[Op], stall: Option<&Stall>) -> Outcome {
        if L::SHARES_READS && is_read_only(ops) {
            let store = self.lock.shared();
            return in_order(ops, |op| store.find(op));
        }
        let mut store = self.lock.exclusive();
        let outcome = in_order(ops, |op| store.apply(op, &mut self.log));
        if let Err((failed, _)) = outcome {
            for &op in ops[..failed].iter().rev() {
                store.undo(op, &mut self.log);
            }
        }
        Stall::here(stall);
        drop(store);
        self.log.clear();
        outcome
    }

    fn scan(&mut self, vertex: u32, out: &mut Vec<u32>) {
        out.clear();
        self.lock.shared().scan(vertex, out);
    }
}
