//! The graph as one attempt sees it: what is stored, under the attempt's own writes.
//!
//! Looking at a place logs nothing. The caller then either relies on what it saw, which logs a read,
//! or puts something there, which logs a write. A write also stands for a read of whether its key
//! and its vertex were there.

use super::lookup::{Lookup, Source};
use super::place::{Place, Subject};
use super::read::Read;
use super::read_set::{ReadSet, Scratch};
use super::write::{Fact, Write};
use super::write_set::WriteSet;
use super::{Answer, Presence, Stop, Store, Worker};
use crate::ledger::Growth;
use crate::memory::Memory;
use crate::memory::record::Record;
use crate::vertex_list::ListKind;

/// What the attempt has done to one of a vertex's lists as a whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Incarnation {
    /// Nothing, so it is the list that is stored.
    Stored,
    /// It has inserted the vertex or cleared the list, which therefore starts empty.
    Restarted,
    /// It has deleted the vertex.
    Deleted,
}

pub(super) struct View<'a, 'g> {
    pub(super) store: Store<'a, 'g>,
    pub(super) reads: ReadSet<'a>,
    pub(super) writes: WriteSet<'g>,
    /// What the writes add to the ledger. An ended list stays in the ledger until it is swept.
    pub(super) growth: Growth,
    /// Whether any write inserts or deletes a vertex.
    writes_vertices: bool,
    /// Whether any write deletes a stored vertex, or clears a stored list.
    ends_lists: bool,
}

impl<'a, 'g> View<'a, 'g> {
    #[inline(always)]
    pub(super) fn new(worker: &'a mut Worker<'g>, scratch: Scratch<'a>) -> Self {
        let log = worker.log();
        Self {
            store: Store::new(worker),
            reads: ReadSet::new(scratch, log),
            writes: WriteSet::new(Write::all_in(log)),
            growth: Growth::OF_KEYS,
            writes_vertices: false,
            ends_lists: false,
        }
    }

    pub(super) fn forget_writes(&mut self) {
        self.writes.clear();
        self.growth = Growth::OF_KEYS;
        self.writes_vertices = false;
        self.ends_lists = false;
    }

    #[inline(always)]
    pub(super) fn memory(&self) -> Memory<'g> {
        self.store.memory()
    }

    #[inline]
    pub(super) fn ends_lists(&self) -> bool {
        self.ends_lists
    }

    /// Whether any write inserts or deletes a vertex, or clears a list.
    #[inline]
    pub(super) fn replaces_lists(&self) -> bool {
        self.writes_vertices | self.ends_lists
    }

    /// The attempt's write to the vertex `v` itself.
    #[inline]
    pub(super) fn own_vertex(&self, v: u32) -> Option<&'g Write> {
        self.writes.find(Place::vertex(self.memory().layout(), v))
    }

    pub(super) fn incarnation(&self, kind: ListKind, v: u32) -> Incarnation {
        if !self.replaces_lists() {
            return Incarnation::Stored;
        }
        match self.own_vertex(v) {
            Some(own) if own.is(Fact::IsPresent) => Incarnation::Restarted,
            Some(_) => Incarnation::Deleted,
            None if self.writes.find(Place::whole_list(kind, v)).is_some() => {
                Incarnation::Restarted
            }
            None => Incarnation::Stored,
        }
    }

    #[inline(always)]
    pub(super) fn look_at(&mut self, place: &Place) -> Lookup {
        if self.writes.len() == 0 {
            self.store.locate(place)
        } else {
            self.look_under_writes(place)
        }
    }

    #[inline(never)]
    fn look_under_writes(&mut self, place: &Place) -> Lookup {
        let ended = |presence| Lookup::nowhere(Source::EndedList, Answer::without_value(presence));
        let mut own_place = place;
        let vertex;
        let mut is_restarted = false;
        if self.replaces_lists() && place.subject != Subject::VERTEX {
            match self.incarnation(place.subject.list_kind(), place.list) {
                Incarnation::Stored => {}
                Incarnation::Deleted => return ended(Presence::VertexMissing),
                Incarnation::Restarted if place.subject.is_whole_list() => {
                    return ended(Presence::VertexExists);
                }
                // A new vertex's own write holds its value, so that inserting both takes one write.
                Incarnation::Restarted if place.subject == Subject::VALUE => {
                    vertex = Place::vertex(self.memory().layout(), place.list);
                    own_place = &vertex;
                }
                Incarnation::Restarted => is_restarted = true,
            }
        }
        match self.writes.find_numbered(own_place) {
            Some((number, own)) => {
                let value = own.value();
                let presence = place.subject.presence(value.is_some());
                let answer = Answer { presence, value: value.unwrap_or(0) };
                Lookup::nowhere(Source::OwnWrite(number), answer)
            }
            None if is_restarted => ended(Presence::EdgeMissing),
            None => self.store.locate(place),
        }
    }

    /// Makes the attempt depend on what it has seen.
    #[inline]
    pub(super) fn rely_on(&mut self, place: &Place, lookup: &Lookup) -> Result<(), Stop> {
        if lookup.is_stored() { self.log(&Read::of(*place, lookup)) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn log(&mut self, read: &Read) -> Result<(), Stop> {
        self.reads.push(read, self.writes.len() * Write::WORDS)
    }

    /// Whether this many more writes fit beside the reads.
    #[inline(always)]
    pub(super) fn has_room_for(&self, writes: u32) -> bool {
        // Without reads, the log has room for as many writes as the limit on ops allows.
        self.reads.is_empty() || self.reads.has_room(0, (self.writes.len() + writes) * Write::WORDS)
    }

    /// Has a place hold `value`, or nothing. The caller has made sure of room.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn put(&mut self, place: &Place, lookup: &Lookup, value: Option<u32>) {
        let write = if let Some(own) = self.own_write(lookup) {
            self.set(own, value);
            own
        } else {
            let new = self.writes.insert(place, lookup, value);
            self.grow(*place, lookup.exists(), value.is_some());
            new
        };
        if place.subject == Subject::VERTEX {
            self.writes_vertices = true;
            if value.is_none() {
                self.end_vertex(write);
            }
        }
    }

    /// The write that has given an answer, if one has.
    #[inline]
    pub(super) fn own_write(&self, lookup: &Lookup) -> Option<&'g Write> {
        match lookup.source {
            Source::OwnWrite(number) => self.writes.get(number),
            Source::Store | Source::EndedList => None,
        }
    }

    /// Changes what a write puts in its place.
    pub(super) fn set(&mut self, write: &Write, value: Option<u32>) {
        self.grow(write.place(), write.is(Fact::IsPresent), value.is_some());
        write.set_value(value);
    }

    #[inline(always)]
    fn grow(&mut self, place: Place, was_present: bool, is_present: bool) {
        let added = i32::from(is_present) - i32::from(was_present);
        self.growth.amounts[place.resource() as usize] +=
            added * place.weight(self.store.endpoints());
    }

    /// Has a whole list start again empty. The caller has made sure of room.
    pub(super) fn clear_list(&mut self, place: &Place, lookup: &Lookup) {
        if lookup.is_stored() {
            self.put(place, lookup, None);
            self.ends_lists = true;
        }
        self.restart_list(place.subject.list_kind(), place.list);
    }

    /// After `deletion` has taken its vertex out: cancels the writes to that vertex's lists.
    #[inline(never)]
    fn end_vertex(&mut self, deletion: &Write) {
        self.ends_lists |= deletion.is(Fact::WasPresent);
        if self.writes.len() == 1 {
            return;
        }
        let v = deletion.place().key;
        for &kind in ListKind::all(self.store.endpoints()) {
            self.restart_list(kind, v);
            if let Some(clearing) = self.writes.find(Place::whole_list(kind, v)) {
                clearing.note(Fact::IsRestarted, true);
            }
        }
    }

    /// Cancels the writes to a list that is to end, and takes out their mirrors.
    fn restart_list(&mut self, kind: ListKind, v: u32) {
        let mut next = self.writes.first_from(Place::key_in(kind, v, 0));
        while let Some(write) = next {
            if let Some(checked) = self.store.worker.features.checked {
                checked.remove_own_mirror(self, write.place());
            }
            // Whatever is stored stays in the old list, and so in the ledger.
            let stays_stored = write.is(Fact::WasPresent) && !write.is(Fact::IsRestarted);
            self.set(write, stays_stored.then_some(0));
            write.set_value(None);
            write.note(Fact::IsRestarted, true);
            next = self.writes.next_in_list(write);
        }
    }
}
