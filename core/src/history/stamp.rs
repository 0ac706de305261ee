//! What is noted beside each slot: which snapshots can reach it, and the version before it.

use txgraph_pool::Pool;
use txgraph_pool::sync::Word;

use super::clock;
use crate::memory::archive::Time;
use crate::memory::layout::{LINE, SlotKind};
use crate::memory::node::Link;
use crate::memory::record::{Record, record};
use crate::memory::{Addr, Memory, sizing};

record! {
    /// A node that was built while nobody read a snapshot has the stamp of an earlier life. That is
    /// older than every snapshot that can find the node, so nobody goes on to the previous version.
    pub(super) struct Stamp {
        born_low: Word,
        born_high: Word,
        /// What the node's link held before it, as far as any snapshot can tell.
        previous: Word,
        /// A [`Reach`].
        reach: Word,
    }
}
const _: () = assert!(Stamp::WORDS == sizing::STAMP);

/// The instants whose snapshots may reach a node, rounded outwards to fit in one word.
#[derive(Clone, Copy)]
struct Reach {
    /// Whether no newer version points back to the node.
    is_last: bool,
    /// If not zero, the reach begins up to 2 to this power before the node was born.
    pinned_bits: u32,
    /// The low bits of the last instant.
    last_instant: u32,
}

impl Reach {
    const PINNED_SHIFT: u32 = 1;
    const INSTANT_SHIFT: u32 = 7;
    const INSTANT_BITS: u32 = u32::BITS - Self::INSTANT_SHIFT;
    const MOST_PINNED_BITS: u32 = 63;

    fn from_word(word: u32) -> Self {
        Self {
            is_last: word & 1 != 0,
            pinned_bits: word >> Self::PINNED_SHIFT & Self::MOST_PINNED_BITS,
            last_instant: word >> Self::INSTANT_SHIFT,
        }
    }

    fn to_word(self) -> u32 {
        u32::from(self.is_last)
            | self.pinned_bits << Self::PINNED_SHIFT
            | self.last_instant << Self::INSTANT_SHIFT
    }
}

impl Stamp {
    #[inline]
    pub(super) fn of(memory: Memory<'_>, slot: Addr) -> &Self {
        let (kind, index) = memory.layout().locate(slot);
        memory.record(address(memory, kind, index))
    }

    /// Does nothing in particular if `line` is not the address of one.
    #[inline]
    pub(super) fn prefetch(memory: Memory<'_>, line: Addr) {
        let index = line.wrapping_sub(memory.layout().region(SlotKind::Line).start) / LINE;
        memory.prefetch(address(memory, SlotKind::Line, index));
    }

    pub(super) fn start(&self, now: Time) {
        self.born_low.store(now as u32);
        self.born_high.store((now >> 32) as u32);
        self.previous.store(Link::NONE.0);
        self.reach.store(0);
    }

    /// A snapshot has the node only if its instant is later than this.
    #[inline]
    pub(super) fn born(&self) -> Time {
        Time::from(self.born_low.load()) | Time::from(self.born_high.load()) << 32
    }

    pub(super) fn previous(&self) -> Link {
        Link(self.previous.load())
    }

    /// Only for whoever has built the node, or holds it as a kept one.
    pub(super) fn set_previous(&self, previous: Link) {
        self.previous.store(previous.0);
    }

    /// No snapshot that is older than this finds the node, except on its way along a chain.
    pub(super) fn first_instant(&self) -> Time {
        let pinned_for = (1 << self.reach().pinned_bits) - 1;
        self.born().saturating_sub(pinned_for).saturating_add(1)
    }

    /// Lets snapshots from `time` on find the node, and step back from it.
    pub(super) fn extend_back_to(&self, time: Time) {
        let distance = self.born().saturating_sub(time);
        let bits = (Time::BITS - distance.leading_zeros()).min(Reach::MOST_PINNED_BITS);
        self.update(|reach| Reach { pinned_bits: reach.pinned_bits.max(bits), ..reach });
    }

    /// Of a kept node: no snapshot that is newer than this finds it.
    pub(super) fn last_instant(&self, memory: Memory<'_>) -> Time {
        let low_bits = self.reach().last_instant;
        clock::latest_ending_in(low_bits, Reach::INSTANT_BITS, clock::latest_instant(memory))
    }

    pub(super) fn set_last_instant(&self, instant: Time) {
        self.update(|reach| Reach { last_instant: instant as u32, ..reach });
    }

    pub(super) fn is_last(&self) -> bool {
        self.reach().is_last
    }

    pub(super) fn mark_as_last(&self) {
        self.update(|reach| Reach { is_last: true, ..reach });
    }

    fn reach(&self) -> Reach {
        Reach::from_word(self.reach.load())
    }

    /// By CAS, since a split or join that is bound to fail may pin the slot at any time.
    fn update(&self, change: impl Fn(Reach) -> Reach) {
        loop {
            let old = self.reach.load();
            let new = change(Reach::from_word(old)).to_word();
            if new == old || self.reach.compare_and_swap(old, new) {
                return;
            }
        }
    }
}

#[inline]
fn address(memory: Memory<'_>, kind: SlotKind, index: u32) -> Addr {
    let region = memory.layout().region(kind);
    let first_stamp = region.history + Pool::words(region.slots) as u32;
    first_stamp.wrapping_add(index * Stamp::WORDS)
}
