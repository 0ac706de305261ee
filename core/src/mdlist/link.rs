//! The word that joins a node to a child or to its cell.

use txgraph_pool::sync::Word;

use crate::memory::Addr;

/// The link will never change again: its content is being adopted, or its list is sealed.
const FROZEN: u32 = 1 << 31;
/// The link is not filled in yet. Its address is the donor, whose same link has the content.
const PENDING: u32 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(u32);

impl Link {
    pub(crate) const NULL: Self = Self(0);
    pub(crate) const SEALED: Self = Self(FROZEN);

    #[inline]
    pub(crate) const fn to(addr: Addr) -> Self {
        Self(addr)
    }

    #[inline]
    pub(crate) const fn pending_from(donor: Addr) -> Self {
        Self(PENDING | donor)
    }

    /// Where the link leads, if it is neither frozen nor pending. Zero is nowhere.
    #[inline]
    pub(crate) const fn target(self) -> Option<Addr> {
        if self.0 < PENDING { Some(self.0) } else { None }
    }

    #[inline]
    pub(crate) const fn donor(self) -> Option<Addr> {
        if self.0 & PENDING != 0 { Some(self.0 & !PENDING) } else { None }
    }

    #[inline]
    pub(crate) fn load(word: &Word) -> Self {
        Self(word.load())
    }

    #[inline]
    pub(crate) fn store(self, word: &Word) {
        word.store(self.0);
    }

    #[inline]
    pub(crate) fn replace(self, word: &Word, new: Self) -> bool {
        word.compare_and_swap(self.0, new.0)
    }

    /// Stops the link from changing, and returns its last content.
    #[inline]
    pub(crate) fn freeze(word: &Word) -> Addr {
        word.fetch_or(FROZEN) & !FROZEN
    }
}
