//! Runs: a header, then sorted keys padded with `u32::MAX`, then any values.

use core::hint::select_unpredictable;

use txgraph_pool::sync::{Word, before_recheck};

use super::Miss;
use super::line::{VALUE, search};
use crate::memory::layout::{LINE, SlotKind};
use crate::memory::node::{Header, Hop, KEYS, Kind, Link, PAIRS};
use crate::memory::slots::Slots;
use crate::memory::{Line, Memory};

/// How many of the run's keys are below `key`, and its value.
#[inline(always)]
pub(super) fn get(line: &Line, header: Header, key: u32) -> (usize, Option<u32>) {
    let (rank, is_found) = search(line, header, key);
    let value = line[(1 + rank + VALUE) % line.len()].peek() * u32::from(header.is(Kind::Pairs));
    (rank, is_found.then_some(value))
}

#[inline(always)]
pub(super) fn get_in_cell([_, only, value]: &[Word; 3], header: Header, key: u32) -> Option<u32> {
    ((header.len() == 1) & (only.peek() == key)).then_some(value.peek())
}

/// Copies as many of the entries of the run that a hop names as fit. The caller checks its header.
#[inline(always)]
pub(super) fn copy_out(memory: Memory<'_>, at: &Hop, out: &mut [(u32, u32)]) -> Option<()> {
    let (keys, valued) = (at.node().addr + 1, u32::from(at.header.is(Kind::Pairs)));
    let values = keys + valued * select_unpredictable(at.target().is_cell(), 1, VALUE as u32);
    for (entry, index) in out.iter_mut().zip(0..at.header.len() as u32) {
        let (key, value) = (memory.try_word(keys + index)?, memory.try_word(values + index)?);
        *entry = (key.peek(), value.peek() * valued);
    }
    before_recheck();
    Some(())
}

/// A private copy of a run, laid out as in a line, but for the padding.
///
/// It also counts the entries that are pushed beyond its capacity, though it does not hold them.
pub(crate) struct Run {
    len: usize,
    /// Whether any value may be other than zero.
    valued: bool,
    words: [u32; LINE as usize - 1],
}

impl Run {
    #[inline(always)]
    pub(super) const fn capacity(valued: bool) -> usize {
        if valued { PAIRS } else { KEYS }
    }

    #[inline(always)]
    pub(crate) const fn new() -> Self {
        Self { len: 0, valued: false, words: [0; LINE as usize - 1] }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.len, self.valued) = (0, false);
    }

    /// Makes this a copy of the run that a hop names.
    #[inline]
    pub(crate) fn load(&mut self, memory: Memory<'_>, at: &Hop) -> Result<(), Miss> {
        let node = at.node();
        (self.len, self.valued) = (at.header.len(), at.header.is(Kind::Pairs));
        if at.target().is_cell() {
            let [_, key, value] = memory.array(node.addr);
            (self.words[0], self.words[VALUE]) = (key.peek(), value.peek());
        } else {
            let [_, line @ ..]: &Line = memory.array(node.addr);
            for (own, word) in self.words.iter_mut().zip(line) {
                *own = word.peek();
            }
        }
        before_recheck();
        if memory.holds(node) { Ok(()) } else { Err(Miss::Moved) }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// How many runs its entries take.
    pub(super) fn runs(&self) -> usize {
        let capacity = Self::capacity(self.valued);
        if self.len <= capacity { 1 } else { self.len.div_ceil(capacity) }
    }

    /// The key and value at an index, if there is one.
    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<(u32, u32)> {
        let key = *self.words.get(index).filter(|_| index < self.len)?;
        Some((key, self.words.get(index + VALUE).filter(|_| self.valued).map_or(0, |&value| value)))
    }

    #[inline(always)]
    pub(crate) fn entries(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..).map_while(|index| self.get(index))
    }

    /// The caller pushes in ascending order. Keys past the seventh take the place of the values.
    #[inline]
    pub(super) fn push(&mut self, key: u32, value: u32) {
        if let Some(word) = self.words.get_mut(self.len) {
            *word = key;
        }
        if self.len < VALUE {
            self.words[self.len + VALUE] = value;
        }
        self.len += 1;
        self.valued |= value != 0;
    }

    /// It must fit in one run.
    #[inline]
    pub(super) fn store(&self, slots: &mut Slots<'_>) -> Link {
        let addr = slots.allocate(SlotKind::Line);
        let [_, line @ ..]: &Line = slots.memory.array(addr);
        let padding = self.len..if self.valued { VALUE } else { line.len() };
        for (at, word) in line.iter().enumerate() {
            word.stage(select_unpredictable(padding.contains(&at), u32::MAX, self.words[at]));
        }
        slots.seal(addr, Header::new(if self.valued { Kind::Pairs } else { Kind::Keys }, self.len));
        Link::line(addr)
    }
}

/// A run of at most one key.
#[inline]
pub(super) fn store_cell(slots: &mut Slots<'_>, entry: Option<(u32, u32)>) -> Link {
    let addr = slots.allocate(SlotKind::Cell);
    let ([_, key, value], new) = (slots.memory.array(addr), entry.unwrap_or_default());
    key.stage(new.0);
    value.stage(new.1);
    slots.seal(addr, Header::new(Kind::Pairs, entry.is_some().into()));
    Link::cell(addr)
}

/// A line of one key and its value.
#[cfg_attr(target_pointer_width = "64", inline(always))]
pub(super) fn store_pair(slots: &mut Slots<'_>, key: u32, value: u32) -> Link {
    let addr = slots.allocate(SlotKind::Line);
    let line: &Line = slots.memory.array(addr);
    line[2..=VALUE].iter().for_each(|padding| padding.stage(u32::MAX));
    line[1].stage(key);
    line[1 + VALUE].stage(value);
    slots.seal(addr, Header::new(Kind::Pairs, 1));
    Link::line(addr)
}
