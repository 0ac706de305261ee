use crate::sync::Word;

/// One user's stack of free slots, for one pool.
///
/// It lives in the caller's words, so it keeps its slots when this view is dropped or forgotten.
/// Only one user may allocate and free through those words at a time.
#[derive(Debug)]
pub struct Cache<'m> {
    len: &'m Word,
    cursor: &'m Word,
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
        match words {
            [len, cursor, slots @ ..] if !slots.is_empty() => Some(Self { len, cursor, slots }),
            _ => None,
        }
    }

    /// The number of slots held.
    #[inline]
    pub fn len(&self) -> usize {
        self.len.get() as usize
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
        self.cursor.get() as usize
    }

    pub(crate) fn set_cursor(&mut self, at: usize) {
        self.cursor.set(at as u32);
    }

    /// Takes a slot, if any is held.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        let last = self.len().checked_sub(1)?;
        self.len.set(last as u32);
        self.slots.get(last).map(Word::get)
    }

    /// Keeps a slot of the pool, and says whether there was room.
    #[inline]
    pub fn offer(&mut self, slot: u32) -> bool {
        let len = self.len();
        let Some(word) = self.slots.get(len) else { return false };
        word.set(slot);
        self.len.set(len as u32 + 1);
        true
    }
}
