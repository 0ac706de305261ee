//! A graph's memory: one array of atomic words, addressed by index.
//!
//! A word that only its owner writes, and that a later write publishes, is *staged*. That is a relaxed
//! store, and `staged` is the relaxed load.
//!
//! Searches take no hazard pointers, so they may read a slot that has been freed and reused, and
//! follow whatever they find there. That is safe, because every address names some word of the
//! array. They only have to notice afterwards that it happened, as under a seqlock.

pub(crate) mod archive;
pub(crate) mod counter;
pub(crate) mod layout;
pub(crate) mod node;
pub(crate) mod record;
pub(crate) mod sizing;
pub(crate) mod slots;

use core::ptr::NonNull;

use txgraph_pool::sync::Word;
use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::FixedDomain;

use counter::ChangeCounter;
use layout::{FIRST_SLOT, LINE, Layout, SlotKind};
use node::Position;
use record::Record;

/// The index of a word. Zero is never a slot, and its word stays zero.
pub(crate) type Addr = u32;

/// One cache line: a run or a directory.
pub(crate) type Line = [Word; LINE as usize];

/// A word and the value that it had. Whatever is read optimistically is validated by checking that
/// such a word is [unchanged](Memory::is_unchanged).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Observed {
    pub(crate) addr: Addr,
    pub(crate) word: u32,
}

impl Observed {
    /// Is always unchanged, since the word at address zero stays zero.
    pub(crate) const NOTHING: Self = Self { addr: 0, word: 0 };
    /// Is never unchanged, for the same reason.
    pub(crate) const STALE: Self = Self { addr: 0, word: 1 };
}

/// A shared reference to a graph's words, and their layout. It has a pointer and not a slice, so
/// that it fits in two registers.
#[derive(Clone, Copy)]
pub(crate) struct Memory<'g> {
    /// The first of `layout.end()` words, which live for `'g`. There are at least [`FIRST_SLOT`].
    start: NonNull<Word>,
    layout: &'g Layout,
}

#[expect(unsafe_code)]
// SAFETY: it stands for a `&[Word]`, and atomic words are `Sync`.
unsafe impl Send for Memory<'_> {}
#[expect(unsafe_code)]
// SAFETY: as for `Send`.
unsafe impl Sync for Memory<'_> {}

impl<'g> Memory<'g> {
    /// Only x86-64 has a prefetch in stable Rust, and to the checkers looking ahead would be steps.
    pub(crate) const CAN_PREFETCH: bool = cfg!(all(
        target_arch = "x86_64",
        target_feature = "sse",
        not(any(txgraph_hooks, txgraph_loom))
    ));

    /// Starts at the first cache line boundary in `words`. The layout allows for the loss.
    pub(crate) fn new(words: &'g [Word], layout: &'g Layout) -> Self {
        let skipped = (words.as_ptr().addr() / 4).wrapping_neg() % LINE as usize;
        let words = &words[skipped..][..layout.end() as usize];
        assert!(words.len() >= FIRST_SLOT as usize);
        Self { start: NonNull::from(words).cast(), layout }
    }

    #[inline]
    pub(crate) fn layout(self) -> &'g Layout {
        self.layout
    }

    /// The words from `addr` on, as a record.
    ///
    /// An address beyond the memory can only have been read from a reused slot. It gives the last
    /// record that fits, which is as good as any to a reader that is about to start again.
    #[inline(always)]
    #[expect(unsafe_code)]
    pub(crate) fn record<T: Record>(self, addr: Addr) -> &'g T {
        const { assert!(T::WORDS <= FIRST_SLOT) };
        let addr = addr.min(self.layout.last_word() - (T::WORDS - 1));
        // SAFETY: `new` has checked that the subtraction cannot wrap, so the record's words are
        // within the memory. Any words are a valid `Record`.
        unsafe { self.start.add(addr as usize).cast().as_ref() }
    }

    /// Likewise, but gives `None` beyond the memory. A processor predicts that branch, whereas each hop
    /// of a search would have to wait for the clamped address.
    #[inline(always)]
    pub(crate) fn try_record<T: Record>(self, addr: Addr) -> Option<&'g T> {
        (addr <= self.layout.last_word() - (T::WORDS - 1)).then(|| self.record(addr))
    }

    #[inline(always)]
    pub(crate) fn word(self, addr: Addr) -> &'g Word {
        self.record(addr)
    }

    #[inline(always)]
    pub(crate) fn line(self, addr: Addr) -> &'g Line {
        self.record(addr)
    }

    #[inline(always)]
    pub(crate) fn counter(self, addr: Addr) -> &'g ChangeCounter {
        self.record(addr)
    }

    /// One of the [shared](layout::shared) words, which every layout has.
    #[inline(always)]
    #[expect(unsafe_code)]
    pub(crate) fn shared<const ADDR: Addr>(self) -> &'g Word {
        const { assert!(ADDR < FIRST_SLOT) };
        // SAFETY: `new` has checked that the memory has that many words.
        unsafe { self.start.add(ADDR as usize).as_ref() }
    }

    /// A range that the layout gives.
    #[expect(unsafe_code)]
    pub(crate) fn words(self, addr: Addr, len: usize) -> &'g [Word] {
        // SAFETY: these are the words that `new` was given.
        let all =
            unsafe { core::slice::from_raw_parts(self.start.as_ptr(), self.layout.end() as usize) };
        all.get(addr as usize..addr as usize + len).unwrap_or_else(|| outside_layout())
    }

    /// Where some of the memory's words start.
    #[inline]
    pub(crate) fn address_of(self, words: &[Word]) -> Addr {
        (words.as_ptr().addr().wrapping_sub(self.start.addr().get()) / size_of::<Word>()) as Addr
    }

    #[inline]
    pub(crate) fn prefetch(self, addr: Addr) {
        Word::prefetch(self.start.as_ptr().wrapping_add(addr as usize));
    }

    #[inline(always)]
    pub(crate) fn observe(self, addr: Addr) -> Observed {
        Observed { addr, word: self.word(addr).load() }
    }

    #[inline(always)]
    pub(crate) fn is_unchanged(self, observed: Observed) -> bool {
        self.word(observed.addr).load() == observed.word
    }

    /// Whether the directory that has the position's link, if there is one, is unchanged.
    #[inline(always)]
    pub(crate) fn is_parent_unchanged(self, position: &Position) -> bool {
        position.is_root() || self.is_unchanged(position.parent())
    }

    pub(crate) fn pool(self, kind: SlotKind) -> Pool<'g> {
        let region = self.layout.region(kind);
        let bitmap = self.words(region.bitmap, Pool::words(region.slots));
        Pool::new(bitmap, region.slots).unwrap_or_else(|| outside_layout())
    }

    pub(crate) fn cache(self, block: Addr, kind: SlotKind) -> Cache<'g> {
        let (start, len) = self.layout.cache(block, kind);
        Cache::new(self.words(start, len as usize)).unwrap_or_else(|| outside_layout())
    }

    pub(crate) fn hazard_domain(self) -> FixedDomain<'g> {
        let len = FixedDomain::words_each(self.layout.batch()) * self.layout.handles() as usize;
        FixedDomain::new(self.words(self.layout.hazards(), len), self.layout.batch())
    }
}

/// No input leads here, because each range comes from the layout. One panic site keeps code small.
#[cold]
#[inline(never)]
fn outside_layout() -> ! {
    panic!("txgraph: an address outside the layout")
}
