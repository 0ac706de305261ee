//! Runs: a header, then sorted keys padded with `u32::MAX`, then any values.

use txgraph_pool::sync::{Word, before_recheck};

use super::{Miss, is_below};
use crate::memory::layout::{LINE, SlotKind};
use crate::memory::node::{Header, Hop, KEYS, Kind, Link, PAIRS};
use crate::memory::slots::Slots;
use crate::memory::{Line, Memory};

/// From a key to its value, in a line.
const VALUE: usize = 7;

/// How many of the run's keys are below `key`.
#[inline(always)]
fn rank(line: &Line, header: Header, key: u32) -> usize {
    let below = |index| is_below(line, index, key);
    let skipped = 4 * (below(4) + usize::from(header.is(Kind::Keys)) * (below(8) + below(12)));
    skipped + below(skipped + 1) + below(skipped + 2) + below(skipped + 3)
}

#[inline(always)]
pub(super) fn get(line: &Line, header: Header, key: u32) -> Option<u32> {
    let place = 1 + rank(line, header, key);
    let found = (place <= header.len()) & (line[place % line.len()].peek() == key);
    let value = line[(place + VALUE) % line.len()].peek() * u32::from(header.is(Kind::Pairs));
    found.then_some(value)
}

#[inline(always)]
pub(super) fn get_in_cell([_, only, value]: &[Word; 3], header: Header, key: u32) -> Option<u32> {
    ((header.len() == 1) & (only.peek() == key)).then_some(value.peek())
}

/// Copies a line with one key put in, set or taken out, if the result is a line like it of at
/// least two keys. The copy is good only if the old header holds afterwards.
#[inline(always)]
pub(super) fn edit(
    slots: &mut Slots<'_>,
    at: &Hop,
    key: u32,
    after: Option<u32>,
) -> Option<(Link, usize)> {
    let (memory, header) = (slots.memory, at.header());
    if at.target().is_cell() || at.node.addr == 0 {
        return None;
    }
    let old: &Line = memory.array(at.node.addr);
    let place = 1 + rank(old, header, key);
    let was = (place <= header.len()) & (old[place % old.len()].peek() == key);
    let len = header.len() + usize::from(after.is_some()) - usize::from(was);
    let (valued, value) = (header.is(Kind::Pairs), after.unwrap_or(0));
    if len < 2
        || len > Run::capacity(valued)
        || value != 0 && !valued
        || len == header.len() && !was
    {
        return None;
    }
    let addr = slots.allocate(SlotKind::Line);
    let new: &Line = memory.array(addr);
    // The words from `place` on move by -1, 0 or 1, modulo a line.
    let shift = old.len() + header.len() - len;
    let source = |to: usize| if to < place { to } else { to + shift };
    let last = if valued { VALUE } else { old.len() - 1 };
    let copy = |to: usize, from: usize| new[to % new.len()].stage(old[from % old.len()].peek());
    if valued {
        for to in 1..VALUE + 1 {
            copy(to, source(to));
            copy(to + VALUE, source(to) + VALUE);
        }
        // The last word of such a line is unused.
        new[if after.is_some() { place + VALUE } else { 2 * VALUE + 1 } % new.len()].stage(value);
    } else {
        (1..new.len()).for_each(|to| copy(to, source(to)));
    }
    // A removal has pulled in what lay beyond the last key.
    let (index, word) = if after.is_some() { (place, key) } else { (last, u32::MAX) };
    new[index % new.len()].stage(word);
    before_recheck();
    slots.seal(addr, Header::new(if valued { Kind::Pairs } else { Kind::Keys }, len));
    Some((Link::line(addr), len))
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
