//! Directories: a header, seven pivots and eight links.
//!
//! Link `i` leads to the keys from pivot `i` on. Pivots are stored less one, so that the padding,
//! `u32::MAX`, is below no key.

use core::ops::Range;

use txgraph_pool::sync::{Word, before_recheck};

use super::Miss;
use crate::memory::history::History;
use crate::memory::layout::SlotKind;
use crate::memory::node::{Header, Hop, Kind, LINKS, Link};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Line, Memory};

const FIRST_LINK: usize = 8;

/// The greatest key under a child, as far as this directory bounds it.
#[inline(always)]
pub(super) fn last_key(line: &Line, child: usize) -> u32 {
    if child + 1 < LINKS { line[child + 1].peek() } else { u32::MAX }
}

/// The least key under a child other than the first.
pub(super) fn pivot(line: &Line, child: usize) -> u32 {
    line[child % FIRST_LINK].peek().wrapping_add(1)
}

#[inline(always)]
pub(super) fn link(directory: Addr, child: usize) -> Addr {
    directory + (FIRST_LINK + child) as u32
}

#[inline(always)]
pub(super) fn link_in(line: &Line, child: usize) -> &Word {
    &line[FIRST_LINK + child % FIRST_LINK]
}

/// Brings the nodes that a scan will need next into the cache.
pub(super) struct Lookahead {
    /// What comes after the directory at hand.
    next: Link,
}

impl Lookahead {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { next: Link(0) }
    }

    /// On the way down. At a directory's first child, fetches its children and those of the next.
    #[inline(always)]
    pub(super) fn pass(&mut self, memory: Memory<'_>, line: &Line, child: usize, stamps: bool) {
        if cfg!(any(not(target_arch = "x86_64"), txgraph_hooks, txgraph_loom)) {
            return;
        }
        if child == 0 {
            prefetch_children(memory, line, stamps);
            let next: Option<&Line> = memory.try_array(self.next.as_line());
            if let Some(next) = next.filter(|next| Header(next[0].peek()).has_links()) {
                prefetch_children(memory, next, stamps);
            }
        }
        if child + 1 < Header(line[0].peek()).len() {
            self.next = Link(link_in(line, child + 1).peek());
        }
    }
}

#[inline(always)]
fn prefetch_children(memory: Memory<'_>, line: &Line, stamps: bool) {
    for child in line[FIRST_LINK..].iter().map(|link| Link(link.peek())) {
        memory.prefetch(child.payload());
        if stamps {
            History(memory).prefetch_stamp(child.payload());
        }
    }
}

/// A private copy of a directory.
pub(super) struct Directory {
    len: usize,
    /// A pivot and a link. The first pivot is not stored.
    entries: [(u32, Link); LINKS],
}

impl Directory {
    pub(super) fn new() -> Self {
        Self { len: 0, entries: [(0, Link(0)); LINKS] }
    }

    /// Makes this a copy of the directory that a hop names.
    pub(super) fn load(&mut self, memory: Memory<'_>, at: &Hop) -> Result<(), Miss> {
        let (node, mut outcome) = (at.node(), Ok(()));
        let line = memory.array(node.addr);
        self.len = at.header.len().min(LINKS);
        for (child, entry) in self.entries_mut().iter_mut().enumerate() {
            *entry = (pivot(line, child), Link(link_in(line, child).load()));
            if entry.1.is_mark() {
                outcome = Err(Miss::Claimed(link(node.addr, child)));
            }
        }
        before_recheck();
        if memory.holds(node) { outcome } else { Err(Miss::Moved) }
    }

    pub(super) fn entries(&self) -> &[(u32, Link)] {
        &self.entries[..self.len]
    }

    pub(super) fn entries_mut(&mut self) -> &mut [(u32, Link)] {
        &mut self.entries[..self.len]
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// There must be room.
    pub(super) fn push(&mut self, pivot: u32, link: Link) {
        self.entries[self.len] = (pivot, link);
        self.len += 1;
    }

    /// In order. A chain has room for each of its digits, so a full one has changed under the caller.
    pub(super) fn insert(&mut self, pivot: u32, link: Link) -> Result<(), Miss> {
        let mut carried = (pivot, link);
        for entry in self.entries_mut().iter_mut().filter(|entry| entry.0 > pivot) {
            core::mem::swap(entry, &mut carried);
        }
        *self.entries.get_mut(self.len).ok_or(Miss::Moved)? = carried;
        self.len += 1;
        Ok(())
    }

    pub(super) fn set_pivot(&mut self, child: usize, pivot: u32) -> Result<(), Miss> {
        self.entries_mut().get_mut(child).map(|entry| entry.0 = pivot).ok_or(Miss::Moved)
    }

    pub(super) fn remove(&mut self, range: Range<usize>) {
        for from in range.end..self.len {
            self.entries[from - range.len()] = self.entries[from];
        }
        self.len -= range.len();
    }
}

/// Makes a directory of two to [`LINKS`] entries.
pub(super) fn store(slots: &mut Slots<'_>, kind: Kind, entries: &[(u32, Link)]) -> Link {
    let addr = slots.allocate(SlotKind::Line);
    let line: &Line = slots.memory.array(addr);
    for child in 0..FIRST_LINK {
        // A pivot of zero is stored as the padding.
        let (pivot, link) = entries.get(child).copied().unwrap_or((0, Link(0)));
        if child > 0 {
            line[child].stage(pivot.wrapping_sub(1));
        }
        link_in(line, child).stage(link.0);
    }
    slots.seal(addr, Header::new(kind, entries.len()));
    Link::line(addr)
}
