//! A first look at an op list, with no plan.
//!
//! An op whose need is unmet at one instant dooms its list, provided that no earlier op writes what
//! it is about. So most lists that fail end here. So do single lookups, and single writes that only
//! edit a line, and lists of few neighbours. Anything else, or anything in the way, is left to an
//! [`Attempt`](super::Attempt).

use core::hint::select_unpredictable;

use super::Store;
use super::tidy::tidy;
use super::verb::{Action, Verb, objection};
use super::write::{Place, Stage};
use crate::descriptor::Agent;
use crate::ledger::{Ledger, Resource};
use crate::mdlist::{Edit, Found};
use crate::memory::node::Link;
use crate::vertex_list::{self, Part, Vertex, spread};
use crate::{Abort, Op, Reason};

/// The outcome of `FindEdge` on its own, if a glance settles it.
#[inline(always)]
pub(crate) fn find_edge(agent: &Agent<'_>, v: u32, w: u32) -> Option<Result<(), Reason>> {
    let memory = agent.memory();
    if memory.layout.endpoints().are_checked() {
        return None;
    }
    let (vertex, _) = vertex_list::glance::<false>(memory, v)?;
    if !vertex.is_stored() {
        return Some(Err(Reason::VertexMissing));
    }
    let is_found = vertex.list(Part::Out).contains(memory, w).ok()?;
    Some(select_unpredictable(is_found, Ok(()), Err(Reason::EdgeMissing)))
}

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
    let found = vertex.list(Part::Out).find(memory, None, action.target).ok()?;
    let outcome = action.check(found.value);
    if !action.verb.writes() || outcome.is_err() {
        return Some(outcome);
    }
    edit(agent, ledger, vertex, &found, &action).then_some(Ok(()))
}

/// One try at committing one change to a line. Says whether it did.
#[inline(always)]
fn edit(
    agent: &mut Agent<'_>,
    ledger: &mut Ledger,
    vertex: Vertex,
    found: &Found,
    action: &Action,
) -> bool {
    let (at, gate) = (&found.at, agent.begin());
    let (was_present, stays) = (found.value.is_some(), action.verb.stays());
    let growth = i32::from(stays) - i32::from(was_present);
    if !ledger.has_permit(gate, Resource::Edges, growth) {
        return false;
    }
    let edit =
        Edit { key: action.target, rank: found.rank, was_present, stays, value: action.value };
    let Some((link, is_thin)) = edit.apply(&mut agent.slots, at.target(), at.header, 2) else {
        return false;
    };
    if !agent.commit_one(gate, (vertex.0, vertex.list(Part::Out).counter()), at, link, growth) {
        return false;
    }
    ledger.book(agent, Resource::Edges, growth);
    if is_thin && !at.is_root() {
        let place = Place::new(Part::Out, Stage::Stored, action.vertex, action.target);
        tidy(agent, place, vertex.0, true);
    }
    true
}

/// Counts `v`'s neighbours and writes as many as fit, if they are in one run and none can dangle.
#[inline(always)]
pub(crate) fn neighbors(
    agent: &mut Agent<'_>,
    v: u32,
    part: Part,
    out: &mut [(u32, u32)],
) -> Option<usize> {
    let (memory, store) = (agent.memory(), Store::new(agent));
    let (vertex, _) =
        vertex_list::glance::<false>(memory, v).filter(|found| found.0.is_stored())?;
    let is_swept = || !(memory.layout.endpoints().are_checked() && store.may_dangle());
    vertex.list(part).glance_at_all(memory, out, is_swept)
}

/// Why a list fails, if a glance shows that it does. How each op fares is hard to foretell, so this
/// branches on little else.
#[inline(always)]
pub(crate) fn failure(agent: &mut Agent<'_>, ledger: &Ledger, ops: &[Op]) -> Option<Abort> {
    let memory = agent.memory();
    if memory.layout.endpoints().are_checked() {
        return None;
    }
    // A Bloom filter of the vertices that earlier ops name, and all their verbs.
    let (mut named, mut earlier) = (0u64, Verb::default());
    for (index, op) in ops.iter().enumerate() {
        let (verb, v) = (Verb::of(op), op.vertex());
        if !verb.turns_on_presence() || named >> filter_index(v) & 1 != 0 && names(&ops[..index], v)
        {
            return None;
        }
        let (vertex, edges) = match vertex_list::glance::<true>(memory, v) {
            Some(glanced) => glanced,
            None => (look_closer(agent, v)?, Link::mark(0)),
        };
        let may_have_edge = !Link(edges.0 * u32::from(verb.is_on_edge())).is_empty();
        let (fails, state) = if may_have_edge && has_edge(agent, vertex, op)? {
            (verb.inserts(), 3)
        } else {
            let state = usize::from(vertex.is_stored()) << u32::from(verb.is_on_edge());
            (verb.fails(vertex.is_stored()), state)
        };
        if fails {
            // Without room, an earlier insert would be the first op to fail.
            let gate = agent.gate();
            let fits = |kind| ledger.has_permit(gate, kind, index as i32) || !earlier.takes(kind);
            return (fits(Resource::Vertices) && fits(Resource::Edges))
                .then_some(Abort::new(index, objection(state & 2 != 0, state & 1 != 0)));
        }
        (named, earlier) = (named | 1 << filter_index(v), earlier.or(verb));
    }
    None
}

#[cold]
fn names(ops: &[Op], v: u32) -> bool {
    // A long list is planned, rather than searched for each op.
    ops.len() > 16 || ops.iter().any(|op| op.vertex() == v)
}

#[cold]
#[inline(never)]
fn look_closer(agent: &mut Agent<'_>, v: u32) -> Option<Vertex> {
    Store::new(agent).vertex(v).ok()
}

#[cold]
#[inline(never)]
fn has_edge(agent: &Agent<'_>, vertex: Vertex, op: &Op) -> Option<bool> {
    if !vertex.is_stored() {
        return Some(false);
    }
    vertex.list(Part::Out).contains(agent.memory(), op.second_operand()).ok()
}

#[inline(always)]
fn filter_index(v: u32) -> u32 {
    spread(v) >> (u32::BITS - u64::BITS.ilog2())
}
