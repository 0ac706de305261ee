//! One entry of the write log: what a place is to hold, and the claim that will bring that about.

use txgraph_pool::sync::Word;

use super::lookup::{Lookup, Source};
use super::place::{Place, Subject};
use crate::descriptor::Claim;
use crate::mdlist::{Change, MdList};
use crate::memory::record::{Record, record};
use crate::memory::sizing;
use crate::vertex_list::{self, Vertex};

record! {
    /// Helpers read its claim, and the rest is its owner's alone.
    pub(super) struct Write {
        /// Its position is where the place was found, and its guard is the place's vertex.
        pub(super) claim: Claim,
        list: Word,
        key: Word,
        value: Word,
        /// From the top: the next write, the key's rank in its run, the [`Fact`]s, and the subject.
        state: Word,
        /// The two children in the write set's tree.
        children: Word,
    }
}
const _: () = assert!(Write::WORDS == sizing::WRITE);

const RANK_SHIFT: u32 = 12;
const NEXT_SHIFT: u32 = 16;

/// Something that is true of a write, or not.
#[derive(Clone, Copy)]
pub(super) enum Fact {
    /// The key was in the stored list.
    WasPresent = 1 << Subject::BITS,
    /// The key is to be in the list afterwards.
    IsPresent = 1 << 5,
    /// The transaction has ended the stored list, and the write is to one that starts empty. If the
    /// stored list was searched before that, `WasPresent` must still be true at the commit.
    IsRestarted = 1 << 6,
    /// Of a new vertex: setting its value has been counted as a change.
    HasCountedValue = 1 << 7,
    /// Of a new vertex, during a try: its value has been replaced by the slot that has that value.
    HasSlot = 1 << 8,
    /// Its run was split to make room, and may be left underfull if the transaction fails.
    HasSplitRun = 1 << 9,
    /// During a try: its shadow is underfull or overflows.
    IsUnbalanced = 1 << 10,
    /// During a try: a snapshot may need the run that its shadow replaces.
    KeepsOldRun = 1 << 11,
}

/// Writes are numbered from 1, so that 0 is none.
pub(super) type WriteNumber = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Lower = 0,
    Higher = 16,
}

impl Write {
    /// Starts a write that is in no tree yet.
    #[inline(always)]
    pub(super) fn start(
        &self,
        place: &Place,
        lookup: &Lookup,
        value: Option<u32>,
        next: WriteNumber,
    ) {
        self.claim.start(&lookup.position, lookup.vertex.0);
        self.list.stage(place.list);
        self.key.stage(place.key);
        self.value.stage(value.unwrap_or(0));
        self.children.stage(0);
        let was_present = Fact::WasPresent as u32 * u32::from(lookup.exists());
        let is_present = Fact::IsPresent as u32 * u32::from(value.is_some());
        let is_restarted = Fact::IsRestarted as u32 * u32::from(lookup.source == Source::EndedList);
        let facts = is_present | was_present | is_restarted;
        self.state.stage(next << NEXT_SHIFT | lookup.rank << RANK_SHIFT | facts | place.subject.0);
    }

    /// Notes where the place is now.
    pub(super) fn move_to(&self, lookup: &Lookup) {
        self.claim.start(&lookup.position, lookup.vertex.0);
        self.set_bits(0xf << RANK_SHIFT, lookup.rank << RANK_SHIFT);
    }

    #[inline]
    pub(super) fn subject(&self) -> Subject {
        Subject(self.state.staged() % (1 << Subject::BITS))
    }

    #[inline(always)]
    pub(super) fn place(&self) -> Place {
        Place { subject: self.subject(), list: self.list.staged(), key: self.key.staged() }
    }

    /// In this order the places of one list are neighbours, and ascend by key.
    #[inline(always)]
    pub(super) fn is_before(&self, place: &Place) -> bool {
        let list = self.list.staged();
        if list != place.list {
            return list < place.list;
        }
        let subject = self.subject();
        if subject == place.subject {
            self.key.staged() < place.key
        } else {
            subject.0 < place.subject.0
        }
    }

    #[inline(always)]
    pub(super) fn is_in_list_of(&self, place: &Place) -> bool {
        self.list.staged() == place.list && self.subject() == place.subject
    }

    /// Whether it changes a key of a stored run, and not a list that is built afresh.
    #[inline(always)]
    pub(super) fn edits_stored_run(&self) -> bool {
        self.state.staged() & (Fact::IsRestarted as u32 | Subject::WHOLE_LIST) == 0
    }

    /// During a try: whether it clears a list whose nodes have moved to a dead vertex.
    #[inline(always)]
    pub(super) fn has_moved_list(&self) -> bool {
        !self.state.staged() & (Fact::HasSlot as u32 | Subject::WHOLE_LIST) == 0
    }

    /// The vertex that the place is or belongs to, as it was found.
    #[inline]
    pub(super) fn vertex(&self) -> Vertex {
        Vertex(self.claim.guard())
    }

    /// The stored list that has the place.
    #[inline(always)]
    pub(super) fn stored_list(&self) -> MdList {
        match self.subject() {
            Subject::VERTEX => vertex_list::bucket(self.list.staged()),
            subject => subject.list_of(self.vertex()),
        }
    }

    #[inline(always)]
    pub(super) fn is(&self, fact: Fact) -> bool {
        self.state.staged() & fact as u32 != 0
    }

    #[inline(always)]
    pub(super) fn note(&self, fact: Fact, is_true: bool) {
        self.set_bits(fact as u32, fact as u32 * u32::from(is_true));
    }

    /// What the place is to hold. That of a new vertex is the vertex's value.
    #[inline(always)]
    pub(super) fn value(&self) -> Option<u32> {
        self.is(Fact::IsPresent).then_some(self.value.staged())
    }

    #[inline(always)]
    pub(super) fn set_value(&self, value: Option<u32>) {
        self.value.stage(value.unwrap_or(0));
        self.note(Fact::IsPresent, value.is_some());
    }

    #[inline(always)]
    pub(super) fn change(&self) -> Change {
        let state = self.state.staged();
        let is_present = state & Fact::IsPresent as u32 != 0;
        Change {
            key: self.key.staged(),
            value: self.value.staged(),
            rank: state >> RANK_SHIFT & 0xf,
            added_keys: i32::from(is_present) - i32::from(state & Fact::WasPresent as u32 != 0),
            is_present,
        }
    }

    /// The next write in the write set's chain.
    #[inline]
    pub(super) fn next(&self) -> WriteNumber {
        self.state.staged() >> NEXT_SHIFT
    }

    #[inline]
    pub(super) fn set_next(&self, next: WriteNumber) {
        self.set_bits(u32::MAX << NEXT_SHIFT, next << NEXT_SHIFT);
    }

    #[inline]
    pub(super) fn child(&self, side: Side) -> WriteNumber {
        self.children.staged() >> side as u32 & 0xffff
    }

    #[inline]
    pub(super) fn set_child(&self, side: Side, child: WriteNumber) {
        let other = self.children.staged() & !(0xffff << side as u32);
        self.children.stage(other | child << side as u32);
    }

    #[inline(always)]
    fn set_bits(&self, mask: u32, bits: u32) {
        self.state.stage(self.state.staged() & !mask | bits);
    }
}
