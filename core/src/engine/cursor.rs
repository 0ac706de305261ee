//! Walks along stored lists, a run at a time.

use super::{Conflict, Store};
use crate::mdlist::{MdList, Run};
use crate::vertex_list::bucket;

/// Yields a list's entries in ascending order, each as of the instant at which its run was read.
pub(crate) struct Cursor {
    list: MdList,
    /// The least key beyond the run in hand, unless that is the last.
    from: Option<u32>,
    run: Run,
    passed: usize,
    /// Whether any run was from the past, so that the present may differ.
    pub(super) is_old: bool,
}

impl Cursor {
    #[inline(always)]
    pub(crate) fn new(list: MdList, from: Option<u32>) -> Self {
        Self { list, from, run: Run::new(), passed: 0, is_old: false }
    }

    /// Between runs: goes on in another list, or ends.
    #[inline(always)]
    pub(crate) fn move_to(&mut self, list: Option<MdList>) {
        match list {
            Some(list) => self.list = list,
            None => self.from = None,
        }
    }

    /// The next entry of the run in hand.
    #[inline(always)]
    pub(crate) fn next_in_run(&mut self) -> Option<(u32, u32)> {
        let entry = self.run.get(self.passed)?;
        self.passed += 1;
        Some(entry)
    }

    #[inline(always)]
    pub(crate) fn next(
        &mut self,
        store: &mut Store<'_, '_>,
    ) -> Result<Option<(u32, u32)>, Conflict> {
        loop {
            if let Some(entry) = self.next_in_run() {
                return Ok(Some(entry));
            }
            let Some(from) = self.from else { return Ok(None) };
            self.next_run(store, from)?;
        }
    }

    #[inline(never)]
    fn next_run(&mut self, store: &mut Store<'_, '_>, from: u32) -> Result<(), Conflict> {
        self.passed = usize::MAX;
        let (last, is_old) = store.run(self.list, from, &mut self.run)?;
        self.passed = 0;
        while self.run.get(self.passed).is_some_and(|(key, _)| key < from) {
            self.passed += 1;
        }
        self.from = last.checked_add(1);
        self.is_old |= is_old;
        Ok(())
    }
}

/// Yields the stored vertices, a bucket at a time.
pub(crate) struct VertexCursor {
    next_bucket: u32,
    cursor: Cursor,
}

impl VertexCursor {
    pub(crate) fn new(store: &Store<'_, '_>) -> Self {
        Self { next_bucket: 1, cursor: Cursor::new(bucket(store.memory().layout, 0), Some(0)) }
    }

    pub(super) fn is_old(&self) -> bool {
        self.cursor.is_old
    }

    /// Fails only in the past.
    pub(crate) fn next(&mut self, store: &mut Store<'_, '_>) -> Result<Option<u32>, Conflict> {
        let layout = store.memory().layout;
        loop {
            if let Some((key, _)) = self.cursor.next(store)? {
                return Ok(Some(key));
            } else if self.next_bucket == layout.bucket_count {
                return Ok(None);
            }
            (self.cursor.list, self.cursor.from) = (bucket(layout, self.next_bucket), Some(0));
            self.next_bucket += 1;
        }
    }
}
