//! A transaction's writes, one for each place, in its handle's block.
//!
//! They stay where they were made, since they hold the descriptor's claims. A chain runs through
//! them, which keeps those of one list together and in the order of their keys.
//!
//! While no two are in one list, any order will do. As soon as two may be, a treap sorts them all by
//! their places, and finds each in logarithmic time.

use txgraph_pool::sync::Word;

use super::place::Place;
use super::store::Lookup;
use super::write::{Side, Write, WriteNumber};
use crate::memory::record::Record;
use crate::vertex_list::spread;

pub(super) struct WriteSet<'g> {
    room: &'g [Write],
    len: u32,
    /// That of the treap, or none before there is one.
    root: WriteNumber,
    first: WriteNumber,
    /// A Bloom filter of the writes' lists, which spares most lookups the treap.
    filter: u32,
}

impl<'g> WriteSet<'g> {
    #[inline]
    pub(super) fn new(log: &'g [Word]) -> Self {
        Self { room: Write::all_in(log), len: 0, root: 0, first: 0, filter: 0 }
    }

    pub(super) fn clear(&mut self) {
        *self = Self { room: self.room, ..Self::new(&[]) };
    }

    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.len
    }

    /// In the order in which they were made.
    #[inline(always)]
    pub(super) fn all(&self) -> &'g [Write] {
        self.room.get(..self.len as usize).unwrap_or_default()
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
        self.after(write).filter(|next| next.place().shares_list_with(write.place()))
    }

    #[inline]
    pub(super) fn find(&self, place: Place) -> Option<&'g Write> {
        self.first_from(place).filter(|write| write.place().key == place.key)
    }

    /// The first write to the place's list, from its key on.
    #[inline]
    pub(super) fn first_from(&self, place: Place) -> Option<&'g Write> {
        if self.filter & filter_bit(place) == 0 { None } else { self.search(place) }
    }

    fn search(&self, place: Place) -> Option<&'g Write> {
        if self.root == 0 {
            // Each write has a bit of the filter to itself, so there are few.
            let only = self.all().iter().find(|write| write.place().shares_list_with(place));
            return only.filter(|write| write.place().key >= place.key);
        }
        let mut least = None;
        let mut number = self.root;
        while let Some(write) = self.get(number) {
            let side = side_of(write, &place);
            if side == Side::Lower {
                least = Some(write);
            }
            number = write.child(side);
        }
        least.filter(|write| write.place().shares_list_with(place))
    }

    /// [Starts](Write::start) a write to a place that has none. The caller has made sure of room.
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        place: &Place,
        lookup: &Lookup,
        value: Option<u32>,
    ) -> &'g Write {
        let new = &self.room[self.len as usize];
        new.start(place, lookup, value);
        self.len += 1;
        if self.root == 0 && self.filter & filter_bit(*place) == 0 {
            new.set_next(core::mem::replace(&mut self.first, self.len));
        } else {
            self.sort();
        }
        self.filter |= filter_bit(*place);
        new
    }

    /// Puts the latest write in its place, and if there is no treap yet, all the others too.
    #[inline(never)]
    fn sort(&mut self) {
        let mut number = self.len;
        if self.root == 0 {
            number = 1;
            self.first = 0;
        }
        while let Some(new) = self.get(number).filter(|_| number <= self.len) {
            match self.link_into_treap(number, new) {
                Some(previous) => {
                    new.set_next(previous.next());
                    previous.set_next(number);
                }
                None => new.set_next(core::mem::replace(&mut self.first, number)),
            }
            number += 1;
        }
    }

    /// Links in a write, and returns the one that precedes it. A write's priority is a
    /// hash of its number, so the depth does not depend on the order of the places.
    fn link_into_treap(&mut self, new_number: WriteNumber, new: &'g Write) -> Option<&'g Write> {
        let place = &new.place();
        let mut previous = None;
        let mut parent = None;
        let mut number = self.root;
        while let Some(write) = self.get(number).filter(|_| spread(number) > spread(new_number)) {
            let side = side_of(write, place);
            if side == Side::Higher {
                previous = Some(write);
            }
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
            if side == Side::Higher {
                previous = Some(write);
            }
            number = write.child(side);
            write.set_child(side, 0);
        }
        previous
    }

    #[inline(always)]
    fn get(&self, number: WriteNumber) -> Option<&'g Write> {
        self.room.get((number as usize).wrapping_sub(1))
    }
}

/// The side of `write` on which `place` belongs.
#[inline]
fn side_of(write: &Write, place: &Place) -> Side {
    if write.place().is_before(*place) { Side::Higher } else { Side::Lower }
}

#[inline(always)]
fn filter_bit(place: Place) -> u32 {
    1 << (spread(place.list ^ place.subject.0) >> (u32::BITS - u32::BITS.ilog2()))
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::collections::BTreeSet;
    use std::iter::successors;
    use std::vec::Vec;

    use super::*;

    #[test]
    fn finds_and_orders_places_as_a_sorted_set_does() {
        let log: Vec<Word> = (0..500 * Write::WORDS).map(|_| Word::default()).collect();
        let (mut writes, mut model) = (WriteSet::new(&log), BTreeSet::new());
        let name = |write: &Write| (write.place().list, write.place().key);
        for (v, w) in (0..500).map(spread).map(|bits| (bits >> 30, bits >> 20 & 0xff)) {
            let next = model.range((v, w)..(v + 1, 0)).next().copied();
            assert_eq!(writes.first_from(Place::edge(v, w)).map(name), next);
            if model.insert((v, w)) {
                writes.insert(&Place::edge(v, w), &Lookup::NOWHERE, None);
            }
            let chain = successors(writes.first(), |write| writes.after(write));
            let mut names: Vec<_> = chain.map(name).collect();
            // Each list is in one piece, so putting the pieces in order sorts it all.
            let pieces = names.chunk_by(|a, b| a.0 == b.0).count();
            names.sort_by_key(|name| name.0);
            assert_eq!(pieces, names.chunk_by(|a, b| a.0 == b.0).count());
            assert!(names.iter().eq(&model));
        }
        assert!(writes.len() > 100);
    }
}
