//! One handle's way to get, protect and give back slots.
//!
//! A slot is allocated, filled in, sealed as a node, linked, unlinked, retired and freed, in that
//! order (invariant 12). Builds with debug assertions note each stage in its header, and check it.

use core::num::NonZeroU64;

use txgraph_pool::Cache;
use txgraph_pool::sync::{Word, before_rewrite, fence};
use txgraph_reclaim::{Hazard, Participant};

use super::archive::{Archive, Disposal, Time};
use super::layout::SlotKind;
use super::node::{Header, Link, Position};
use super::{Addr, Memory, Observed};

/// Protects the directory whose link is about to be written, so that the word stays a link.
const PARENT: Hazard = Hazard::nth(0);
/// Protects the node that the link names, so that its address cannot come back in another life.
const NODE: Hazard = Hazard::nth(1);

pub(crate) struct Slots<'g> {
    memory: Memory<'g>,
    block: Addr,
    /// Indexed by [`SlotKind`].
    caches: [Cache<'g>; 3],
    reclaimer: Participant<'g>,
    /// What [`PARENT`] protects.
    protected_parent: Addr,
    archive: Option<&'static dyn Archive>,
    /// The stamp for new slots. It is `None` unless someone may be reading a snapshot.
    clock: Option<NonZeroU64>,
}

impl<'g> Slots<'g> {
    pub(crate) fn new(
        memory: Memory<'g>,
        block: Addr,
        reclaimer: Participant<'g>,
        archive: Option<&'static dyn Archive>,
    ) -> Self {
        let cache = |kind| memory.cache(block, kind);
        let caches = [cache(SlotKind::Line), cache(SlotKind::Vertex), cache(SlotKind::Cell)];
        Self { memory, block, caches, reclaimer, protected_parent: 0, archive, clock: None }
    }

    #[inline(always)]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.memory
    }

    /// The handle's own words.
    #[inline]
    pub(crate) fn block(&self) -> Addr {
        self.block
    }

    /// Sets the stamp for the nodes of the next try, if anyone may be reading a snapshot.
    #[inline]
    pub(crate) fn set_clock(&mut self, now: Option<Time>) {
        self.clock = now.and_then(NonZeroU64::new);
    }

    /// Whether new nodes are stamped and old ones kept.
    #[inline]
    pub(crate) fn keeps_versions(&self) -> bool {
        self.clock.is_some()
    }

    /// The archive, while old nodes are kept.
    #[inline(always)]
    pub(crate) fn archive_in_use(&self) -> Option<&'static dyn Archive> {
        if self.keeps_versions() { self.archive } else { None }
    }

    /// Takes a slot, for the caller to fill in and then [seal](Slots::seal).
    ///
    /// This cannot fail: the ledger bounds what is live, and the layout reserves the rest.
    #[inline]
    pub(crate) fn allocate(&mut self, kind: SlotKind) -> Addr {
        let index = match self.caches[kind as usize].pop() {
            Some(index) => index,
            None => self.refill(kind),
        };
        let slot = self.memory.layout().slot(kind, index);
        debug_assert!(
            header(self.memory, slot).is_like(Header::FREE),
            "a slot was handed out twice"
        );
        note_stage(self.memory, slot, Header::ALLOCATED);
        // A reader of the slot's last life who sees the new contents must also see it retired.
        before_rewrite();
        if let (Some(now), Some(archive)) = (self.clock, self.archive) {
            archive.stamp(self.memory, slot, now.get());
        }
        slot
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, kind: SlotKind) -> u32 {
        loop {
            if let Some(index) = self.memory.pool(kind).allocate(&mut self.caches[kind as usize]) {
                return index;
            }
            // Without history, a pass over a pool comes up empty only if others took and freed
            // slots during it, or if the `haphazard` back end holds them back.
            if let Some(archive) = self.archive {
                archive.make_room(self, kind);
            }
            self.reclaimer.collect(&mut freer(self.memory, &mut self.caches));
        }
    }

    /// Starts a slot's next version, with the kind and length of `like`.
    #[inline(always)]
    pub(crate) fn seal(&self, slot: Addr, like: Header) {
        seal(self.memory.word(slot), like);
    }

    /// See [`Archive::chain`].
    #[inline(always)]
    pub(crate) fn chain(
        &self,
        owner: Header,
        old: &Position,
        new: Link,
        may_skip: bool,
    ) -> Disposal {
        match self.archive_in_use() {
            Some(archive) => archive.chain(self.memory, owner, old, new, may_skip),
            None => Disposal::Free,
        }
    }

    /// Gives back the node that was found at `old`, if there is one, now that it has left the graph.
    #[inline(always)]
    pub(crate) fn retire_node(&mut self, old: &Position, disposal: Disposal) {
        if old.target().node() != 0 {
            self.assert_unreachable(old.link, old.parent());
            self.retire(old.target().node(), disposal);
        }
    }

    /// Asserts invariant 4 for what `link` named: either the link has changed, or the header that
    /// anyone who follows the link checks.
    #[inline]
    pub(crate) fn assert_unreachable(&self, link: Observed, header: Observed) {
        let has_changed = |old: Observed| self.memory.word(old.addr).staged() != old.word;
        debug_assert!(
            has_changed(link) || has_changed(header),
            "a valid word names a retired slot"
        );
    }

    /// What becomes of a slot that leaves the graph, and has no newer version.
    pub(crate) fn disposal_of_last(&self) -> Disposal {
        if self.keeps_versions() { Disposal::KeepAsLast } else { Disposal::Free }
    }

    /// Gives back a slot that has left the graph.
    #[inline(always)]
    pub(crate) fn retire(&mut self, slot: Addr, disposal: Disposal) {
        match self.archive.filter(|_| disposal != Disposal::Free) {
            Some(archive) => archive.keep(self, slot, disposal),
            None => self.discard(slot),
        }
    }

    /// Frees a slot that nobody can reach, as soon as no hazard pointer names it.
    pub(crate) fn discard(&mut self, slot: Addr) {
        debug_assert!(header(self.memory, slot).is_in_use(), "a slot was freed twice");
        // This tells optimistic readers, and whoever is about to trust a hazard pointer.
        self.seal(slot, Header::RETIRED);
        if self.memory.layout().holds_vertex(slot) {
            // Its links stay links in its next life, so nobody protects it.
            free(self.memory, &mut self.caches, slot);
        } else {
            self.reclaimer.retire(slot, &mut freer(self.memory, &mut self.caches));
        }
    }

    /// Points the hazard pointers at a directory and a node. Zero protects nothing.
    ///
    /// A protection counts only if the caller then finds that the slot has not been retired.
    #[inline]
    pub(crate) fn protect(&mut self, parent: Addr, node: Addr) {
        self.protected_parent = parent;
        self.reclaimer.protect(PARENT, parent);
        self.reclaimer.protect(NODE, node);
        // Whoever frees the slot sees our hazard pointer, or we see that it has been retired.
        fence();
    }

    /// Protects a slot that was a directory. Says whether it is one now, and so will stay one.
    pub(crate) fn protect_directory(&mut self, slot: Addr) -> bool {
        if self.protected_parent != slot {
            self.protect(slot, 0);
        }
        Header(self.memory.word(slot).load()).has_links()
    }

    /// Asserts invariant 5 for a slot that has just been relied on under a hazard pointer.
    #[inline]
    pub(crate) fn assert_not_freed(&self, slot: Addr) {
        debug_assert!(
            slot == 0 || !header(self.memory, slot).is_freed(),
            "a slot was used after it was freed"
        );
    }

    #[inline]
    pub(crate) fn unprotect(&mut self) {
        self.protected_parent = 0;
        self.reclaimer.protect(PARENT, 0);
        self.reclaimer.protect(NODE, 0);
    }

    /// Gives back what an idle handle need not keep.
    pub(crate) fn flush(&mut self) {
        self.reclaimer.flush(&mut freer(self.memory, &mut self.caches));
        for kind in SlotKind::ALL {
            self.memory.pool(kind).flush(&mut self.caches[kind as usize]);
        }
    }
}

/// [`Slots::seal`], for a caller who has the slot's first word at hand.
#[inline(always)]
pub(crate) fn seal(header: &Word, like: Header) {
    header.store(Header(header.staged()).reused_as(like).0);
}

/// What the reclaimer calls with each slot that no hazard pointer names.
fn freer(memory: Memory<'_>, caches: &mut [Cache<'_>; 3]) -> impl FnMut(Addr) {
    move |slot| free(memory, caches, slot)
}

#[inline]
fn free(memory: Memory<'_>, caches: &mut [Cache<'_>; 3], slot: Addr) {
    debug_assert!(header(memory, slot).is_like(Header::RETIRED), "a slot was freed twice");
    note_stage(memory, slot, Header::FREE);
    let (kind, index) = memory.layout().locate(slot);
    let cache = &mut caches[kind as usize];
    if !cache.offer(index) {
        memory.pool(kind).free(cache, index);
    }
}

/// For assertions. It is no step to the checkers, so it leaves their schedules alone.
fn header(memory: Memory<'_>, slot: Addr) -> Header {
    Header(memory.word(slot).staged())
}

#[inline]
fn note_stage(memory: Memory<'_>, slot: Addr, stage: Header) {
    if cfg!(debug_assertions) {
        memory.word(slot).stage(header(memory, slot).reused_as(stage).0);
    }
}
