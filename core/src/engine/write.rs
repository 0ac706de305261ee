//! One entry of a write set, as it is kept in its handle's block.

use txgraph_pool::sync::Word;

use crate::mdlist::MdList;
use crate::memory::layout::{Layout, WRITE};
use crate::memory::state::Seen;
use crate::vertex_list::{Incarnation, Part, bucket_of};

/// Where an entry is, or would be.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) part: Part,
    pub(super) home: Home,
    /// The vertex that the list hangs from. In the vertex list, the key again.
    pub(super) vertex: u32,
    pub(super) owner: Incarnation,
    pub(super) key: u32,
}

/// How a place's list stands to the transaction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    /// It is in the graph.
    Live,
    /// Its vertex is being inserted by this transaction, and gets an incarnation at commit.
    Fresh,
    /// Its vertex has been deleted, and is being swept.
    Orphan,
}

impl Place {
    #[inline]
    pub(super) fn of_vertex(key: u32) -> Self {
        Self { part: Part::Vertex, home: Home::Live, vertex: key, owner: Incarnation::NONE, key }
    }

    #[inline]
    pub(super) fn list(&self, layout: &Layout) -> MdList {
        match self.part {
            Part::Vertex => bucket_of(layout, self.key),
            part => self.owner.list(part, layout),
        }
    }

    #[inline]
    pub(super) fn is_edge(&self) -> bool {
        matches!(self.part, Part::Out | Part::In)
    }
}

/// What `Write::seen` is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    /// The key was absent, and this is its list's change counter. Nothing in a fresh list.
    Counter,
    /// The key's present cell.
    Present,
    /// A placeholder that another transaction linked.
    Borrowed,
    /// A placeholder that we linked, and must remove if nobody commits it.
    Placeholder,
}

/// A view of one entry. The fields are read and written one by one, to keep stack frames small.
#[derive(Clone, Copy)]
pub(super) struct Write<'g>(pub(super) &'g [Word; WRITE as usize]);

const FLAGS: usize = 0;
const VERTEX: usize = 1;
const KEY: usize = 2;
const VALUE: usize = 3;
const OWNER: usize = 4;
const SEEN: usize = 6;
const REPLACEMENT: usize = 8;

// Two-bit fields of the flags.
const PART: u32 = 0;
const HOME: u32 = 2;
const BASIS: u32 = 4;
const STAYS: u32 = 6;

impl Write<'_> {
    #[inline]
    pub(super) fn start(self, place: &Place, basis: Basis, seen: Seen) -> Self {
        let list = (place.part as u32) << PART | (place.home as u32) << HOME;
        self.0[FLAGS].set(list | (basis as u32) << BASIS);
        self.0[VERTEX].set(place.vertex);
        self.0[KEY].set(place.key);
        self.set_owner(place.owner);
        self.set_pair(SEEN, seen);
        self.0[REPLACEMENT].set(0);
        self
    }

    #[inline]
    pub(super) fn place(self) -> Place {
        Place {
            part: self.part(),
            home: [Home::Live, Home::Fresh, Home::Orphan, Home::Orphan][self.flag(HOME)],
            vertex: self.vertex(),
            owner: Incarnation(self.pair(OWNER)),
            key: self.key(),
        }
    }

    #[inline]
    pub(super) fn part(self) -> Part {
        Part::ALL[self.flag(PART)]
    }

    #[inline]
    pub(super) fn key(self) -> u32 {
        self.0[KEY].get()
    }

    #[inline]
    pub(super) fn vertex(self) -> u32 {
        self.0[VERTEX].get()
    }

    #[inline]
    pub(super) fn set_owner(self, owner: Incarnation) {
        self.set_pair(OWNER, owner.0);
    }

    /// The value that the key will have, or `None` if it will be absent.
    #[inline]
    pub(super) fn after(self) -> Option<u32> {
        self.stays().then(|| self.0[VALUE].get())
    }

    #[inline]
    pub(super) fn stays(self) -> bool {
        self.flag(STAYS) != 0
    }

    #[inline]
    pub(super) fn set_after(self, after: Option<u32>) {
        self.set_flag(STAYS, after.is_some().into());
        self.0[VALUE].set(after.unwrap_or(0));
    }

    #[inline]
    pub(super) fn basis(self) -> Basis {
        [Basis::Counter, Basis::Present, Basis::Borrowed, Basis::Placeholder][self.flag(BASIS)]
    }

    #[inline]
    pub(super) fn seen(self) -> Seen {
        self.pair(SEEN)
    }

    #[inline]
    pub(super) fn rebase(self, basis: Basis, seen: Seen) {
        self.set_flag(BASIS, basis as u32);
        self.set_pair(SEEN, seen);
    }

    /// The unlinked cell that takes over on commit, or zero.
    #[inline]
    pub(super) fn replacement(self) -> u32 {
        self.0[REPLACEMENT].get()
    }

    #[inline]
    pub(super) fn set_replacement(self, cell: u32) {
        self.0[REPLACEMENT].set(cell);
    }

    #[inline]
    fn flag(self, shift: u32) -> usize {
        (self.0[FLAGS].get() >> shift & 3) as usize
    }

    #[inline]
    fn set_flag(self, shift: u32, value: u32) {
        self.0[FLAGS].set(self.0[FLAGS].get() & !(3 << shift) | value << shift);
    }

    #[inline]
    fn pair(self, at: usize) -> Seen {
        Seen { addr: self.0[at].get(), word: self.0[at + 1].get() }
    }

    #[inline]
    fn set_pair(self, at: usize, seen: Seen) {
        self.0[at].set(seen.addr);
        self.0[at + 1].set(seen.word);
    }
}
