//! The graph as one attempt sees it: what is stored, under the attempt's own writes.
//!
//! Looking records nothing. What was looked at is then either kept as a read or put as a write.

use super::cursor::{Cursor, VertexCursor};
use super::read::{Finding, Read};
use super::reads::{Reads, Scratch};
use super::write::{Flag, Place, Stage, Write};
use super::writes::Writes;
use super::{Conflict, Stop, Store};
use crate::Endpoints;
use crate::descriptor::Agent;
use crate::mdlist::{Found, MdList};
use crate::memory::layout::WRITE;
use crate::memory::node::Hop;
use crate::memory::{Memory, Seen};
use crate::vertex_list::{self, Part, Vertex, bucket_of};

/// A place that has been looked at.
#[derive(Clone, Copy)]
pub(super) struct Item<'g> {
    pub(super) place: Place,
    /// The vertex that it is, or whose list it is in. One that the attempt inserts has no slot.
    pub(super) vertex: Vertex,
    pub(super) value: Option<u32>,
    /// The attempt's write to this place.
    pub(super) own: Option<Write<'g>>,
    /// Failing that, where it is stored.
    pub(super) at: Hop,
    rank: u32,
}

pub(super) struct View<'a, 'g> {
    pub(super) store: Store<'a, 'g>,
    pub(super) writes: Writes<'g>,
    pub(super) reads: Reads<'a, 'g>,
    /// Whether a scan is worth finishing after its list has changed.
    pub(super) is_repairable: bool,
}

impl<'a, 'g> View<'a, 'g> {
    #[inline(always)]
    pub(super) fn new(agent: &'a mut Agent<'g>, scratch: Scratch<'a>) -> Self {
        let (start, len) = agent.memory().layout.plan(agent.slots.block);
        let block = agent.memory().words(start, len as usize);
        Self {
            store: Store::new(agent),
            writes: Writes::new(block.as_chunks().0),
            reads: Reads::new(scratch, block),
            is_repairable: false,
        }
    }

    #[inline(always)]
    pub(super) fn memory(&self) -> Memory<'g> {
        self.store.memory()
    }

    #[inline(always)]
    pub(super) fn endpoints(&self) -> Endpoints {
        self.memory().layout.endpoints()
    }

    #[inline(always)]
    fn place_of_vertex(&self, v: u32) -> Place {
        Place::new(Part::Vertex, Stage::Stored, bucket_of(self.memory().layout, v).root, v)
    }

    #[inline(always)]
    pub(super) fn own_vertex(&self, v: u32) -> Option<Write<'g>> {
        if self.writes.has_vertices() { self.writes.find(self.place_of_vertex(v)) } else { None }
    }

    /// A vertex, if it is there. One that the attempt inserts has no slot.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn vertex(&mut self, v: u32) -> Result<Option<Vertex>, Conflict> {
        Ok(match self.own_vertex(v) {
            Some(own) => own.is(Flag::Stays).then_some(Vertex::NONE),
            None => Some(self.store.vertex(v)?).filter(|vertex| vertex.is_stored()),
        })
    }

    /// A vertex's place in the vertex list. Its value says only whether it is there.
    #[inline(always)]
    pub(super) fn vertex_entry(&mut self, v: u32) -> Result<Item<'g>, Conflict> {
        let (place, own) = (self.place_of_vertex(v), self.own_vertex(v));
        let (vertex, Found { at, rank, value }) = match own {
            Some(own) => (Vertex::NONE, Found { at: Hop::NONE, rank: 0, value: own.after() }),
            None => {
                self.store.vertex_entry(MdList { root: place.list, owner: Seen::NOTHING }, v)?
            }
        };
        Ok(Item { place, vertex, value, own, at, rank })
    }

    /// A key in a list of `v`, which is there.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn entry(
        &mut self,
        v: u32,
        vertex: Vertex,
        part: Part,
        key: u32,
    ) -> Result<Item<'g>, Conflict> {
        let stage = self.stage_of(v, vertex, part);
        let place = Place::new(part, stage, v, key);
        let own = self.writes.find(place);
        let Found { at, rank, value } = if own.is_none() && stage == Stage::Stored {
            self.store.find(vertex.list(part), key)?
        } else {
            Found { at: Hop::NONE, rank: 0, value: own.and_then(Write::after) }
        };
        Ok(Item { place, vertex, value, own, at, rank })
    }

    #[inline(always)]
    fn stage_of(&self, v: u32, vertex: Vertex, part: Part) -> Stage {
        let is_cleared = self.writes.ends_lists && self.clears(v, part);
        if vertex.is_stored() && !is_cleared { Stage::Stored } else { Stage::Fresh }
    }

    #[inline(never)]
    pub(super) fn clears(&self, v: u32, part: Part) -> bool {
        self.writes.find(Place::new(part, Stage::Clear, v, 0)).is_some()
    }

    /// Whether the attempt has ended this stored list.
    pub(super) fn has_ended(&self, v: u32, part: Part) -> bool {
        self.own_vertex(v).is_some() || self.clears(v, part)
    }

    /// Has a stored list of `v` end, unless it does already. The caller has made sure of room.
    pub(super) fn clear_list(
        &mut self,
        v: u32,
        vertex: Vertex,
        part: Part,
    ) -> Result<(), Conflict> {
        if self.stage_of(v, vertex, part) == Stage::Stored {
            let place = Place::new(part, Stage::Clear, v, 0);
            let at = self.store.root(vertex.list(part))?;
            self.put(&Item { place, vertex, value: None, own: None, at, rank: 0 }, None);
            self.writes.ends_lists = true;
        }
        Ok(())
    }

    /// Relies on what [`View::vertex`] has said.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn keep_vertex(&mut self, v: u32, vertex: Option<Vertex>) -> Result<(), Stop> {
        match vertex {
            Some(vertex) if vertex.is_stored() => {
                self.rely_on(&Read::of_vertices(vertex, Vertex::NONE))
            }
            Some(_) => Ok(()),
            None => self.keep_missing(v),
        }
    }

    #[inline(never)]
    fn keep_missing(&mut self, v: u32) -> Result<(), Stop> {
        let item = self.vertex_entry(v)?;
        if item.value.is_some() { Err(Stop::Conflict) } else { self.keep(&item, Vertex::NONE) }
    }

    #[inline(always)]
    fn rely_on(&mut self, read: &Read) -> Result<(), Stop> {
        self.reads.add(read, self.writes.len() * WRITE)
    }

    /// Relies on an item, and on `target` staying.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn keep(&mut self, item: &Item<'g>, target: Vertex) -> Result<(), Stop> {
        let (part, owner) = (item.place.part(), item.vertex);
        let read = if item.own.is_some() {
            return Ok(());
        } else if item.place.stage() != Stage::Stored || part == Part::Vertex && owner.is_stored() {
            Read::of_vertices(owner, target)
        } else {
            let (finding, version) = (Finding::of(part, item.value), item.at.version());
            Read { owner, target, part, key: item.place.key, finding, version }
        };
        self.rely_on(&read)
    }

    /// Whether this many more writes fit beside the reads.
    #[inline(always)]
    pub(super) fn has_room_for(&self, writes: u32) -> bool {
        self.reads.is_empty()
            || self.reads.fit(self.reads.len(), (self.writes.len() + writes) * WRITE)
    }

    /// The caller has made sure of room.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn put(&mut self, item: &Item<'g>, after: Option<u32>) -> Write<'g> {
        let (place, endpoints) = (item.place, self.endpoints());
        let root = if place.part() == Part::Vertex {
            place.list
        } else {
            item.vertex.list(place.part()).root
        };
        if let Some(own) = item.own {
            self.writes.set(endpoints, own, after);
            return own;
        }
        let growth = i32::from(after.is_some()) - i32::from(item.value.is_some());
        let found = Found { at: item.at, rank: item.rank, value: item.value };
        let write = self.writes.vacant();
        write.start(place, item.vertex.0, root, &found, after);
        self.writes.add(write, place, growth * place.weight(endpoints));
        write
    }

    /// Visits `v`'s neighbours from a key on, until `visit` says no, and relies on the whole list.
    /// Says whether `v` is there.
    #[inline(never)]
    pub(super) fn scan(
        &mut self,
        v: u32,
        part: Part,
        from: u32,
        visit: &mut dyn FnMut(u32, u32) -> bool,
    ) -> Result<bool, Stop> {
        let Some(vertex) = self.vertex(v)? else { return self.keep_missing(v).map(|()| false) };
        let (memory, stage, list) =
            (self.memory(), self.stage_of(v, vertex, part), vertex.list(part));
        let (is_stored, is_checked) = (stage == Stage::Stored, self.endpoints().are_checked());
        if is_checked {
            self.reads.depend_on_deletions(self.store.deletions());
        }
        let may_dangle = is_checked && (self.store.may_dangle() || self.writes.ends_lists);
        let counter = memory.see(list.counter());
        let mut cursor = Cursor::new(list, is_stored.then_some(from));
        let own = self.writes.first_from(Place::new(part, stage, v, from));
        if own.is_some() || may_dangle {
            self.merge(&mut cursor, own, (v, part), may_dangle, visit)?;
        } else {
            cursor.visit(
                &mut self.store,
                if self.is_repairable { Seen::NOTHING } else { counter },
                visit,
            )?;
        }
        if is_stored {
            let version = if cursor.is_old { Seen::STALE } else { counter };
            let (owner, target, finding) = (vertex, Vertex::NONE, Finding::Scanned);
            let read = Read { owner, target, part, key: v, finding, version };
            self.rely_on(&read)?;
        }
        Ok(true)
    }

    /// A scan of a list that has writes of our own, from `own` on, or halves that may dangle.
    #[inline(never)]
    fn merge(
        &mut self,
        cursor: &mut Cursor<'g>,
        mut own: Option<Write<'g>>,
        (v, part): (u32, Part),
        may_dangle: bool,
        visit: &mut dyn FnMut(u32, u32) -> bool,
    ) -> Result<(), Conflict> {
        'stored: loop {
            let stored = cursor.next(&mut self.store)?;
            while let Some(write) = own
                && let key = write.place().key
                && stored.is_none_or(|stored| key <= stored.0)
            {
                own = self.writes.next_in_list(write);
                if write.after().is_some_and(|value| !visit(key, value)) {
                    return Ok(());
                } else if stored.is_some_and(|stored| key == stored.0) {
                    continue 'stored;
                }
            }
            match stored {
                Some((key, value))
                    if may_dangle && self.dangles(v, part, key)? || visit(key, value) => {}
                _ => return Ok(()),
            }
        }
    }

    fn dangles(&mut self, v: u32, part: Part, key: u32) -> Result<bool, Conflict> {
        let Some(mirror) = part.mirror(self.endpoints(), v, key) else { return Ok(false) };
        Ok(self.has_ended(key, mirror) || self.store.mirror(v, mirror, key)?.is_none())
    }

    /// Visits every vertex, in no particular order, and relies on there being no others.
    pub(super) fn for_each_vertex(&mut self, visit: &mut dyn FnMut(u32)) -> Result<(), Conflict> {
        let (memory, mut cursor) = (self.memory(), VertexCursor::new(&self.store));
        self.reads.all_vertices.get_or_insert_with(|| vertex_list::changes(memory));
        while let Some(v) = cursor.next(&mut self.store)? {
            if self.own_vertex(v).is_none() {
                visit(v);
            }
        }
        if cursor.is_old() {
            // No sum of counters is odd.
            self.reads.all_vertices = Some(1);
        }
        let stay = self.writes.iter().filter(|write| write.is(Flag::Stays)).map(Write::place);
        stay.filter(|place| place.part() == Part::Vertex).for_each(|place| visit(place.key));
        Ok(())
    }

    /// Roughly what a validation costs, in reads. Two buckets cost as much as one.
    #[inline(always)]
    pub(super) fn weight(&self) -> u32 {
        let buckets = self.reads.all_vertices.map_or(0, |_| self.memory().layout.bucket_count);
        self.reads.len() + self.writes.len() + buckets / 2
    }

    /// Checks that all that the attempt relies on was true at one instant: in the past, that one.
    ///
    /// Keys whose runs have changed are looked up again, and then checked first, in a short pass of
    /// their own. So a busy neighbour does not need to pause for as long as all the reads take.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn validate(&mut self) -> Result<(), Conflict> {
        loop {
            while !self.refresh_hot()? && !self.store.is_in_past() {}
            if self.reads.refresh_cold(&mut self.store)? || self.store.is_in_past() {
                return self.store.stands();
            }
        }
    }

    /// After a failed try: finds out whether another could succeed, and aims it.
    #[cold]
    pub(super) fn refresh(&mut self) -> Result<(), Conflict> {
        self.validate()?;
        self.refresh_hot().map(drop)
    }

    /// Says whether nothing had changed.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn refresh_hot(&mut self) -> Result<bool, Conflict> {
        let mut unchanged = true;
        for write in self.writes.iter() {
            unchanged &= write.refresh(&mut self.store)?;
        }
        Ok(self.reads.refresh_hot(&mut self.store)? && unchanged)
    }
}
