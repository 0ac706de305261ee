//! The pool through its public interface.
#![cfg(not(txgraph_loom))]

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use txgraph_pool::{Cache, Pool, sync::Word};

fn zeroed(words: usize) -> Vec<Word> {
    (0..words).map(|_| Word::default()).collect()
}

#[test]
fn hands_out_each_slot_once_and_takes_all_back() {
    for (capacity, cached) in [(0, 1), (1, 1), (31, 4), (32, 32), (33, 40), (1000, 7)] {
        let (bitmap, private) = (zeroed(Pool::words(capacity)), zeroed(Cache::words(cached)));
        let pool = Pool::new(&bitmap, capacity).unwrap();
        let mut cache = Cache::new(&private).unwrap();
        for _ in 0..3 {
            let mut slots: Vec<_> = std::iter::from_fn(|| pool.allocate(&mut cache)).collect();
            slots.sort_unstable();
            assert!(slots.iter().copied().eq(0..capacity));
            slots.iter().for_each(|&slot| pool.free(&mut cache, slot));
            assert_eq!(pool.available() + cache.len(), capacity as usize);
        }
        pool.flush(&mut cache);
        assert!(bitmap.iter().all(|word| word.load() == 0));
    }
}

#[test]
fn a_warm_cache_leaves_the_bitmap_alone() {
    let (bitmap, private) = (zeroed(Pool::words(64)), zeroed(Cache::words(8)));
    let pool = Pool::new(&bitmap, 64).unwrap();
    let mut cache = Cache::new(&private).unwrap();
    for _ in 0..100 {
        let slot = pool.allocate(&mut cache).unwrap();
        assert_eq!(pool.available(), 56);
        pool.free(&mut cache, slot);
        assert_eq!(pool.available(), 56);
    }
}

#[test]
fn short_memory_and_foreign_slots_are_refused() {
    assert!(Pool::new(&zeroed(1), 33).is_none());
    assert!(Cache::new(&zeroed(Cache::words(0))).is_none());

    let (bitmap, private) = (zeroed(1), zeroed(Cache::words(1)));
    let mut cache = Cache::new(&private).unwrap();
    Pool::new(&bitmap, 5).unwrap().free(&mut cache, 5);
    assert!(cache.is_empty());
}

#[test]
fn threads_never_share_a_slot() {
    const CAPACITY: u32 = 70;
    let bitmap = zeroed(Pool::words(CAPACITY));
    let pool = Pool::new(&bitmap, CAPACITY).unwrap();
    let taken: Vec<_> = (0..CAPACITY).map(|_| AtomicBool::new(false)).collect();
    let churn = || {
        let private = zeroed(Cache::words(2));
        let mut cache = Cache::new(&private).unwrap();
        for round in 0..20_000 {
            let slots: Vec<_> = (0..round % 12).filter_map(|_| pool.allocate(&mut cache)).collect();
            for &slot in &slots {
                assert!(!taken[slot as usize].swap(true, SeqCst));
            }
            for slot in slots {
                taken[slot as usize].store(false, SeqCst);
                pool.free(&mut cache, slot);
            }
        }
        pool.flush(&mut cache);
    };
    std::thread::scope(|scope| (0..8).for_each(|_| drop(scope.spawn(churn))));
    assert_eq!(pool.available(), CAPACITY as usize);
}
