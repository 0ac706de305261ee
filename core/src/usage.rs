//! Figures about a graph's slots and a handle's work.

use crate::memory::Memory;
use crate::memory::layout::SlotKind;

/// How a graph's slots are used, over all its pools. A slot is a vertex, a run of up to 15 keys, or
/// a directory of runs.
///
/// The figures are exact while no call is in progress, and approximate otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Usage {
    capacity: usize,
    free: usize,
    retired: usize,
}

impl Usage {
    pub(crate) fn measure(memory: Memory<'_>, retired: usize) -> Self {
        let layout = memory.layout();
        let (mut capacity, mut free) = (0, 0);
        for kind in SlotKind::ALL {
            let caches = layout.blocks().map(|block| memory.cache(block, kind));
            capacity += layout.region(kind).slots as usize;
            free += memory.pool(kind).available() + caches.map(|cache| cache.len()).sum::<usize>();
        }
        let free = free.min(capacity);
        Self { capacity, free, retired: retired.min(capacity - free) }
    }

    /// All slots, the reserve included.
    pub const fn capacity(&self) -> usize {
        self.capacity
    }

    /// Slots that are part of the graph, or of a call in progress.
    pub const fn live(&self) -> usize {
        self.capacity - self.free - self.retired
    }

    /// Slots that have left the graph and cannot be reused yet, those kept as history included.
    pub const fn retired(&self) -> usize {
        self.retired
    }

    /// Slots ready for use, those cached by handles included.
    pub const fn free(&self) -> usize {
        self.free
    }
}

/// What a handle has met since it was taken. Counting writes nothing shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Stats {
    pub(crate) helps: u64,
    pub(crate) retries: u64,
}

impl Stats {
    /// How often it found another handle's undecided transaction in its way, and worked on that.
    pub const fn helps(&self) -> u64 {
        self.helps
    }

    /// How many of its attempts a conflict ended.
    pub const fn retries(&self) -> u64 {
        self.retries
    }
}
