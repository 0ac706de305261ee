//! Walking a list in key order.

use heapless::Vec;

use super::{Branch, CHILDREN, Gone, Link, MdList, Node, Stuck};
use crate::memory::Memory;
use crate::memory::layout::MAX_DIMENSIONS;
use crate::memory::slots::Slots;
use crate::memory::state::Seen;

/// Yields, in ascending order, every key that is linked throughout the walk.
///
/// It holds nothing: when the path under it changes, it searches again from where it was.
pub(crate) struct Cursor {
    list: MdList,
    /// The smallest key not yet passed, if there is one.
    from: Option<u32>,
    /// Nodes with links still to visit. Their dimensions do not overlap, which bounds the depth.
    path: Vec<Unvisited, MAX_DIMENSIONS>,
    on_path: bool,
}

/// A node, and a bit for each of its links that is left. Higher ones lead to smaller keys.
struct Unvisited {
    node: Node,
    links: u32,
}

impl Cursor {
    #[inline]
    pub(crate) fn new(list: MdList, from: u32) -> Self {
        Self { list, from: Some(from), path: Vec::new(), on_path: false }
    }

    /// A cursor that yields nothing until it is started.
    #[inline]
    pub(crate) fn finished() -> Self {
        Self {
            list: MdList::linear(0, Seen::NOTHING),
            from: None,
            path: Vec::new(),
            on_path: false,
        }
    }

    #[inline]
    pub(crate) fn start(&mut self, list: MdList, from: u32) {
        (self.list, self.from, self.on_path) = (list, Some(from), false);
    }

    #[inline]
    pub(crate) fn list(&self) -> &MdList {
        &self.list
    }

    pub(crate) fn next(&mut self, slots: &mut Slots<'_>) -> Result<Option<Node>, Gone> {
        while let Some(from) = self.from {
            match self.advance(slots.memory, from) {
                Ok(node) => {
                    self.from = node.and_then(|node| node.key.checked_add(1));
                    return Ok(node);
                }
                Err(stuck) => {
                    self.on_path = false;
                    self.list.unstick(slots, &stuck)?;
                }
            }
        }
        Ok(None)
    }

    fn advance(&mut self, memory: Memory<'_>, from: u32) -> Result<Option<Node>, Stuck> {
        let list = self.list;
        let (node, entered) = loop {
            let Some(branch) = self.next_branch() else { return Ok(None) };
            let at = list.descend(memory, branch, from, &mut |node, entered, left| {
                self.defer(node, ((1 << left) - 1) >> entered << entered)
            })?;
            if let Some(node) = at.node {
                break (node, at.branch.dimension);
            }
        };
        // A link that is empty now has no key that is linked throughout.
        let mut links = 0;
        for dimension in entered..list.dimensions {
            let link = Link::load(memory.word(node.child(dimension).link));
            links |= u32::from(link != Link::NULL) << dimension;
            memory.prefetch(link.target().unwrap_or(0), CHILDREN + list.dimensions);
        }
        self.defer(node, links);
        if memory.holds(node.header) { Ok(Some(node)) } else { Err(Stuck::Changed) }
    }

    #[inline]
    fn next_branch(&mut self) -> Option<Branch> {
        if !core::mem::replace(&mut self.on_path, true) {
            self.path.clear();
            return Some(self.list.root());
        }
        let unvisited = self.path.last_mut()?;
        let branch = unvisited.node.child((unvisited.links | 1).ilog2());
        unvisited.links &= !(1 << branch.dimension);
        if unvisited.links == 0 {
            self.path.pop();
        }
        Some(branch)
    }

    #[inline]
    fn defer(&mut self, node: Node, links: u32) {
        if links != 0 {
            // Only a key read from a reused slot can overfill the path, and its hop then restarts.
            let _ = self.path.push(Unvisited { node, links });
        }
    }
}
