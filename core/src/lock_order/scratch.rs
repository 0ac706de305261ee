//! Each checker's private memory, which is part of the lock order so that no call needs a deep stack.

use core::cell::UnsafeCell;
use core::panic::RefUnwindSafe;
use core::slice;

use txgraph_pool::sync::Word;

use super::size::{READ_WORDS_PER_LOCK, SPARE_LOCKS, checker_words};
use super::verdict::PackedStep;
use crate::NoFreeHandle;

/// The scratch space of all checkers. Each *share* is a word that says whether it is taken, and then the
/// words that only its taker may touch.
#[derive(Clone, Copy)]
pub(super) struct Shares<'m> {
    words: &'m [UnsafeCell<u32>],
    locks: usize,
}

#[expect(unsafe_code)]
// SAFETY: the first word of a share is only used atomically, and it gives the rest to one taker.
unsafe impl Sync for Shares<'_> {}
#[expect(unsafe_code)]
// SAFETY: it is a shared reference to what is `Sync` by the argument above.
unsafe impl Send for Shares<'_> {}

impl RefUnwindSafe for Shares<'_> {}
impl core::panic::UnwindSafe for Shares<'_> {}

impl<'m> Shares<'m> {
    /// # Safety
    ///
    /// The words began as zeroes, and are used only through `Shares` with this number of locks.
    #[expect(unsafe_code)]
    pub(super) unsafe fn new(words: &'m [UnsafeCell<u32>], locks: usize) -> Self {
        Self { words, locks }
    }

    #[expect(unsafe_code)]
    pub(super) fn take(self) -> Result<Share<'m>, NoFreeHandle> {
        let shares = self.words.chunks_exact(checker_words(self.locks));
        for (first, rest) in shares.filter_map(<[_]>::split_first) {
            // SAFETY: a `Word` is an atomic `u32`, and this word is never used in another way.
            let is_taken: &Word = unsafe { &*first.get().cast() };
            if is_taken.compare_and_swap(0, 1) {
                return Ok(Share { words: Self { words: rest, ..self }, is_taken });
            }
        }
        Err(NoFreeHandle)
    }
}

/// A share that has been taken.
pub(super) struct Share<'m> {
    /// Only those after `is_taken`.
    words: Shares<'m>,
    is_taken: &'m Word,
}

impl Share<'_> {
    #[expect(unsafe_code)]
    pub(super) fn scratch(&mut self) -> Scratch<'_> {
        let Shares { words, locks } = self.words;
        // SAFETY: the words are in cells, and taking the share made them ours until it is dropped.
        // That also acquired the writes of their last taker.
        let words =
            unsafe { slice::from_raw_parts_mut(UnsafeCell::raw_get(words.as_ptr()), words.len()) };
        Scratch::divide(words, locks + SPARE_LOCKS)
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.is_taken.store(0);
    }
}

pub(super) struct Scratch<'m> {
    /// What a transaction has read.
    pub(super) reads: &'m mut [u32],
    pub(super) space: Workspace<'m>,
}

/// What the body of a transaction works in.
pub(super) struct Workspace<'m> {
    /// Room for the edges of any one vertex.
    pub(super) edges: &'m mut [(u32, u32)],
    /// Room for every lock, with a number beside each.
    pub(super) queue: &'m mut [(u32, u32)],
    /// Room for the longest cycle. Until a search finds one, it keeps here the locks that it has met.
    pub(super) steps: &'m mut [PackedStep],
}

impl<'m> Scratch<'m> {
    fn divide(words: &'m mut [u32], locks: usize) -> Self {
        let (reads, words) = words.split_at_mut(locks * READ_WORDS_PER_LOCK);
        let (steps, words) = words.split_at_mut(locks * 3);
        let (queue, edges) = as_tuples(words).split_at_mut(locks);
        Self { reads, space: Workspace { edges, queue, steps: steps.as_chunks_mut().0 } }
    }
}

#[expect(unsafe_code)]
fn as_tuples(words: &mut [u32]) -> &mut [(u32, u32)] {
    const { assert!(size_of::<(u32, u32)>() == 8 && align_of::<(u32, u32)>() == align_of::<u32>()) }
    // SAFETY: by the assertion a tuple is two words with no padding, so any two words are a valid one.
    unsafe { slice::from_raw_parts_mut(words.as_mut_ptr().cast(), words.len() / 2) }
}
