//! A graph's memory: one slice of atomic words, addressed by index.
//!
//! Reading a slot that has been reused is safe, so readers only have to notice that it happened.

pub(crate) mod gate;
pub(crate) mod history;
pub(crate) mod layout;
pub(crate) mod node;
pub(crate) mod slots;

use txgraph_pool::sync::Word;
use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::FixedDomain;

use layout::{LINE, LINES, Layout, SlotKind};

/// The index of a word. Zero is never a slot, and its word stays zero.
pub(crate) type Addr = u32;

/// A run or a directory.
pub(crate) type Line = [Word; LINE as usize];

/// A word and the value that it had. Everything optimistic is validated by reading one again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Seen {
    pub(crate) addr: Addr,
    pub(crate) word: u32,
}

impl Seen {
    /// Always holds.
    pub(crate) const NOTHING: Self = Self { addr: 0, word: 0 };
    /// Never holds.
    pub(crate) const STALE: Self = Self { addr: 0, word: 1 };

    /// The same slot, with a header that it never has.
    #[inline(always)]
    pub(crate) const fn spoiled(self) -> Self {
        Self { word: node::Header::NEVER.0, ..self }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Memory<'g> {
    all: &'g [Word],
    pub(crate) layout: &'g Layout,
}

impl<'g> Memory<'g> {
    /// Starts at the first cache line boundary in `words`; the layout allows for the loss.
    pub(crate) fn new(words: &'g [Word], layout: &'g Layout) -> Self {
        let skip = (words.as_ptr().addr() / 4).wrapping_neg() % LINE as usize;
        assert!(layout.end() >= LINES as usize);
        Self { all: &words[skip..][..layout.end()], layout }
    }

    #[inline(always)]
    #[expect(unsafe_code)]
    fn all(self) -> &'g [Word] {
        // SAFETY: `new` has checked this. Knowing it spares the shared words their bounds checks.
        unsafe { core::hint::assert_unchecked(self.all.len() >= LINES as usize) };
        self.all
    }

    /// For an address that was read from a slot that may have been reused.
    #[inline(always)]
    pub(crate) fn try_word(self, addr: Addr) -> Option<&'g Word> {
        self.all().get(addr as usize)
    }

    /// Likewise. Slicing would cost firmware three checks and a call for this one.
    #[inline(always)]
    #[expect(unsafe_code)]
    pub(crate) fn try_array<const N: usize>(self, addr: Addr) -> Option<&'g [Word; N]> {
        let all = self.all();
        if all.len() < N || addr as usize > all.len() - N {
            return None;
        }
        // SAFETY: these `N` words are within `all`.
        Some(unsafe { &*all.as_ptr().add(addr as usize).cast() })
    }

    #[inline(always)]
    pub(crate) fn word(self, addr: Addr) -> &'g Word {
        let Some(word) = self.try_word(addr) else { outside_layout() };
        word
    }

    #[inline(always)]
    pub(crate) fn array<const N: usize>(self, addr: Addr) -> &'g [Word; N] {
        let Some(array) = self.try_array(addr) else { outside_layout() };
        array
    }

    #[inline(always)]
    pub(crate) fn words(self, addr: Addr, len: usize) -> &'g [Word] {
        let range = addr as usize..addr as usize + len;
        let Some(words) = self.all().get(range) else { outside_layout() };
        words
    }

    #[inline(always)]
    pub(crate) fn prefetch(self, addr: Addr) {
        Word::prefetch(self.all.as_ptr().wrapping_add(addr as usize));
    }

    #[inline(always)]
    pub(crate) fn see(self, addr: Addr) -> Seen {
        Seen { addr, word: self.word(addr).load() }
    }

    /// Whether the word still has the value that was seen.
    #[inline(always)]
    pub(crate) fn holds(self, seen: Seen) -> bool {
        self.word(seen.addr).load() == seen.word
    }

    #[inline(always)]
    pub(crate) fn pool(self, kind: SlotKind) -> Pool<'g> {
        let region = self.layout.region(kind);
        let bitmap = self.words(region.bitmap, Pool::words(region.slots));
        Pool::new(bitmap, region.slots).unwrap_or_else(|| outside_layout())
    }

    #[inline(always)]
    pub(crate) fn cache(self, block: Addr, kind: SlotKind) -> Cache<'g> {
        let (at, len) = self.layout.cache(block, kind);
        let Some(cache) = Cache::new(self.words(at, len as usize)) else { outside_layout() };
        cache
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
