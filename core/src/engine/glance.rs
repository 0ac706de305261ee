//! A first look at an op list, with no plan.
//!
//! An op whose need is unmet at one instant dooms its list, provided that no earlier op writes what
//! it is about. So most lists that fail end here. So do single lookups, and single writes that only
//! edit a line. Anything else, or anything in the way, is left to an [`Attempt`](super::Attempt).

use super::Store;
use super::tidy::tidy;
use super::verb::{Action, Verb, objection};
use super::write::{Place, Stage};
use crate::descriptor::{Agent, Outcome, Request, Role};
use crate::ledger::{Ledger, Resource};
use crate::mdlist::{Edit, Found};
use crate::memory::Seen;
use crate::memory::node::Link;
use crate::vertex_list::{Part, Vertex, bucket_of, spread};
use crate::{Abort, Op, Reason};

/// The outcome of a list of one op, if a glance settles it.
#[inline(always)]
pub(crate) fn one(
    agent: &mut Agent<'_>,
    ledger: &mut Ledger,
    op: &Op,
) -> Option<Result<(), Reason>> {
    let (memory, action) = (agent.memory(), Action::of(op)?);
    if !action.verb.is_on_edge() || memory.layout.endpoints().are_checked() {
        return None;
    }
    let store = &mut Store::new(agent);
    let vertex = store.vertex(action.vertex).ok()?;
    if !vertex.is_stored() {
        return Some(if action.verb.needs_vertices() {
            Err(Reason::VertexMissing)
        } else {
            Ok(())
        });
    }
    let Ok(found) = &store.find(vertex.list(Part::Out), action.target) else { return None };
    let outcome = action.check(found.value);
    if outcome.is_err() | !action.verb.writes() {
        return Some(outcome);
    }
    let place = Place::new(Part::Out, Stage::Stored, action.vertex, action.target);
    edit(agent, ledger, vertex, found, place, action.after()).then_some(Ok(()))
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
    let (at, gate) = (&found.at, agent.begin());
    let growth = i32::from(after.is_some()) - i32::from(found.value.is_some());
    if !ledger.has_permit(gate, Resource::Edges, growth) {
        return false;
    }
    let edit = Edit { key: place.key, rank: found.rank, was_present: found.value.is_some(), after };
    let Some((link, is_thin)) = edit.apply(&mut agent.slots, at.target(), at.header, 2) else {
        return false;
    };
    let (claims, claim) = agent.one_claim();
    claim.start(vertex.0, vertex.list(Part::Out).counter(), 0);
    claim.aim(at);
    claim.swap_for(link);
    claim.add(Role::Count);
    let request =
        Request { claims, gate, owner_only: false, changes_keys: true, counts_a_deletion: false };
    if agent.commit(request, [0, growth as u32, 0, 1], &mut |_| true) != Outcome::Committed {
        agent.slots.discard(link.node());
        return false;
    }
    agent.slots.retire(at.node().addr);
    ledger.book(agent, Resource::Edges, growth);
    if is_thin && !at.is_root() {
        tidy(agent, place, vertex.0, true);
    }
    true
}

/// Why a list fails, if a glance shows that it does. How each op fares is hard to foretell, so this
/// branches on little else.
#[inline(always)]
pub(crate) fn failure(agent: &mut Agent<'_>, ledger: &Ledger, ops: &[Op]) -> Option<Abort> {
    let memory = agent.memory();
    if memory.layout.endpoints().are_checked() {
        return None;
    }
    // A Bloom filter of the vertices that earlier ops name, and a bit for each resource they take.
    let (mut named, mut taken) = (0u64, 0);
    for (index, op) in ops.iter().enumerate() {
        let (verb, v) = (Verb::of(op), op.vertex());
        if !verb.turns_on_presence() || named >> filter_index(v) & 1 != 0 && names(&ops[..index], v)
        {
            return None;
        }
        let on_edge = u32::from(verb.is_on_edge());
        let glanced = bucket_of(memory.layout, v).glance(memory, v, |addr| {
            let is_stored = u32::from(addr != 0);
            let root = Vertex(Seen { addr, word: 0 }).list(Part::Out).root * (is_stored & on_edge);
            Some((is_stored, Link(memory.try_word(root)?.load())))
        });
        let (is_stored, is_present) = match glanced {
            Some((is_stored, edges)) if edges.is_empty() => (is_stored, is_stored & !on_edge),
            _ => look_closer(agent, op)?,
        };
        if u32::from(verb.objects_to(is_present != 0)) | on_edge & !is_stored != 0 {
            // Without room, an earlier insert would be the first op to fail.
            let (gate, most) = (agent.gate(), index as i32);
            let has_room = ledger.has_permit(gate, Resource::Vertices, most * (taken & 1))
                & ledger.has_permit(gate, Resource::Edges, most * (taken >> 1));
            let reason = objection(on_edge & is_stored != 0, is_present != 0);
            return has_room.then_some(Abort::new(index, reason));
        }
        named |= 1 << filter_index(v);
        taken |= i32::from(verb.inserts()) << on_edge;
    }
    None
}

#[cold]
fn names(ops: &[Op], v: u32) -> bool {
    // A long list is planned, rather than searched for each op.
    ops.len() > 16 || ops.iter().any(|op| op.vertex() == v)
}

/// 1 or 0 for whether an op's vertex is there, and for whether its own key is.
#[inline(never)]
fn look_closer(agent: &mut Agent<'_>, op: &Op) -> Option<(u32, u32)> {
    let store = &mut Store::new(agent);
    let vertex = store.vertex(op.vertex()).ok()?;
    let is_present = vertex.is_stored()
        && (!Verb::of(op).is_on_edge()
            || store.find(vertex.list(Part::Out), op.second_operand()).ok()?.value.is_some());
    Some((vertex.is_stored().into(), is_present.into()))
}

#[inline(always)]
fn filter_index(v: u32) -> u32 {
    spread(v) >> (u32::BITS - u64::BITS.ilog2())
}
