//! Whether the graph has room for an insert.

use super::cursor::Cursor;
use super::place::{Place, Subject};
use super::view::View;
use super::write::{Fact, Write};
use super::{Attempt, Conflict, Stop, sweep};
use crate::Reason;
use crate::ledger::Resource;
use crate::vertex_list::ListKind;

/// What one insert needs.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) resource: Resource,
    /// Whether it is an edge that takes over a half that dangles.
    pub(super) replaces_half: bool,
}

impl Room {
    #[inline(always)]
    pub(super) fn for_one(resource: Resource) -> Self {
        Self { resource, replaces_half: false }
    }
}

/// Relies on there being that room, on top of the attempt's other writes.
#[inline(always)]
pub(super) fn reserve(attempt: &mut Attempt<'_, '_>, room: Room) -> Result<(), Stop> {
    let Room { resource, replaces_half } = room;
    let need = attempt.view.growth.amounts[resource as usize] + resource.unit(attempt.layout());
    // The attempt's own deletes may have made the room. But over a dangling half the growth falls
    // short of a whole edge, so it cannot show that.
    if need <= 0 && !replaces_half {
        return Ok(());
    }
    // A snapshot's room may have been taken since.
    attempt.view.store.leave_snapshot();
    let shortfall = attempt.reserve(resource, need.max(1))?;
    if shortfall == 0 {
        return Ok(());
    }
    match make_up(&mut attempt.view, resource, shortfall) {
        // It adds nothing, and nothing awaits a sweep, so the half has been swept since we saw it.
        Err(Stop::Abort(_)) if need <= 0 => Err(Stop::Conflict),
        outcome => outcome,
    }
}

/// Looks for room that the ledger still counts as used.
///
/// A refusal is true only if the attempt then validates, which shows that no key has changed.
#[cold]
#[inline(never)]
fn make_up(view: &mut View<'_, '_>, resource: Resource, mut shortfall: i32) -> Result<(), Stop> {
    if resource == Resource::Vertices {
        return Err(Reason::VerticesFull.into());
    } else if sweep::is_due(&mut view.store) {
        return Err(Stop::Unswept);
    }
    for write in view.writes.all() {
        for &kind in ListKind::of_edges(view.store.endpoints()) {
            if ends_stored_list(write, kind) {
                shortfall -= weigh_ended_list(view, write, kind, shortfall)?;
            }
        }
    }
    if shortfall > 0 { Err(Reason::EdgesFull.into()) } else { Ok(()) }
}

fn ends_stored_list(write: &Write, kind: ListKind) -> bool {
    let subject = write.subject();
    if subject == Subject::VERTEX {
        return write.is(Fact::WasPresent);
    }
    subject.is_whole_list() && subject.list_kind() == kind && !write.is(Fact::IsRestarted)
}

/// What sweeping a list that `write` ends will take off the ledger, counted as far as `enough`.
fn weigh_ended_list(
    view: &mut View<'_, '_>,
    write: &Write,
    kind: ListKind,
    enough: i32,
) -> Result<i32, Conflict> {
    let endpoints = view.store.endpoints();
    let checked = view.store.worker.features.checked;
    let list = write.vertex().list(kind);
    let mut cursor = Cursor::new(0);
    let mut weight = 0;
    while weight < enough
        && let Some((key, _)) = cursor.next(&mut view.store, &list)?
    {
        let half = Place::key_in(kind, write.place().vertex_key(), key);
        let takes_mirror = checked.is_some_and(|checked| checked.sweeps_mirror(view, half));
        weight += half.weight(endpoints) + i32::from(takes_mirror);
    }
    Ok(weight)
}
