//! The graph as one attempt sees it: what is stored, under the attempt's own writes.
//!
//! Looking records nothing. What was looked at is then either kept as a read or put as a write.
//! Results are filled in where the caller keeps them, because copies cost stack and flash.

use super::entry::Entry;
use super::write::{Basis, Home, Place, Write};
use super::{Attempt, Stop};
use crate::Endpoints;
use crate::memory::state::{Seen, Tag};
use crate::vertex_list::{Incarnation, Part};

/// A place, and what is there once it has been looked at.
pub(super) struct Item<'g> {
    pub(super) place: Place,
    pub(super) value: Option<u32>,
    /// The attempt's write to this place.
    own: Option<Write<'g>>,
    /// Failing that: a present key's cell, an absent one's list counter, nothing in a fresh list.
    pub(super) seen: Seen,
}

impl Item<'_> {
    #[inline]
    pub(super) fn at(place: Place) -> Self {
        Self { place, value: None, own: None, seen: Seen::NOTHING }
    }

    /// The vertex, if this is one that is present.
    #[inline]
    pub(super) fn as_vertex(&self) -> Option<Vertex> {
        self.value.map(|_| Vertex { key: self.place.key, cell: self.seen })
    }
}

/// A present vertex. One that the attempt itself inserts has no cell.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    key: u32,
    pub(super) cell: Seen,
}

impl Vertex {
    /// A place in one of its lists.
    #[inline]
    pub(super) fn under(&self, part: Part, key: u32) -> Place {
        let (home, owner) = if self.cell.is_something() {
            (Home::Live, Incarnation::of(self.cell))
        } else {
            (Home::Fresh, Incarnation::NONE)
        };
        Place { part, home, vertex: self.key, owner, key }
    }
}

/// What one op is about: a vertex, a vertex's value, or an edge.
///
/// With checked endpoints an edge has a mirror at its target, and exists if both halves do. A half
/// on its own is left from a deleted vertex, and awaits its sweep.
pub(super) struct Subject<'g> {
    pub(super) near: Item<'g>,
    far: Option<Item<'g>>,
}

impl Subject<'_> {
    /// Starts out as the vertex; [`Attempt::find`] goes on from there.
    #[inline]
    pub(super) fn at(v: u32) -> Self {
        Self { near: Item::at(Place::of_vertex(v)), far: None }
    }

    #[inline]
    pub(super) fn value(&self) -> Option<u32> {
        match (&self.far, self.near.place.part) {
            (Some(Item { value: None, .. }), _) => None,
            (_, Part::Value) => self.near.value.or(Some(0)),
            _ => self.near.value,
        }
    }

    /// Whether changing it would count against the limit on changes.
    #[inline]
    pub(super) fn is_unchanged(&self) -> bool {
        self.near.own.is_none() || self.far.as_ref().is_some_and(|far| far.own.is_none())
    }
}

impl<'g> Attempt<'_, 'g> {
    pub(super) fn look(&mut self, item: &mut Item<'g>) -> Result<(), Stop> {
        let place = &item.place;
        (item.value, item.own, item.seen) = (None, None, Seen::NOTHING);
        if self.may_have_written(place.vertex)
            && let Some(write) = self.own_write_from(place)?
            && write.key() == place.key
        {
            (item.value, item.own) = (write.after(), Some(write));
        } else if place.home != Home::Fresh {
            let list = place.list(self.memory().layout);
            // Before the search: an insert that the search misses counts its change after this.
            item.seen = self.memory().see(list.counter());
            if let Entry::Occupied(cell) = self.worker.entry(&list, place.key)?
                && cell.is(Tag::Present)
            {
                (item.value, item.seen) = (Some(cell.value), cell.seen);
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn keep(&mut self, item: &Item<'g>) -> Result<(), Stop> {
        if !item.seen.is_something() {
            return Ok(());
        }
        self.reads_a_counter |= item.value.is_none();
        self.record(item.seen)
    }

    /// The caller has made sure of room in the write set.
    #[inline]
    pub(super) fn put(&mut self, item: &Item<'g>, after: Option<u32>) {
        let write = item.own.unwrap_or_else(|| {
            let basis = if item.value.is_some() { Basis::Present } else { Basis::Counter };
            self.next_write(item.place.vertex).start(&item.place, basis, item.seen)
        });
        write.set_after(after);
    }

    /// Checks that a present cell is still there, and so was when a later one was looked at.
    #[inline]
    pub(super) fn confirm(&mut self, cell: Seen) -> Result<(), Stop> {
        if self.worker.still(cell) { Ok(()) } else { Err(Stop::Conflict) }
    }

    /// Looks at a vertex that is needed but not changed. If it is present, looks at one of its
    /// entries instead, as of an instant when both were so, and returns the vertex.
    pub(super) fn look_under(
        &mut self,
        item: &mut Item<'g>,
        part: Part,
        key: u32,
    ) -> Result<Option<Vertex>, Stop> {
        self.look(item)?;
        self.keep(item)?;
        let Some(vertex) = item.as_vertex() else { return Ok(None) };
        item.place = vertex.under(part, key);
        self.look(item)?;
        self.confirm(vertex.cell)?;
        Ok(Some(vertex))
    }

    /// Looks at the subject's vertex, or with another `part`, at that list's `key`, as of one
    /// instant. Says `false` if a vertex that it needs is missing.
    #[inline]
    pub(super) fn find(
        &mut self,
        subject: &mut Subject<'g>,
        part: Part,
        key: u32,
    ) -> Result<bool, Stop> {
        let near = &mut subject.near;
        if part == Part::Vertex {
            return self.look(near).map(|()| true);
        }
        let Some(source) = self.look_under(near, part, key)? else { return Ok(false) };
        let Some(mirror) = self.mirror(&near.place) else { return Ok(true) };

        let far = subject.far.insert(Item::at(Place::of_vertex(key)));
        let found = self.look_under(far, mirror, near.place.vertex)?.is_some();
        if near.value.is_some() {
            self.confirm(near.seen)?;
        }
        self.confirm(source.cell).map(|()| found)
    }

    /// The list at the other end of an edge, if the edge has a second half.
    #[inline]
    pub(super) fn mirror(&self, place: &Place) -> Option<Part> {
        match (self.memory().layout.endpoints(), place.part) {
            (Endpoints::Directed, Part::Out) => Some(Part::In),
            (Endpoints::Directed, Part::In) => Some(Part::Out),
            (Endpoints::Undirected, Part::Out) if place.key != place.vertex => Some(Part::Out),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn keep_subject(&mut self, subject: &Subject<'g>) -> Result<(), Stop> {
        self.keep(&subject.near)?;
        subject.far.as_ref().map_or(Ok(()), |far| self.keep(far))
    }

    #[inline]
    pub(super) fn put_subject(&mut self, subject: &Subject<'g>, after: Option<u32>) {
        self.put(&subject.near, after);
        if let Some(far) = &subject.far {
            self.put(far, after);
        }
    }
}
