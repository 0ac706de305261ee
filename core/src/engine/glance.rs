//! Calls that need no plan: single lookups, single writes that only edit a line, and lists of few
//! neighbours. Anything else, or anything in the way, is left to an [`Attempt`](super::Attempt).

use core::hint::select_unpredictable;

use super::Store;
use super::tidy::tidy;
use super::verb::Action;
use super::write::{Place, Stage};
use crate::descriptor::Agent;
use crate::ledger::{Ledger, Resource};
use crate::mdlist::{Edit, Found};
use crate::vertex_list::{self, Part, Vertex};
use crate::{Op, Reason};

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
