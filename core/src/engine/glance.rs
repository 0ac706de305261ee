//! A first look at an op list, with no plan.
//!
//! An op whose need is unmet at one instant dooms its list, provided that no earlier op writes what
//! it is about. So most lists that fail end here. So do single lookups, and single writes that only
//! edit a line. Anything else, or anything in the way, is left to an [`Attempt`](super::Attempt).

use core::hint::select_unpredictable;

use super::Store;
use super::tidy::tidy;
use super::verb::{Action, Verb, objection};
use super::write::{Place, Stage};
use crate::descriptor::{Agent, Outcome, Request, Role};
use crate::ledger::{Ledger, Resource};
use crate::mdlist::{Edit, Found};
use crate::memory::node::Link;
use crate::memory::{Memory, Seen};
use crate::vertex_list::{self, Part, Vertex, bucket_of};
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
    let memory = Some(agent.memory()).filter(|memory| !memory.layout.endpoints().are_checked())?;
    // A Bloom filter of the vertices that earlier ops write, or write under.
    let (mut written, mut inserts, mut edge_inserts) = (0u64, 0, 0);
    for (index, op) in ops.iter().enumerate() {
        let verb = Verb::of(op).filter(|verb| verb.ignores_values() & verb.needs_vertices())?;
        let bit = op.vertex().wrapping_mul(0x9E37_79B1) >> (u32::BITS - u64::BITS.ilog2());
        let (is_edge, is_present) =
            presence(memory, op, verb).filter(|_| written >> bit & 1 == 0)?;
        if verb.objects_to(is_present) | (is_edge != verb.is_on_edge()) {
            // Without room, an earlier insert would be the first op to fail.
            let gate = agent.gate();
            let has_room = ledger.has_permit(gate, Resource::Vertices, inserts - edge_inserts)
                & ledger.has_permit(gate, Resource::Edges, edge_inserts);
            return has_room.then_some(Abort::new(index, objection(is_edge, is_present)));
        }
        written |= u64::from(verb.writes()) << bit;
        inserts += i32::from(verb.inserts());
        edge_inserts += i32::from(verb.inserts() & is_edge);
    }
    None
}

/// Whether an op's fate lies with an edge, and whether that edge, or else its vertex, is there.
#[inline(always)]
fn presence(memory: Memory<'_>, op: &Op, verb: Verb) -> Option<(bool, bool)> {
    let v = op.vertex();
    let (is_stored, edges) = bucket_of(memory.layout, v).glance(memory, v, |addr| {
        let root = Vertex(Seen { addr, word: 0 }).list(Part::Out).root;
        let root = select_unpredictable((addr != 0) & verb.is_on_edge(), root, 0);
        Some((addr != 0, Link(memory.try_word(root)?.load())))
    })?;
    if edges.is_empty() {
        return Some((is_stored & verb.is_on_edge(), is_stored & !verb.is_on_edge()));
    }
    has_edge(memory, v, op.target()).map(|is_present| (true, is_present))
}

#[inline(never)]
fn has_edge(memory: Memory<'_>, v: u32, w: u32) -> Option<bool> {
    let vertex = vertex_list::glance(memory, v).filter(|vertex| vertex.is_stored())?;
    Some(vertex.list(Part::Out).find(memory, None, w).ok()?.value.is_some())
}
