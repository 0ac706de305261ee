//! A shard's hash maps, as the simulator sees them.
//!
//! The real tables do the work, but their accesses cannot be seen. So each op is charged for the
//! lines that a Swiss table touches without a collision: the control bytes, and then the entry if
//! they match or it is written. These lines have made-up addresses, far above any real one.

use std::ptr;

use txgraph::{Op, Reason};
use txgraph_pool::sync::meter::{Cost, charge};

use crate::contenders::{Store, UndoLog, hash_maps, source, spread};

/// Added to a shard's own address, for the control bytes of its vertices.
const SHARD_CONTROLS: usize = 1 << 62;
/// Each vertex has a span of addresses from here on: its entry, then its edges' control bytes, and
/// then their entries.
const VERTEX_SPANS: usize = 1 << 61;
const SPAN: usize = 1 << 28;
const EDGE_CONTROLS: usize = 64;
const EDGE_ENTRIES: usize = SPAN / 2;

pub struct HashMaps(hash_maps::HashMaps);

#[track_caller]
fn touch(address: usize, is_written: bool) {
    charge(Cost::Load(address));
    if is_written {
        charge(Cost::OwnStore(address));
    }
}

impl HashMaps {
    pub fn with_capacity(vertices: usize) -> Self {
        Self(hash_maps::HashMaps::with_capacity(vertices))
    }

    /// Charges for an op that has ended with this outcome.
    fn charge_for(&self, op: Op, outcome: Result<(), Reason>) {
        let changes = outcome.is_ok() && !matches!(op, Op::FindVertex(_) | Op::FindEdge(..));
        let target = match op {
            Op::InsertEdge(_, w) | Op::DeleteEdge(_, w) | Op::FindEdge(_, w) => Some(w),
            _ => None,
        };
        touch(SHARD_CONTROLS + ptr::from_ref(self).addr(), changes && target.is_none());
        if outcome == Err(Reason::VertexMissing) {
            return;
        }
        // The vertex's entry holds the number of its edges, so every change writes it.
        let vertex = VERTEX_SPANS + source(op) as usize * SPAN;
        touch(vertex, changes);
        let (Some(target), Ok(edges)) = (target, self.0.edges(source(op))) else { return };
        if edges.capacity() > 0 {
            let slot = spread(target, edges.capacity().next_power_of_two());
            touch(vertex + EDGE_CONTROLS + slot, changes);
            if outcome != Err(Reason::EdgeMissing) {
                let is_new = changes && matches!(op, Op::InsertEdge(..));
                touch(vertex + EDGE_ENTRIES + slot * size_of::<u32>(), is_new);
            }
        }
    }
}

impl Store for HashMaps {
    fn find(&self, op: Op) -> Result<(), Reason> {
        let outcome = self.0.find(op);
        self.charge_for(op, outcome);
        outcome
    }

    fn apply(&mut self, op: Op, log: &mut UndoLog) -> Result<(), Reason> {
        let outcome = self.0.apply(op, log);
        self.charge_for(op, outcome);
        outcome
    }

    fn undo(&mut self, op: Op, log: &mut UndoLog) {
        self.0.undo(op, log);
        self.charge_for(op, Ok(()));
    }

    /// No simulated workload scans, so this has no price.
    fn scan(&self, vertex: u32, out: &mut Vec<u32>) {
        self.0.scan(vertex, out);
    }
}
