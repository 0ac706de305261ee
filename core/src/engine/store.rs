//! The graph as it is stored, in the present or in a snapshot.

use super::lookup::Lookup;
use super::place::{Place, Subject};
use super::read::Read;
use super::snapshots::Past;
use super::{Answer, Conflict, Presence, Worker};
use crate::Endpoints;
use crate::descriptor::help;
use crate::history::readers;
use crate::mdlist::{self, Found, MdList, Miss, Run, Span};
use crate::memory::Memory;
use crate::memory::archive::Snapshot;
use crate::memory::layout::shared::{DELETIONS, SWEEPERS};
use crate::vertex_list::{self, Vertex};

/// Its lookups help the tries that they meet, and start again if a node changes under them. In a
/// snapshot that writers have cancelled they find nothing, so a caller [checks](Store::check_snapshot)
/// the snapshot before it trusts them.
pub(crate) struct Store<'a, 'g> {
    pub(super) worker: &'a mut Worker<'g>,
    past: Option<Past>,
}

impl<'a, 'g> Store<'a, 'g> {
    #[inline]
    pub(crate) fn new(worker: &'a mut Worker<'g>) -> Self {
        Self { worker, past: None }
    }

    #[inline(always)]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.worker.memory()
    }

    #[inline]
    pub(super) fn endpoints(&self) -> Endpoints {
        self.memory().layout().endpoints()
    }

    /// The answer about one place, as of one instant.
    pub(crate) fn look_up(&mut self, place: Place) -> Answer {
        if place.subject != Subject::EDGE || self.worker.features.checked.is_none() {
            return self.locate(&place).answer;
        }
        loop {
            // This takes two lookups, which must both have been true at once.
            let read = self.ask(place);
            if self.is_in_snapshot() || read.evidence.is_unchanged(self.memory()) {
                return read.answer;
            }
        }
    }

    /// The answer about a place, and the evidence for it.
    pub(super) fn ask(&mut self, place: Place) -> Read {
        match self.worker.features.checked {
            Some(checked) if place.subject == Subject::EDGE => checked.ask_edge(self, place),
            _ => Read::of(place, &self.locate(&place)),
        }
    }

    /// Finds a place. A whole list can only be found in the present.
    #[inline(always)]
    pub(super) fn locate(&mut self, place: &Place) -> Lookup {
        self.locate_in(self.memory(), place)
    }

    /// The memory is an argument so that the compiler knows that its layout stands still.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn locate_in(&mut self, memory: Memory<'_>, place: &Place) -> Lookup {
        if let Some(past) = &self.past {
            return past.snapshots.locate(self, place);
        }
        loop {
            match search(memory, None, place) {
                Ok(lookup) => return lookup,
                Err(miss) => _ = self.recover(miss),
            }
        }
    }

    /// Likewise in the store's snapshot.
    pub(super) fn locate_in_snapshot(&mut self, place: &Place) -> Lookup {
        loop {
            match search(self.memory(), self.snapshot(), place) {
                Ok(lookup) => return lookup,
                Err(miss) if self.recover(miss).is_ok() => {}
                Err(_) => return Lookup::CANCELLED,
            }
        }
    }

    /// The vertex with this key, or [`Vertex::NONE`].
    pub(super) fn vertex(&mut self, v: u32) -> Vertex {
        self.locate(&Place::vertex(self.memory().layout(), v)).vertex
    }

    /// Copies the run in which `key` belongs. In the present, this also fails if the list has ended.
    pub(super) fn read_run(
        &mut self,
        list: &MdList,
        key: u32,
        run: &mut Run,
    ) -> Result<Span, Conflict> {
        loop {
            match mdlist::read_run(self.memory(), list, self.snapshot(), key, run) {
                Ok(span) => return Ok(span),
                Err(miss) => self.recover_in(list, miss)?,
            }
        }
    }

    /// Clears the way for another search.
    #[cold]
    fn recover(&mut self, miss: Miss) -> Result<(), Conflict> {
        if let Miss::Claimed(link) = miss {
            help(&mut self.worker.participant, link);
        }
        self.check_snapshot()
    }

    /// Likewise for a search of one list. In the present, it fails if that list has ended.
    #[cold]
    pub(super) fn recover_in(&mut self, list: &MdList, miss: Miss) -> Result<(), Conflict> {
        self.recover(miss)?;
        let has_ended = !self.is_in_snapshot() && !self.memory().is_unchanged(list.owner);
        if has_ended { Err(Conflict) } else { Ok(()) }
    }

    /// Whether a half-edge may lack its mirror (invariant 10). If not, any half that is seen from
    /// now on is part of an edge, or has been since this call.
    #[inline]
    pub(super) fn may_dangle(&self) -> bool {
        match &self.past {
            Some(past) => past.may_dangle,
            None => self.memory().shared::<SWEEPERS>().load() != 0,
        }
    }

    /// A counter that is bumped before any half-edge starts to dangle.
    pub(super) fn deletions(&self) -> u32 {
        match &self.past {
            Some(past) => past.deletions,
            None => self.memory().shared::<DELETIONS>().load(),
        }
    }

    #[inline(always)]
    fn snapshot(&self) -> Option<&Snapshot> {
        self.past.as_ref().map(|past| &past.snapshot)
    }

    #[inline]
    pub(super) fn is_in_snapshot(&self) -> bool {
        self.past.is_some()
    }

    /// Fails if the store is in a snapshot that has been cancelled.
    #[inline]
    pub(crate) fn check_snapshot(&self) -> Result<(), Conflict> {
        let stands =
            self.snapshot().is_none_or(|snapshot| readers::stands(self.memory(), snapshot));
        if stands { Ok(()) } else { Err(Conflict) }
    }

    pub(super) fn enter_snapshot(&mut self, past: Past) {
        self.past = Some(past);
    }

    /// Comes back to the present.
    #[inline(always)]
    pub(super) fn leave_snapshot(&mut self) {
        if self.is_in_snapshot() {
            self.end_snapshot();
        }
    }

    #[cold]
    fn end_snapshot(&mut self) {
        if let Some(past) = self.past.take() {
            past.snapshots.leave(&mut self.worker.participant);
        }
    }
}

/// The paper's `LocatePred`, first among the vertices and then in one of that vertex's lists.
#[inline(always)]
pub(super) fn search(
    memory: Memory<'_>,
    snapshot: Option<&Snapshot>,
    place: &Place,
) -> Result<Lookup, Miss> {
    let (vertex, in_bucket) = vertex_list::find(memory, snapshot, place.vertex_key())?;
    if !in_bucket.is_present || place.subject == Subject::VERTEX {
        return Ok(Lookup::stored(vertex, in_bucket, Presence::of_vertex(in_bucket.is_present)));
    }
    let list = place.subject.list_of(vertex);
    if place.subject.is_whole_list() {
        let root = Found::at(mdlist::find_root(memory, &list)?);
        return Ok(Lookup::stored(vertex, root, Presence::VertexExists));
    }
    let found = mdlist::find(memory, &list, snapshot, place.key)?;
    // A vertex that has no stored value has the value 0.
    let is_value = place.subject == Subject::VALUE;
    let presence =
        if is_value { Presence::VertexExists } else { Presence::of_edge(found.is_present) };
    Ok(Lookup::stored(vertex, found, presence))
}
