//! The pool: a slot has one owner at a time, and its contents pass from each to the next.

use std::sync::Arc;

use txgraph_pool::sync::Word;
use txgraph_pool::{Cache, Pool};

use crate::explore::{Job, concurrently, explore, zeroed};

struct Shared {
    bitmap: Vec<Word>,
    /// How often each slot has been taken. Only the pool orders these words.
    uses: Vec<Word>,
}

impl Shared {
    fn pool(&self) -> Pool<'_> {
        Pool::new(&self.bitmap, self.uses.len() as u32).unwrap()
    }

    /// Runs `work` on each thread with a cache of its own.
    fn race<T: Send + 'static>(
        slots: u32,
        threads: usize,
        cached: usize,
        work: fn(&Self, &mut Cache<'_>) -> T,
    ) -> (Arc<Self>, Vec<T>) {
        let shared =
            Arc::new(Self { bitmap: zeroed(Pool::words(slots)), uses: zeroed(slots as usize) });
        let results = concurrently((0..threads).map(|_| -> Job<T> {
            let (shared, private) = (shared.clone(), zeroed(Cache::words(cached)));
            Box::new(move || work(&shared, &mut Cache::new(&private).unwrap()))
        }));
        (shared, results)
    }
}

#[test]
fn racing_refills_hand_out_each_slot_once() {
    explore(3, || {
        let (_, taken) = Shared::race(5, 3, 2, |shared, cache| {
            std::iter::from_fn(|| shared.pool().allocate(cache)).collect::<Vec<_>>()
        });
        let mut taken = taken.concat();
        taken.sort_unstable();
        assert_eq!(taken, [0, 1, 2, 3, 4]);
    });
}

#[test]
fn the_next_owner_sees_what_the_last_one_wrote() {
    explore(3, || {
        let (shared, got_one) = Shared::race(2, 3, 1, |shared, cache| {
            let Some(slot) = shared.pool().allocate(cache) else { return false };
            let uses = &shared.uses[slot as usize];
            uses.stage(uses.staged() + 1);
            shared.pool().free(cache, slot);
            shared.pool().flush(cache);
            true
        });
        let uses = shared.uses.iter().map(Word::staged).sum::<u32>() as usize;
        assert_eq!(uses, got_one.iter().filter(|&&got| got).count(), "a write was lost");
        assert_eq!(shared.pool().available(), 2);
    });
}
