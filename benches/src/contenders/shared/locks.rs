//! The locks of `spin` and `parking_lot`, as the simulator sees them.
//!
//! Each try is one locked instruction. A waiter spins and never parks, which spares the shards their
//! system calls.

#![expect(unsafe_code)]

use std::ptr;
use std::sync::atomic::{AtomicU8, Ordering};

use parking_lot::lock_api::{self, GuardSend, RawMutex, RawRwLock};
use txgraph_pool::sync::meter::{Cost, charge};

use super::Backoff;

pub type Mutex<T> = lock_api::Mutex<Lock, T>;
pub type MutexGuard<'a, T> = lock_api::MutexGuard<'a, Lock, T>;
pub type RwLock<T> = lock_api::RwLock<Lock, T>;
pub type RwLockReadGuard<'a, T> = lock_api::RwLockReadGuard<'a, Lock, T>;
pub type RwLockWriteGuard<'a, T> = lock_api::RwLockWriteGuard<'a, Lock, T>;

/// The number of readers, or `WRITER`. One byte, so that boosting's locks still fit in their line.
pub struct Lock(AtomicU8);

const FREE: u8 = 0;
const WRITER: u8 = u8::MAX;

/// What taking a lock makes of its state, if that state allows it.
type Entry = fn(u8) -> Option<u8>;

fn as_writer(state: u8) -> Option<u8> {
    (state == FREE).then_some(WRITER)
}

fn as_reader(state: u8) -> Option<u8> {
    (state < WRITER - 1).then(|| state + 1)
}

impl Lock {
    fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }

    fn try_enter(&self, entry: Entry) -> bool {
        charge(Cost::Update(self.address()));
        self.0.fetch_update(Ordering::Acquire, Ordering::Relaxed, entry).is_ok()
    }

    fn enter(&self, entry: Entry) {
        let backoff = Backoff::new();
        while !self.try_enter(entry) {
            // Only reading the lock leaves its line with the holder.
            loop {
                backoff.snooze();
                charge(Cost::Load(self.address()));
                if entry(self.0.load(Ordering::Relaxed)).is_some() {
                    break;
                }
            }
        }
    }
}

// SAFETY: the state goes from `FREE` to `WRITER` in one atomic step, which acquires what the last
// holder released.
unsafe impl RawMutex for Lock {
    const INIT: Self = Self(AtomicU8::new(FREE));
    type GuardMarker = GuardSend;

    fn lock(&self) {
        self.enter(as_writer);
    }

    fn try_lock(&self) -> bool {
        self.try_enter(as_writer)
    }

    unsafe fn unlock(&self) {
        charge(Cost::Store(self.address()));
        self.0.store(FREE, Ordering::Release);
    }
}

// SAFETY: as for the mutex. A reader enters only while there is no writer, and its count never
// reaches `WRITER`.
unsafe impl RawRwLock for Lock {
    const INIT: Self = Self(AtomicU8::new(FREE));
    type GuardMarker = GuardSend;

    fn lock_shared(&self) {
        self.enter(as_reader);
    }

    fn try_lock_shared(&self) -> bool {
        self.try_enter(as_reader)
    }

    unsafe fn unlock_shared(&self) {
        charge(Cost::Update(self.address()));
        self.0.fetch_sub(1, Ordering::Release);
    }

    fn lock_exclusive(&self) {
        self.enter(as_writer);
    }

    fn try_lock_exclusive(&self) -> bool {
        self.try_enter(as_writer)
    }

    unsafe fn unlock_exclusive(&self) {
        // Both crates' read-write locks unlock with a locked instruction.
        charge(Cost::Update(self.address()));
        self.0.store(FREE, Ordering::Release);
    }
}
