//! The two tagged words: a node's header, and a link to a node.

use super::layout::LINE;
use super::{Addr, Seen};

/// Checkers get small nodes, so that a few keys reach splits, joins and adoption.
const SMALL: bool = cfg!(any(txgraph_hooks, txgraph_loom));

/// The most keys in a run that has values.
pub(crate) const PAIRS: usize = if SMALL { 3 } else { 7 };
/// The most keys in a run whose values are all zero.
pub(crate) const KEYS: usize = if SMALL { 4 } else { 15 };
/// The most links in a directory, and the base of the MDList's digits.
pub(crate) const LINKS: usize = if SMALL { 4 } else { 8 };
/// The least keys in a run that has a neighbour. The sizing formula rests on it.
pub(crate) const MIN_FILL: usize = PAIRS.div_ceil(2);

/// What a node holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A run whose values are all zero. Without keys, also a slot that is not in use.
    Keys,
    /// A run with values.
    Pairs,
    /// A chain of MDList nodes in one dimension.
    Directory,
    /// A directory that is not part of the MDList yet.
    Overflow,
}

/// A slot's first word: a length, a [`Kind`] and a version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(pub(crate) u32);

impl Header {
    /// No slot has it: it would be a directory of fifteen links.
    pub(crate) const NEVER: Self = Self(u32::MAX);

    const KIND_SHIFT: u32 = 4;
    pub(crate) const VERSION: u32 = 1 << 6;

    #[inline(always)]
    pub(crate) const fn new(kind: Kind, len: usize) -> Self {
        Self((kind as u32) << Self::KIND_SHIFT | len as u32)
    }

    /// A run's keys, or a directory's links.
    #[inline(always)]
    pub(crate) const fn len(self) -> usize {
        self.0 as usize % (1 << Self::KIND_SHIFT)
    }

    #[inline(always)]
    pub(crate) const fn is(self, kind: Kind) -> bool {
        self.0 >> Self::KIND_SHIFT & 3 == kind as u32
    }

    #[inline(always)]
    pub(crate) const fn has_links(self) -> bool {
        self.0 & (Kind::Directory as u32) << Self::KIND_SHIFT != 0
    }

    /// The same node in its next version.
    #[inline(always)]
    pub(crate) const fn moved_on(self) -> Self {
        Self(self.0.wrapping_add(Self::VERSION))
    }

    /// The next version, with the kind and length of `other`.
    #[inline(always)]
    pub(crate) const fn reused_as(self, other: Self) -> Self {
        Self(self.moved_on().0 & !(Self::VERSION - 1) | (other.0 % Self::VERSION))
    }
}

/// The step of a change counter. It leaves a link's tag alone, so a count is also an empty link.
pub(crate) const ONE_CHANGE: u32 = 1 << Link::TAG_BITS;

/// Empty with a version, a node's address, or the mark of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(pub(crate) u32);

impl Link {
    const TAG_BITS: u32 = 2;
    const TAG: u32 = 3;
    const LINE: u32 = 1;
    const MARK: u32 = 2;
    const CELL: u32 = 3;

    /// An empty link that differs from those made from earlier values of this counter or header.
    #[inline(always)]
    pub(crate) const fn empty_after(count: u32) -> Self {
        Self(count.wrapping_add(ONE_CHANGE) & !Self::TAG)
    }

    #[inline(always)]
    pub(crate) const fn line(addr: Addr) -> Self {
        Self(addr << Self::TAG_BITS | Self::LINE)
    }

    #[inline(always)]
    pub(crate) const fn cell(addr: Addr) -> Self {
        Self(addr << Self::TAG_BITS | Self::CELL)
    }

    #[inline(always)]
    pub(crate) const fn mark(payload: u32) -> Self {
        Self(payload << Self::TAG_BITS | Self::MARK)
    }

    #[inline(always)]
    pub(crate) const fn is_empty(self) -> bool {
        self.0 & Self::TAG == 0
    }

    #[inline(always)]
    pub(crate) const fn is_line(self) -> bool {
        self.0 & Self::TAG == Self::LINE
    }

    #[inline(always)]
    pub(crate) const fn is_cell(self) -> bool {
        self.0 & Self::TAG == Self::CELL
    }

    #[inline(always)]
    pub(crate) const fn is_cell_or_mark(self) -> bool {
        self.0 & Self::MARK != 0
    }

    #[inline(always)]
    pub(crate) const fn is_mark(self) -> bool {
        self.0 & Self::TAG == Self::MARK
    }

    #[inline(always)]
    pub(crate) const fn payload(self) -> u32 {
        self.0 >> Self::TAG_BITS
    }

    /// A line's address, or else one beyond any memory, so that one check serves for both.
    #[inline(always)]
    pub(crate) const fn as_line(self) -> Addr {
        self.0.wrapping_sub(Self::LINE).rotate_right(Self::TAG_BITS)
    }

    /// The node's address, or else zero, which reads as a run without keys.
    #[inline(always)]
    pub(crate) const fn node(self) -> Addr {
        // Without a branch: in a sparse graph, empty links are as likely as not.
        self.payload() & (self.0 & Self::LINE).wrapping_neg()
    }
}

/// One hop of a search: a link, the header of its directory, and the header of what it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hop {
    pub(crate) link: Seen,
    /// Zero for a list's root, as no directory's header is.
    pub(crate) holder: Header,
    pub(crate) header: Header,
}

impl Hop {
    pub(crate) const NONE: Self =
        Self { link: Seen::NOTHING, holder: Header(0), header: Header(0) };

    #[inline(always)]
    pub(crate) const fn target(&self) -> Link {
        Link(self.link.word)
    }

    #[inline(always)]
    pub(crate) const fn is_root(&self) -> bool {
        self.holder.0 == 0
    }

    #[inline(always)]
    pub(crate) const fn holder(&self) -> Seen {
        let addr = if self.is_root() { 0 } else { self.link.addr & !(LINE - 1) };
        Seen { addr, word: self.holder.0 }
    }

    #[inline(always)]
    pub(crate) const fn node(&self) -> Seen {
        Seen { addr: self.target().node(), word: self.header.0 }
    }

    /// Whether it is from the past, so that the present may differ.
    #[inline(always)]
    pub(crate) const fn is_old(&self) -> bool {
        cfg!(feature = "history") && self.header.0 == Header::NEVER.0
    }

    /// The one word that changes before the node can be replaced.
    #[inline(always)]
    pub(crate) const fn version(&self) -> Seen {
        if self.target().is_empty() && !self.is_old() { self.link } else { self.node() }
    }
}
