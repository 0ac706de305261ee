//! Runs: a header, then sorted keys padded with `u32::MAX`, then any values.

use core::hint::select_unpredictable;

use txgraph_pool::sync::{Word, before_recheck};

use super::{Miss, count_below};
use crate::memory::layout::{LINE, SlotKind};
use crate::memory::node::{Header, Hop, KEYS, Kind, Link, MIN_FILL, PAIRS};
use crate::memory::slots::Slots;
use crate::memory::{Line, Memory};

/// From a key to its value, in a line.
const VALUE: usize = 7;

/// How many of the run's keys are below `key`.
#[inline(always)]
pub(super) fn rank(line: &Line, header: Header, key: u32) -> usize {
    let half = (VALUE + 1) * usize::from(header.is(Kind::Keys) & (line[VALUE + 1].peek() < key));
    half + count_below(line, half, key)
}

#[inline(always)]
pub(super) fn get(line: &Line, header: Header, rank: usize, key: u32) -> Option<u32> {
    let found = (rank < header.len()) & (line[(1 + rank) % line.len()].peek() == key);
    let value = line[(1 + rank + VALUE) % line.len()].peek() * u32::from(header.is(Kind::Pairs));
    found.then_some(value)
}

/// For a line with values, or the one at address zero, and any key but the padding.
#[inline(always)]
pub(super) fn value_or_zero(line: &Line, key: u32) -> u32 {
    let mut value = 0;
    for place in 1..VALUE + 1 {
        let other = line[place].peek();
        // A host would rather not branch, and a microcontroller would rather stop.
        if cfg!(target_pointer_width = "64") {
            value = select_unpredictable(other == key, line[place + VALUE].peek(), value);
        } else if other >= key {
            return if other == key { line[place + VALUE].peek() } else { 0 };
        }
    }
    value
}

#[inline(always)]
pub(super) fn get_in_cell([_, only, value]: &[Word; 3], header: Header, key: u32) -> Option<u32> {
    ((header.len() == 1) & (only.peek() == key)).then_some(value.peek())
}

/// One key put in, set or taken out, where a search has found its place.
#[derive(Clone, Copy)]
pub(crate) struct Edit {
    pub(crate) key: u32,
    pub(crate) rank: u8,
    pub(crate) was_present: bool,
    pub(crate) after: Option<u32>,
}

impl Edit {
    /// Copies the line that `link` names with this change, if the result is a line like it, of at
    /// `least` so many keys. Also says whether that is thin. Claiming the link validates the copy.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn apply(
        self,
        slots: &mut Slots<'_>,
        link: Link,
        header: Header,
        least: usize,
    ) -> Option<(Link, bool)> {
        let (memory, stays, value) = (slots.memory, self.after.is_some(), self.after.unwrap_or(0));
        let (valued, place) = (header.is(Kind::Pairs), 1 + usize::from(self.rank));
        let len = (header.len() + usize::from(stays)).wrapping_sub(self.was_present.into());
        let fits = (least..=Run::capacity(valued)).contains(&len) & (valued | (value == 0));
        if !(fits & link.is_line() & (stays | self.was_present)) {
            return None;
        }
        let addr = slots.allocate(SlotKind::Line);
        // From `place` on, the words are those of a line that starts one word earlier or later.
        let moved = link.payload() + u32::from(self.was_present) - u32::from(stays);
        let [old, moved, new]: [&Line; 3] =
            [memory.array(link.payload()), memory.array(moved), memory.array(addr)];
        let source = |to: usize| select_unpredictable(to < place, old, moved);
        let last = if valued {
            for to in 1..VALUE + 1 {
                new[to].stage(source(to)[to].peek());
                new[to + VALUE].stage(source(to)[to + VALUE].peek());
            }
            // The last word of such a line is unused.
            new[select_unpredictable(stays, place + VALUE, 2 * VALUE + 1) % new.len()].stage(value);
            VALUE
        } else {
            for to in 1..2 * VALUE + 1 {
                new[to].stage(source(to)[to].peek());
            }
            new[2 * VALUE + 1].stage(select_unpredictable(stays, moved, old)[2 * VALUE + 1].peek());
            2 * VALUE + 1
        };
        // A removal has pulled in what lay beyond the last key.
        new[select_unpredictable(stays, place, last) % new.len()].stage(select_unpredictable(
            stays,
            self.key,
            u32::MAX,
        ));
        before_recheck();
        slots.seal(addr, Header::new(if valued { Kind::Pairs } else { Kind::Keys }, len));
        Some((Link::line(addr), len < MIN_FILL))
    }
}

/// A private copy of a run, laid out as in a line.
pub(crate) struct Run {
    words: [u32; LINE as usize],
}

impl Run {
    #[inline(always)]
    pub(super) const fn capacity(valued: bool) -> usize {
        if valued { PAIRS } else { KEYS }
    }

    #[inline]
    pub(crate) fn new(valued: bool) -> Self {
        let mut words = [u32::MAX; LINE as usize];
        words[0] = Header::new(if valued { Kind::Pairs } else { Kind::Keys }, 0).0;
        Self { words }
    }

    /// Makes this a copy of the run that a hop names.
    #[inline]
    pub(crate) fn load(&mut self, memory: Memory<'_>, at: &Hop) -> Result<(), Miss> {
        if at.target().is_cell() {
            let [_, key, value] = memory.array(at.node.addr);
            self.words.fill(u32::MAX);
            (self.words[1], self.words[1 + VALUE]) = (key.peek(), value.peek());
        } else if at.node.addr != 0 {
            let line: &Line = memory.array(at.node.addr);
            self.words.iter_mut().zip(line).skip(1).for_each(|(own, word)| *own = word.peek());
        }
        self.words[0] = at.node.word;
        before_recheck();
        if memory.holds(at.node) { Ok(()) } else { Err(Miss::Moved) }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        Header(self.words[0]).len()
    }

    #[inline(always)]
    fn is_valued(&self) -> bool {
        Header(self.words[0]).is(Kind::Pairs)
    }

    /// The key and value at an index below [`Run::len`].
    #[inline(always)]
    pub(crate) fn entry(&self, index: usize) -> (u32, u32) {
        let word = |at: usize| self.words[(1 + at) % self.words.len()];
        (word(index), if self.is_valued() { word(index + VALUE) } else { 0 })
    }

    #[inline]
    pub(crate) fn entries(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.len()).map(|index| self.entry(index))
    }

    /// The caller pushes in ascending order, up to the capacity.
    #[inline]
    pub(super) fn push(&mut self, key: u32, value: u32) {
        let place = 1 + self.len();
        self.words[place % LINE as usize] = key;
        if self.is_valued() {
            self.words[(place + VALUE) % LINE as usize] = value;
        }
        self.words[0] += 1;
    }

    #[inline]
    pub(super) fn store(&self, slots: &mut Slots<'_>) -> Link {
        Link::line(super::build::store_line(slots, &self.words))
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
