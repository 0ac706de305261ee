//! A lock-free pool of numbered slots, of fixed capacity, in memory that the caller supplies.
//!
//! The pool hands out indices; what a slot holds is the caller's business. Its shared state is a
//! bitmap with a set bit for each slot that is out. A bit names no other slot, so there is no ABA
//! to guard against, and an empty pool is all zero bytes.
//!
//! Each user has a private [`Cache`]. The usual [`Pool::allocate`] and [`Pool::free`] touch only
//! that. Nobody else can reach a cached slot, so give the pool room for every cache on top of
//! what you need.
//!
//! ```
//! use txgraph_pool::{Cache, Pool, sync::Word};
//!
//! let bitmap: [Word; Pool::words(100)] = Default::default();
//! let private: [Word; Cache::words(8)] = Default::default();
//! let pool = Pool::new(&bitmap, 100).unwrap();
//! let mut cache = Cache::new(&private).unwrap();
//!
//! let slot = pool.allocate(&mut cache).unwrap();
//! assert_eq!(pool.available() + cache.len(), 99);
//! pool.free(&mut cache, slot);
//! ```

#![no_std]

mod cache;
pub mod sync;

pub use cache::Cache;
use sync::Word;

const SLOTS_PER_WORD: u32 = u32::BITS;

/// A view of a pool's bitmap.
#[derive(Clone, Copy, Debug)]
pub struct Pool<'m> {
    bitmap: &'m [Word],
    capacity: u32,
}

impl<'m> Pool<'m> {
    /// The words that a pool of `capacity` slots needs.
    #[inline]
    pub const fn words(capacity: u32) -> usize {
        capacity.div_ceil(SLOTS_PER_WORD) as usize
    }

    /// Views the start of `words` as a pool, or returns `None` if there are too few.
    /// Zeroed words are a pool with every slot free.
    #[inline]
    pub fn new(words: &'m [Word], capacity: u32) -> Option<Self> {
        let bitmap = words.get(..Self::words(capacity))?;
        Some(Self { bitmap, capacity })
    }

    /// Takes a slot. With an empty cache this searches the bitmap from where it last found one,
    /// which costs one pass at worst.
    ///
    /// Returns `None` if a whole pass found nothing. A slot freed during the pass can be missed.
    #[inline]
    pub fn allocate(&self, cache: &mut Cache<'_>) -> Option<u32> {
        cache.pop().or_else(|| self.refill(cache))
    }

    /// Gives back a slot that [`Pool::allocate`] returned. An index outside the pool is ignored.
    #[inline]
    pub fn free(&self, cache: &mut Cache<'_>, slot: u32) {
        if slot < self.capacity {
            if cache.len() >= cache.capacity() {
                self.shrink(cache, cache.capacity() / 2);
            }
            cache.offer(slot);
        }
    }

    /// Returns all of a cache's slots to the bitmap.
    pub fn flush(&self, cache: &mut Cache<'_>) {
        self.shrink(cache, 0);
    }

    /// Counts the free slots that are in no cache.
    pub fn available(&self) -> usize {
        (0..self.bitmap.len()).map(|at| self.free_bits(at).count_ones() as usize).sum()
    }

    /// Whether `slot` is free and in no cache.
    pub fn is_available(&self, slot: u32) -> bool {
        self.free_bits((slot / SLOTS_PER_WORD) as usize) >> (slot % SLOTS_PER_WORD) & 1 == 1
    }

    fn free_bits(&self, at: usize) -> u32 {
        self.bitmap.get(at).map_or(0, |word| {
            let slots = (self.capacity - at as u32 * SLOTS_PER_WORD).min(SLOTS_PER_WORD);
            !word.load() & u32::MAX >> (SLOTS_PER_WORD - slots)
        })
    }

    #[cold]
    fn refill(&self, cache: &mut Cache<'_>) -> Option<u32> {
        let start = cache.cursor().min(self.bitmap.len());
        for at in (start..self.bitmap.len()).chain(0..start) {
            let mut won = self.take_from(at, cache.capacity())?;
            if won != 0 {
                cache.set_cursor(at);
                // Highest first, so that slots leave the cache in ascending order.
                while won != 0 {
                    let bit = won.ilog2();
                    won ^= 1 << bit;
                    cache.offer(at as u32 * SLOTS_PER_WORD + bit);
                }
                return cache.pop();
            }
        }
        None
    }

    /// Takes up to `most` slots from one bitmap word, and returns their bits.
    fn take_from(&self, at: usize, most: usize) -> Option<u32> {
        loop {
            let free = self.free_bits(at);
            if free == 0 {
                return Some(0);
            }
            let left = (0..most).fold(free, |bits, _| bits & bits.wrapping_sub(1));
            let wanted = free ^ left;
            let won = wanted & !self.bitmap.get(at)?.fetch_or(wanted);
            if won != 0 {
                return Some(won);
            }
        }
    }

    #[cold]
    fn shrink(&self, cache: &mut Cache<'_>, keep: usize) {
        while cache.len() > keep {
            let Some(slot) = cache.pop() else { return };
            if let Some(word) = self.bitmap.get((slot / SLOTS_PER_WORD) as usize) {
                let bit = 1 << (slot % SLOTS_PER_WORD);
                let before = word.fetch_and(!bit);
                debug_assert!(before & bit != 0, "slot {slot} was freed twice");
            }
        }
    }
}
