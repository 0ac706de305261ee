//! Weak memory as loom models it, in which a `SeqCst` access is little more than `AcqRel`. Built
//! with `--cfg txgraph_loom`.
//!
//! A graph has too many words, and a transaction too many loads, to hand them all to loom. So:
//!
//! - Outside a [`race`] a word is plain memory. Inside, it gets a loom atomic when first used, which
//!   holds the number of a write. loom decides which write each access sees, and what it acquires.
//! - A load is a loom load only if it could be stale and the race has stale loads to spend. Any
//!   other is a CAS that fails, for which loom offers just the newest write.
//!
//! The second also closes a gap in loom's search. It compares a write only with the last access to
//! its word, so a thread that loads and then writes would hide the other threads' loads.

extern crate std;

use core::cell::RefCell;
use core::sync::atomic::Ordering::{self, Relaxed};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::{vec, vec::Vec};

use loom::thread::{self, ThreadId};

/// The most words that one race can use. Each one slows every fence.
const WORDS: usize = 320;
const NO_WRITE: usize = usize::MAX;

std::thread_local! {
    /// Shared by all of a model's threads, since loom runs them on one real thread.
    static RACE: RefCell<Option<Race>> = const { RefCell::new(None) };
}

struct Race {
    stale_loads_left: u32,
    /// Made in advance, because loom wants an atomic's creation ordered before every use.
    unused: Vec<loom::sync::atomic::AtomicUsize>,
    by_address: BTreeMap<usize, Rc<Modelled>>,
}

/// Runs `threads`, which spawns and joins loom threads. Up to `stale_loads` of their loads may miss
/// the newest write.
pub fn race<T>(stale_loads: u32, threads: impl FnOnce() -> T) -> T {
    let unused = (0..WORDS).map(|_| Default::default()).collect();
    RACE.set(Some(Race { stale_loads_left: stale_loads, unused, by_address: BTreeMap::new() }));
    let result = threads();
    RACE.set(None);
    result
}

pub(super) fn fence(order: Ordering) {
    if RACE.with_borrow(Option::is_some) {
        loom::sync::atomic::fence(order);
    }
}

/// One word during a race. No borrow is held across a loom access, where threads can switch.
struct Modelled {
    atomic: loom::sync::atomic::AtomicUsize,
    history: RefCell<History>,
}

struct History {
    /// By the number of the write. The first is from before the race.
    values: Vec<u32>,
    newest: usize,
    /// Who last changed the value. Only another thread can miss that.
    changed_by: Option<ThreadId>,
}

impl Modelled {
    fn value(&self, write: usize) -> u32 {
        self.history.borrow().values[write]
    }

    fn next_write(&self) -> usize {
        let values = &mut self.history.borrow_mut().values;
        values.push(0);
        values.len() - 1
    }

    fn load(&self, order: Ordering) -> u32 {
        let changed_by = self.history.borrow().changed_by;
        if spend_stale_loads(0) == 0 || changed_by.is_none_or(|by| by == thread::current().id()) {
            let (Ok(write) | Err(write)) = self.atomic.compare_exchange(NO_WRITE, 0, order, order);
            return self.value(write);
        }
        let write = self.atomic.load(order);
        spend_stale_loads((write != self.history.borrow().newest).into());
        self.value(write)
    }
}

/// Returns how many are left.
fn spend_stale_loads(count: u32) -> u32 {
    RACE.with_borrow_mut(|race| {
        let left = &mut race.as_mut().expect("inside a race").stale_loads_left;
        *left = left.saturating_sub(count);
        *left
    })
}

/// Holds the newest value.
#[derive(Debug, Default)]
#[repr(transparent)]
pub(super) struct AtomicU32(pub(super) portable_atomic::AtomicU32);

impl AtomicU32 {
    pub(super) fn load(&self, order: Ordering) -> u32 {
        self.modelled().map_or_else(|| self.0.load(order), |word| word.load(order))
    }

    pub(super) fn store(&self, value: u32, order: Ordering) {
        let Some(word) = self.modelled() else { return self.0.store(value, order) };
        let write = word.next_write();
        word.atomic.store(write, order);
        self.wrote(&word, write, value);
    }

    pub(super) fn compare_exchange(
        &self,
        current: u32,
        new: u32,
        success: Ordering,
        failure: Ordering,
    ) -> Result<u32, u32> {
        let Some(word) = self.modelled() else {
            return self.0.compare_exchange(current, new, success, failure);
        };
        let (write, mut last) = (word.next_write(), word.history.borrow().newest);
        loop {
            let expected = if word.value(last) == current { last } else { NO_WRITE };
            match word.atomic.compare_exchange(expected, write, success, failure) {
                Ok(_) => break,
                // Another write of the same value has come between.
                Err(now) if word.value(now) == current => last = now,
                Err(now) => return Err(word.value(now)),
            }
        }
        self.wrote(&word, write, new);
        Ok(current)
    }

    pub(super) fn swap(&self, value: u32, order: Ordering) -> u32 {
        self.modify(order, |_| value)
    }

    pub(super) fn fetch_add(&self, amount: u32, order: Ordering) -> u32 {
        self.modify(order, |old| old.wrapping_add(amount))
    }

    pub(super) fn fetch_or(&self, bits: u32, order: Ordering) -> u32 {
        self.modify(order, |old| old | bits)
    }

    pub(super) fn fetch_and(&self, bits: u32, order: Ordering) -> u32 {
        self.modify(order, |old| old & bits)
    }

    fn modify(&self, order: Ordering, new: impl Fn(u32) -> u32) -> u32 {
        let Some(word) = self.modelled() else {
            let (Ok(old) | Err(old)) = self.0.fetch_update(order, Relaxed, |old| Some(new(old)));
            return old;
        };
        let write = word.next_write();
        let old = word.value(word.atomic.swap(write, order));
        self.wrote(&word, write, new(old));
        old
    }

    fn wrote(&self, word: &Modelled, write: usize, value: u32) {
        let mut history = word.history.borrow_mut();
        (history.values[write], history.newest) = (value, write);
        if self.0.swap(value, Relaxed) != value {
            history.changed_by = Some(thread::current().id());
        }
    }

    fn modelled(&self) -> Option<Rc<Modelled>> {
        RACE.with_borrow_mut(|race| {
            let Race { unused, by_address, .. } = race.as_mut()?;
            let word = by_address.entry(core::ptr::from_ref(self).addr()).or_insert_with(|| {
                let atomic = unused.pop().expect("a race uses no more than `WORDS` words");
                let history =
                    History { values: vec![self.0.load(Relaxed)], newest: 0, changed_by: None };
                Rc::new(Modelled { atomic, history: history.into() })
            });
            Some(word.clone())
        })
    }
}
