//! A graph's memory: one slice of atomic words, addressed by index.
//!
//! A word keeps its meaning for the life of the graph, even while its slot is free. So reading a
//! slot that has been reused is safe, and readers only have to notice that it happened.

pub(crate) mod layout;
pub(crate) mod slots;
pub(crate) mod state;

use core::ptr::NonNull;

use txgraph_pool::sync::Word;
use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::FixedDomain;

use layout::{CACHE_LINE, Layout, SlotKind};
use state::{Seen, State};

/// The index of a word. Zero is never a slot, and its word stays zero.
pub(crate) type Addr = u32;

/// A `&[Word]` whose length is in the layout, so that the whole passes in two registers.
#[derive(Clone, Copy)]
pub(crate) struct Memory<'g> {
    start: NonNull<Word>,
    pub(crate) layout: &'g Layout,
}

#[expect(unsafe_code)]
// SAFETY: it stands for two shared references to `Sync` data.
unsafe impl Send for Memory<'_> {}

#[expect(unsafe_code)]
// SAFETY: as for `Send`.
unsafe impl Sync for Memory<'_> {}

impl<'g> Memory<'g> {
    /// Starts at the first cache line boundary in `words`; the layout allows for the loss.
    pub(crate) fn new(words: &'g [Word], layout: &'g Layout) -> Self {
        let skip = (words.as_ptr().addr() / 4).wrapping_neg() % CACHE_LINE as usize;
        Self { start: NonNull::from(&words[skip..][..layout.end()]).cast(), layout }
    }

    #[inline(always)]
    #[expect(unsafe_code)]
    fn all(self) -> &'g [Word] {
        // SAFETY: `new` took `start` from a slice of this length, borrowed for `'g`.
        unsafe { core::slice::from_raw_parts(self.start.as_ptr(), self.layout.end()) }
    }

    #[inline]
    pub(crate) fn word(self, addr: Addr) -> &'g Word {
        self.all().get(addr as usize).unwrap_or_else(|| outside_layout())
    }

    #[inline]
    pub(crate) fn words(self, addr: Addr, len: usize) -> &'g [Word] {
        self.all().get(addr as usize..addr as usize + len).unwrap_or_else(|| outside_layout())
    }

    #[inline]
    pub(crate) fn array<const N: usize>(self, addr: Addr) -> &'g [Word; N] {
        self.words(addr, N).first_chunk().unwrap_or_else(|| outside_layout())
    }

    /// Starts to bring a slot, which spans at most two lines, into the cache.
    #[inline(always)]
    pub(crate) fn prefetch(self, addr: Addr, len: u32) {
        for word in [addr, addr + len - 1] {
            Word::prefetch(self.start.as_ptr().wrapping_add(word as usize));
        }
    }

    #[inline]
    pub(crate) fn see(self, addr: Addr) -> Seen {
        Seen { addr, word: self.word(addr).load() }
    }

    /// Whether the word still has the value that was seen.
    #[inline]
    pub(crate) fn holds(self, seen: Seen) -> bool {
        self.word(seen.addr).load() == seen.word
    }

    #[inline]
    pub(crate) fn state(self, addr: Addr) -> State {
        State::from_word(self.word(addr).load())
    }

    /// Moves a state on from what was seen, unless someone else has.
    #[inline]
    pub(crate) fn advance(self, seen: Seen, to: State) -> bool {
        self.word(seen.addr).compare_and_swap(seen.word, to.word())
    }

    #[inline]
    pub(crate) fn pool(self, kind: SlotKind) -> Pool<'g> {
        let region = self.layout.region(kind);
        let bitmap = self.words(region.bitmap, Pool::words(region.slots));
        Pool::new(bitmap, region.slots).unwrap_or_else(|| outside_layout())
    }

    #[inline]
    pub(crate) fn cache(self, block: Addr, kind: SlotKind) -> Cache<'g> {
        let len = Cache::words(self.layout.batch.into());
        Cache::new(self.words(self.layout.cache(block, kind), len))
            .unwrap_or_else(|| outside_layout())
    }

    pub(crate) fn fixed_domain(self) -> FixedDomain<'g> {
        let len = FixedDomain::words_each(self.layout.batch) * self.layout.handles() as usize;
        FixedDomain::new(self.words(self.layout.hazards, len), self.layout.batch)
    }
}

/// No input leads here: every address comes from the layout. One panic site keeps the code small.
#[cold]
#[inline(never)]
fn outside_layout() -> ! {
    panic!("txgraph: an address outside the layout")
}
