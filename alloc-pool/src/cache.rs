use crate::sync::Word;

/// One user's stack of free slots, for one pool.
///
/// It lives in the caller's words, so it keeps its slots when this view is dropped or forgotten.
/// Only one user may allocate and free through those words at a time.
#[derive(Debug)]
pub struct Cache<'m> {
    /// The length, and the cursor.
    head: &'m [Word; 2],
    slots: &'m [Word],
}

impl<'m> Cache<'m> {
    /// The words that a cache of `capacity` slots needs.
    #[inline]
    pub const fn words(capacity: usize) -> usize {
        capacity.saturating_add(2)
    }

    /// Views `words` as a cache, or returns `None` if they cannot hold one slot.
    /// Zeroed words are an empty cache.
    #[inline]
    pub fn new(words: &'m [Word]) -> Option<Self> {
        let (head, slots) = words.split_first_chunk()?;
        (!slots.is_empty()).then_some(Self { head, slots })
    }

    /// The number of slots held.
    #[inline]
    pub fn len(&self) -> usize {
        self.head[0].get() as usize
    }

    /// Whether no slot is held.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The slots held.
    pub fn iter(&self) -> impl Iterator<Item = u32> + use<'m> {
        self.slots.iter().take(self.len()).map(Word::get)
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.slots.len()
    }

    /// The bitmap word at which the next search starts.
    pub(crate) fn cursor(&self) -> usize {
        self.head[1].get() as usize
    }

    pub(crate) fn set_cursor(&mut self, at: usize) {
        self.head[1].set(at as u32);
    }

    /// Takes a slot, if any is held.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        let last = self.len().checked_sub(1)?;
        self.head[0].set(last as u32);
        self.slots.get(last).map(Word::get)
    }

    /// Keeps a slot of the pool, and says whether there was room.
    #[inline]
    pub fn offer(&mut self, slot: u32) -> bool {
        let len = self.len();
        let Some(word) = self.slots.get(len) else { return false };
        word.set(slot);
        self.head[0].set(len as u32 + 1);
        true
    }
}
