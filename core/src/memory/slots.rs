//! One handle's way to get, protect and give back slots.

use txgraph_reclaim::{Hazard, Participant};

use super::layout::SlotKind;
use super::state::{Seen, State, Tag};
use super::{Addr, Memory};

/// What a hazard pointer is for. Searches use none: only slots about to be written need one.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// The node or vertex whose link is about to change.
    Holder,
    /// What that link points to, so that its address cannot come back in another life.
    Target,
    /// The child that takes a dead node's place.
    Heir,
    /// A node whose adoption we are completing.
    Adopter,
    /// The node that it adopts from.
    Donor,
}

pub(crate) struct Slots<'g> {
    pub(crate) memory: Memory<'g>,
    pub(crate) block: Addr,
    reclaimer: Participant<'g>,
}

impl<'g> Slots<'g> {
    pub(crate) fn new(memory: Memory<'g>, block: Addr, reclaimer: Participant<'g>) -> Self {
        Self { memory, block, reclaimer }
    }

    /// Takes a slot, and returns the first word for its new generation. The caller stores that
    /// word last, once the other fields are filled in.
    ///
    /// This cannot fail: the ledger bounds what is live, and the layout reserves the rest. A pass
    /// over the bitmap comes up empty only if other handles took and freed slots during it.
    #[inline(never)]
    pub(crate) fn allocate(&mut self, kind: SlotKind, tag: Tag) -> Seen {
        let memory = self.memory;
        loop {
            if let Some(index) = memory.pool(kind).allocate(&mut memory.cache(self.block, kind)) {
                let addr = memory.layout.region(kind).addr(index);
                let last = State::from_word(memory.word(addr).staged());
                debug_assert!(last.is(Tag::Free), "slot {addr} was handed out twice");
                return Seen::new(addr, last.next_generation(tag));
            }
            // The `haphazard` back end has no bound on what it holds back.
            self.reclaimer.collect(&mut freer(memory, self.block));
        }
    }

    /// Frees a slot that was never linked.
    pub(crate) fn discard(&mut self, slot: Seen) {
        self.mark_retired(slot);
        freer(self.memory, self.block)(slot.addr);
    }

    /// Frees an unlinked slot once no hazard pointer names it.
    #[inline(never)]
    pub(crate) fn retire(&mut self, slot: Seen) {
        self.mark_retired(slot);
        self.reclaimer.retire(slot.addr, &mut freer(self.memory, self.block));
    }

    /// From here on, nothing that was seen of the slot holds.
    fn mark_retired(&self, slot: Seen) {
        let word = self.memory.word(slot.addr);
        debug_assert!(
            ![Tag::Retired, Tag::Free].iter().any(|&tag| State::from_word(word.staged()).is(tag)),
            "slot {} was retired twice",
            slot.addr
        );
        word.store(slot.with(Tag::Retired).word);
    }

    /// Takes effect once the caller has fenced and found the slot still unretired.
    #[inline]
    pub(crate) fn protect(&mut self, role: Role, slot: Addr) {
        self.reclaimer.protect(Hazard::nth(role as usize), slot);
    }

    pub(crate) fn unprotect(&mut self) {
        self.reclaimer.clear();
    }

    /// In test builds, a protected slot's present life, for [`Slots::debug_assert_unfreed`].
    #[inline]
    pub(crate) fn debug_life(&self, addr: Addr) -> Seen {
        if cfg!(debug_assertions) {
            Seen { addr, word: self.memory.word(addr).staged() }
        } else {
            Seen::NOTHING
        }
    }

    /// In test builds, catches a write that a hazard pointer failed to cover.
    #[inline]
    pub(crate) fn debug_assert_unfreed(&self, slot: Seen) {
        if cfg!(debug_assertions) && slot.is_something() {
            let now = State::from_word(self.memory.word(slot.addr).staged());
            let same_life = now.payload() == slot.state().payload() && !now.is(Tag::Free);
            assert!(same_life, "slot {} was used after it was freed", slot.addr);
        }
    }

    /// Gives back what an idle handle need not keep.
    pub(crate) fn flush(&mut self) {
        self.reclaimer.flush(&mut freer(self.memory, self.block));
        for kind in SlotKind::ALL {
            self.memory.pool(kind).flush(&mut self.memory.cache(self.block, kind));
        }
    }
}

fn freer(memory: Memory<'_>, block: Addr) -> impl FnMut(Addr) {
    move |addr| free(memory, block, addr)
}

#[inline(never)]
fn free(memory: Memory<'_>, block: Addr, addr: Addr) {
    let word = memory.word(addr);
    let state = State::from_word(word.staged());
    debug_assert!(state.is(Tag::Retired), "slot {addr} was freed twice");
    word.store(state.with(Tag::Free).word());
    let kind = memory.layout.kind_of(addr);
    let index = memory.layout.region(kind).index(addr);
    memory.pool(kind).free(&mut memory.cache(block, kind), index);
}
