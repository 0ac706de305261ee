//! Runs, the leaves of a list. A run never changes while it is in the graph (invariant 1).
//!
//! | Form | After the header |
//! |---|---|
//! | A line of [`Kind::Keys`] | 15 sorted keys, padded with `u32::MAX` |
//! | A line of [`Kind::Pairs`] | 7 such keys, and then their values |
//! | A cell | one key and its value |

use core::hint::select_unpredictable;

use txgraph_pool::sync::{Word, before_recheck};

use super::line::{self, KEY_TO_VALUE, PADDING};
use super::{Found, MdList, Miss};
use crate::memory::layout::{LINE, SlotKind};
use crate::memory::node::{Header, Kind, Link, MAX_KEYS, MAX_PAIRS, Position};
use crate::memory::record::record;
use crate::memory::slots::Slots;
use crate::memory::{Line, Memory};

record! {
    struct Cell {
        _header: Word,
        key: Word,
        value: Word,
    }
}

/// The most keys in a line.
#[inline]
pub(super) const fn capacity(has_values: bool) -> usize {
    if has_values { MAX_PAIRS } else { MAX_KEYS }
}

/// Looks in a run. `line` starts at its header, which the caller checks afterwards.
#[inline(always)]
pub(super) fn look_up(list: &MdList, line: &Line, position: Position, key: u32) -> Found {
    let header = position.node_header;
    let has_values = list.is_index || header.is(Kind::Pairs);
    let (rank, key_to_value) = if list.is_index {
        (line::pivots_below(line, key), KEY_TO_VALUE)
    } else if position.target().is_cell() {
        (0, 1)
    } else {
        (line::keys_below(line, header, key), KEY_TO_VALUE)
    };
    // Whether a key is there is hard to predict, so nothing here branches on it.
    let is_present = (rank < header.len()) & (line[(1 + rank) % line.len()].peek() == key);
    let value = line[(1 + rank + key_to_value) % line.len()].peek();
    let value = select_unpredictable(is_present & has_values, value, 0);
    Found { position, rank: rank as u32, is_present, value }
}

/// Makes a run of at most one key.
pub(super) fn new_cell(slots: &mut Slots<'_>, entry: Option<(u32, u32)>) -> Link {
    let addr = slots.allocate(SlotKind::Cell);
    let cell: &Cell = slots.memory().record(addr);
    let (key, value) = entry.unwrap_or_default();
    cell.key.stage(key);
    cell.value.stage(value);
    slots.seal(addr, Header::new(Kind::Pairs, entry.is_some().into()));
    Link::cell(addr)
}

/// A private copy of a run.
///
/// It also counts the entries that are pushed beyond its capacity, though it does not hold them.
pub(crate) struct Run {
    len: usize,
    /// Whether any value may be other than zero.
    has_values: bool,
    /// As in a line, without the header.
    words: [u32; LINE as usize - 1],
}

impl Run {
    #[inline]
    pub(crate) const fn new() -> Self {
        Self { len: 0, has_values: false, words: [0; LINE as usize - 1] }
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
        self.has_values = false;
    }

    /// Makes this a copy of the run at `position`.
    #[inline]
    pub(crate) fn load(&mut self, memory: Memory<'_>, position: &Position) -> Result<(), Miss> {
        let node = position.node();
        self.clear();
        if position.target().is_cell() {
            let cell: &Cell = memory.record(node.addr);
            self.words[0] = cell.key.peek();
            self.words[KEY_TO_VALUE] = cell.value.peek();
        } else if !position.target().is_empty() {
            line::copy_out(memory.line(node.addr), &mut self.words);
        }
        // If the slot was reused while we read it, its header has changed.
        before_recheck();
        if !memory.is_unchanged(node) {
            return Err(Miss::Moved);
        }
        self.len = position.node_header.len();
        self.has_values = position.node_header.is(Kind::Pairs);
        Ok(())
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// How many lines its entries take.
    #[inline]
    pub(super) fn lines(&self) -> usize {
        let capacity = capacity(self.has_values);
        if self.len <= capacity { 1 } else { self.len.div_ceil(capacity) }
    }

    /// The key and value at an index, if there is one.
    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<(u32, u32)> {
        let key = *self.words.get(index).filter(|_| index < self.len)?;
        let value = self.words.get(index + KEY_TO_VALUE).filter(|_| self.has_values);
        Some((key, value.copied().unwrap_or(0)))
    }

    #[inline]
    pub(crate) fn entries(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..).map_while(|index| self.get(index))
    }

    /// How many of its keys are below `key`.
    #[inline]
    pub(crate) fn rank(&self, key: u32) -> usize {
        self.words.iter().take(self.len).take_while(|&&other| other < key).count()
    }

    /// The caller pushes in ascending order. Keys past the seventh take the place of the values.
    #[inline]
    pub(super) fn push(&mut self, key: u32, value: u32) {
        if let Some(word) = self.words.get_mut(self.len) {
            *word = key;
        }
        if self.len < KEY_TO_VALUE {
            self.words[self.len + KEY_TO_VALUE] = value;
        }
        self.len += 1;
        self.has_values |= value != 0;
    }

    /// Keeps only the keys that are `wanted`, of a run that fits in a line. If their values are all
    /// zero, it becomes a run of keys alone.
    pub(super) fn retain(&mut self, wanted: &dyn Fn(u32) -> bool) {
        let mut kept = 0;
        let mut has_values = false;
        for index in 0..self.len {
            let Some((key, value)) = self.get(index).filter(|&(key, _)| wanted(key)) else {
                continue;
            };
            self.words[kept] = key;
            if self.has_values {
                self.words[kept + KEY_TO_VALUE] = value;
            }
            has_values |= value != 0;
            kept += 1;
        }
        self.len = kept;
        self.has_values = has_values;
    }

    /// Makes a line of it. It must fit in one.
    pub(super) fn store(&self, slots: &mut Slots<'_>) -> Link {
        debug_assert!(self.lines() == 1);
        // A header of `Keys` without any would be that of a free slot.
        let has_values = self.has_values || self.len == 0;
        let addr = slots.allocate(SlotKind::Line);
        let [_header, words @ ..]: &Line = slots.memory().line(addr);
        let keys = if has_values { KEY_TO_VALUE } else { words.len() };
        let mut index = 0;
        while index < words.len() {
            let is_padding = (self.len <= index) & (index < keys);
            words[index].stage(select_unpredictable(is_padding, PADDING, self.words[index]));
            index += 1;
        }
        slots.seal(addr, Header::new(if has_values { Kind::Pairs } else { Kind::Keys }, self.len));
        Link::line(addr)
    }
}
