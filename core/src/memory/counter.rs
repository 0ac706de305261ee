//! Change counters, which tell whoever has scanned a list that it has been written since.
//!
//! If every write to a long list added to its counter, writers of different runs would all meet at
//! that word. So a counter has a *dirty* bit, which says that it has moved since any scan began, and
//! need not move again. A counter only grows until it wraps, and only by atomic updates (invariant 14).

use txgraph_pool::sync::{Word, after_update};

use super::node::ONE_CHANGE;
use super::record::record;

/// It is half a change, so adding it to a dirty counter leaves that clean.
const DIRTY: u32 = ONE_CHANGE / 2;

record! {
    pub(crate) struct ChangeCounter {
        word: Word,
    }
}

impl ChangeCounter {
    /// Moves it by exactly [`ONE_CHANGE`], and returns what it was.
    #[inline(always)]
    pub(crate) fn bump(&self) -> u32 {
        self.word.fetch_add(ONE_CHANGE)
    }

    /// Makes it differ from what any scan has found so far. The caller has marked its links.
    #[inline(always)]
    pub(crate) fn make_dirty(&self) {
        // We see that a scan has cleaned it, or that scan sees our marks.
        after_update();
        if self.word.load() & DIRTY == 0 {
            self.word.fetch_or(DIRTY);
        }
    }

    /// Before a scan: returns a count that the word keeps only until the list is written.
    #[inline]
    pub(crate) fn watch(&self) -> u32 {
        let count = self.word.load();
        let clean = count.wrapping_add(count & DIRTY);
        if clean != count {
            // If this fails, another scan has done the same, or a writer has spoilt this one.
            self.word.compare_and_swap(count, clean);
            // See `make_dirty`.
            after_update();
        }
        clean
    }
}
