//! A transaction's read set: in the caller's scratch space, and then in its handle's block.

use core::ops::Range;

use txgraph_pool::sync::Word;

use super::read::{Finding, Read};
use super::{Conflict, Cursor, Stop, Store};
use crate::descriptor::Validator;
use crate::memory::Memory;
use crate::memory::layout::{DELETIONS, READ, SWEEPERS};
use crate::memory::node::ONE_CHANGE;
use crate::vertex_list::{Vertex, changes};

/// The words of a read that has no `target`.
pub(crate) const SEARCH_READ: usize = 6;

/// How many of the latest reads a new one is compared with, once room is short.
const RECENT: u32 = 4;

/// The caller's words, and how many of them each read takes.
pub(crate) struct Scratch<'a> {
    words: &'a mut [u32],
    stride: usize,
}

impl<'a> Scratch<'a> {
    #[inline(always)]
    pub(crate) fn new(words: &'a mut [u32]) -> Self {
        Self { words, stride: READ as usize }
    }

    /// For a search, nearly all of whose reads name one vertex.
    pub(crate) fn of_search(words: &'a mut [u32]) -> Self {
        Self { words, stride: SEARCH_READ }
    }
}

pub(super) struct Reads<'a, 'g> {
    scratch: Scratch<'a>,
    /// Filled from the end, since the write set fills it from the start.
    block: &'g [Word],
    len: u32,
    in_scratch: u32,
    /// The first so many have had to be looked up again, and are likely to again.
    hot: u32,
    /// The sum of all buckets' counters, if the attempt has listed the vertices.
    pub(super) all_vertices: Option<u32>,
    /// With checked endpoints: the count of deletions up to which the scans are right.
    pub(super) deletions: Option<u32>,
}

impl<'a, 'g> Reads<'a, 'g> {
    #[inline(always)]
    pub(super) fn new(scratch: Scratch<'a>, block: &'g [Word]) -> Self {
        let in_scratch = (scratch.words.len() / scratch.stride).min(1 << 30) as u32;
        Self { scratch, block, len: 0, in_scratch, hot: 0, all_vertices: None, deletions: None }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> u32 {
        self.len
    }

    #[inline(always)]
    pub(super) fn truncate(&mut self, len: u32) {
        (self.len, self.hot) = (len, self.hot.min(len));
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0 && self.all_vertices.is_none()
    }

    pub(super) fn clear(&mut self) {
        (self.len, self.hot, self.all_vertices, self.deletions) = (0, 0, None, None);
    }

    #[inline(always)]
    pub(super) fn depend_on_deletions(&mut self, count: u32) {
        self.deletions.get_or_insert(count);
    }

    pub(super) fn reset_deletions(&mut self, count: u32) {
        self.deletions = self.deletions.and(Some(count));
    }

    /// Looks the hot keys up again where need be. Says whether there was no need.
    #[inline(always)]
    pub(super) fn refresh_hot(&mut self, store: &mut Store<'_, '_>) -> Result<bool, Conflict> {
        self.refresh(store, 0..self.hot)
    }

    /// Likewise for all the rest.
    #[inline(always)]
    pub(super) fn refresh_cold(&mut self, store: &mut Store<'_, '_>) -> Result<bool, Conflict> {
        // Before the counters: a half that dangled and has been swept has moved one. A deletion
        // can come between an instant of the past and its count.
        let is_counted = !(store.is_in_past() && store.may_dangle());
        let is_whole = self.deletions.is_none_or(|count| is_counted && count == store.deletions())
            || self.look_for_dangling(store)?;
        let unchanged = self.refresh(store, self.hot..self.len)?;
        let has_same_vertices = self.all_vertices.is_none_or(|sum| sum == changes(store.memory()));
        if has_same_vertices { Ok(is_whole && unchanged) } else { Err(Conflict) }
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn refresh(&mut self, store: &mut Store<'_, '_>, range: Range<u32>) -> Result<bool, Conflict> {
        let (memory, mut unchanged) = (store.memory(), true);
        for index in range {
            let read = self.get(index);
            if !(memory.holds(read.owner.0) && memory.holds(read.target.0)) {
                return Err(Conflict);
            } else if !memory.holds(read.version) {
                self.look_again(store, index)?;
                unchanged = false;
            }
        }
        Ok(unchanged)
    }

    #[cold]
    #[inline(never)]
    fn look_again(&mut self, store: &mut Store<'_, '_>, mut index: u32) -> Result<(), Conflict> {
        let read = self.get(index);
        if read.finding == Finding::Scanned {
            return Err(Conflict);
        }
        let found = store.find(read.list(store.memory().layout), read.key)?;
        if Finding::of(read.part, found.value) != read.finding {
            return Err(Conflict);
        }
        if index >= self.hot {
            self.set(index, &self.get(self.hot));
            (index, self.hot) = (self.hot, self.hot + 1);
        }
        self.set(index, &Read { version: found.at.version(), ..read });
        Ok(())
    }

    /// After a deletion: fails if a scanned list has a dangling half. Says whether one glance at
    /// the sweepers was enough to tell.
    #[cold]
    #[inline(never)]
    fn look_for_dangling(&mut self, store: &mut Store<'_, '_>) -> Result<bool, Conflict> {
        let (layout, count) = (store.memory().layout, store.deletions());
        let is_swept = !store.may_dangle();
        for read in (0..self.len).take_while(|_| !is_swept).map(|index| self.get(index)) {
            // A search of the past trusts its vertex.
            if !store.memory().holds(read.owner.0) {
                return Err(Conflict);
            }
            let mut cursor =
                Cursor::new(read.list(layout), (read.finding == Finding::Scanned).then_some(0));
            while let Some((key, _)) = cursor.next(store)? {
                if let Some(mirror) = read.part.mirror(layout.endpoints(), read.key, key) {
                    store.mirror(read.key, mirror, key)?.ok_or(Conflict)?;
                }
            }
        }
        self.deletions = Some(count);
        Ok(is_swept)
    }

    /// Step 5 of a commit, which may be a `deletion` itself.
    #[inline(never)]
    pub(super) fn hold(
        &self,
        memory: Memory<'_>,
        validator: &mut Validator<'_>,
        deletion: bool,
    ) -> bool {
        let own_count = u32::from(deletion && validator.is_published()) * ONE_CHANGE;
        let is_whole = |count: u32| {
            memory.word(SWEEPERS).load() == u32::from(deletion)
                || memory.word(DELETIONS).load() == count.wrapping_add(own_count)
        };
        if !self.deletions.is_none_or(is_whole) {
            return false;
        }
        for index in 0..self.len {
            let Read { version, owner, target, .. } = self.get(index);
            if !(validator.holds(version)
                && validator.holds(owner.0)
                && (!target.is_stored() || validator.holds(target.0)))
            {
                return false;
            }
        }
        self.all_vertices.is_none_or(|sum| {
            sum.wrapping_add(validator.counts_in(memory.layout.buckets())) == changes(memory)
        })
    }

    /// After a try that counted and then failed: takes its own steps for no change.
    #[cold]
    pub(super) fn excuse(&mut self, memory: Memory<'_>, own: &mut Validator<'_>) {
        for index in 0..self.len {
            let mut read = self.get(index);
            (read.owner.0, read.target.0) = (own.excuse(read.owner.0), own.excuse(read.target.0));
            if read.finding == Finding::Scanned {
                read.version = own.excuse(read.version);
            }
            self.set(index, &read);
        }
        let own_counts = own.counts_in(memory.layout.buckets());
        self.all_vertices = self.all_vertices.map(|sum| sum.wrapping_add(own_counts));
    }

    /// Whether this many reads leave the first `taken` words of the block alone.
    #[inline(always)]
    pub(super) fn fit(&self, len: u32, taken: u32) -> bool {
        let spilled = len.saturating_sub(self.in_scratch) as usize;
        spilled * self.scratch.stride + taken as usize <= self.block.len()
    }

    #[inline(always)]
    pub(super) fn add(&mut self, read: &Read, taken: u32) -> Result<(), Stop> {
        if self.scratch.stride == SEARCH_READ && read.target.is_stored() {
            return self.add_in_two(*read, taken);
        }
        self.push(read, taken)
    }

    #[cold]
    fn add_in_two(&mut self, read: Read, taken: u32) -> Result<(), Stop> {
        self.push(&Read::of_vertices(read.target, Vertex::NONE), taken)?;
        self.push(&Read { target: Vertex::NONE, ..read }, taken)
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn push(&mut self, read: &Read, taken: u32) -> Result<(), Stop> {
        if self.len >= self.in_scratch.max(2 * RECENT) && self.is_recent(*read) {
            return Ok(());
        } else if !self.fit(self.len + 1, taken) {
            return Err(Stop::ScratchFull);
        }
        self.set(self.len, read);
        self.len += 1;
        Ok(())
    }

    #[inline(never)]
    fn is_recent(&self, read: Read) -> bool {
        (self.len - RECENT..self.len).any(|index| self.get(index) == read)
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn get(&self, index: u32) -> Read {
        let stride = self.scratch.stride.max(SEARCH_READ);
        if index < self.in_scratch {
            let words = &self.scratch.words[index as usize * stride..][..stride];
            Read::decode(
                words.len() >= READ as usize,
                #[inline(always)]
                |at| words[at],
            )
        } else {
            let words = &self.spilled(index)[..stride];
            Read::decode(
                words.len() >= READ as usize,
                #[inline(always)]
                |at| words[at].staged(),
            )
        }
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn set(&mut self, index: u32, read: &Read) {
        let stride = self.scratch.stride.max(SEARCH_READ);
        if index < self.in_scratch {
            let words = &mut self.scratch.words[index as usize * stride..][..stride];
            read.encode(
                words.len() >= READ as usize,
                #[inline(always)]
                |at, word| words[at] = word,
            );
        } else {
            let words = &self.spilled(index)[..stride];
            read.encode(
                words.len() >= READ as usize,
                #[inline(always)]
                |at, word| words[at].stage(word),
            );
        }
    }

    /// The last read takes its place.
    pub(super) fn remove(&mut self, index: u32) {
        self.set(index, &self.get(self.len - 1));
        (self.len, self.hot) = (self.len - 1, 0);
    }

    #[inline(always)]
    fn spilled(&self, index: u32) -> &'g [Word] {
        let end = self.block.len() - (index - self.in_scratch) as usize * self.scratch.stride;
        &self.block[end - self.scratch.stride..]
    }
}
