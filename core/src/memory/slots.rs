//! One handle's way to get, protect and give back slots.

use txgraph_pool::Cache;
use txgraph_pool::sync::{before_rewrite, fence};
use txgraph_reclaim::{Hazard, Participant};

use super::gate::Gate;
use super::history::{History, Time};
use super::layout::SlotKind;
use super::node::{Header, Kind};
use super::{Addr, Memory};

/// The directory whose link is about to be written, so that the word stays a link.
const HOLDER: Hazard = Hazard::nth(0);
/// What that link names, so that its address cannot come back in another life.
const TARGET: Hazard = Hazard::nth(1);

pub(crate) struct Slots<'g> {
    pub(crate) memory: Memory<'g>,
    pub(crate) block: Addr,
    /// The stamp for new slots, while someone may be reading the past.
    clock: Option<Time>,
    /// Indexed by [`SlotKind`].
    caches: [Cache<'g>; 3],
    reclaimer: Participant<'g>,
}

impl<'g> Slots<'g> {
    pub(crate) fn new(memory: Memory<'g>, block: Addr, reclaimer: Participant<'g>) -> Self {
        let cache = |kind| memory.cache(block, kind);
        let caches = [cache(SlotKind::Line), cache(SlotKind::Vertex), cache(SlotKind::Cell)];
        Self { memory, block, clock: None, caches, reclaimer }
    }

    /// Whoever moves the gate reads the time, which keeps its high word from falling behind.
    #[inline(always)]
    pub(crate) fn set_clock(&mut self, gate: Gate) {
        self.clock = None;
        if (gate.is_reading() | gate.is_watched()) && self.memory.layout.has_history() {
            self.read_clock(gate);
        }
    }

    #[cold]
    #[inline(never)]
    fn read_clock(&mut self, gate: Gate) {
        self.clock = History(self.memory).time_of(gate).filter(|_| gate.is_reading());
    }

    #[inline(always)]
    pub(crate) fn is_stamping(&self) -> bool {
        cfg!(feature = "history") && self.clock.is_some()
    }

    /// Takes a slot, for the caller to fill in and then [`Slots::seal`].
    ///
    /// This cannot fail: the ledger bounds what is live, and the layout reserves the rest.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn allocate(&mut self, kind: SlotKind) -> Addr {
        let memory = self.memory;
        let index = match self.caches[kind as usize].pop() {
            Some(index) => index,
            None => self.refill(kind),
        };
        let addr = memory.layout.slot(kind, index);
        before_rewrite();
        if self.is_stamping() {
            self.stamp(addr);
        }
        addr
    }

    #[cold]
    #[inline(never)]
    fn stamp(&self, addr: Addr) {
        self.clock.inspect(|&now| History(self.memory).stamp(addr, now));
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, kind: SlotKind) -> u32 {
        loop {
            match self.memory.pool(kind).allocate(&mut self.caches[kind as usize]) {
                Some(index) => return index,
                None => self.make_room(kind),
            }
        }
    }

    /// Without history, a pass over a pool comes up empty only if others took and freed slots
    /// during it, or if the `haphazard` back end holds them back.
    #[cold]
    fn make_room(&mut self, kind: SlotKind) {
        if self.memory.layout.has_history() && !self.collect_kept(kind) {
            History(self.memory).cancel_oldest_reader(kind);
        }
        self.reclaimer.collect(&mut freer(&self.memory, &mut self.caches));
    }

    /// Frees the kept slots that no reader needs, and says whether there were any.
    pub(crate) fn collect_kept(&mut self, kind: SlotKind) -> bool {
        History(self.memory).collect(kind, &mut |addr| self.discard(addr))
    }

    /// Starts a slot's next version, with this kind and length.
    #[inline(always)]
    pub(crate) fn seal(&self, addr: Addr, like: Header) {
        let word = self.memory.word(addr);
        word.store(Header(word.staged()).reused_as(like).0);
    }

    /// Frees a slot that has left the graph, once no reader of the past needs it.
    #[inline(always)]
    pub(crate) fn retire(&mut self, addr: Addr) {
        if addr != 0 && !(History(self.memory).may_be_read() && self.keep(addr)) {
            self.discard(addr);
        }
    }

    #[cold]
    #[inline(never)]
    fn keep(&self, addr: Addr) -> bool {
        History(self.memory).keep(addr)
    }

    /// Frees a slot that nobody can reach, once no hazard pointer names it.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn discard(&mut self, addr: Addr) {
        self.seal(addr, Header::new(Kind::Keys, 0));
        if self.memory.layout.locate(addr).0 == SlotKind::Vertex {
            // Its links stay links, so nobody protects it.
            free(&self.memory, &mut self.caches, addr);
        } else {
            self.reclaimer.retire(addr, &mut freer(&self.memory, &mut self.caches));
        }
    }

    /// Takes effect for a slot that the caller then finds unretired. Zero protects nothing.
    #[inline(always)]
    pub(crate) fn protect(&mut self, holder: Addr, target: Addr) {
        self.reclaimer.protect(HOLDER, holder);
        self.reclaimer.protect(TARGET, target);
        fence();
    }

    #[inline(always)]
    pub(crate) fn unprotect(&mut self) {
        self.reclaimer.protect(HOLDER, 0);
        self.reclaimer.protect(TARGET, 0);
    }

    /// Gives back what an idle handle need not keep.
    pub(crate) fn flush(&mut self) {
        self.reclaimer.flush(&mut freer(&self.memory, &mut self.caches));
        for kind in SlotKind::ALL {
            self.memory.pool(kind).flush(&mut self.caches[kind as usize]);
        }
    }
}

fn freer(memory: &Memory<'_>, caches: &mut [Cache<'_>; 3]) -> impl FnMut(Addr) {
    move |addr| free(memory, caches, addr)
}

#[cfg_attr(target_pointer_width = "64", inline(always))]
fn free(memory: &Memory<'_>, caches: &mut [Cache<'_>; 3], addr: Addr) {
    let (kind, index) = memory.layout.locate(addr);
    if !caches[kind as usize].offer(index) {
        overflow(memory, &mut caches[kind as usize], kind, index);
    }
}

#[cold]
#[inline(never)]
fn overflow(memory: &Memory<'_>, cache: &mut Cache<'_>, kind: SlotKind, index: u32) {
    memory.pool(kind).free(cache, index);
}
