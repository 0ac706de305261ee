//! What slots and searches need from a graph's history.
//!
//! `crate::history` implements it. They reach that through a trait object, so that an image whose
//! graphs keep no history links none of it.

use core::num::NonZeroU64;
use core::panic::RefUnwindSafe;

use super::layout::SlotKind;
use super::node::{Header, Link, Position};
use super::slots::Slots;
use super::{Addr, Memory};

/// A reading of the graph's logical clock, which never wraps.
pub(crate) type Time = u64;

/// What becomes of a node once it has left the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Disposal {
    /// No snapshot can reach it.
    Free,
    /// The node that has taken its link points back to it.
    KeepInChain,
    /// No newer node points back to it, but a snapshot may reach it through its old parent.
    KeepAsLast,
}

/// The graph as of one instant. It has the nodes that were stamped before that.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot {
    pub(crate) archive: &'static dyn Archive,
    pub(crate) instant: NonZeroU64,
    /// The block of the handle that reads it.
    pub(crate) block: Addr,
}

/// The old versions of nodes.
pub(crate) trait Archive: Sync + RefUnwindSafe {
    /// Notes when a slot's new life began.
    fn stamp(&self, memory: Memory<'_>, slot: Addr, now: Time);

    /// Points `new` back to the node that it is to replace at `old`, and says what becomes of that
    /// node if it does. `owner` is the header of the slot that has the list's root.
    ///
    /// If `may_skip`, and no snapshot has the old node, `new` points to the one before it instead.
    fn chain(
        &self,
        memory: Memory<'_>,
        owner: Header,
        old: &Position,
        new: Link,
        may_skip: bool,
    ) -> Disposal;

    /// Notes that `parent` is to leave the graph, and will go on naming `child` for ever.
    fn pin(&self, memory: Memory<'_>, parent: Addr, child: Addr);

    /// Keeps a slot that has left the graph, until no snapshot needs it.
    fn keep(&self, slots: &mut Slots<'_>, slot: Addr, disposal: Disposal);

    /// For a pool that has run dry: frees what no snapshot needs, or else cancels the oldest.
    fn make_room(&self, slots: &mut Slots<'_>, kind: SlotKind);

    /// The node that a link named in the snapshot, given the one that it names now. Returns `None`
    /// if the search must start again.
    fn rewind(
        &self,
        memory: Memory<'_>,
        snapshot: &Snapshot,
        node: (Link, Header),
    ) -> Option<(Link, Header)>;

    /// Starts to bring the stamps of these lines into the cache.
    fn prefetch_stamps(&self, memory: Memory<'_>, lines: &[Addr]);
}
