//! The MDList of runs: a sorted map from `u32` to `u32`.
//!
//! Its leaves are [runs](run) of keys, which are copied on write. Above them are
//! [directories](directory), whose pivots are the nodes of the paper's MDList.
//!
//! This is sequential code. It [searches](search), notices when nodes have changed under it, and
//! builds new ones: a [shadow] for a write, or the nodes of a split or join ([reshape]). Linking
//! those in is the caller's transaction.

#[cfg(any(test, feature = "audit"))]
mod audit;
mod directory;
mod line;
mod overflow;
pub(crate) mod prefetch;
mod reshape;
mod run;
mod search;
mod shadow;
#[cfg(test)]
mod tests;

#[cfg(any(test, feature = "audit"))]
pub(crate) use audit::audit;
pub(crate) use overflow::discard_tree;
pub(crate) use reshape::{Goal, Reshape, Reshaped};
pub(crate) use run::Run;
pub(crate) use search::{Found, Span, find, find_and, find_first_run, find_root, read_run};
pub(crate) use shadow::{Change, Merged, Shadow, merge_into_run, new_list};

use crate::memory::archive::Disposal;
use crate::memory::node::{Header, Link, Position};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Observed};

/// Why a search must start again.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Miss {
    /// A node has changed under it.
    Moved,
    /// This link bears a mark.
    Claimed(Addr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct MdList {
    /// The root link. Its change counter follows it, unless the list is never scanned or emptied.
    pub(crate) root: Addr,
    /// The header of the slot that has the root. The list ends when that changes. An index has
    /// [`Observed::NOTHING`] here.
    pub(crate) owner: Observed,
    /// Whether the list is an *index*: one that never ends, and whose values are never zero. A
    /// lone key in it gets a line, since the pool of cells only provides for lists that can end.
    pub(crate) is_index: bool,
}

impl MdList {
    #[inline]
    pub(crate) fn counter(&self) -> Addr {
        self.root + 1
    }

    /// For snapshots: notes that `new` is to replace the node at `old`, which then leaves the graph.
    #[inline(always)]
    pub(crate) fn supersede(&self, slots: &Slots<'_>, old: &Position, new: Link) -> Disposal {
        slots.chain(Header(self.owner.word), old, new, true)
    }

    /// Likewise for the root, if the old nodes are to move to another owner.
    pub(crate) fn supersede_moved(&self, slots: &Slots<'_>, old: &Position, new: Link) {
        slots.chain(Header(self.owner.word), old, new, false);
    }
}
