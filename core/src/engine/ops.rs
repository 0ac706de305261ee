//! What each op needs and does: the paper's `ExecuteOps`.
//!
//! An op only adds to the attempt's log. If its need is not met, it adds just the read that shows it.
//! Otherwise it adds its writes or one read, and never both, for which the log has no room.
//!
//! A write relies on whether its key and its vertex are there, and not on the key's old value.

use super::Presence::{self, EdgeExists, EdgeMissing, VertexExists, VertexMissing};
use super::lookup::Lookup;
use super::place::{Place, Subject};
use super::room::Room;
use super::write::Fact;
use super::{Answer, Attempt, Stop, scan};
use crate::vertex_list::ListKind;
use crate::{Op, Reason};

/// What an op needs of its place, and what it puts there.
#[derive(Clone, Copy)]
pub(super) struct Edit {
    pub(super) need: Presence,
    pub(super) value: Option<u32>,
}

impl Edit {
    #[inline]
    pub(super) fn is_insert(self) -> bool {
        !self.need.exists()
    }
}

/// Out of line, so that its lookups are off the stack during the commit.
#[inline(never)]
pub(super) fn apply(attempt: &mut Attempt<'_, '_>, op: &Op) -> Result<(), Stop> {
    let layout = attempt.layout();
    let vertex = |v| Place::vertex(layout, v);
    let incoming = || ListKind::incoming(layout.endpoints()).ok_or(Reason::Unsupported);
    let (place, need, value) = match *op {
        Op::InsertVertex(v) => (vertex(v), VertexMissing, Some(0)),
        Op::InsertVertexWith(v, value) => (vertex(v), VertexMissing, Some(value)),
        Op::DeleteVertex(v) => (vertex(v), VertexExists, None),
        Op::SetVertex(v, value) => (Place::value(v), VertexExists, Some(value)),
        Op::InsertEdge(v, w) => (Place::edge(v, w), EdgeMissing, Some(0)),
        Op::InsertEdgeWith(v, w, value) => (Place::edge(v, w), EdgeMissing, Some(value)),
        Op::DeleteEdge(v, w) => (Place::edge(v, w), EdgeExists, None),
        Op::SetEdge(v, w, value) => (Place::edge(v, w), EdgeExists, Some(value)),

        Op::FindVertex(v) => return expect(attempt, vertex(v), Need::Present),
        Op::NoVertex(v) => return expect(attempt, vertex(v), Need::Absent),
        Op::VertexIs(v, value) => return expect(attempt, Place::value(v), Need::Value(value)),
        Op::FindEdge(v, w) => return expect(attempt, Place::edge(v, w), Need::Present),
        Op::NoEdge(v, w) => return expect(attempt, Place::edge(v, w), Need::Absent),
        Op::EdgeIs(v, w, value) => return expect(attempt, Place::edge(v, w), Need::Value(value)),

        Op::NoEdgesFrom(v) => return expect_no_edges(attempt, ListKind::Out, v),
        Op::NoEdgesTo(v) => return expect_no_edges(attempt, incoming()?, v),
        Op::DeleteEdgesFrom(v) => return clear_list(attempt, ListKind::Out, v),
        Op::DeleteEdgesTo(v) => return clear_list(attempt, incoming()?, v),
    };
    write(attempt, &place, Edit { need, value })
}

/// Whether an op writes, if its need is met.
pub(super) fn writes(op: &Op) -> bool {
    !matches!(
        op,
        Op::FindVertex(_)
            | Op::NoVertex(_)
            | Op::VertexIs(..)
            | Op::FindEdge(..)
            | Op::NoEdge(..)
            | Op::EdgeIs(..)
            | Op::NoEdgesFrom(_)
            | Op::NoEdgesTo(_)
    )
}

/// Returns what is at a place, and relies on that.
#[inline]
pub(super) fn read(attempt: &mut Attempt<'_, '_>, place: Place) -> Result<Answer, Stop> {
    let view = &mut attempt.view;
    if let Some(checked) =
        view.store.worker.features.checked.filter(|_| place.subject == Subject::EDGE)
    {
        return checked.read_edge(view, place);
    }
    let lookup = &view.look_at(&place);
    view.rely_on(&place, lookup)?;
    Ok(lookup.answer)
}

#[inline]
fn write(attempt: &mut Attempt<'_, '_>, place: &Place, edit: Edit) -> Result<(), Stop> {
    let features = attempt.view.store.worker.features;
    if let Some(checked) = features.checked.filter(|_| place.subject == Subject::EDGE) {
        return checked.write_edge(attempt, place, edit);
    }
    write_one(attempt, place, edit)
}

/// Makes an edit to a place that has no mirror, if its need is met.
#[inline(always)]
pub(super) fn write_one(
    attempt: &mut Attempt<'_, '_>,
    place: &Place,
    edit: Edit,
) -> Result<(), Stop> {
    let lookup = &attempt.view.look_at(place);
    let presence = lookup.answer.presence;
    let outcome = if presence == edit.need {
        admit(attempt, place, lookup, edit)
    } else if attempt.may_go_on_after_abort {
        Err(presence.reason().into())
    } else {
        // The lookup was true at one instant as it is, and an op list ends here.
        return Err(presence.reason().into());
    };
    match outcome {
        Ok(()) => attempt.view.put(place, lookup, edit.value),
        Err(_) => attempt.view.rely_on(place, lookup)?,
    }
    outcome
}

/// Makes sure that a write to one place fits, in the transaction and in the graph.
#[inline(always)]
fn admit(
    attempt: &mut Attempt<'_, '_>,
    place: &Place,
    lookup: &Lookup,
    edit: Edit,
) -> Result<(), Stop> {
    // A new vertex's value shares its vertex's write, but is a change of its own.
    if let Some(vertex) = attempt.view.own_write(lookup)
        && vertex.subject() != place.subject
    {
        attempt.admit(!vertex.is(Fact::HasCountedValue), 0, None)?;
        vertex.note(Fact::HasCountedValue, true);
        return Ok(());
    }
    let new_writes = lookup.new_writes();
    let room = edit.is_insert().then_some(Room::for_one(place.resource()));
    attempt.admit(new_writes != 0, new_writes, room)
}

/// What an op that only reads needs of its place.
#[derive(Clone, Copy)]
enum Need {
    Present,
    Absent,
    Value(u32),
}

fn expect(attempt: &mut Attempt<'_, '_>, place: Place, need: Need) -> Result<(), Stop> {
    let answer = read(attempt, place)?;
    match need {
        Need::Absent if !answer.exists() => Ok(()),
        Need::Present if answer.exists() => Ok(()),
        Need::Value(value) if answer.exists() => {
            if answer.value == value {
                Ok(())
            } else {
                Err(Reason::ValueDiffers.into())
            }
        }
        _ => Err(answer.presence.reason().into()),
    }
}

fn expect_no_edges(attempt: &mut Attempt<'_, '_>, kind: ListKind, v: u32) -> Result<(), Stop> {
    let mut outcome = Ok(());
    scan::neighbors(attempt, v, kind, 0, &mut |_, _| {
        outcome = Err(Reason::EdgeExists.into());
        false
    })?;
    outcome
}

fn clear_list(attempt: &mut Attempt<'_, '_>, kind: ListKind, v: u32) -> Result<(), Stop> {
    // The write replaces whatever the list holds in the present.
    attempt.view.store.leave_snapshot();
    let place = &Place::whole_list(kind, v);
    let lookup = &attempt.view.look_at(place);
    let is_new = lookup.is_stored();
    let outcome = if lookup.exists() {
        attempt.admit(is_new, is_new.into(), None)
    } else {
        Err(Reason::VertexMissing.into())
    };
    match outcome {
        Ok(()) => attempt.view.clear_list(place, lookup),
        Err(_) => attempt.view.rely_on(place, lookup)?,
    }
    outcome
}
