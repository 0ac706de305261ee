//! Descriptor tags: the names under which descriptors appear in marks.
//!
//! A descriptor is reused for every try, so a helper's late CAS could replace a mark of a later try
//! with the outcome of an earlier one. To prevent that, a helper *pins* the tag first, and an owner
//! that finds its tag pinned takes another before its next try (invariant 6). Each handle owns one
//! tag and pins at most one other, so two for each handle are enough.

use txgraph_pool::sync::{Word, after_update};

use crate::memory::Memory;
use crate::memory::node::Link;
use crate::memory::record::record;

/// A mark's payload is the tag above the claim's offset among its descriptor's claims.
const OFFSET_BITS: u32 = 17;
const PIN_BITS: u32 = 16;
const PINS: u32 = (1 << PIN_BITS) - 1;

#[derive(Clone, Copy)]
pub(super) struct Tag(pub(super) u32);

impl Tag {
    /// The offset in the mark that claims the gate.
    pub(super) const GATE_OFFSET: u32 = (1 << OFFSET_BITS) - 1;

    /// The tag and the offset in a mark. A word from a reused slot may look like a mark and be none.
    pub(super) fn of(memory: Memory<'_>, mark: Link) -> Option<(Self, u32)> {
        let tag = mark.payload() >> OFFSET_BITS;
        let offset = mark.payload() % (1 << OFFSET_BITS);
        (mark.is_mark() && tag < count(memory)).then_some((Self(tag), offset))
    }

    /// Takes a tag that nobody owns or pins. One exists at all times, so a pass misses it only if
    /// another handle has made progress.
    #[cold]
    pub(super) fn acquire(memory: Memory<'_>, handle: u32) -> Self {
        loop {
            for tag in (0..count(memory)).map(Self) {
                let word = &tag.pins(memory).word;
                let old = word.load();
                if old & PINS == 0 && word.compare_and_swap(old, handle << PIN_BITS | 1) {
                    return tag;
                }
            }
        }
    }

    /// The word that claims a link for the claim with this offset.
    #[inline]
    pub(super) fn mark(self, offset: u32) -> Link {
        Link::mark(self.0 << OFFSET_BITS | offset)
    }

    #[inline]
    pub(super) fn pins(self, memory: Memory<'_>) -> &Pins {
        memory.record(memory.layout().tags() + self.0)
    }
}

record! {
    /// A tag's word: the number of its last owner's handle, above its pins. The owner holds one pin.
    pub(super) struct Pins {
        word: Word,
    }
}

impl Pins {
    /// The handle that owns the tag, or last did.
    pub(super) fn owner(&self) -> u32 {
        self.word.load() >> PIN_BITS
    }

    pub(super) fn pin(&self) {
        self.word.fetch_add(1);
        // The owner sees our pin, or we see that its mark has gone.
        after_update();
    }

    pub(super) fn unpin(&self) {
        self.word.fetch_add(1u32.wrapping_neg());
    }

    /// The owner's pin included.
    #[inline]
    pub(super) fn count(&self) -> u32 {
        self.word.load() & PINS
    }
}

fn count(memory: Memory<'_>) -> u32 {
    2 * memory.layout().handles()
}

/// How many handles own or pin a tag.
#[cfg(feature = "audit")]
pub(crate) fn count_pins(memory: Memory<'_>) -> u32 {
    (0..count(memory)).map(|tag| Tag(tag).pins(memory).count()).sum()
}
