//! One entry of a write set: a claim, and what the transaction means by it.

use txgraph_pool::sync::Word;

use super::{Conflict, Store};
use crate::Endpoints;
use crate::descriptor::Claim;
use crate::mdlist::{Edit, Found, MdList};
use crate::memory::layout::{CLAIM, WRITE};
use crate::memory::{Addr, Seen};
use crate::vertex_list::Part;

const LIST: usize = CLAIM as usize;
const KEY: usize = LIST + 1;
const VALUE: usize = LIST + 2;
const CHILDREN: usize = LIST + 3;
const SLOT: usize = LIST + 4;

// The claim's notes: a place's kind, flags, the key's rank in its line, and the next entry.
const KIND: u32 = 0xf;
const RANK_SHIFT: u32 = 10;
const NEXT_SHIFT: u32 = 14;

/// Which life of a list an entry belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// The one that is in the graph.
    Stored,
    /// One that starts empty, because the transaction inserts the vertex or clears the list.
    Fresh,
    /// Neither: the entry clears the list.
    Clear,
}

/// A key in a list. Places of one list are neighbours in this order.
#[derive(Clone, Copy)]
pub(super) struct Place {
    kind: u32,
    /// The key of the list's vertex, or a bucket's address.
    pub(super) list: u32,
    pub(super) key: u32,
}

impl Place {
    pub(super) const NONE: Self = Self { kind: 0, list: 0, key: 0 };

    #[inline(always)]
    pub(super) fn new(part: Part, stage: Stage, list: u32, key: u32) -> Self {
        Self { kind: (stage as u32) << 2 | part as u32, list, key }
    }

    #[inline(always)]
    pub(super) fn part(self) -> Part {
        Part::from_bits(self.kind)
    }

    #[inline(always)]
    pub(super) fn stage(self) -> Stage {
        match self.kind >> 2 {
            0 => Stage::Stored,
            1 => Stage::Fresh,
            _ => Stage::Clear,
        }
    }

    /// The vertex that it is, or whose list it is in.
    #[inline(always)]
    pub(super) fn vertex(self) -> u32 {
        if self.part() == Part::Vertex { self.key } else { self.list }
    }

    #[inline(always)]
    pub(super) fn is_before(self, other: Self) -> bool {
        let rest = |place: Self| u64::from(place.list) << 32 | u64::from(place.key);
        self.kind < other.kind + u32::from(rest(self) < rest(other))
    }

    #[inline(always)]
    pub(super) fn shares_list_with(self, other: Self) -> bool {
        (self.kind, self.list) == (other.kind, other.list)
    }

    /// What an entry here counts for in the ledger.
    #[inline(always)]
    pub(super) fn weight(self, endpoints: Endpoints) -> i32 {
        // A loop is both halves of its edge.
        let is_loop = (self.part() == Part::Out) & (self.list == self.key);
        i32::from(self.part() != Part::Value)
            + i32::from(is_loop && endpoints == Endpoints::Undirected)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// The key is in the stored list.
    WasPresent = 1 << 4,
    /// It is to be in the list afterwards.
    Stays = 1 << 5,
    /// The transaction went on to end the list, so this only vouches for `WasPresent`.
    Ended = 1 << 6,
    /// A new vertex's value has been counted as a change.
    Valued = 1 << 7,
    /// Its run was split to make room, and may be thin if the transaction fails.
    Split = 1 << 8,
    /// What has been built for its run is thin or overflows.
    Untidy = 1 << 9,
}

#[derive(Clone, Copy)]
pub(super) struct Write<'g>(pub(super) &'g [Word; WRITE as usize]);

impl<'g> Write<'g> {
    /// `guard` is the header of the place's vertex, and `root` the stored list's, if there are such.
    #[inline(always)]
    pub(super) fn start(
        self,
        place: Place,
        guard: Seen,
        root: Addr,
        found: &Found,
        after: Option<u32>,
    ) {
        let flags = (Flag::WasPresent as u32 * u32::from(found.value.is_some()))
            | (Flag::Stays as u32 * u32::from(after.is_some()));
        let rank = found.rank << RANK_SHIFT;
        self.claim().start(guard, root + 1, place.kind | flags | rank);
        self.claim().aim(&found.at);
        self.0[LIST].stage(place.list);
        self.0[KEY].stage(place.key);
        self.0[VALUE].stage(after.unwrap_or(0));
        self.0[CHILDREN].stage(0);
        self.0[SLOT].stage(0);
    }

    #[inline(always)]
    pub(super) fn claim(self) -> Claim<'g> {
        Claim(self.0.first_chunk().unwrap_or_else(|| unreachable!()))
    }

    #[inline(always)]
    pub(super) fn place(self) -> Place {
        let kind = self.claim().roles().notes() & KIND;
        Place { kind, list: self.0[LIST].staged(), key: self.0[KEY].staged() }
    }

    #[inline(always)]
    pub(super) fn part(self) -> Part {
        Part::from_bits(self.claim().roles().notes())
    }

    #[inline(always)]
    pub(super) fn stage(self) -> Stage {
        Place { kind: self.claim().roles().notes() & KIND, ..Place::NONE }.stage()
    }

    /// The change to its list, in which a vertex's value is its slot.
    #[inline(always)]
    pub(super) fn edit(self) -> Edit {
        let notes = self.claim().roles().notes();
        let value = if Part::from_bits(notes) == Part::Vertex { SLOT } else { VALUE };
        Edit {
            key: self.0[KEY].staged(),
            rank: notes >> RANK_SHIFT & 0xf,
            was_present: notes & Flag::WasPresent as u32 != 0,
            stays: notes & Flag::Stays as u32 != 0,
            value: self.0[value].staged(),
        }
    }

    /// The stored list. A vertex's entry has its own header for a guard, but its bucket has none.
    #[inline(always)]
    pub(super) fn list(self) -> MdList {
        let is_bucket = self.part() == Part::Vertex;
        let owner = if is_bucket { Seen::NOTHING } else { self.claim().guard() };
        MdList { root: self.claim().counter() - 1, owner }
    }

    #[inline(always)]
    pub(super) fn is(self, flag: Flag) -> bool {
        self.claim().roles().notes() & flag as u32 != 0
    }

    #[inline(always)]
    pub(super) fn flag(self, flag: Flag, on: bool) {
        self.claim().set_notes(flag as u32, flag as u32 * u32::from(on));
    }

    /// The value that the edge or vertex is to have.
    #[inline(always)]
    pub(super) fn after(self) -> Option<u32> {
        self.is(Flag::Stays).then(|| self.0[VALUE].staged())
    }

    #[inline(always)]
    pub(super) fn set_after(self, after: Option<u32>) {
        self.0[VALUE].stage(after.unwrap_or(0));
        self.flag(Flag::Stays, after.is_some());
    }

    /// Whether it ends this stored list of its vertex.
    pub(super) fn ends(self, part: Part) -> bool {
        match (self.part(), self.stage()) {
            (Part::Vertex, _) => self.is(Flag::WasPresent),
            (cleared, stage) => cleared == part && stage == Stage::Clear && !self.is(Flag::Ended),
        }
    }

    /// Aims it at where its key is now, unless the key has come or gone. Says whether it was so.
    #[inline(always)]
    pub(super) fn refresh(self, store: &mut Store<'_, '_>) -> Result<bool, Conflict> {
        let (memory, claim) = (store.memory(), self.claim());
        if !memory.holds(claim.guard()) {
            Err(Conflict)
        } else if self.stage() == Stage::Fresh || claim.is_current(memory) {
            Ok(true)
        } else {
            self.aim_again(store).map(|()| false)
        }
    }

    #[cold]
    #[inline(never)]
    fn aim_again(self, store: &mut Store<'_, '_>) -> Result<(), Conflict> {
        let place = self.place();
        if place.stage() == Stage::Clear {
            return store.root(self.list()).map(|at| self.claim().aim(&at));
        }
        let found = store.find(self.list(), place.key)?;
        self.claim().aim(&found.at);
        self.claim().set_notes(0xf << RANK_SHIFT, found.rank << RANK_SHIFT);
        let is_same =
            place.part() == Part::Value || found.value.is_some() == self.is(Flag::WasPresent);
        if is_same { Ok(()) } else { Err(Conflict) }
    }

    /// The vertex slot that has been built for it, or zero.
    #[inline(always)]
    pub(super) fn slot(self) -> Addr {
        self.0[SLOT].staged()
    }

    #[inline(always)]
    pub(super) fn set_slot(self, slot: Addr) {
        self.0[SLOT].stage(slot);
    }

    /// The number of the next entry in the chain. Entries are numbered from 1.
    #[inline(always)]
    pub(super) fn next(self) -> u32 {
        self.claim().roles().notes() >> NEXT_SHIFT
    }

    #[inline(always)]
    pub(super) fn set_next(self, next: u32) {
        self.claim().set_notes(u32::MAX << NEXT_SHIFT, next << NEXT_SHIFT);
    }

    #[inline(always)]
    pub(super) fn child(self, greater: bool) -> u32 {
        self.0[CHILDREN].staged() >> (16 * u32::from(greater)) & 0xffff
    }

    #[inline(always)]
    pub(super) fn set_child(self, greater: bool, child: u32) {
        let shift = 16 * u32::from(greater);
        self.0[CHILDREN].stage(self.0[CHILDREN].staged() & !(0xffff << shift) | child << shift);
    }
}
