//! Checked endpoints: an edge is two *half-edges*, one in a list at each end.
//!
//! The halves are written together, and the edge exists only while both do (invariant 10). So ending
//! a list ends its edges at that instant, and leaves their mirrors *dangling* until the sweep.

use core::ops::Range;
use core::panic::RefUnwindSafe;

use super::cursor::Cursor;
use super::lookup::Lookup;
use super::ops::{self, Edit};
use super::place::{Place, Subject};
use super::read::Read;
use super::room::Room;
use super::view::{Incarnation, View};
use super::{Answer, Attempt, Conflict, Presence, Stop, Store, commit};
use crate::ledger::Resource;
use crate::mdlist::Run;
use crate::memory::node::Position;
use crate::vertex_list::{ListKind, Vertex};

/// A sweep's transactions share their fixed cost between this many halves. With more, they would
/// often meet the writers of the neighbours.
const HALVES_PER_SWEEP: usize = 4;

/// Where the engine's steps differ for checked endpoints.
pub(super) trait CheckedEndpoints: Sync + RefUnwindSafe {
    /// What is stored about an edge, and the evidence for it.
    fn ask_edge(&self, store: &mut Store<'_, '_>, edge: Place) -> Read;

    /// Returns what the attempt sees of an edge, and relies on that.
    fn read_edge(&self, view: &mut View<'_, '_>, edge: Place) -> Result<Answer, Stop>;

    /// Makes an edit to both halves, if its need is met.
    fn write_edge(
        &self,
        attempt: &mut Attempt<'_, '_>,
        edge: &Place,
        edit: Edit,
    ) -> Result<(), Stop>;

    /// For a half that the attempt has written, and whose list it now ends.
    fn remove_own_mirror(&self, view: &mut View<'_, '_>, half: Place);

    /// The value of the edge that a stored half with this `value` belongs to, unless the half dangles.
    fn edge_value_of(&self, store: &mut Store<'_, '_>, half: Place, value: u32) -> Option<u32>;

    /// Before a scan: relies on the count of deletions, and says whether any half may dangle.
    fn begin_scan(&self, view: &mut View<'_, '_>) -> bool;

    /// Whether a stored half has lost its mirror, to this attempt or to a transaction before it.
    fn dangles(&self, view: &mut View<'_, '_>, half: Place) -> bool;

    /// Whether sweeping a stored half takes its mirror off the ledger too. A mirror in another list
    /// that the attempt ends is weighed with that, and one that it writes is in its growth.
    fn sweeps_mirror(&self, view: &View<'_, '_>, half: Place) -> bool;

    /// After a deletion: fails if a list that the attempt has scanned has a dangling half.
    fn check_scans(&self, view: &mut View<'_, '_>) -> Result<(), Conflict>;

    /// Removes the halves that dangle from one run of a dead vertex, a few to a transaction.
    /// Returns what the run's own halves count for.
    fn sweep_mirrors(
        &self,
        attempt: &mut Attempt<'_, '_>,
        dead: Vertex,
        kind: ListKind,
        position: &Position,
    ) -> Result<i32, Conflict>;
}

pub(super) struct HalfEdges;

impl CheckedEndpoints for HalfEdges {
    fn ask_edge(&self, store: &mut Store<'_, '_>, edge: Place) -> Read {
        let near = store.locate(&edge);
        match edge.mirror(store.endpoints()) {
            Some(mirror) if near.vertex.is_stored() => {
                Read::of_halves(edge, &near, &store.locate(&mirror))
            }
            _ => Read::of(edge, &near),
        }
    }

    fn read_edge(&self, view: &mut View<'_, '_>, edge: Place) -> Result<Answer, Stop> {
        let near = &view.look_at(&edge);
        let Some(mirror) = edge.mirror(view.store.endpoints()) else {
            return view.rely_on(&edge, near).map(|()| near.answer);
        };
        let far = &view.look_at(&mirror);
        rely_on_halves(view, &edge, near, far)?;
        Ok(answer_of(near, far))
    }

    fn write_edge(
        &self,
        attempt: &mut Attempt<'_, '_>,
        edge: &Place,
        edit: Edit,
    ) -> Result<(), Stop> {
        let Some(mirror) = edge.mirror(attempt.layout().endpoints()) else {
            return ops::write_one(attempt, edge, edit);
        };
        let near = &attempt.view.look_at(edge);
        let far = &attempt.view.look_at(&mirror);
        let presence = answer_of(near, far).presence;
        let outcome = if presence == edit.need {
            admit(attempt, near, far, edit)
        } else {
            Err(presence.reason().into())
        };
        if outcome.is_ok() {
            attempt.view.put(edge, near, edit.value);
            attempt.view.put(&mirror, far, edit.value);
        } else {
            rely_on_halves(&mut attempt.view, edge, near, far)?;
        }
        outcome
    }

    fn remove_own_mirror(&self, view: &mut View<'_, '_>, half: Place) {
        let mirror = half.mirror(view.store.endpoints()).filter(|_| half.subject != Subject::VALUE);
        if let Some(write) = mirror.and_then(|mirror| view.writes.find(mirror)) {
            view.set(write, None);
        }
    }

    fn edge_value_of(&self, store: &mut Store<'_, '_>, half: Place, value: u32) -> Option<u32> {
        match half.mirror(store.endpoints()) {
            Some(mirror) => store.locate(&mirror).answer.into_value(),
            None => Some(value),
        }
    }

    fn begin_scan(&self, view: &mut View<'_, '_>) -> bool {
        if view.reads.deletions.is_none() {
            // Before the look at the sweepers, so that a deletion which that misses changes this.
            view.reads.deletions = Some(view.store.deletions());
        }
        view.store.may_dangle() || view.ends_lists()
    }

    fn dangles(&self, view: &mut View<'_, '_>, half: Place) -> bool {
        half.mirror(view.store.endpoints()).is_some_and(|mirror| has_ended_list(view, mirror))
            || self.edge_value_of(&mut view.store, half, 0).is_none()
    }

    fn sweeps_mirror(&self, view: &View<'_, '_>, half: Place) -> bool {
        half.mirror(view.store.endpoints()).is_some_and(|mirror| {
            !has_ended_list(view, mirror) && view.writes.find(mirror).is_none()
        })
    }

    fn check_scans(&self, view: &mut View<'_, '_>) -> Result<(), Conflict> {
        let store = &mut view.store;
        for index in 0..view.reads.len() {
            let read = view.reads.get(index);
            if !read.subject.is_whole_list() {
                continue;
            }
            let vertex = Some(store.vertex(read.vertex)).filter(|vertex| vertex.is_stored());
            let kind = read.subject.list_kind();
            let list = vertex.ok_or(Conflict)?.list(kind);
            let mut cursor = Cursor::new(0);
            while let Some((key, value)) = cursor.next(store, &list)? {
                self.edge_value_of(store, Place::key_in(kind, read.vertex, key), value)
                    .ok_or(Conflict)?;
            }
        }
        Ok(())
    }

    fn sweep_mirrors(
        &self,
        attempt: &mut Attempt<'_, '_>,
        dead: Vertex,
        kind: ListKind,
        position: &Position,
    ) -> Result<i32, Conflict> {
        let memory = attempt.view.memory();
        let endpoints = memory.layout().endpoints();
        let v = dead.key(memory);
        let mut run = Run::new();
        if run.load(memory, position).is_err() || !memory.is_unchanged(dead.0) {
            return Err(Conflict);
        }
        let batch = HALVES_PER_SWEEP.min(memory.layout().max_ops() as usize);
        for start in (0..run.len()).step_by(batch) {
            while log_dangling_mirrors(attempt, v, kind, &run, start..start + batch).is_err()
                || !attempt.is_read_only() && commit::commit(attempt).is_err()
            {}
        }
        let weight =
            run.entries().map(|(key, _)| Place::key_in(kind, v, key).weight(endpoints)).sum();
        Ok(weight)
    }
}

/// Whether the attempt has ended the stored list that a half is in.
fn has_ended_list(view: &View<'_, '_>, half: Place) -> bool {
    view.incarnation(half.subject.list_kind(), half.list) != Incarnation::Stored
}

#[inline(always)]
fn answer_of(near: &Lookup, far: &Lookup) -> Answer {
    let is_near_decisive = far.exists() || near.answer.presence == Presence::VertexMissing;
    if is_near_decisive { near.answer } else { far.answer }
}

fn rely_on_halves(
    view: &mut View<'_, '_>,
    edge: &Place,
    near: &Lookup,
    far: &Lookup,
) -> Result<(), Stop> {
    // If the attempt has ended one half's list, the store is only asked for the other vertex.
    match (near.is_stored(), far.is_stored()) {
        (true, true) => view.log(&Read::of_halves(*edge, near, far)),
        (true, false) => view.log(&Read::of_vertex(edge.list, near)),
        (false, true) => view.log(&Read::of_vertex(edge.key, far)),
        (false, false) => Ok(()),
    }
}

/// Makes sure that a write to both halves fits, in the transaction and in the graph.
#[inline]
fn admit(
    attempt: &mut Attempt<'_, '_>,
    near: &Lookup,
    far: &Lookup,
    edit: Edit,
) -> Result<(), Stop> {
    let new_writes = near.new_writes() + far.new_writes();
    let replaces_half = near.exists() != far.exists();
    let room = Room { resource: Resource::Edges, replaces_half };
    attempt.admit(new_writes != 0, new_writes, edit.is_insert().then_some(room))
}

/// Starts an attempt at removing the mirrors of some of the halves in a dead run of `v`. It is out of
/// line, so that its lookups are off the stack during the commit.
#[inline(never)]
fn log_dangling_mirrors(
    attempt: &mut Attempt<'_, '_>,
    v: u32,
    kind: ListKind,
    run: &Run,
    indices: Range<usize>,
) -> Result<(), Stop> {
    attempt.restart();
    let view = &mut attempt.view;
    let place = Place::vertex(view.memory().layout(), v);
    let owner = &view.look_at(&place);
    if !owner.exists() {
        view.rely_on(&place, owner)?;
    }
    for (key, _) in indices.map_while(|index| run.get(index)) {
        let half = Place::key_in(kind, v, key);
        let Some(mirror) = half.mirror(view.store.endpoints()) else { continue };
        // If `v` is there, the edge may have been inserted again since its old list ended. An insert
        // writes both halves, so a read of this one shows that the mirror still dangles.
        if owner.exists() {
            let own_half = &view.look_at(&half);
            if own_half.exists() {
                continue;
            }
            view.rely_on(&half, own_half)?;
        }
        let lookup = &view.look_at(&mirror);
        if lookup.exists() {
            view.put(&mirror, lookup, None);
        }
    }
    Ok(())
}
