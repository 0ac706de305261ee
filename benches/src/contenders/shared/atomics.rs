//! Atomic words, and waiting for them, as the simulator sees them.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{self, Ordering};

use txgraph_pool::sync::meter::{Cost, charge};
use txgraph_pool::sync::pause;

/// A word of the arena.
pub struct AtomicU32(atomic::AtomicU32);

impl AtomicU32 {
    pub fn new(value: u32) -> Self {
        Self(value.into())
    }

    pub fn load(&self, order: Ordering) -> u32 {
        charge(Cost::Load(ptr::from_ref(self).addr()));
        self.0.load(order)
    }

    /// A lock or NOrec's clock publishes it, so it costs what txgraph's staging of a word does.
    #[track_caller]
    pub fn store(&self, value: u32, order: Ordering) {
        charge(Cost::OwnStore(ptr::from_ref(self).addr()));
        self.0.store(value, order);
    }
}

/// NOrec's clock.
#[derive(Default)]
pub struct AtomicU64(atomic::AtomicU64);

impl AtomicU64 {
    pub fn load(&self, order: Ordering) -> u64 {
        charge(Cost::Load(ptr::from_ref(self).addr()));
        self.0.load(order)
    }

    #[track_caller]
    pub fn store(&self, value: u64, order: Ordering) {
        charge(Cost::Store(ptr::from_ref(self).addr()));
        self.0.store(value, order);
    }

    #[track_caller]
    pub fn compare_exchange(
        &self,
        current: u64,
        new: u64,
        success: Ordering,
        failure: Ordering,
    ) -> Result<u64, u64> {
        charge(Cost::Update(ptr::from_ref(self).addr()));
        self.0.compare_exchange(current, new, success, failure)
    }
}

/// Waits twice as long each time, as crossbeam's does. Where that one would start to yield, this one
/// goes on spinning, since each simulated thread has a core to itself.
pub struct Backoff {
    pauses: Cell<u32>,
}

impl Backoff {
    const MOST_PAUSES: u32 = 64;

    pub fn new() -> Self {
        Self { pauses: Cell::new(1) }
    }

    #[track_caller]
    pub fn snooze(&self) {
        let pauses = self.pauses.get();
        for _ in 0..pauses {
            pause();
        }
        self.pauses.set(Self::MOST_PAUSES.min(2 * pauses));
    }
}
