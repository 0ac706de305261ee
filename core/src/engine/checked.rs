//! Checked endpoints: an edge is two *half-edges*, one in a list at each end.
//!
//! The halves are written together, and the edge exists only while both do (invariant 10). So ending
//! a list ends its edges at that instant, and leaves their mirrors *dangling* until the sweep.

use core::panic::RefUnwindSafe;

use super::cursor::Cursor;
use super::ops::Edit;
use super::place::{Place, Subject};
use super::read::Read;
use super::view::{Entry, View};
use super::{Answer, Attempt, Conflict, Stop, Store, commit, room};
use crate::Reason;
use crate::ledger::Resource;
use crate::mdlist::Run;
use crate::memory::node::Position;
use crate::vertex_list::{ListKind, Vertex};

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
        edge: Place,
        edit: Edit,
    ) -> Result<(), Stop>;

    /// For a half that the attempt has written, and whose list it now ends.
    fn remove_own_mirror(&self, view: &mut View<'_, '_>, half: Place);

    /// After a deletion: fails if a list that the attempt has scanned has a dangling half.
    fn check_scans(&self, view: &mut View<'_, '_>) -> Result<(), Conflict>;

    /// Removes the halves that dangle from one run of a dead vertex, each in a transaction of its
    /// own. Returns what the run's own halves count for.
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
        let near = &view.look_at(edge);
        let far = look_at_mirror(view, near);
        let far = far.as_ref();
        rely_on_halves(view, near, far)?;
        Ok(answer_of(near, far))
    }

    fn write_edge(
        &self,
        attempt: &mut Attempt<'_, '_>,
        edge: Place,
        edit: Edit,
    ) -> Result<(), Stop> {
        let near = &attempt.view.look_at(edge);
        let far = look_at_mirror(&mut attempt.view, near);
        let far = far.as_ref();
        let outcome = match edit.check(Subject::EDGE, answer_of(near, far)) {
            Ok(()) => admit(attempt, near, far, edit),
            Err(reason) => Err(Stop::Abort(reason)),
        };
        if outcome.is_err() {
            rely_on_halves(&mut attempt.view, near, far)?;
            return outcome;
        }
        attempt.view.put(near, edit.value());
        if let Some(far) = far {
            attempt.view.put(far, edit.value());
        }
        Ok(())
    }

    fn remove_own_mirror(&self, view: &mut View<'_, '_>, half: Place) {
        let mirror = half.mirror(view.store.endpoints()).filter(|_| half.subject.is_half_edge());
        if let Some(write) = mirror.and_then(|mirror| view.writes.find(mirror)) {
            view.set(write, None);
        }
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
                edge_value_of(store, Place::key_in(kind, read.vertex, key), value)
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
        let mut weight = 0;
        for (key, _) in run.entries() {
            let half = Place::key_in(kind, v, key);
            weight += half.weight(endpoints);
            if let Some(mirror) = half.mirror(endpoints) {
                while remove_if_dangling(attempt, mirror, half).is_err() {}
            }
        }
        Ok(weight)
    }
}

/// The value of the edge that a stored half belongs to, unless that half dangles.
pub(super) fn edge_value_of(store: &mut Store<'_, '_>, half: Place, value: u32) -> Option<u32> {
    match half.mirror(store.endpoints()) {
        Some(mirror) => store.locate(&mirror).found.value,
        None => Some(value),
    }
}

#[inline(always)]
fn look_at_mirror<'g>(view: &mut View<'_, 'g>, near: &Entry<'g>) -> Option<Entry<'g>> {
    match near.place.mirror(view.store.endpoints()) {
        Some(mirror) => Some(view.look_at(mirror)),
        None => None,
    }
}

#[inline(always)]
fn answer_of(near: &Entry<'_>, far: Option<&Entry<'_>>) -> Answer {
    match (near.answer(), far.map_or(Ok(0), Entry::answer)) {
        (near, Ok(_)) | (near @ Err(Reason::VertexMissing), _) => near,
        (_, missing) => missing,
    }
}

fn rely_on_halves<'g>(
    view: &mut View<'_, 'g>,
    near: &Entry<'g>,
    far: Option<&Entry<'g>>,
) -> Result<(), Stop> {
    let Some(far) = far else { return view.rely_on(near) };
    // If the attempt has ended one half's list, the store is only asked for the other vertex.
    match (near.is_stored(), far.is_stored()) {
        (true, true) => view.log(&Read::of_halves(near.place, &near.lookup, &far.lookup)),
        (true, false) => view.log(&Read::of_vertex(near.place.list, &near.lookup)),
        (false, true) => view.log(&Read::of_vertex(far.place.list, &far.lookup)),
        (false, false) => Ok(()),
    }
}

/// Makes sure that a write to both halves fits, in the transaction and in the graph.
#[inline]
fn admit(
    attempt: &mut Attempt<'_, '_>,
    near: &Entry<'_>,
    far: Option<&Entry<'_>>,
    edit: Edit,
) -> Result<(), Stop> {
    let new_writes = near.new_writes() + far.map_or(0, Entry::new_writes);
    let dangles = far.is_some_and(|far| near.answer().is_ok() != far.answer().is_ok());
    attempt.count_change(new_writes != 0, new_writes, |attempt| match edit {
        Edit::Insert(_) => room::reserve(attempt, Resource::Edges, dangles),
        Edit::Set(_) | Edit::Remove => Ok(()),
    })
}

/// One attempt at removing `half`, unless its `mirror` is in the graph. The mirror may be, since the
/// edge can have been inserted again after its first incarnation ended.
fn remove_if_dangling(
    attempt: &mut Attempt<'_, '_>,
    half: Place,
    mirror: Place,
) -> Result<(), Stop> {
    attempt.restart();
    let view = &mut attempt.view;
    let mirror = &view.look_at(mirror);
    if mirror.answer().is_ok() {
        return Ok(());
    }
    let half = &view.look_at(half);
    if half.answer().is_err() {
        return Ok(());
    }
    // An insert of the edge writes both halves, so this read would show it.
    view.rely_on(mirror)?;
    view.put(half, None);
    Ok(commit::commit(attempt)?)
}
