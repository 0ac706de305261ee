//! Walks along stored lists.
//!
//! A cursor copies one run at a time, and between runs remembers only a key. So it depends on no
//! version while it is idle, however long that is.

use core::iter::StepBy;
use core::ops::Range;

use super::place::Place;
use super::{Conflict, Store};
use crate::mdlist::{MdList, Run};
use crate::memory::Addr;
use crate::memory::layout::Layout;
use crate::vertex_list::{self, ListKind};

/// Yields a list's entries in ascending order, each as of the instant at which its run was copied.
pub(super) struct Cursor {
    run: Run,
    /// The index of the next entry in the run.
    index: usize,
    /// The least key that is beyond the run, if there is one.
    next_key: Option<u32>,
    is_old: bool,
}

impl Cursor {
    #[inline]
    pub(super) fn new(from: u32) -> Self {
        Self { run: Run::new(), index: 0, next_key: Some(from), is_old: false }
    }

    /// Whether any run was an old version, so that the present may differ.
    pub(super) fn is_old(&self) -> bool {
        self.is_old
    }

    /// In the present, this fails if the list has ended.
    #[inline]
    pub(super) fn next(
        &mut self,
        store: &mut Store<'_, '_>,
        list: &MdList,
    ) -> Result<Option<(u32, u32)>, Conflict> {
        loop {
            if let Some(entry) = self.next_in_run() {
                return Ok(Some(entry));
            } else if !self.next_run(store, list)? {
                return Ok(None);
            }
        }
    }

    #[inline(always)]
    pub(super) fn next_in_run(&mut self) -> Option<(u32, u32)> {
        let entry = self.run.get(self.index)?;
        self.index += 1;
        Some(entry)
    }

    /// Says whether there is one.
    #[inline]
    pub(super) fn next_run(
        &mut self,
        store: &mut Store<'_, '_>,
        list: &MdList,
    ) -> Result<bool, Conflict> {
        let Some(key) = self.next_key else { return Ok(false) };
        // Nothing of a copy that fails may be yielded.
        self.index = usize::MAX;
        let span = store.read_run(list, key, &mut self.run)?;
        // Runs may have been joined since the last one was copied.
        self.index = self.run.rank(key);
        self.next_key = span.last_key.checked_add(1);
        self.is_old |= span.is_old;
        Ok(true)
    }

    /// Has it yield nothing more.
    #[inline]
    pub(super) fn end(&mut self) {
        self.next_key = None;
    }
}

/// Yields one of a vertex's lists of edges in the present. It finds the vertex again for each run.
pub(crate) struct NeighborCursor {
    vertex: u32,
    kind: ListKind,
    cursor: Cursor,
    /// Whether halves could dangle when the run was copied.
    may_dangle: bool,
}

impl NeighborCursor {
    /// Starts at the neighbour `from`, or the next above it.
    #[inline]
    pub(crate) fn new(vertex: u32, kind: ListKind, from: u32) -> Self {
        Self { vertex, kind, cursor: Cursor::new(from), may_dangle: false }
    }

    pub(crate) fn vertex(&self) -> u32 {
        self.vertex
    }

    #[inline]
    pub(crate) fn next(&mut self, store: &mut Store<'_, '_>) -> Option<(u32, u32)> {
        loop {
            match self.cursor.next_in_run() {
                Some((key, value)) if self.may_dangle => {
                    let half = Place::key_in(self.kind, self.vertex, key);
                    // Only with checked endpoints does anyone count as a sweeper.
                    if let Some(value) =
                        store.worker.features.checked?.edge_value_of(store, half, value)
                    {
                        return Some((key, value));
                    }
                }
                Some(entry) => return Some(entry),
                None if self.cursor.next_key.is_none() => return None,
                // If the list ends under us, we go on in its next incarnation.
                None => _ = self.next_run(store),
            }
        }
    }

    fn next_run(&mut self, store: &mut Store<'_, '_>) -> Result<(), Conflict> {
        self.may_dangle = store.may_dangle();
        let vertex = store.vertex(self.vertex);
        if vertex.is_stored() {
            self.cursor.next_run(store, &vertex.list(self.kind))?;
        } else {
            self.cursor.end();
        }
        Ok(())
    }
}

/// Yields the stored vertices, a bucket at a time.
pub(crate) struct VertexCursor {
    bucket: MdList,
    other_buckets: StepBy<Range<Addr>>,
    cursor: Cursor,
}

impl VertexCursor {
    pub(crate) fn new(layout: &Layout) -> Self {
        let mut cursor = Cursor::new(0);
        cursor.end();
        Self { bucket: vertex_list::bucket(0), other_buckets: vertex_list::buckets(layout), cursor }
    }

    /// Starts after the place that `key` has or would have. That place depends only on the key.
    pub(crate) fn after(layout: &Layout, key: u32) -> Self {
        let root = vertex_list::bucket_of(layout, key);
        Self {
            bucket: vertex_list::bucket(root),
            other_buckets: vertex_list::buckets_after(layout, root),
            cursor: Cursor { next_key: key.checked_add(1), ..Cursor::new(0) },
        }
    }

    pub(super) fn is_old(&self) -> bool {
        self.cursor.is_old
    }

    /// Fails only in a snapshot that has been cancelled.
    pub(crate) fn next(&mut self, store: &mut Store<'_, '_>) -> Result<Option<u32>, Conflict> {
        loop {
            if let Some((key, _)) = self.cursor.next(store, &self.bucket)? {
                return Ok(Some(key));
            }
            let Some(root) = self.other_buckets.next() else { return Ok(None) };
            self.bucket = vertex_list::bucket(root);
            self.cursor.next_key = Some(0);
        }
    }
}
