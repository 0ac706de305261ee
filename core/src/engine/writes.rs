//! A transaction's write set, in its handle's block.
//!
//! Entries stay where they were made, since they are the descriptor's claims. A chain runs through
//! them, a list at a time and in the order of its keys. A long list of ops also has a treap, so each
//! costs a logarithm.

use txgraph_pool::sync::Word;

use super::write::{Flag, Place, Stage, Write};
use crate::Endpoints;
use crate::ledger::Amounts;
use crate::memory::layout::WRITE;
use crate::vertex_list::{Part, spread};

/// The most entries that are only chained. Small targets keep the flash, and have no treap.
const CHAINED: u32 = match (usize::BITS, cfg!(any(txgraph_hooks, txgraph_loom))) {
    (_, true) => 2,
    (64, _) => 8,
    _ => u32::MAX,
};

pub(super) struct Writes<'g> {
    room: &'g [[Word; WRITE as usize]],
    len: u32,
    root: u32,
    first: u32,
    /// Bloom filters: of the entries' buckets, and of the vertices whose lists they are in.
    filters: [usize; 2],
    /// What the entries add to the ledger.
    pub(super) growth: Amounts,
    /// Whether any of them deletes a stored vertex, or clears a stored list.
    pub(super) ends_lists: bool,
}

impl<'g> Writes<'g> {
    #[inline(always)]
    pub(super) fn new(room: &'g [[Word; WRITE as usize]]) -> Self {
        Self { room, len: 0, root: 0, first: 0, filters: [0; 2], growth: [0; 2], ends_lists: false }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        *self = Self::new(self.room);
    }

    #[inline(always)]
    pub(super) fn len(&self) -> u32 {
        self.len
    }

    /// Entries are numbered from 1.
    #[inline(always)]
    pub(super) fn get(&self, number: u32) -> Option<Write<'g>> {
        self.room.get((number as usize).wrapping_sub(1)).map(Write)
    }

    /// In the order in which they were made.
    #[inline(always)]
    pub(super) fn iter(&self) -> impl Iterator<Item = Write<'g>> + use<'g> {
        self.room.get(..self.len as usize).unwrap_or_default().iter().map(Write)
    }

    #[inline(always)]
    pub(super) fn first(&self) -> Option<Write<'g>> {
        self.get(self.first)
    }

    #[inline(always)]
    pub(super) fn find(&self, place: Place) -> Option<Write<'g>> {
        self.first_from(place).filter(|write| write.place().key == place.key)
    }

    #[inline(always)]
    pub(super) fn has_vertices(&self) -> bool {
        self.filters[0] != 0
    }

    /// Whether any entry is in a vertex's list.
    #[inline(always)]
    pub(super) fn has_lists(&self) -> bool {
        self.filters[1] != 0
    }

    #[inline(always)]
    fn may_have_list_of(&self, place: Place) -> bool {
        self.filters[usize::from(place.part() != Part::Vertex)] & filter_bit(place) != 0
    }

    /// The first entry of the place's list, from its key on.
    #[inline(always)]
    pub(super) fn first_from(&self, place: Place) -> Option<Write<'g>> {
        if self.may_have_list_of(place) { self.descend(place) } else { None }
    }

    #[inline(never)]
    fn descend(&self, place: Place) -> Option<Write<'g>> {
        let mut least = None;
        if self.len > CHAINED {
            let mut node = self.root;
            while let Some(write) = self.get(node) {
                let is_before = write.place().is_before(place);
                least = if is_before { least } else { Some(write) };
                node = write.child(is_before);
            }
        } else {
            least = self.neighbors_in_chain(place).1;
        }
        least.filter(|write| write.place().shares_list_with(place))
    }

    /// The entries between which a place belongs.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn neighbors_in_chain(&self, place: Place) -> (Option<Write<'g>>, Option<Write<'g>>) {
        let (mut previous, mut next, mut is_in_list) = (None, self.first(), false);
        while let Some(write) = next {
            let shares_list = write.place().shares_list_with(place);
            if if shares_list { write.place().key >= place.key } else { is_in_list } {
                break;
            }
            (previous, next, is_in_list) = (next, self.get(write.next()), shares_list);
        }
        (previous, next)
    }

    #[inline(always)]
    pub(super) fn next_in_list(&self, write: Write<'g>) -> Option<Write<'g>> {
        self.get(write.next()).filter(|next| next.place().shares_list_with(write.place()))
    }

    /// Where the next entry is to be started. The caller has made sure of room.
    #[inline(always)]
    pub(super) fn vacant(&self) -> Write<'g> {
        Write(&self.room[self.len as usize])
    }

    /// Adds the entry that has been started.
    #[inline(always)]
    pub(super) fn add(&mut self, write: Write<'g>, place: Place, growth: i32) {
        let (may_have_list, side) =
            (self.may_have_list_of(place), usize::from(place.part() != Part::Vertex));
        self.len += 1;
        self.filters[side] |= filter_bit(place);
        self.growth[side] += growth;
        if may_have_list || self.len > CHAINED {
            self.file(write);
        } else {
            self.chain(self.len, write, None);
        }
    }

    /// For the last entry, when its place among the others matters.
    #[inline(never)]
    fn file(&mut self, last: Write<'g>) {
        if self.len <= CHAINED {
            return self.chain(self.len, last, self.neighbors_in_chain(last.place()).0);
        }
        // The chain must now follow the treap's order.
        let from = if self.root == 0 { 1 } else { self.len };
        if from == 1 {
            self.first = 0;
        }
        for number in from..=self.len {
            let write = Write(&self.room[number as usize - 1]);
            let previous = self.link(number, write);
            self.chain(number, write, previous);
        }
    }

    #[inline(always)]
    fn chain(&mut self, number: u32, write: Write<'g>, previous: Option<Write<'g>>) {
        write.set_next(previous.map_or(self.first, Write::next));
        match previous {
            Some(previous) => previous.set_next(number),
            None => self.first = number,
        }
    }

    /// Puts an entry in the treap, and returns the one before it.
    #[inline(never)]
    fn link(&mut self, number: u32, new: Write<'g>) -> Option<Write<'g>> {
        let place = new.place();
        let (mut node, mut parent, mut previous) = (self.root, None, None);
        while let Some(write) = self.get(node).filter(|_| spread(node) > spread(number)) {
            let is_before = write.place().is_before(place);
            previous = if is_before { Some(write) } else { previous };
            (node, parent) = (write.child(is_before), Some((write, is_before)));
        }
        match parent {
            Some((parent, side)) => parent.set_child(side, number),
            None => self.root = number,
        }
        // What hung here is split between the new entry's two sides.
        let mut open = [(new, false), (new, true)];
        while let Some(write) = self.get(node) {
            let is_before = write.place().is_before(place);
            previous = if is_before { Some(write) } else { previous };
            let (holder, side) = &mut open[usize::from(!is_before)];
            holder.set_child(*side, node);
            (*holder, *side, node) = (write, is_before, write.child(is_before));
        }
        open.iter().for_each(|(holder, side)| holder.set_child(*side, 0));
        previous
    }

    pub(super) fn set(&mut self, endpoints: Endpoints, write: Write<'g>, after: Option<u32>) {
        let (place, gain) =
            (write.place(), i32::from(after.is_some()) - i32::from(write.is(Flag::Stays)));
        self.growth[usize::from(place.part() != Part::Vertex)] += gain * place.weight(endpoints);
        write.set_after(after);
    }

    /// After `deletion` has taken its vertex out: cancels the entries of that vertex's lists.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn end_vertex(&mut self, endpoints: Endpoints, deletion: Write<'g>) {
        let v = deletion.place().key;
        self.ends_lists |= deletion.is(Flag::WasPresent);
        if self.may_have_list_of(Place::new(Part::Out, Stage::Stored, v, 0)) {
            for &part in [Part::Value].iter().chain(Part::of_edges(endpoints)) {
                self.end_list(endpoints, v, part);
                let clearing = self.find(Place::new(part, Stage::Clear, v, 0));
                clearing.inspect(|write| write.flag(Flag::Ended, true));
            }
        }
    }

    /// Cancels the entries of a list that is to end, and takes out their mirrors.
    #[inline(never)]
    pub(super) fn end_list(&mut self, endpoints: Endpoints, vertex: u32, part: Part) {
        for stage in [Stage::Stored, Stage::Fresh] {
            let mut next = self.first_from(Place::new(part, stage, vertex, 0));
            while let Some(write) = next.filter(|write| !write.is(Flag::Ended)) {
                let key = write.place().key;
                if let Some(mirror) = part.mirror(endpoints, vertex, key) {
                    for stage in [Stage::Stored, Stage::Fresh] {
                        let far = self.find(Place::new(mirror, stage, key, vertex));
                        if let Some(far) = far.filter(|far| !far.is(Flag::Ended)) {
                            self.set(endpoints, far, None);
                        }
                    }
                }
                self.set(endpoints, write, write.is(Flag::WasPresent).then_some(0));
                write.flag(Flag::Ended, stage == Stage::Stored);
                next = self.next_in_list(write);
            }
        }
    }
}

#[inline(always)]
fn filter_bit(place: Place) -> usize {
    1 << (spread(place.list) >> (u32::BITS - usize::BITS.ilog2()))
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::collections::BTreeSet;
    use std::vec::Vec;

    use super::*;
    use crate::mdlist::Found;
    use crate::memory::Seen;
    use crate::memory::node::Hop;

    #[test]
    fn finds_and_orders_places_as_a_sorted_set_does() {
        let room: Vec<[Word; WRITE as usize]> = (0..500).map(|_| Default::default()).collect();
        let (mut writes, mut model) = (Writes::new(&room), BTreeSet::new());
        let place = |(list, key)| Place::new(Part::Out, Stage::Stored, list, key);
        let name = |write: Write<'_>| (write.place().list, write.place().key);
        for drawn in (0..500).map(spread).map(|bits| (bits >> 30, bits >> 20 & 0xff)) {
            let next = model.range(drawn..(drawn.0 + 1, 0)).next().copied();
            assert_eq!(writes.first_from(place(drawn)).map(name), next);
            if model.insert(drawn) {
                let (write, absent) =
                    (writes.vacant(), Found { at: Hop::NONE, rank: 0, value: None });
                write.start(place(drawn), Seen::NOTHING, 0, &absent, Some(0));
                writes.add(write, place(drawn), 1);
            }
            let chain = core::iter::successors(writes.first(), |write| writes.get(write.next()));
            let mut names: Vec<_> = chain.map(name).collect();
            // Each list is in one piece, so putting the pieces in order sorts it all.
            let pieces = names.chunk_by(|a, b| a.0 == b.0).count();
            names.sort_by_key(|name| name.0);
            assert_eq!(pieces, names.chunk_by(|a, b| a.0 == b.0).count());
            assert!(names.iter().eq(&model));
        }
        assert!(writes.len() > 100 && writes.growth == [0, model.len() as i32]);
    }
}
