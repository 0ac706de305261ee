//! Finding the op that fails an op list, with no plan.
//!
//! An op whose need is unmet at one instant dooms its list, provided that no earlier op writes what
//! it is about. So most lists that fail can end here.

use super::Store;
use super::verb::{Verb, objection};
use crate::descriptor::Agent;
use crate::ledger::{Ledger, Resource};
use crate::memory::node::Link;
use crate::vertex_list::{self, Part, Vertex, spread};
use crate::{Abort, Op};

/// Why a list fails, if a glance shows that it does. How each op fares is hard to foretell, so this
/// branches on little else.
#[inline(always)]
pub(crate) fn find_failure(agent: &mut Agent<'_>, ledger: &Ledger, ops: &[Op]) -> Option<Abort> {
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
