//! A transaction's writes, one for each place, in its handle's block.
//!
//! They stay where they were made, since they hold the descriptor's claims. A chain runs through
//! them in the order of their places.
//!
//! Most transactions have few writes, which are found by walking the chain. Any further writes are
//! also in a treap, which leads close to any place in logarithmic time.

use super::lookup::Lookup;
use super::place::Place;
use super::write::{Side, Write, WriteNumber};
use crate::vertex_list::spread;

/// How many writes are only in the chain. Checkers get fewer, so that they reach the treap.
const FEW: u32 = if cfg!(any(txgraph_hooks, txgraph_loom)) { 2 } else { 6 };

pub(super) struct WriteSet<'g> {
    room: &'g [Write],
    len: u32,
    first: WriteNumber,
    /// That of the treap.
    root: WriteNumber,
}

impl<'g> WriteSet<'g> {
    #[inline]
    pub(super) fn new(room: &'g [Write]) -> Self {
        Self { room, len: 0, first: 0, root: 0 }
    }

    pub(super) fn clear(&mut self) {
        *self = Self::new(self.room);
    }

    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.len
    }

    /// In the order in which they were made.
    #[inline(always)]
    pub(super) fn all(&self) -> &'g [Write] {
        &self.room[..self.len as usize]
    }

    /// The start of the chain.
    #[inline]
    pub(super) fn first(&self) -> Option<&'g Write> {
        self.get(self.first)
    }

    #[inline]
    pub(super) fn after(&self, write: &Write) -> Option<&'g Write> {
        self.get(write.next())
    }

    pub(super) fn next_in_list(&self, write: &Write) -> Option<&'g Write> {
        self.after(write).filter(|next| next.is_in_list_of(&write.place()))
    }

    pub(super) fn find(&self, place: Place) -> Option<&'g Write> {
        self.find_numbered(&place).map(|(_, write)| write)
    }

    #[inline(always)]
    pub(super) fn find_numbered(&self, place: &Place) -> Option<(WriteNumber, &'g Write)> {
        let (_, number) = self.seek(place);
        let write = self.get(number)?;
        (write.is_in_list_of(place) && write.place().key == place.key).then_some((number, write))
    }

    /// The first write to the place's list, from its key on.
    #[inline]
    pub(super) fn first_from(&self, place: Place) -> Option<&'g Write> {
        self.get(self.seek(&place).1).filter(|write| write.is_in_list_of(&place))
    }

    /// The last write before a place, and the number of the write after that.
    #[inline(always)]
    fn seek(&self, place: &Place) -> (Option<&'g Write>, WriteNumber) {
        if self.len == 0 { (None, 0) } else { self.walk_to(place) }
    }

    fn walk_to(&self, place: &Place) -> (Option<&'g Write>, WriteNumber) {
        let mut previous = if self.root == 0 { None } else { self.last_in_treap_before(place) };
        let mut number = previous.map_or(self.first, Write::next);
        while let Some(write) = self.get(number).filter(|write| write.is_before(place)) {
            previous = Some(write);
            number = write.next();
        }
        (previous, number)
    }

    #[inline(never)]
    fn last_in_treap_before(&self, place: &Place) -> Option<&'g Write> {
        let mut previous = None;
        let mut number = self.root;
        while let Some(write) = self.get(number) {
            let side = side_of(write, place);
            if side == Side::Higher {
                previous = Some(write);
            }
            number = write.child(side);
        }
        previous
    }

    /// [Starts](Write::start) a write to a place that has none. The caller has made sure of room.
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        place: &Place,
        lookup: &Lookup,
        value: Option<u32>,
    ) -> &'g Write {
        let (previous, next) = self.seek(place);
        let new = &self.room[self.len as usize];
        new.start(place, lookup, value, next);
        self.len += 1;
        match previous {
            Some(previous) => previous.set_next(self.len),
            None => self.first = self.len,
        }
        if self.len > FEW {
            self.link_into_treap(self.len, new, place);
        }
        new
    }

    /// A write's priority is a hash of its number, so the depth does not depend on the order of the
    /// places.
    #[inline(never)]
    fn link_into_treap(&mut self, new_number: WriteNumber, new: &'g Write, place: &Place) {
        let mut parent = None;
        let mut number = self.root;
        while let Some(write) = self.get(number).filter(|_| spread(number) > spread(new_number)) {
            let side = side_of(write, place);
            parent = Some((write, side));
            number = write.child(side);
        }
        match parent {
            Some((parent, side)) => parent.set_child(side, new_number),
            None => self.root = new_number,
        }

        // What hung here is shared out between the new write's two sides.
        let mut lower_end = (new, Side::Lower);
        let mut higher_end = (new, Side::Higher);
        while let Some(write) = self.get(number) {
            let side = side_of(write, place);
            let end = if side == Side::Higher { &mut lower_end } else { &mut higher_end };
            end.0.set_child(end.1, number);
            *end = (write, side);
            number = write.child(side);
            write.set_child(side, 0);
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, number: WriteNumber) -> Option<&'g Write> {
        self.room.get((number as usize).wrapping_sub(1))
    }
}

/// The side of `write` on which `place` belongs.
#[inline]
fn side_of(write: &Write, place: &Place) -> Side {
    if write.is_before(place) { Side::Higher } else { Side::Lower }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::collections::BTreeSet;
    use std::iter::successors;
    use std::vec::Vec;

    use txgraph_pool::sync::Word;

    use super::*;
    use crate::memory::record::Record;

    #[test]
    fn finds_and_orders_places_as_a_sorted_set_does() {
        let log: Vec<Word> = (0..500 * Write::WORDS).map(|_| Word::default()).collect();
        let (mut writes, mut model) = (WriteSet::new(Write::all_in(&log)), BTreeSet::new());
        let name = |write: &Write| (write.place().list, write.place().key);
        for (v, w) in (0..500).map(spread).map(|bits| (bits >> 30, bits >> 20 & 0xff)) {
            let next = model.range((v, w)..(v + 1, 0)).next().copied();
            assert_eq!(writes.first_from(Place::edge(v, w)).map(name), next);
            if model.insert((v, w)) {
                writes.insert(&Place::edge(v, w), &Lookup::CANCELLED, None);
            }
            let chain = successors(writes.first(), |write| writes.after(write));
            assert!(chain.map(name).eq(model.iter().copied()));
        }
        assert!(writes.len() > 100);
    }
}
