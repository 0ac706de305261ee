//! The word that says what a slot is, and which use of the slot this is.

use super::Addr;

const TAG_BITS: u32 = 3;

/// A generation comes round again after this many bits' worth of reuses of one slot. That misleads
/// only a call that stalls, or a permit that lies unused, for an exact multiple of them.
const GENERATION_BITS: u32 = 29;

/// The first payload that does not fit in a state.
pub(crate) const PAYLOAD_LIMIT: u32 = 1 << (u32::BITS - TAG_BITS);

/// The step of a change counter. It leaves the tag alone, so a counter never looks claimed, and
/// it wraps when a generation would.
pub(crate) const ONE_CHANGE: u32 = 1 << (u32::BITS - GENERATION_BITS);

/// Within one generation no tag comes back once left, `Claimed` apart. So a word that reads the
/// same twice has meant the same in between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    /// In the pool.
    Free,
    /// A placeholder's cell: linked for an insert that has not committed.
    Absent,
    /// A cell whose key is in the graph, or the header of a node or vertex in use.
    Present,
    /// Deleted, and waiting to be unlinked.
    Dead,
    /// A cell that has been replaced. The payload is the new cell.
    Forwarded,
    /// A cell that a transaction holds. The payload names a descriptor's claim.
    Claimed,
    /// A linked node that has yet to take over some children.
    Adopting,
    /// Unlinked, and waiting for hazard pointers to move on.
    Retired,
}

/// A tag and a payload, which is the slot's generation unless the tag says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State(u32);

impl State {
    #[inline]
    pub(crate) const fn new(tag: Tag, payload: u32) -> Self {
        Self(payload << TAG_BITS | tag as u32)
    }

    #[inline]
    pub(crate) const fn from_word(word: u32) -> Self {
        Self(word)
    }

    #[inline]
    pub(crate) const fn word(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) const fn is(self, tag: Tag) -> bool {
        self.0 % (1 << TAG_BITS) == tag as u32
    }

    /// Whether a linked cell needs work before it says if its key is present.
    #[inline]
    pub(crate) const fn is_in_transit(self) -> bool {
        self.0 % (1 << TAG_BITS) > Tag::Present as u32
    }

    #[inline]
    pub(crate) const fn payload(self) -> u32 {
        self.0 >> TAG_BITS
    }

    /// The same generation under another tag.
    #[inline]
    pub(crate) const fn with(self, tag: Tag) -> Self {
        Self::new(tag, self.payload())
    }

    #[inline]
    pub(crate) const fn next_generation(self, tag: Tag) -> Self {
        Self::new(tag, (self.payload() + 1) % (1 << GENERATION_BITS))
    }
}

/// A word and the value that it had. Everything optimistic is validated by reading one again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Seen {
    pub(crate) addr: Addr,
    pub(crate) word: u32,
}

impl Seen {
    /// Always holds.
    pub(crate) const NOTHING: Self = Self { addr: 0, word: 0 };

    #[inline]
    pub(crate) const fn new(addr: Addr, state: State) -> Self {
        Self { addr, word: state.word() }
    }

    #[inline]
    pub(crate) const fn state(self) -> State {
        State::from_word(self.word)
    }

    #[inline]
    pub(crate) const fn is_something(self) -> bool {
        self.addr != 0
    }

    /// The same slot and generation under another tag.
    #[inline]
    pub(crate) const fn with(self, tag: Tag) -> Self {
        Self::new(self.addr, self.state().with(tag))
    }
}
