//! The graph as one attempt sees it: what is stored, under the attempt's own writes.
//!
//! Looking records nothing. What was looked at is then either kept as a read or put as a write.

use super::entry::Entry;
use super::write::{Basis, Home, Place, Write};
use super::{Attempt, Stop};
use crate::memory::state::{Seen, Tag};
use crate::vertex_list::{Incarnation, Part};
use crate::{Endpoints, Reason};

/// What is at a place.
#[derive(Clone, Copy)]
pub(super) struct Item<'g> {
    pub(super) place: Place,
    pub(super) value: Option<u32>,
    source: Source<'g>,
}

#[derive(Clone, Copy)]
enum Source<'g> {
    Own(Write<'g>),
    /// The cell of a present key; the list's counter for an absent one; nothing in a fresh list.
    Stored(Seen),
}

impl Item<'_> {
    /// Of a present vertex: a place in one of its lists.
    #[inline]
    pub(super) fn under(&self, part: Part, key: u32) -> Place {
        let (home, owner) = match self.source {
            Source::Own(_) => (Home::Fresh, Incarnation::NONE),
            Source::Stored(cell) => (Home::Live, Incarnation::of(cell)),
        };
        Place { part, home, vertex: self.place.key, owner, key }
    }

    #[inline]
    pub(super) fn stored(place: Place, cell: Seen, value: u32) -> Self {
        Self { place, value: Some(value), source: Source::Stored(cell) }
    }

    #[inline]
    fn is_own(&self) -> bool {
        matches!(self.source, Source::Own(_))
    }
}

/// An edge's entry at its source and, with checked endpoints, its mirror at its target.
///
/// The edge exists if both do. A half on its own is left from a deleted vertex, awaiting its sweep.
#[derive(Clone, Copy)]
pub(super) struct Edge<'g> {
    pub(super) near: Item<'g>,
    pub(super) far: Option<Item<'g>>,
}

impl Edge<'_> {
    #[inline]
    pub(super) fn value(&self) -> Option<u32> {
        self.near.value.filter(|_| self.far.as_ref().is_none_or(|far| far.value.is_some()))
    }
}

impl<'g> Attempt<'_, 'g> {
    #[inline]
    pub(super) fn look(&mut self, place: Place) -> Result<Item<'g>, Stop> {
        if self.may_have_written(place.vertex)
            && let Some(write) = self.own_write_from(&place)?
            && write.place().key == place.key
        {
            return Ok(Item { place, value: write.after(), source: Source::Own(write) });
        }
        if place.home == Home::Fresh {
            return Ok(Item { place, value: None, source: Source::Stored(Seen::NOTHING) });
        }
        let list = place.list(self.memory().layout);
        // Before the search: an insert that the search misses counts its change after this.
        let counter = self.memory().see(list.counter());
        Ok(match self.worker.entry(list, place.key)? {
            Entry::Occupied(cell) if cell.is(Tag::Present) => {
                Item::stored(place, cell.seen, cell.value)
            }
            _ => Item { place, value: None, source: Source::Stored(counter) },
        })
    }

    #[inline]
    pub(super) fn keep(&mut self, item: &Item<'g>) -> Result<(), Stop> {
        match item.source {
            Source::Stored(seen) if seen.is_something() => {
                self.reads_a_counter |= item.value.is_none();
                self.record(seen)
            }
            _ => Ok(()),
        }
    }

    /// The caller has made sure of room in the write set.
    #[inline]
    pub(super) fn put(&mut self, item: &Item<'g>, after: Option<u32>) {
        match item.source {
            Source::Own(write) => write.set_after(after),
            Source::Stored(seen) => {
                let basis = if item.value.is_some() { Basis::Present } else { Basis::Counter };
                self.next_write(item.place.vertex).start(&item.place, basis, seen, after);
            }
        }
    }

    /// Checks that a present item is still there, so that it was when a later one was looked at.
    #[inline]
    pub(super) fn confirm(&mut self, item: &Item<'g>) -> Result<(), Stop> {
        match item.source {
            Source::Stored(cell) if item.value.is_some() && !self.worker.still(cell) => {
                Err(Stop::Conflict)
            }
            _ => Ok(()),
        }
    }

    /// A vertex that is needed but not changed, if it is present.
    #[inline]
    pub(super) fn vertex(&mut self, key: u32) -> Result<Option<Item<'g>>, Stop> {
        let vertex = self.look(Place::of_vertex(key))?;
        self.keep(&vertex)?;
        Ok(vertex.value.map(|_| vertex))
    }

    /// The value entry of a vertex, as of one instant.
    pub(super) fn value_entry(&mut self, key: u32) -> Result<Item<'g>, Stop> {
        let vertex = self.vertex(key)?.ok_or(Reason::VertexMissing)?;
        let entry = self.look(vertex.under(Part::Value, 0))?;
        self.confirm(&vertex)?;
        Ok(entry)
    }

    /// An edge as of one instant, or `None` if a vertex that it needs is missing.
    #[inline]
    pub(super) fn edge(&mut self, v: u32, part: Part, w: u32) -> Result<Option<Edge<'g>>, Stop> {
        let Some(source) = self.vertex(v)? else { return Ok(None) };
        let mut edge = Edge { near: self.look(source.under(part, w))?, far: None };
        if self.memory().layout.endpoints().are_checked() && !self.add_far_half(&mut edge)? {
            return Ok(None);
        }
        self.confirm(&source)?;
        Ok(Some(edge))
    }

    /// Says whether the far vertex is present.
    #[inline(never)]
    fn add_far_half(&mut self, edge: &mut Edge<'g>) -> Result<bool, Stop> {
        let near = &edge.near.place;
        let Some(target) = self.vertex(near.key)? else { return Ok(false) };
        let part = self.mirror(near.part);
        // An undirected self-loop is its own mirror.
        if (part, near.key) != (near.part, near.vertex) {
            edge.far = Some(self.look(target.under(part, near.vertex))?);
            self.confirm(&edge.near)?;
        }
        self.confirm(&target)?;
        Ok(true)
    }

    /// The list at an edge's other end.
    #[inline]
    pub(super) fn mirror(&self, part: Part) -> Part {
        match (self.memory().layout.endpoints(), part) {
            (Endpoints::Directed, Part::Out) => Part::In,
            _ => Part::Out,
        }
    }

    #[inline]
    pub(super) fn keep_edge(&mut self, edge: &Edge<'g>) -> Result<(), Stop> {
        self.keep(&edge.near)?;
        edge.far.as_ref().map_or(Ok(()), |far| self.keep(far))
    }

    /// Whether changing this edge would count against the limit on changes.
    #[inline]
    pub(super) fn is_new_change(edge: &Edge<'g>) -> bool {
        !edge.near.is_own() || edge.far.as_ref().is_some_and(|far| !far.is_own())
    }
}
