//! One entry of a descriptor: the paper's `NodeDesc`.

use txgraph_pool::sync::Word;

use crate::memory::layout::block;
use crate::memory::node::{Header, Link, Position};
use crate::memory::record::{Flag, Observation, Record, record};
use crate::memory::{Addr, Memory, Observed, sizing};

/// No link is ever released to a mark. What the link held would not do here, since a shadow can be
/// built in the very slot that a stale position names.
const LEFT_ALONE: Link = Link::mark(0);

record! {
    /// A link to change, and the words that must be bumped or validated with it.
    ///
    /// It lies in its owner's block. A helper trusts what it reads here only if the descriptor's
    /// status is unchanged afterwards.
    pub(crate) struct Claim {
        /// The link, and what it held.
        link: Observation,
        /// What the link is to hold. It is [`LEFT_ALONE`] if the link is not to change.
        after: Word,
        parent_header: Word,
        node_header: Word,
        /// A change counter to bump, or zero.
        counter: Word,
        /// A header that must not have changed when the try is decided.
        guard: Observation,
        /// Whether the try bumps that header itself, which stops all others who rely on it.
        bumps_guard: Flag,
    }
}
const _: () = assert!(Claim::WORDS == sizing::CLAIM);

impl Claim {
    /// Starts a claim that only validates its guard.
    #[inline(always)]
    pub(crate) fn start(&self, position: &Position, guard: Observed) {
        self.link.set(position.link);
        self.parent_header.stage(position.parent_header.0);
        self.node_header.stage(position.node_header.0);
        self.guard.set(guard);
        self.clear_changes();
    }

    /// Takes back all that was asked for since the start.
    #[inline(always)]
    pub(crate) fn clear_changes(&self) {
        self.after.stage(LEFT_ALONE.0);
        self.counter.stage(0);
        self.bumps_guard.set(false);
    }

    #[inline]
    pub(crate) fn swap_for(&self, after: Link) {
        self.after.stage(after.0);
    }

    #[inline]
    pub(crate) fn bump_counter(&self, counter: Addr) {
        self.counter.stage(counter);
    }

    #[inline]
    pub(crate) fn bump_guard(&self) {
        self.bumps_guard.set(true);
    }

    #[inline(always)]
    pub(crate) fn position(&self) -> Position {
        Position {
            link: self.link.get(),
            parent_header: Header(self.parent_header.staged()),
            node_header: Header(self.node_header.staged()),
        }
    }

    /// The header of the directory that has the link, as it was found.
    #[inline(always)]
    pub(super) fn parent(&self) -> Observed {
        Position::parent_of(self.link(), Header(self.parent_header.staged()))
    }

    #[inline]
    pub(super) fn link(&self) -> Addr {
        self.link.addr()
    }

    #[inline]
    pub(crate) fn before(&self) -> Link {
        Link(self.link.word())
    }

    #[inline]
    pub(crate) fn after(&self) -> Link {
        Link(self.after.staged())
    }

    /// Whether it changes its link.
    #[inline(always)]
    pub(crate) fn swaps(&self) -> bool {
        self.after() != LEFT_ALONE
    }

    /// What the link is released to.
    #[inline]
    pub(super) fn outcome(&self, is_committed: bool) -> Link {
        if is_committed { self.after() } else { self.before() }
    }

    #[inline]
    pub(super) fn counter(&self) -> Addr {
        self.counter.staged()
    }

    #[inline]
    pub(crate) fn guard(&self) -> Observed {
        self.guard.get()
    }

    #[inline]
    pub(super) fn bumps_guard(&self) -> bool {
        self.bumps_guard.get()
    }

    /// Whether the link, its parent and its node are all as they were found.
    pub(crate) fn is_current(&self, memory: Memory<'_>) -> bool {
        let position = self.position();
        memory.is_unchanged(position.link)
            && memory.is_unchanged(position.parent())
            && memory.is_unchanged(position.node())
    }
}

/// Claims that lie at a fixed distance from each other, as the first fields of larger records do.
#[derive(Clone, Copy)]
pub(crate) struct Claims {
    pub(crate) start: Addr,
    pub(crate) stride: u32,
    pub(crate) len: u32,
}

impl Claims {
    /// An empty list, in the part of a block that is set aside for a few claims on their own.
    pub(crate) fn new_in(block: Addr) -> Self {
        Self { start: block + block::CLAIMS, stride: Claim::WORDS, len: 0 }
    }

    /// [Starts](Claim::start) one more claim of such a list.
    pub(crate) fn push<'g>(
        &mut self,
        memory: Memory<'g>,
        position: &Position,
        guard: Observed,
    ) -> &'g Claim {
        debug_assert!(self.len < sizing::RESHAPE_CLAIMS);
        let claim = self.get(memory, self.len);
        claim.start(position, guard);
        self.len += 1;
        claim
    }

    #[inline(always)]
    pub(crate) fn get<'g>(&self, memory: Memory<'g>, index: u32) -> &'g Claim {
        memory.record(self.start + index * self.stride)
    }
}
