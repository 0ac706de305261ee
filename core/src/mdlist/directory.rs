//! Directories: a header, seven pivots and eight links. Only the links ever change (invariant 1).
//!
//! Link `i` leads to the keys from pivot `i` on, and the first link needs no pivot. Pivots are
//! stored less one, so that the padding, `u32::MAX`, is below no key.

use txgraph_pool::sync::{Word, before_recheck};

use super::Miss;
use crate::memory::archive::Snapshot;
use crate::memory::layout::SlotKind;
use crate::memory::node::{Header, Kind, Link, MAX_LINKS, Position};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Line, Memory};

const FIRST_LINK: usize = 8;

/// The greatest key under a child, as far as this directory bounds it.
#[inline]
pub(super) fn last_key(directory: &Line, child: usize) -> u32 {
    if child + 1 < MAX_LINKS { directory[child + 1].peek() } else { u32::MAX }
}

/// The least key under a child other than the first.
pub(super) fn pivot(directory: &Line, child: usize) -> u32 {
    directory[child % FIRST_LINK].peek().wrapping_add(1)
}

/// The address of the link to a child.
#[inline]
pub(super) fn link(directory: Addr, child: usize) -> Addr {
    directory + (FIRST_LINK + child) as u32
}

#[inline]
pub(super) fn link_in(directory: &Line, child: usize) -> &Word {
    &directory[FIRST_LINK + child % FIRST_LINK]
}

/// Brings the nodes that a scan will need next into the cache.
#[derive(Default)]
pub(super) struct Lookahead {
    /// The node after the directory at hand, or zero.
    next: Addr,
}

impl Lookahead {
    /// On the way down. At a directory's first child, fetches its children and those of the next.
    #[inline]
    pub(super) fn pass(
        &mut self,
        memory: Memory<'_>,
        snapshot: Option<&Snapshot>,
        directory: &Line,
        child: usize,
    ) {
        if !Memory::CAN_PREFETCH {
            return;
        }
        if child == 0 {
            prefetch_children(memory, snapshot, directory);
            let next = memory.line(self.next);
            if Header(next[0].peek()).has_links() {
                prefetch_children(memory, snapshot, next);
            }
        }
        if child + 1 < Header(directory[0].peek()).len().min(MAX_LINKS) {
            self.next = Link(directory[FIRST_LINK + child + 1].peek()).node();
        }
    }
}

fn prefetch_children(memory: Memory<'_>, snapshot: Option<&Snapshot>, directory: &Line) {
    let children: [Addr; MAX_LINKS] =
        core::array::from_fn(|child| Link(directory[FIRST_LINK + child].peek()).payload());
    children.iter().for_each(|&child| memory.prefetch(child));
    if let Some(snapshot) = snapshot {
        snapshot.archive.prefetch_stamps(memory, &children);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Child {
    /// That of the first child is not stored.
    pub(super) pivot: u32,
    pub(super) link: Link,
}

impl Child {
    /// Its pivot is stored as the padding.
    const NONE: Self = Self { pivot: 0, link: Link::NONE };
}

/// A private copy of a directory.
pub(super) struct Directory {
    len: usize,
    children: [Child; MAX_LINKS],
}

impl Directory {
    #[inline(always)]
    pub(super) const fn new() -> Self {
        Self { len: 0, children: [Child::NONE; MAX_LINKS] }
    }

    /// Makes this a copy of the directory at `position`.
    pub(super) fn load(&mut self, memory: Memory<'_>, position: &Position) -> Result<(), Miss> {
        let node = position.node();
        let line = memory.line(node.addr);
        let mut outcome = Ok(());
        self.len = position.node_header.len().min(MAX_LINKS);
        for (index, child) in self.children_mut().iter_mut().enumerate() {
            child.pivot = pivot(line, index);
            child.link = Link(link_in(line, index).load());
            if child.link.is_mark() {
                outcome = Err(Miss::Claimed(link(node.addr, index)));
            }
        }
        // If the slot was reused while we read it, its header has changed.
        before_recheck();
        if memory.is_unchanged(node) { outcome } else { Err(Miss::Moved) }
    }

    /// Makes a node of it. It must have at least two children.
    pub(super) fn store(&self, slots: &mut Slots<'_>, kind: Kind) -> Link {
        let addr = slots.allocate(SlotKind::Line);
        let line = slots.memory().line(addr);
        for index in 0..FIRST_LINK {
            let child = self.children().get(index).unwrap_or(&Child::NONE);
            if index > 0 {
                line[index].stage(child.pivot.wrapping_sub(1));
            }
            line[FIRST_LINK + index].stage(child.link.0);
        }
        slots.seal(addr, Header::new(kind, self.len));
        Link::line(addr)
    }

    pub(super) fn children(&self) -> &[Child] {
        &self.children[..self.len]
    }

    pub(super) fn children_mut(&mut self) -> &mut [Child] {
        &mut self.children[..self.len]
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// There must be room.
    pub(super) fn push(&mut self, pivot: u32, link: Link) {
        self.children[self.len] = Child { pivot, link };
        self.len += 1;
    }

    /// Adds a child in the order of the pivots. A chain has room for each of its digits, so if it
    /// is full, the list has changed under the caller.
    pub(super) fn insert(&mut self, pivot: u32, link: Link) -> Result<(), Miss> {
        let mut carried = Child { pivot, link };
        for child in self.children_mut().iter_mut().filter(|child| child.pivot > pivot) {
            core::mem::swap(child, &mut carried);
        }
        *self.children.get_mut(self.len).ok_or(Miss::Moved)? = carried;
        self.len += 1;
        Ok(())
    }

    pub(super) fn set_pivot(&mut self, index: usize, pivot: u32) -> Result<(), Miss> {
        self.children_mut().get_mut(index).ok_or(Miss::Moved)?.pivot = pivot;
        Ok(())
    }

    /// There must be such a child.
    pub(super) fn remove(&mut self, index: usize) -> Child {
        let mut carried = Child::NONE;
        for child in self.children_mut()[index..].iter_mut().rev() {
            core::mem::swap(child, &mut carried);
        }
        self.len -= 1;
        carried
    }
}
