//! The MDList: a lock-free ordered map from keys to cells, which it does not interpret.
//!
//! A key is read as digits, most significant first. A node's child in dimension `d` is the smallest
//! key that shares the node's first `d` digits and has a greater next digit. A node that was
//! reached in dimension `d` uses only its links from `d` up. With one dimension this is a sorted
//! linked list.
//!
//! Searching writes nothing and holds no hazard pointer: each hop checks that the node it came from
//! is still the same. An unfrozen link of an unchanged node speaks for its whole range of keys.

mod cursor;
mod link;
mod update;

pub(crate) use cursor::Cursor;
pub(crate) use link::Link;

use crate::memory::layout::{Layout, NODE_FIELDS, SlotKind};
use crate::memory::slots::Slots;
use crate::memory::state::{Seen, Tag};
use crate::memory::{Addr, Memory};

// A node's words, after its header.
const KEY: u32 = 1;
const CELL: u32 = 2;
const CHILDREN: u32 = NODE_FIELDS;

#[derive(Clone, Copy)]
pub(crate) struct MdList {
    head: Addr,
    /// The header of the slot that the head is in, if it is in one.
    owner: Seen,
    dimensions: u32,
}

/// The list's vertex has been deleted and swept.
pub(crate) struct Gone;

/// A node as it was while linked, complete and not known to be dead.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) header: Seen,
    pub(crate) key: u32,
}

impl Node {
    #[inline]
    pub(crate) fn cell_link(self) -> Addr {
        self.header.addr + CELL
    }

    #[inline]
    fn child(self, dimension: u32) -> Branch {
        Branch { holder: self.header, link: self.header.addr + CHILDREN + dimension, dimension }
    }
}

/// A link, with the header that vouches for it.
#[derive(Clone, Copy)]
struct Branch {
    holder: Seen,
    link: Addr,
    dimension: u32,
}

/// The link behind which a key is or would be, and the node there, whose key is not smaller.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    branch: Branch,
    pub(crate) node: Option<Node>,
}

/// The structure changed, or had to be repaired: search again from the root.
struct Restart;

impl MdList {
    #[inline]
    pub(crate) fn linear(head: Addr, owner: Seen) -> Self {
        Self { head, owner, dimensions: 1 }
    }

    #[inline]
    pub(crate) fn of_edges(head: Addr, owner: Seen, layout: &Layout) -> Self {
        Self { head, owner, dimensions: layout.config.dimensions() }
    }

    /// A word beside the root, for the transaction layer to count changes in.
    #[inline]
    pub(crate) fn counter(self) -> Addr {
        self.head + 1
    }

    /// Takes at most one hop for each value of each digit.
    #[inline]
    pub(crate) fn locate(self, slots: &mut Slots<'_>, key: u32) -> Result<Position, Gone> {
        loop {
            match self.descend(slots, key, |_, _, _| {}) {
                Ok(position) => return Ok(position),
                Err(Restart) => self.check_open(slots.memory)?,
            }
        }
    }

    /// Tells `passing` of each node passed, and the dimensions in which it was entered and left.
    #[inline]
    fn descend(
        self,
        slots: &mut Slots<'_>,
        key: u32,
        mut passing: impl FnMut(Node, u32, u32),
    ) -> Result<Position, Restart> {
        let memory = slots.memory;
        let mut branch = Branch { holder: self.owner, link: self.head, dimension: 0 };
        loop {
            match self.follow(memory, slots, branch)? {
                Some(node) if node.key < key => {
                    let dimension = self.first_difference(key, node.key);
                    passing(node, branch.dimension, dimension);
                    branch = node.child(dimension);
                }
                Some(node) if !memory.holds(node.header) => return Err(Restart),
                node => return Ok(Position { branch, node }),
            }
        }
    }

    /// The node behind a link. Its key can be trusted once its header is seen to hold again.
    #[inline(always)]
    fn follow(
        self,
        memory: Memory<'_>,
        slots: &mut Slots<'_>,
        branch: Branch,
    ) -> Result<Option<Node>, Restart> {
        let link = memory.word(branch.link);
        let addr = Link::load(link).target().ok_or(Restart)?;
        if addr == 0 {
            return if memory.holds(branch.holder) { Ok(None) } else { Err(Restart) };
        }
        let node = Node { header: memory.see(addr), key: memory.word(addr + KEY).load() };
        // The slot may have been reused before we read its header.
        if Link::load(link) != Link::to(addr) || !memory.holds(branch.holder) {
            return Err(Restart);
        }
        if node.header.state().is(Tag::Present) {
            return Ok(Some(node));
        }
        self.repair(slots, branch, node.header);
        Err(Restart)
    }

    #[cold]
    fn check_open(self, memory: Memory<'_>) -> Result<(), Gone> {
        let sealed = Link::load(memory.word(self.head)) == Link::SEALED;
        if sealed || !memory.holds(self.owner) { Err(Gone) } else { Ok(()) }
    }

    /// The first digit in which two different keys differ.
    #[inline]
    fn first_difference(self, a: u32, b: u32) -> u32 {
        (a ^ b).leading_zeros() * self.dimensions / u32::BITS
    }

    #[inline]
    fn node_kind(self) -> SlotKind {
        if self.dimensions == 1 { SlotKind::ListNode } else { SlotKind::EdgeNode }
    }

    /// Makes the list empty, in a slot that is not yet published.
    #[inline]
    pub(crate) fn open(self, memory: Memory<'_>) {
        Link::NULL.store(memory.word(self.head));
    }

    /// Closes the list for good, if it is empty. Only for whoever will retire its owner.
    #[inline]
    pub(crate) fn seal(self, memory: Memory<'_>) -> bool {
        Link::NULL.replace(memory.word(self.head), Link::SEALED)
    }

    /// Visits each node and its cell in key order, and panics unless the shape is right.
    /// For a list that nobody is changing.
    #[cfg(feature = "audit")]
    pub(crate) fn audit(self, memory: Memory<'_>, visit: &mut dyn FnMut(Node, Addr)) {
        let target = |link| Link::load(memory.word(link)).target().expect("a usable link");
        let mut branches = heapless::Vec::<(Branch, Option<u32>), 64>::new();
        let mut next = Some((Branch { holder: self.owner, link: self.head, dimension: 0 }, None));
        while let Some((branch, parent)) = next {
            let addr = target(branch.link);
            if addr != 0 {
                let node = Node { header: memory.see(addr), key: memory.word(addr + KEY).load() };
                assert!(
                    node.header.state().is(Tag::Present),
                    "a dead or unfinished node is linked"
                );
                assert_eq!(memory.layout.kind_of(addr), self.node_kind());
                if let Some(parent) = parent {
                    assert!(node.key > parent, "keys are out of order");
                    assert_eq!(self.first_difference(node.key, parent), branch.dimension);
                }
                visit(node, target(node.cell_link()));
                for dimension in branch.dimension..self.dimensions {
                    let pushed = branches.push((node.child(dimension), Some(node.key)));
                    assert!(pushed.is_ok(), "the list is too deep");
                }
            }
            next = branches.pop();
        }
    }
}
