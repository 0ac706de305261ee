//! A first look at an op list, with no plan.
//!
//! An op whose need is unmet at one instant dooms its list, provided that no earlier op writes what
//! it is about. So most lists that fail end here. So do single lookups, and single writes that only
//! edit a line. Anything else, or anything in the way, is left to an [`Attempt`](super::Attempt).

use super::tidy::tidy;
use super::write::{Place, Stage};
use crate::descriptor::{Agent, Outcome, Request, Role};
use crate::ledger::{Amounts, Ledger};
use crate::mdlist::{Found, Rewrite};
use crate::memory::Memory;
use crate::vertex_list::{self, Part, Vertex};
use crate::{Abort, Op, Reason};

/// The outcome of a list of one op, if a glance settles it.
#[inline(always)]
pub(crate) fn one(
    agent: &mut Agent<'_>,
    ledger: &mut Ledger,
    op: Op,
) -> Option<Result<(), Reason>> {
    use Op::{DeleteEdge, FindEdge, InsertEdge, InsertEdgeWith, SetEdge};

    let memory = agent.memory();
    let (InsertEdge(v, w)
    | InsertEdgeWith(v, w, _)
    | DeleteEdge(v, w)
    | FindEdge(v, w)
    | SetEdge(v, w, _)) = op
    else {
        return None;
    };
    if memory.layout.endpoints().are_checked() {
        return None;
    }
    let (vertex, _) = vertex_list::find(memory, None, v).ok()?;
    if !vertex.is_stored() {
        return Some(Err(Reason::VertexMissing));
    }
    let found = vertex.list(Part::Out).find(memory, None, w).ok()?;
    let inserts = matches!(op, InsertEdge(..) | InsertEdgeWith(..));
    let is_met = found.value.is_some() != inserts;
    if !is_met | matches!(op, FindEdge(..)) {
        let reason = if inserts { Reason::EdgeExists } else { Reason::EdgeMissing };
        return Some(if is_met { Ok(()) } else { Err(reason) });
    }
    let value = if let InsertEdgeWith(.., value) | SetEdge(.., value) = op { value } else { 0 };
    let after = (!matches!(op, DeleteEdge(..))).then_some(value);
    edit(agent, ledger, vertex, &found, Place::new(Part::Out, Stage::Stored, v, w), after)
        .then_some(Ok(()))
}

/// One try at committing one change to a line. Says whether it did.
#[inline(always)]
fn edit(
    agent: &mut Agent<'_>,
    ledger: &mut Ledger,
    vertex: Vertex,
    found: &Found,
    place: Place,
    after: Option<u32>,
) -> bool {
    let (at, gate) = (&found.position.at, agent.begin());
    let growth = i32::from(after.is_some()) - i32::from(found.value.is_some());
    if !ledger.has_permit(agent, gate, [0, growth]) {
        return false;
    }
    let Some((link, is_thin)) = Rewrite::by_editing(&mut agent.slots, at, place.key, after) else {
        return false;
    };
    let (claims, claim) = agent.one_claim();
    claim.start(vertex.0, vertex.list(Part::Out).counter());
    claim.aim(at);
    claim.swap_for(link);
    claim.add(Role::Count);
    let request =
        Request { claims, gate, owner_only: false, changes_keys: true, counts_a_deletion: false };
    if agent.commit(&request, [0, growth as u32, 0, 1], &mut |_| true) != Outcome::Committed {
        agent.slots.discard(link.node());
        return false;
    }
    agent.slots.retire(at.node.addr);
    ledger.lower_ceilings(agent);
    if is_thin {
        tidy(agent, place, vertex.0, true);
    }
    true
}

/// Why a list fails, if a glance shows that it does.
#[inline(always)]
pub(crate) fn failure(agent: &mut Agent<'_>, ledger: &Ledger, ops: &[Op]) -> Option<Abort> {
    let (memory, mut earlier) = (agent.memory(), Earlier::default());
    for (index, op) in ops.iter().enumerate() {
        if let Err(reason) = earlier.judge(memory, op)? {
            // Without room, an earlier insert would be the first op to fail.
            let gate = agent.gate();
            return ledger
                .has_permit(agent, gate, earlier.inserts)
                .then_some(Abort::new(index, reason));
        }
    }
    None
}

/// What the ops so far may have written: a one-word Bloom filter, and the inserts by resource.
#[derive(Default)]
struct Earlier {
    written: usize,
    inserts: Amounts,
}

impl Earlier {
    /// Which op comes, and how it fares, are hard to foretell, so this hardly branches on either.
    #[inline(always)]
    fn judge(&mut self, memory: Memory<'_>, op: &Op) -> Option<Result<(), Reason>> {
        use Op::{DeleteEdge, DeleteVertex, FindEdge, FindVertex, InsertEdge, InsertVertex};

        let (InsertVertex(v)
        | DeleteVertex(v)
        | FindVertex(v)
        | InsertEdge(v, _)
        | DeleteEdge(v, _)
        | FindEdge(v, _)) = *op
        else {
            return None;
        };
        let inserts = matches!(op, InsertVertex(_) | InsertEdge(..));
        let writes = inserts | matches!(op, DeleteVertex(_) | DeleteEdge(..));
        let is_edge = matches!(op, InsertEdge(..) | DeleteEdge(..) | FindEdge(..));
        let bit = 1 << (v.wrapping_mul(0x9E37_79B1) >> (u32::BITS - usize::BITS.ilog2()));
        if (self.written & bit != 0) | is_edge & memory.layout.endpoints().are_checked() {
            return None;
        }
        let (vertex, _) = vertex_list::find(memory, None, v).ok()?;
        let (list, looks_under) = (vertex.list(Part::Out), is_edge & vertex.is_stored());
        let mut is_present = vertex.is_stored() & !is_edge;
        if looks_under & !list.is_empty(memory) {
            let (InsertEdge(_, w) | DeleteEdge(_, w) | FindEdge(_, w)) = *op else { return None };
            is_present = list.find(memory, None, w).ok()?.value.is_some();
        }
        if (is_present == inserts) | is_edge & !looks_under {
            let reasons = [
                [Reason::VertexMissing, Reason::VertexExists],
                [Reason::EdgeMissing, Reason::EdgeExists],
            ];
            return Some(Err(reasons[usize::from(looks_under)][usize::from(is_present)]));
        }
        self.written |= bit * usize::from(writes);
        self.inserts[0] += i32::from(inserts & !is_edge);
        self.inserts[1] += i32::from(inserts & is_edge);
        Some(Ok(()))
    }
}
