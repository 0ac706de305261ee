//! A transaction's reads: in the caller's scratch space, and then in its handle's block.

use txgraph_pool::sync::Word;

use super::place::Subject;
use super::read::{Evidence, Read};
use super::{Answer, Presence, Stop};
use crate::memory::record::{Record, as_words, record};
use crate::memory::{Observed, sizing};

record! {
    /// A [`Read`] as it is logged, but for its [`Details`]. A vertex's address is a multiple of four
    /// below 2^30, which leaves four bits beside it.
    struct Entry {
        source_and_subject: Word,
        target_and_presence: Word,
        vertex_headers: Word,
        version_addr: Word,
        version_word: Word,
        vertex: Word,
    }
}

record! {
    /// What it takes to ask again about a value or an edge. A search's scratch space has no room for
    /// these, so to a search any change in the evidence for an edge is a conflict.
    struct Details {
        key: Word,
        value: Word,
    }
}
const _: () = assert!(Entry::WORDS + Details::WORDS == sizing::READ);

/// The words that each read of a search takes.
pub(crate) const SEARCH_READ: usize = Entry::WORDS as usize;

/// How many of the latest reads a new one is compared with, once room is short.
const RECENT: u32 = 4;

/// The caller's words, and how many of them each read takes.
pub(crate) struct Scratch<'a> {
    words: &'a [Word],
    stride: u32,
    capacity: u32,
}

impl<'a> Scratch<'a> {
    #[inline(always)]
    pub(crate) fn none() -> Self {
        Self { words: &[], stride: sizing::READ, capacity: 0 }
    }

    #[inline]
    pub(crate) fn new(words: &'a mut [u32]) -> Self {
        Self::with_stride(words, sizing::READ)
    }

    /// For a search, nearly all of whose reads are scans.
    pub(crate) fn of_search(words: &'a mut [u32]) -> Self {
        Self::with_stride(words, Entry::WORDS)
    }

    #[inline]
    fn with_stride(words: &'a mut [u32], stride: u32) -> Self {
        let capacity = (words.len() / stride as usize).min(1 << 30) as u32;
        Self { words: as_words(words), stride, capacity }
    }
}

pub(super) struct ReadSet<'a> {
    scratch: Scratch<'a>,
    /// The handle's log. Reads fill it from the end, and writes from the start.
    log: &'a [Word],
    len: u32,
    /// The first so many reads are *hot*: their evidence has changed before, and is likely to again.
    hot: u32,
    /// Whether the latest reads may yet be [truncated](ReadSet::truncate), so that none may move.
    pub(super) keeps_order: bool,
    /// The sum of all buckets' counters, if the attempt has listed the vertices.
    pub(super) vertex_changes: Option<u32>,
    /// With checked endpoints: the count of deletions up to which no scan has a dangling half.
    pub(super) deletions: Option<u32>,
}

impl<'a> ReadSet<'a> {
    #[inline]
    pub(super) fn new(scratch: Scratch<'a>, log: &'a [Word]) -> Self {
        Self {
            scratch,
            log,
            len: 0,
            hot: 0,
            keeps_order: false,
            vertex_changes: None,
            deletions: None,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    pub(super) fn hot_len(&self) -> u32 {
        self.hot
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0 && self.vertex_changes.is_none()
    }

    /// Whether a read of a value or an edge can be asked again.
    pub(super) fn has_details(&self) -> bool {
        self.scratch.stride == sizing::READ
    }

    pub(super) fn clear(&mut self) {
        self.truncate(0);
        self.vertex_changes = None;
        self.deletions = None;
    }

    pub(super) fn truncate(&mut self, len: u32) {
        self.len = len;
        self.hot = self.hot.min(len);
    }

    /// The last read takes its place.
    pub(super) fn remove(&mut self, index: u32) {
        self.set(index, &self.get(self.len - 1));
        self.len -= 1;
        self.hot = 0;
    }

    /// Whether the reads, and so many more, leave the first `taken` words of the log alone.
    #[inline]
    pub(super) fn has_room(&self, more: u32, taken: u32) -> bool {
        let in_log = (self.len + more).saturating_sub(self.scratch.capacity);
        in_log * self.scratch.stride + taken <= self.log.len() as u32
    }

    /// Logs a read, unless that would touch the first `taken` words of the log.
    #[inline]
    pub(super) fn push(&mut self, read: &Read, taken: u32) -> Result<(), Stop> {
        if self.len >= self.scratch.capacity {
            if self.len >= 2 * RECENT && self.is_recent(*read) {
                return Ok(());
            } else if !self.has_room(1, taken) {
                return Err(Stop::ScratchFull);
            }
        }
        self.set(self.len, read);
        self.len += 1;
        Ok(())
    }

    #[cold]
    fn is_recent(&self, read: Read) -> bool {
        (self.len - RECENT..self.len).any(|index| self.get(index) == read)
    }

    /// Replaces a read with one that has newer evidence, and makes it hot. A scan stays cold, since
    /// its counter must be checked after the count of deletions.
    pub(super) fn renew(&mut self, mut index: u32, read: &Read) {
        if index >= self.hot && !read.subject.is_whole_list() && !self.keeps_order {
            self.set(index, &self.get(self.hot));
            index = self.hot;
            self.hot += 1;
        }
        self.set(index, read);
    }

    #[inline]
    pub(super) fn evidence(&self, index: u32) -> Evidence {
        let (entry, _) = self.records(index);
        Evidence {
            vertices: [address(&entry.source_and_subject), address(&entry.target_and_presence)],
            vertex_headers: entry.vertex_headers.get(),
            version: Observed { addr: entry.version_addr.get(), word: entry.version_word.get() },
        }
    }

    /// Whether a read is of a whole list, or of the absence of a vertex, which has no lists.
    #[inline]
    pub(super) fn shows_all_neighbors(&self, index: u32) -> bool {
        let (entry, _) = self.records(index);
        let subject = Subject(tag(&entry.source_and_subject));
        subject.is_whole_list()
            || subject == Subject::VERTEX
                && tag(&entry.target_and_presence) == Presence::VertexMissing as u32
    }

    pub(super) fn get(&self, index: u32) -> Read {
        let (entry, details) = self.records(index);
        let answer = Answer {
            presence: Presence::from_bits(tag(&entry.target_and_presence)),
            value: details.map_or(0, |details| details.value.get()),
        };
        Read {
            subject: Subject(tag(&entry.source_and_subject)),
            vertex: entry.vertex.get(),
            key: details.map_or(0, |details| details.key.get()),
            answer,
            evidence: self.evidence(index),
        }
    }

    #[inline]
    pub(super) fn set(&mut self, index: u32, read: &Read) {
        let (entry, details) = self.records(index);
        let Evidence { vertices: [source, target], vertex_headers, version } = read.evidence;
        entry.source_and_subject.set(source << ADDRESS_SHIFT | read.subject.0);
        entry.target_and_presence.set(target << ADDRESS_SHIFT | read.answer.presence as u32);
        entry.vertex_headers.set(vertex_headers);
        entry.version_addr.set(version.addr);
        entry.version_word.set(version.word);
        entry.vertex.set(read.vertex);
        if let Some(details) = details {
            details.key.set(read.key);
            details.value.set(read.answer.value);
        }
    }

    #[inline]
    fn records(&self, index: u32) -> (&'a Entry, Option<&'a Details>) {
        let stride = self.scratch.stride as usize;
        let (words, start) = match index.checked_sub(self.scratch.capacity) {
            None => (self.scratch.words, index as usize * stride),
            Some(in_log) => (self.log, self.log.len() - (in_log as usize + 1) * stride),
        };
        let entry = Entry::at(words, start).expect("a read that was pushed is within its words");
        (entry, Details::at(words, start + SEARCH_READ).filter(|_| self.has_details()))
    }
}

const ADDRESS_SHIFT: u32 = 2;

#[inline]
fn address(word: &Word) -> u32 {
    word.get() >> Subject::BITS << (Subject::BITS - ADDRESS_SHIFT)
}

#[inline]
fn tag(word: &Word) -> u32 {
    word.get() % (1 << Subject::BITS)
}
