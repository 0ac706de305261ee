//! Overlapping the cache misses of several searches.
//!
//! One search waits for each of its cache lines in turn. These walk many searches in step, so that
//! they wait together. They validate nothing, and nothing rests on what they find: the real searches
//! come afterwards, and find their lines in the cache.

use super::{directory, line};
use crate::memory::node::{Header, Link};
use crate::memory::{Addr, Memory};

/// How many searches walk in step. A core can have about this many misses under way.
pub(crate) const PROBES: usize = 16;

/// Enough for the MDList's deepest chain. A probe in a reused slot could go round in circles.
const MOST_DIRECTORIES: usize = 11;

/// A search that only brings its nodes into the cache.
#[derive(Clone, Copy, Default)]
pub(crate) struct Probe {
    /// At first a list's root, and at the end the key's run.
    pub(crate) at: Addr,
    pub(crate) key: u32,
}

impl Probe {
    /// After its walk through an index: the key's value, if it is there, and otherwise any number.
    pub(crate) fn likely_value(self, memory: Memory<'_>) -> u32 {
        let run = memory.line(self.at);
        run[1 + line::pivots_below(run, self.key) + line::KEY_TO_VALUE].peek()
    }
}

/// Takes up to [`PROBES`] probes from their roots to their runs.
pub(crate) fn walk(memory: Memory<'_>, probes: &mut [Probe]) {
    probes.iter().for_each(|probe| memory.prefetch(probe.at));
    for probe in probes.iter_mut() {
        probe.at = Link(memory.word(probe.at).peek()).node();
        memory.prefetch(probe.at);
    }

    // Lists differ in depth. Keeping those that go on in an array takes no branch to mispredict.
    let mut walking: [usize; PROBES] = core::array::from_fn(|index| index);
    let mut len = probes.len().min(PROBES);
    for _ in 0..MOST_DIRECTORIES {
        for turn in 0..core::mem::take(&mut len) {
            let index = walking[turn];
            walking[len] = index;
            len += usize::from(Header(memory.word(probes[index].at).peek()).has_links());
        }
        if len == 0 {
            return;
        }
        for &index in &walking[..len] {
            let probe = &mut probes[index];
            let parent = memory.line(probe.at);
            let child = directory::link_in(parent, line::pivots_below(parent, probe.key));
            probe.at = Link(child.peek()).payload();
            memory.prefetch(probe.at);
        }
    }
}
