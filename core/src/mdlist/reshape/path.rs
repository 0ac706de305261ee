//! A way down a list that knows the range of keys under each node.

use crate::mdlist::search::follow_child;
use crate::mdlist::{Miss, directory, line};
use crate::memory::node::{Kind, MAX_LINKS, Position};
use crate::memory::{Line, Memory};

/// The first digit in which two pivots differ. The most significant digit is the short one.
pub(in crate::mdlist) fn dimension(a: u32, b: u32) -> u32 {
    const DIGIT_BITS: u32 = MAX_LINKS.ilog2();
    const MISSING_BITS: u32 = u32::BITS.next_multiple_of(DIGIT_BITS) - u32::BITS;
    ((a ^ b).leading_zeros() + MISSING_BITS) / DIGIT_BITS
}

/// A node on the way down.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) position: Position,
    pub(super) depth: u32,
    /// The least key that belongs under the node, which is the pivot that it hangs from.
    pub(super) pivot: u32,
    /// The greatest.
    pub(super) last_key: u32,
}

impl Step {
    pub(super) fn root(position: Position) -> Self {
        Self { position, depth: 0, pivot: 0, last_key: u32::MAX }
    }

    /// To the MDList, an overflow directory is a leaf.
    pub(super) fn is_leaf(&self) -> bool {
        !self.position.node_header.is(Kind::Directory)
    }

    pub(super) fn overflows(&self) -> bool {
        self.position.node_header.is(Kind::Overflow)
    }

    /// Which kind of directory it is.
    pub(super) fn kind(&self) -> Kind {
        if self.overflows() { Kind::Overflow } else { Kind::Directory }
    }

    /// That of a directory's chain. A leaf's is beyond all others.
    pub(super) fn dimension(&self, memory: Memory<'_>) -> u32 {
        if self.is_leaf() {
            return u32::MAX;
        }
        dimension(self.pivot, directory::pivot(self.line(memory), 1))
    }

    pub(super) fn child_for(&self, memory: Memory<'_>, key: u32) -> usize {
        line::pivots_below(self.line(memory), key)
    }

    /// Goes down to a child. This also checks what has been read of the directory.
    pub(super) fn descend(&mut self, memory: Memory<'_>, child: usize) -> Result<(), Miss> {
        let directory = self.line(memory);
        if child > 0 {
            self.pivot = directory::pivot(directory, child);
        }
        self.last_key = self.last_key.min(directory::last_key(directory, child));
        self.depth += 1;
        (self.position, _) = follow_child(memory, self.position.node(), directory, child)?;
        Ok(())
    }

    /// Goes down from the root.
    pub(super) fn descend_to_leaf(&mut self, memory: Memory<'_>, key: u32) -> Result<(), Miss> {
        let root = self.position.node();
        while !self.is_leaf() {
            self.descend(memory, self.child_for(memory, key))?;
        }
        // Every split and join bumps the root, so the range is right if that is unchanged.
        if memory.is_unchanged(root) { Ok(()) } else { Err(Miss::Moved) }
    }

    fn line<'g>(&self, memory: Memory<'g>) -> &'g Line {
        memory.line(self.position.target().payload())
    }
}
