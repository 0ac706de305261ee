//! A `Mutex` that reports when it is taken in an order that could deadlock.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::panic::Location;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};
use std::thread;

use txgraph_std::lock_order::{HeldLocks, Inversion, StaticLockOrder};

static ORDER: StaticLockOrder<64, 256, 8> = StaticLockOrder::new(); // locks, pairs, checkers
static INVERSIONS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static HELD: RefCell<HeldLocks> = const { RefCell::new(HeldLocks::new()) };
}

struct CheckedMutex<T> {
    /// A Rust value can move, so its address would not do.
    id: u64,
    inner: Mutex<T>,
}

impl<T> CheckedMutex<T> {
    fn new(value: T) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self { id: NEXT_ID.fetch_add(1, Relaxed), inner: Mutex::new(value) }
    }

    #[track_caller]
    fn lock(&self) -> Guard<'_, T> {
        let line = Location::caller().line();
        let mut checker = ORDER.checker().expect("at most eight threads lock at one moment");
        // This comes before the wait, so that a real deadlock is reported too.
        if let Err(full) = HELD.with_borrow_mut(|held| checker.acquire(held, self.id, line, report))
        {
            eprintln!("line {line} is not fully checked: {full}");
        }
        drop(checker);
        Guard { id: self.id, inner: self.inner.lock().expect("no holder has panicked") }
    }
}

impl<T> Drop for CheckedMutex<T> {
    fn drop(&mut self) {
        ORDER.checker().expect("at most eight threads lock at one moment").forget(self.id);
    }
}

struct Guard<'a, T> {
    id: u64,
    inner: MutexGuard<'a, T>,
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.inner
    }
}

impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        HELD.with_borrow_mut(|held| held.release(self.id));
    }
}

fn report(inversion: Inversion<'_>) {
    println!("{inversion}");
    INVERSIONS.fetch_add(1, Relaxed);
}

fn main() {
    let (savings, wallet) = (CheckedMutex::new(100), CheckedMutex::new(0));
    let withdraw = || {
        let mut savings = savings.lock();
        *wallet.lock() += 10;
        *savings -= 10;
    };
    let deposit = || {
        let mut wallet = wallet.lock();
        *savings.lock() += 10;
        *wallet -= 10;
    };

    // The two threads never overlap, so this run cannot deadlock. The checker sees that another could.
    thread::scope(|scope| _ = scope.spawn(withdraw));
    assert_eq!(INVERSIONS.load(Relaxed), 0);
    thread::scope(|scope| _ = scope.spawn(deposit));
    assert_eq!(INVERSIONS.load(Relaxed), 1);
}
