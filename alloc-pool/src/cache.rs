use crate::sync::Word;

const LEN: usize = 0;
const CURSOR: usize = 1;
const FIRST_SLOT: usize = 2;

/// One user's stack of free slots, for one pool.
///
/// It lives in the caller's words, so it keeps its slots when this view is dropped or forgotten.
/// Only one user may allocate and free through those words at a time.
#[derive(Debug)]
pub struct Cache<'m> {
    /// The length, the cursor, and then the slots. It is one slice, to keep its user small.
    words: &'m [Word],
}

impl<'m> Cache<'m> {
    /// The words that a cache of `capacity` slots needs.
    #[inline]
    pub const fn words(capacity: usize) -> usize {
        capacity.saturating_add(FIRST_SLOT)
    }

    /// Views `words` as a cache, or returns `None` if they cannot hold one slot.
    /// Zeroed words are an empty cache.
    #[inline]
    pub fn new(words: &'m [Word]) -> Option<Self> {
        (words.len() > FIRST_SLOT).then_some(Self { words })
    }

    /// The number of slots held.
    #[inline]
    pub fn len(&self) -> usize {
        self.words.get(LEN).map_or(0, Word::get) as usize
    }

    /// Whether no slot is held.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The slots held.
    pub fn iter(&self) -> impl Iterator<Item = u32> + use<'m> {
        self.words[FIRST_SLOT..].iter().take(self.len()).map(Word::get)
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.words.len() - FIRST_SLOT
    }

    /// The bitmap word at which the next search starts.
    pub(crate) fn cursor(&self) -> usize {
        self.words[CURSOR].get() as usize
    }

    pub(crate) fn set_cursor(&mut self, at: usize) {
        self.words[CURSOR].set(at as u32);
    }

    /// Takes a slot, if any is held.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        let last = self.len().checked_sub(1)?;
        let slot = self.words.get(last.wrapping_add(FIRST_SLOT))?.get();
        self.words[LEN].set(last as u32);
        Some(slot)
    }

    /// Keeps a slot of the pool, and says whether there was room.
    #[inline]
    pub fn offer(&mut self, slot: u32) -> bool {
        let len = self.len();
        let Some(word) = self.words.get(len.saturating_add(FIRST_SLOT)) else { return false };
        word.set(slot);
        self.words[LEN].set(len as u32 + 1);
        true
    }
}
