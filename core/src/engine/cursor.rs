//! Walks along stored lists.

use super::{Conflict, Store};
use crate::mdlist::{MdList, Stretch};
use crate::memory::Seen;
use crate::vertex_list::bucket;

const END: u64 = 1 << u32::BITS;

/// Yields a list's entries in ascending order, each as of the instant at which its run was found.
pub(crate) struct Cursor<'g> {
    list: MdList,
    /// The least key that has not been passed.
    from: u64,
    stretch: Stretch<'g>,
    /// Whether any run was from the past, so that the present may differ.
    pub(super) is_old: bool,
}

impl<'g> Cursor<'g> {
    #[inline(always)]
    pub(crate) fn new(list: MdList, from: Option<u32>) -> Self {
        Self { list, from: from.map_or(END, u64::from), stretch: Stretch::none(), is_old: false }
    }

    /// After a conflict: goes on in another list, or ends.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, list: Option<MdList>) {
        match list {
            Some(list) => self.list = list,
            None => self.from = END,
        }
    }

    /// The next entry, if it is in the run at hand.
    #[inline(always)]
    pub(crate) fn next_in_run(&mut self) -> Option<(u32, u32)> {
        let entry = self.stretch.next()?;
        self.from = u64::from(entry.0) + 1;
        Some(entry)
    }

    #[inline(always)]
    pub(crate) fn next(
        &mut self,
        store: &mut Store<'_, 'g>,
    ) -> Result<Option<(u32, u32)>, Conflict> {
        loop {
            if let Some(entry) = self.next_in_run() {
                return Ok(Some(entry));
            }
            if !self.next_run(store)? {
                return Ok(None);
            }
        }
    }

    /// Visits the rest, until `visit` says no. The cursor is then spent. In the present, it gives up
    /// between runs once `needed` has changed.
    #[inline(always)]
    pub(crate) fn visit(
        &mut self,
        store: &mut Store<'_, 'g>,
        needed: Seen,
        visit: &mut dyn FnMut(u32, u32) -> bool,
    ) -> Result<(), Conflict> {
        while self.next_run(store)? {
            if !store.memory().holds(needed) && !store.is_in_past() {
                return Err(Conflict);
            }
            // A copy, which can stay in registers across the calls.
            let (mut stretch, mut last) = (self.stretch.clone(), None);
            while let Some((key, value)) = stretch.next() {
                if !visit(key, value) {
                    return Ok(());
                }
                last = Some(key);
            }
            self.stretch = stretch;
            self.from = last.map_or(self.from, |key| u64::from(key) + 1);
        }
        Ok(())
    }

    /// Says whether there is one.
    #[inline(always)]
    fn next_run(&mut self, store: &mut Store<'_, 'g>) -> Result<bool, Conflict> {
        self.from = self.from.max(self.stretch.passed());
        if self.from == END {
            return Ok(false);
        }
        store.stretch(&self.list, self.from as u32, &mut self.stretch)?;
        self.is_old |= self.stretch.is_old;
        Ok(true)
    }
}

/// Yields the stored vertices, a bucket at a time.
pub(crate) struct VertexCursor<'g> {
    next_bucket: u32,
    cursor: Cursor<'g>,
}

impl<'g> VertexCursor<'g> {
    pub(crate) fn new(store: &Store<'_, 'g>) -> Self {
        Self { next_bucket: 1, cursor: Cursor::new(bucket(store.memory().layout, 0), Some(0)) }
    }

    pub(super) fn is_old(&self) -> bool {
        self.cursor.is_old
    }

    /// Fails only in the past.
    pub(crate) fn next(&mut self, store: &mut Store<'_, 'g>) -> Result<Option<u32>, Conflict> {
        let layout = store.memory().layout;
        loop {
            if let Some((key, _)) = self.cursor.next(store)? {
                return Ok(Some(key));
            } else if self.next_bucket == layout.bucket_count {
                return Ok(None);
            }
            let next = Cursor::new(bucket(layout, self.next_bucket), Some(0));
            self.cursor = Cursor { is_old: self.cursor.is_old, ..next };
            self.next_bucket += 1;
        }
    }
}
