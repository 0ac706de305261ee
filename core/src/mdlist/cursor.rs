//! Walking a list in key order.

use heapless::Vec;

use super::{Gone, MdList, Node, Stuck};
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

/// A node's links from `lowest` up to, but not including, `end`. Higher ones lead to smaller keys.
struct Unvisited {
    node: Node,
    lowest: u8,
    end: u8,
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
        if !self.on_path {
            self.path.clear();
            let at = list.descend(memory, from, &mut |node, entered, left| {
                self.defer(node, entered, left)
            })?;
            self.on_path = true;
            if let Some(node) = at.node {
                self.defer(node, at.branch.dimension, list.dimensions);
                return Ok(Some(node));
            }
        }
        while let Some(unvisited) = self.path.last_mut() {
            unvisited.end -= 1;
            let branch = unvisited.node.child(unvisited.end.into());
            if unvisited.end == unvisited.lowest {
                self.path.pop();
            }
            let (holder, link) = (memory.word(branch.holder.addr), memory.word(branch.link));
            if let Some((node, _)) = list.follow(memory, branch, holder, link)? {
                if !memory.holds(node.header) {
                    return Err(Stuck::Changed);
                }
                self.defer(node, branch.dimension, list.dimensions);
                return Ok(Some(node));
            }
        }
        Ok(None)
    }

    #[inline]
    fn defer(&mut self, node: Node, lowest: u32, end: u32) {
        if lowest < end {
            // Only a key read from a reused slot can overfill the path, and its hop then restarts.
            let _ = self.path.push(Unvisited { node, lowest: lowest as u8, end: end as u8 });
        }
    }
}
