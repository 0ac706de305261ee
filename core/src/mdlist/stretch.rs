//! Reading a run in place.

use core::slice::Iter;

use txgraph_pool::sync::{Word, before_recheck};

use super::line::{VALUE, search};
use super::{Leaf, Miss};
use crate::memory::Memory;
use crate::memory::node::{Header, Kind};

/// A run's entries from some key on. It ends early if the run is replaced.
#[derive(Clone)]
pub(crate) struct Stretch<'g> {
    keys: Iter<'g, Word>,
    /// Empty if they are all zero.
    values: Iter<'g, Word>,
    /// `None` once the run has been replaced.
    header: Option<(&'g Word, Header)>,
    /// The greatest key that belongs in the run.
    last: u32,
    pub(crate) is_old: bool,
}

impl<'g> Stretch<'g> {
    #[inline(always)]
    pub(crate) fn none() -> Self {
        Self { keys: [].iter(), values: [].iter(), header: None, last: 0, is_old: false }
    }

    #[inline(always)]
    pub(super) fn start(
        &mut self,
        memory: Memory<'g>,
        leaf: &Leaf<'g>,
        from: u32,
    ) -> Result<(), Miss> {
        let header = leaf.at.header;
        let (words, skip, values): (&[Word], _, _) = match leaf.line {
            Some(line) if from == 0 => (line, 0, VALUE),
            Some(line) => (line, search(line, header, from).0, VALUE),
            None => {
                let cell @ [_, key, _] = memory.array(leaf.at.target().payload());
                (cell, usize::from(key.peek() < from), 1)
            }
        };
        before_recheck();
        if words[0].load() != header.0 {
            return Err(Miss::Moved);
        }
        self.keys = words.get(1 + skip..1 + header.len()).unwrap_or_default().iter();
        self.values = words
            .get(1 + skip + values..)
            .filter(|_| header.is(Kind::Pairs))
            .unwrap_or_default()
            .iter();
        (self.header, self.last, self.is_old) = (Some((&words[0], header)), leaf.last, leaf.is_old);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Option<(u32, u32)> {
        let key = self.keys.next()?.peek();
        let value = if let Some(value) = self.values.next() { value.peek() } else { 0 };
        before_recheck();
        let (word, header) = self.header?;
        if word.load() == header.0 {
            return Some((key, value));
        }
        self.header = None;
        None
    }

    /// Once it has ended: the least key beyond its run, or zero if it ended early.
    #[inline(always)]
    pub(crate) fn passed(&self) -> u64 {
        if self.header.is_some() { u64::from(self.last) + 1 } else { 0 }
    }
}
