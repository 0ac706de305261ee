//! The two tagged words, a node's header and a link to a node, and the position that they give.

use super::layout::LINE;
use super::{Addr, Observed};

/// The *checkers* are the builds that tests use to explore interleavings. They get small nodes,
/// so that a few keys reach splits, joins and adoption.
const SMALL: bool = cfg!(any(txgraph_hooks, txgraph_loom));

/// The most keys in a run that has values.
pub(crate) const MAX_PAIRS: usize = if SMALL { 3 } else { 7 };
/// The most keys in a run whose values are all zero.
pub(crate) const MAX_KEYS: usize = if SMALL { 4 } else { 15 };
/// The most links in a directory, and the base of the MDList's digits.
pub(crate) const MAX_LINKS: usize = if SMALL { 4 } else { 8 };
/// A run that has a neighbour is *underfull* with fewer keys than this (invariant 11).
pub(crate) const MIN_FILL: usize = MAX_PAIRS.div_ceil(2);

/// What a node holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A run whose values are all zero.
    Keys,
    /// A run with values.
    Pairs,
    /// A chain of MDList nodes in one dimension.
    Directory,
    /// A directory that is not part of the MDList yet.
    Overflow,
}

/// A slot's first word. From the top, it has a version, a [`Kind`] and a length.
///
/// Every change to a header also bumps its version, so a header only grows, until it wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(pub(crate) u32);

impl Header {
    const KIND_SHIFT: u32 = 4;
    /// What one bump adds.
    pub(crate) const VERSION: u32 = 1 << 6;

    /// No slot has this header: it would be a directory of fifteen links.
    pub(crate) const NEVER: Self = Self(u32::MAX);

    // The states of a slot that is not a node. No run has these lengths.
    /// In its pool. Only builds with debug assertions go back to this from [`Self::RETIRED`].
    pub(super) const FREE: Self = Self::new(Kind::Keys, 0);
    /// Being filled in. Only builds with debug assertions note that.
    pub(super) const ALLOCATED: Self = Self::new(Kind::Pairs, 14);
    /// Out of the graph, and free as soon as no hazard pointer names it.
    pub(super) const RETIRED: Self = Self::new(Kind::Pairs, 15);

    /// A slot that holds the roots of lists.
    pub(crate) const OWNER: Self = Self::new(Kind::Keys, 1);
    /// Likewise, but it has never been in the graph, so no reader of a snapshot can reach it.
    pub(crate) const DETACHED_OWNER: Self = Self::new(Kind::Keys, 2);

    #[inline]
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

    /// Whether it is a directory of either kind.
    #[inline(always)]
    pub(crate) const fn has_links(self) -> bool {
        self.0 & (Kind::Directory as u32) << Self::KIND_SHIFT != 0
    }

    /// Whether it has the kind and length of `other`.
    #[inline]
    pub(crate) const fn is_like(self, other: Self) -> bool {
        (self.0 ^ other.0).is_multiple_of(Self::VERSION)
    }

    /// Whether the slot is in its pool, or has been taken from there and is not a node yet.
    pub(crate) const fn is_freed(self) -> bool {
        self.is_like(Self::FREE) || self.is_like(Self::ALLOCATED)
    }

    /// Whether the slot is a node or a vertex, in the graph or not.
    pub(crate) const fn is_in_use(self) -> bool {
        !self.is_freed() && !self.is_like(Self::RETIRED)
    }

    /// The same node in its next version.
    #[inline]
    pub(crate) const fn bumped(self) -> Self {
        Self(self.0.wrapping_add(Self::VERSION))
    }

    /// The next version, with the kind and length of `other`.
    #[inline(always)]
    pub(super) const fn reused_as(self, other: Self) -> Self {
        Self(self.bumped().0 & !(Self::VERSION - 1) | other.0)
    }
}

/// What one bump adds to a change counter. It leaves a link's form alone, so that each count is also
/// an empty link.
pub(crate) const ONE_CHANGE: u32 = 1 << Link::FORM_BITS;

/// A word that leads to a node. Its low bits are its *form*, which says what the payload above them is.
///
/// | Form | The link | Its payload |
/// |---|---|---|
/// | 0 | is empty | a count, so that it differs from each earlier empty link (invariant 2) |
/// | 1 | names a line | the line's address |
/// | 2 | bears the *mark* of a claim | a descriptor's tag and the claim's offset |
/// | 3 | names a cell | the cell's address |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(pub(crate) u32);

impl Link {
    const FORM_BITS: u32 = 2;
    const FORM: u32 = 3;
    const LINE: u32 = 1;
    const MARK: u32 = 2;
    const CELL: u32 = 3;

    pub(crate) const NONE: Self = Self(0);

    /// An empty link that differs from those made from earlier values of this counter or header.
    #[inline]
    pub(crate) const fn empty_after(count: u32) -> Self {
        Self(count.wrapping_add(ONE_CHANGE) & !Self::FORM)
    }

    #[inline]
    pub(crate) const fn line(addr: Addr) -> Self {
        Self(addr << Self::FORM_BITS | Self::LINE)
    }

    #[inline]
    pub(crate) const fn cell(addr: Addr) -> Self {
        Self(addr << Self::FORM_BITS | Self::CELL)
    }

    #[inline]
    pub(crate) const fn mark(payload: u32) -> Self {
        Self(payload << Self::FORM_BITS | Self::MARK)
    }

    #[inline]
    pub(crate) const fn is_empty(self) -> bool {
        self.0 & Self::FORM == 0
    }

    #[inline]
    pub(crate) const fn is_line(self) -> bool {
        self.0 & Self::FORM == Self::LINE
    }

    #[inline]
    pub(crate) const fn is_cell(self) -> bool {
        self.0 & Self::FORM == Self::CELL
    }

    #[inline]
    pub(crate) const fn is_mark(self) -> bool {
        self.0 & Self::FORM == Self::MARK
    }

    #[inline]
    pub(crate) const fn payload(self) -> u32 {
        self.0 >> Self::FORM_BITS
    }

    /// The node's address, or else zero, which reads as a run without keys.
    #[inline(always)]
    pub(crate) const fn node(self) -> Addr {
        // Both forms of a node are odd. In a sparse graph a branch here would often be mispredicted.
        self.payload() & (self.0 & 1).wrapping_neg()
    }
}

/// Where a search has come to: a link, the directory that has it, and the node that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// So that a copy never reads two words that were stored apart, which stalls a processor.
#[cfg_attr(target_arch = "x86_64", repr(C, align(8)))]
pub(crate) struct Position {
    pub(crate) link: Observed,
    /// Zero if the link is a list's root. No directory's header is zero.
    pub(crate) parent_header: Header,
    /// [`Header::NEVER`] if the search has stepped back to an old version. The header of a kept
    /// node stands still, so it would pass for a node of the present.
    pub(crate) node_header: Header,
}

impl Position {
    pub(crate) const NONE: Self =
        Self { link: Observed::NOTHING, parent_header: Header(0), node_header: Header(0) };

    /// What the link held.
    #[inline]
    pub(crate) const fn target(&self) -> Link {
        Link(self.link.word)
    }

    #[inline]
    pub(crate) const fn is_root(&self) -> bool {
        self.parent_header.0 == 0
    }

    /// The header of the directory that has the link, or nothing for a root.
    #[inline(always)]
    pub(crate) const fn parent(&self) -> Observed {
        Self::parent_of(self.link.addr, self.parent_header)
    }

    #[inline(always)]
    pub(crate) const fn parent_of(link: Addr, header: Header) -> Observed {
        Observed { addr: if header.0 == 0 { 0 } else { link & !(LINE - 1) }, word: header.0 }
    }

    /// The header of the node, or nothing for an empty link.
    #[inline(always)]
    pub(crate) const fn node(&self) -> Observed {
        Observed { addr: self.target().node(), word: self.node_header.0 }
    }

    /// Whether it is in a snapshot, and the present may differ.
    #[inline]
    pub(crate) const fn is_old(&self) -> bool {
        self.node_header.0 == Header::NEVER.0
    }

    /// The one word that changes before any key in the node's range can (invariant 3).
    #[inline]
    pub(crate) const fn version(&self) -> Observed {
        if self.target().is_empty() && !self.is_old() { self.link } else { self.node() }
    }
}
