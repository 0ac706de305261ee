//! The logical clock: the gate's generation, widened by a second word so that it never wraps.

use crate::descriptor::Gate;
use crate::memory::Memory;
use crate::memory::archive::Time;
use crate::memory::layout::shared::{ERA, GATE, LATEST_INSTANT};

/// An era is half of the generation's range, so that a late update of it misleads nobody.
const ERA_BITS: u32 = Gate::GENERATION_BITS - 1;

/// The time of `gate`, unless the gate has moved since it was read.
///
/// Whoever is about to move the gate calls this, which keeps the era at most one behind.
pub(crate) fn time_of(memory: Memory<'_>, gate: Gate) -> Option<Time> {
    let era = memory.shared::<ERA>().load();
    if memory.shared::<GATE>().load() != gate.0 {
        return None;
    }
    let era_start = Time::from(era) << ERA_BITS;
    let elapsed = gate.generation().wrapping_sub(era_start as u32) % (1 << Gate::GENERATION_BITS);
    if elapsed >> ERA_BITS != 0 {
        memory.shared::<ERA>().compare_and_swap(era, era.wrapping_add(1));
    }
    Some(era_start + Time::from(elapsed))
}

/// No snapshot that has been taken has a later instant than this.
pub(super) fn latest_instant(memory: Memory<'_>) -> Time {
    let low_word = memory.shared::<LATEST_INSTANT>().load();
    // The era is at most one behind the clock, and no instant is more than one tick ahead of it.
    let bound = (Time::from(memory.shared::<ERA>().load()) + 3) << ERA_BITS;
    latest_ending_in(low_word, u32::BITS, bound)
}

/// The latest time up to `bound` whose lowest `bits` bits are `low`.
pub(super) fn latest_ending_in(low: u32, bits: u32, bound: Time) -> Time {
    bound.saturating_sub(bound.wrapping_sub(low.into()) % (1 << bits))
}

/// Sets the clock of a graph in which no call is in progress.
#[cfg(feature = "audit")]
pub(crate) fn set(memory: Memory<'_>, time: Time) {
    memory.shared::<GATE>().store((time as u32) << (u32::BITS - Gate::GENERATION_BITS));
    // As far behind as it may be.
    memory.shared::<ERA>().store(((time >> ERA_BITS) as u32).saturating_sub(1));
    memory.shared::<LATEST_INSTANT>().store(time as u32);
}
