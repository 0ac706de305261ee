//! The slots that have left the graph and are kept for snapshots, and when each is freed.
//!
//! Each pool has a bitmap of them. Whoever clears a slot's bit *holds* that slot until it sets the
//! bit again or frees the slot, and only its holder changes what a kept node points back to.
//!
//! A kept node is freed in one of three ways, each of which keeps invariant 13:
//!
//! - Every snapshot is newer than its last instant.
//! - No snapshot has it, and it is spliced out of its chain from the version after it. So a chain
//!   has about one node for each reader, however many readers come and go.
//! - No snapshot has it, and it is all that is left of its chain.

use txgraph_pool::Pool;
use txgraph_pool::sync::Word;

use super::readers::{self, Reader};
use super::stamp::Stamp;
use crate::memory::layout::SlotKind;
use crate::memory::layout::shared::KEPT;
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory};

/// Takes over a slot that has just left the graph.
pub(super) fn keep(slots: &mut Slots<'_>, slot: Addr) {
    let memory = slots.memory();
    let starts_a_word = bit_of(memory, slot).0.load() == 0;
    settle(slots, slot);
    if starts_a_word {
        memory.shared::<KEPT>().fetch_add(1);
    }
}

/// Collects, if enough has been kept to pay for a pass over the bitmaps.
pub(crate) fn collect_if_due(slots: &mut Slots<'_>) {
    let memory = slots.memory();
    let threshold = bitmap(memory, SlotKind::Line).len() as u32 / 256;
    if memory.shared::<KEPT>().load() > threshold && memory.shared::<KEPT>().swap(0) != 0 {
        collect(slots);
    }
}

/// Frees the kept slots that no snapshot needs, and says whether there were any.
pub(super) fn collect(slots: &mut Slots<'_>) -> bool {
    let memory = slots.memory();
    let mut has_freed = false;
    for_each(memory, &mut |slot| {
        // Held first, so that it cannot be freed and kept again while we judge it.
        if take(memory, slot) {
            has_freed |= settle(slots, slot);
        }
    });
    has_freed
}

pub(super) fn has_any(memory: Memory<'_>, kind: SlotKind) -> bool {
    bitmap(memory, kind).iter().any(|word| word.load() != 0)
}

/// Visits the kept slots that nobody holds.
pub(crate) fn for_each(memory: Memory<'_>, visit: &mut dyn FnMut(Addr)) {
    for kind in SlotKind::ALL {
        for (first, word) in (0..).step_by(32).zip(bitmap(memory, kind)) {
            let mut bits = word.load();
            while bits != 0 {
                visit(memory.layout().slot(kind, first + bits.trailing_zeros()));
                bits &= bits - 1;
            }
        }
    }
}

/// Frees what can go of a slot that the caller holds and of the chain behind it, and puts the rest
/// back. Says whether it has freed anything.
fn settle(slots: &mut Slots<'_>, slot: Addr) -> bool {
    let memory = slots.memory();
    let mut has_freed = false;
    let mut newer = slot;
    let is_end_of_chain = loop {
        let older = match take_previous(memory, newer) {
            Previous::Held(older) => older,
            Previous::Unreachable => break true,
            Previous::Busy => break false,
        };
        if is_in_a_snapshot(memory, older) {
            put_back(memory, newer);
            newer = older;
        } else {
            Stamp::of(memory, newer).set_previous(Stamp::of(memory, older).previous());
            slots.discard(older);
            has_freed = true;
        }
    };
    let is_alone = is_end_of_chain && Stamp::of(memory, newer).is_last();
    if is_outlived(memory, newer) || is_alone && !is_in_a_snapshot(memory, newer) {
        slots.discard(newer);
        return true;
    }
    put_back(memory, newer);
    has_freed
}

enum Previous {
    Held(Addr),
    /// There is none, or no snapshot is old enough to step back to it.
    Unreachable,
    /// Another handle holds it or has yet to retire it, or a reader is in the middle of starting.
    Busy,
}

/// Tries to take hold of the version before `newer`, which the caller holds.
fn take_previous(memory: Memory<'_>, newer: Addr) -> Previous {
    let stamp = Stamp::of(memory, newer);
    let born = stamp.born();
    let older = stamp.previous().node();
    let mut old_enough = readers::all(memory).filter(|reader| reader.instant <= born).peekable();
    if older == 0 || old_enough.peek().is_none() {
        return Previous::Unreachable;
    }
    // A reader that has announced a past instant, and is about to fail, has kept nothing alive.
    let Some(witness) = old_enough.find(Reader::has_taken_snapshot) else { return Previous::Busy };
    if !take(memory, older) {
        return Previous::Busy;
    }
    // Once all who could step back to it have left, it is freed without being spliced out, and its
    // slot may be kept again in another life.
    if witness.still_stands() {
        Previous::Held(older)
    } else {
        put_back(memory, older);
        Previous::Busy
    }
}

/// A reader that needs a kept slot announced its snapshot before the slot was kept.
fn is_in_a_snapshot(memory: Memory<'_>, slot: Addr) -> bool {
    let stamp = Stamp::of(memory, slot);
    let instants = stamp.first_instant()..=stamp.last_instant(memory);
    readers::all(memory).any(|reader| instants.contains(&reader.instant))
}

/// Whether no snapshot even passes the slot on its way to an older version.
fn is_outlived(memory: Memory<'_>, slot: Addr) -> bool {
    let last_instant = Stamp::of(memory, slot).last_instant(memory);
    readers::all(memory).all(|reader| reader.instant > last_instant)
}

fn take(memory: Memory<'_>, slot: Addr) -> bool {
    let (word, bit) = bit_of(memory, slot);
    word.fetch_and(!bit) & bit != 0
}

fn put_back(memory: Memory<'_>, slot: Addr) {
    let (word, bit) = bit_of(memory, slot);
    let before = word.fetch_or(bit);
    debug_assert!(before & bit == 0, "a slot was kept twice");
}

fn bit_of(memory: Memory<'_>, slot: Addr) -> (&Word, u32) {
    let (kind, index) = memory.layout().locate(slot);
    (memory.word(memory.layout().region(kind).history + index / 32), 1 << (index % 32))
}

fn bitmap(memory: Memory<'_>, kind: SlotKind) -> &[Word] {
    let region = memory.layout().region(kind);
    memory.words(region.history, Pool::words(region.slots))
}
