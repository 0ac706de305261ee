//! A transaction's write set, in its handle's block.
//!
//! Entries stay where they were made, since they are the descriptor's claims. A chain runs through
//! them in the order of their places. A long list of ops also has a treap, so each costs a logarithm.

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
    /// A filter over the entries' vertices, with one bit for a vertex and another for its lists.
    filter: usize,
    /// What the entries add to the ledger.
    pub(super) growth: Amounts,
    /// Whether any of them deletes a stored vertex, or clears a stored list.
    pub(super) ends_lists: bool,
}

impl<'g> Writes<'g> {
    #[inline(always)]
    pub(super) fn new(room: &'g [[Word; WRITE as usize]]) -> Self {
        Self { room, len: 0, root: 0, first: 0, filter: 0, growth: [0; 2], ends_lists: false }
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
    pub(super) fn may_have_vertex(&self, v: u32) -> bool {
        self.filter & filter_bit(v, true) != 0
    }

    /// The first entry of the place's list, from its key on.
    #[inline(always)]
    pub(super) fn first_from(&self, place: Place) -> Option<Write<'g>> {
        if self.filter & filter_bit(place.vertex(), place.part() == Part::Vertex) == 0 {
            None
        } else {
            self.descend(place)
        }
    }

    #[inline(never)]
    fn descend(&self, place: Place) -> Option<Write<'g>> {
        let is_tree = self.len > CHAINED;
        let (mut node, mut least) = (if is_tree { self.root } else { self.first }, None);
        while let Some(write) = self.get(node) {
            let is_before = write.place().is_before(place);
            least = if is_before { least } else { Some(write) };
            node =
                if is_tree { write.child(is_before) } else { write.next() * u32::from(is_before) };
        }
        least.filter(|write| write.place().shares_list_with(place))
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
        self.len += 1;
        self.filter |= filter_bit(place.vertex(), place.part() == Part::Vertex);
        self.growth[usize::from(place.part() != Part::Vertex)] += growth;
        if self.len == 1 {
            (self.root, self.first) = (1, 1);
        } else if self.len > CHAINED {
            self.plant(write);
        } else {
            let (mut previous, mut next) = (None, self.first);
            while let Some(other) = self.get(next).filter(|other| other.place().is_before(place)) {
                (previous, next) = (Some(other), other.next());
            }
            self.chain(write, previous);
        }
    }

    #[inline(always)]
    fn chain(&mut self, last: Write<'g>, previous: Option<Write<'g>>) {
        last.set_next(previous.map_or(self.first, Write::next));
        match previous {
            Some(previous) => previous.set_next(self.len),
            None => self.first = self.len,
        }
    }

    #[inline(never)]
    fn plant(&mut self, last: Write<'g>) {
        if self.len - 1 == CHAINED {
            (2..).zip(self.iter().skip(1)).take(CHAINED as usize - 1).for_each(
                |(number, write)| {
                    self.link(number, write);
                },
            );
        }
        let previous = self.link(self.len, last);
        self.chain(last, previous);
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
    #[inline(never)]
    pub(super) fn end_vertex(&mut self, endpoints: Endpoints, deletion: Write<'g>) {
        let v = deletion.place().key;
        self.ends_lists |= deletion.is(Flag::WasPresent);
        if self.filter & filter_bit(v, false) != 0 {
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
fn filter_bit(vertex: u32, is_itself: bool) -> usize {
    1 << (spread(vertex) >> (u32::BITS - usize::BITS.ilog2()) ^ u32::from(is_itself))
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
            assert!(chain.map(name).eq(model.iter().copied()));
        }
        assert!(writes.len() > 100 && writes.growth == [0, model.len() as i32]);
    }
}
