//! Runs: a header, then sorted keys padded with `u32::MAX`, then any values.

use txgraph_pool::sync::{Word, before_recheck};

use super::{Miss, count_below};
use crate::memory::Memory;
use crate::memory::layout::{LINE, SlotKind};
use crate::memory::node::{Header, Hop, KEYS, Kind, Link, PAIRS};
use crate::memory::slots::Slots;

type Line = [Word; LINE as usize];

/// From a key to its value, in a line.
const VALUE: usize = 7;

/// How many of the run's keys are below `key`.
#[inline(always)]
fn rank(line: &Line, header: Header, key: u32) -> usize {
    let upper = header.is(Kind::Keys) & (line[PAIRS + 1].peek() < key);
    let skipped = (PAIRS + 1) * usize::from(upper);
    skipped + count_below(&line[skipped + 1..][..PAIRS], key)
}

/// See [`Position::get`](super::Position::get).
#[inline(always)]
pub(super) fn get(memory: Memory<'_>, at: &Hop, key: u32) -> Option<u32> {
    let header = at.header();
    if at.target().is_cell() {
        let [_, only, value] = memory.array(at.node.addr);
        return (header.len() == 1 && only.peek() == key).then(|| value.peek());
    }
    let line: &Line = memory.array(at.node.addr);
    let place = 1 + rank(line, header, key);
    let found = (place <= header.len()) & (line[place % line.len()].peek() == key);
    let value = line[(place + VALUE) % line.len()].peek() * u32::from(header.is(Kind::Pairs));
    found.then_some(value)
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
    if len < 2 || len > Run::capacity(valued) || value != 0 && !valued || place > KEYS {
        return None;
    }
    let addr = slots.allocate(SlotKind::Line);
    let new: &Line = memory.array(addr);
    // The words from `place` on move by -1, 0 or 1, modulo a line.
    let shift = old.len() + header.len() - len;
    let source = |to: usize| if to < place { to } else { to + shift };
    if valued {
        for to in 1..=PAIRS {
            new[to].stage(old[source(to) % old.len()].peek());
            new[to + VALUE].stage(old[(source(to) + VALUE) % old.len()].peek());
        }
    } else {
        for (to, word) in new.iter().enumerate().skip(1) {
            word.stage(old[source(to) % old.len()].peek());
        }
    }
    if after.is_some() {
        new[place].stage(key);
        if valued {
            new[(place + VALUE) % new.len()].stage(value);
        }
    } else if was {
        new[if valued { PAIRS } else { new.len() - 1 }].stage(u32::MAX);
    }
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
