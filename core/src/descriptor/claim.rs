//! One entry of a descriptor: the paper's `NodeDesc`.

use txgraph_pool::sync::Word;

use crate::memory::archive::Disposal;
use crate::memory::layout::block;
use crate::memory::node::{Header, Link, Position};
use crate::memory::record::{Flag, Observation, Record, record};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory, Observed, sizing};

/// Says that a claim changes no link. It is a mark, to which no link is ever released. `after == before`
/// could not say that, since a shadow can be built in the very slot that a stale position names.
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
        /// A change counter to bump if the link changes, or zero.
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
        debug_assert!(!after.is_empty() || after != self.before(), "an empty link has come back");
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

    #[inline(always)]
    pub(crate) fn has_position_of(&self, other: &Self) -> bool {
        self.link() == other.link()
            && self.before() == other.before()
            && self.node_header() == other.node_header()
            && self.parent_header.staged() == other.parent_header.staged()
    }

    #[inline(always)]
    pub(crate) fn node_header(&self) -> Header {
        Header(self.node_header.staged())
    }

    /// The header of the directory that has the link, as it was found.
    #[inline(always)]
    pub(super) fn parent(&self) -> Observed {
        Position::parent_of(self.link(), Header(self.parent_header.staged()))
    }

    #[inline]
    pub(crate) fn is_at_root(&self) -> bool {
        self.parent_header.staged() == 0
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

    /// After a commit: gives back the node that the link named, if there was one.
    #[inline(always)]
    pub(crate) fn retire_old_node(&self, slots: &mut Slots<'_>, disposal: Disposal) {
        let node = self.before().node();
        if node != 0 {
            if cfg!(debug_assertions) {
                slots.assert_unreachable(self.link.get(), self.parent());
            }
            slots.retire(node, disposal);
        }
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
pub(crate) struct Claims<'g> {
    /// A whole number of strides.
    words: &'g [Word],
    stride: usize,
}

impl<'g> Claims<'g> {
    pub(crate) const NONE: Self = Self { words: &[], stride: Claim::WORDS as usize };

    /// The claims that `records` start with.
    #[inline]
    pub(crate) fn of<T: Record>(records: &'g [T]) -> Self {
        Self { words: T::words_of(records), stride: T::WORDS as usize }
    }

    /// For a helper, who has read these numbers from a descriptor and seen its status again.
    pub(super) fn at(memory: Memory<'g>, start: Addr, words: u32, stride: u32) -> Self {
        Self { words: memory.words(start, words as usize), stride: stride as usize }
    }

    /// The part of a block that is set aside for a few claims on their own.
    pub(crate) fn spare_in(memory: Memory<'g>, block: Addr) -> &'g [Claim] {
        let words = sizing::RESHAPE_CLAIMS * Claim::WORDS;
        Claim::all_in(memory.words(block + block::CLAIMS, words as usize))
    }

    #[inline]
    pub(super) fn words(&self) -> &'g [Word] {
        self.words
    }

    #[inline]
    pub(super) fn stride(&self) -> u32 {
        self.stride as u32
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The claim that starts so many words after the first.
    pub(super) fn get(&self, offset: u32) -> Option<&'g Claim> {
        Claim::at(self.words, offset as usize)
    }

    /// Those that start before an offset.
    #[inline]
    pub(super) fn before(self, offset: u32) -> Self {
        Self { words: self.words.get(..offset as usize).unwrap_or(self.words), ..self }
    }

    #[inline(always)]
    pub(crate) fn iter(self) -> Walk<'g> {
        Walk { words: self.words, offset: 0, step: self.stride }
    }

    #[inline(always)]
    pub(super) fn iter_backwards(self) -> Walk<'g> {
        let step = self.stride.wrapping_neg();
        Walk { words: self.words, offset: self.words.len().wrapping_add(step), step }
    }
}

/// Yields claims with their offsets, until it leaves their words at either end.
pub(crate) struct Walk<'g> {
    words: &'g [Word],
    offset: usize,
    step: usize,
}

impl<'g> Iterator for Walk<'g> {
    type Item = (u32, &'g Claim);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let item = (self.offset as u32, Claim::at(self.words, self.offset)?);
        self.offset = self.offset.wrapping_add(self.step);
        Some(item)
    }
}
