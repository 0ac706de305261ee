//! The MDList: a lock-free ordered map from keys to cells, which it does not interpret.
//!
//! A key is read as [`digits`]. A node's child in dimension `d` is the smallest
//! key that shares the node's first `d` digits and has a greater next digit. A node that was
//! reached in dimension `d` uses only its links from `d` up. With one dimension this is a sorted
//! linked list.
//!
//! Searching writes nothing and holds no hazard pointer: each hop checks that the node it came from
//! is still the same. An unfrozen link of an unchanged node speaks for its whole range of keys.

mod cursor;
mod digits;
mod glance;
mod link;
mod update;

pub(crate) use cursor::Cursor;
pub(crate) use link::Link;

use digits::Digits;
use txgraph_pool::sync::Word;

use crate::memory::layout::{DIMENSIONS, Layout, NODE_FIELDS, SlotKind};
use crate::memory::slots::Slots;
use crate::memory::state::{Seen, Tag};
use crate::memory::{Addr, Memory};

// A node's words, after its header.
const KEY: u32 = 1;
const CELL: u32 = 2;
const CHILDREN: u32 = NODE_FIELDS;

#[derive(Clone, Copy, PartialEq, Eq)]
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
pub(crate) struct Branch {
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

impl Position {
    #[inline(always)]
    pub(crate) fn node_with(self, key: u32) -> Option<Node> {
        self.node.filter(|node| node.key == key)
    }
}

/// Why a search must start again from the root.
pub(crate) enum Stuck {
    Changed,
    /// The header of the node behind this branch may show work left to do.
    At(Branch, Seen),
}

impl MdList {
    #[inline]
    pub(crate) fn linear(head: Addr, owner: Seen) -> Self {
        Self { head, owner, dimensions: 1 }
    }

    #[inline]
    pub(crate) fn of_edges(head: Addr, owner: Seen, layout: &Layout) -> Self {
        let tuned = cfg!(feature = "tuning").then(|| layout.config.dimensions());
        Self { head, owner, dimensions: tuned.unwrap_or(DIMENSIONS) }
    }

    /// Only good if the owner is seen to hold afterwards.
    #[inline]
    pub(crate) fn is_empty(self, memory: Memory<'_>) -> bool {
        Link::load(memory.word(self.head)) == Link::NULL
    }

    #[inline]
    pub(crate) fn is_linear(self) -> bool {
        self.dimensions == 1
    }

    /// This list, which is linear, in a form in which the compiler knows it.
    #[inline]
    pub(crate) fn as_linear(self) -> Self {
        Self::linear(self.head, self.owner)
    }

    /// A word beside the root, for the transaction layer to count changes in.
    #[inline]
    pub(crate) fn counter(self) -> Addr {
        self.head + 1
    }

    /// Searches once, in at most one hop for each value of each digit.
    #[inline(always)]
    pub(crate) fn locate(self, memory: Memory<'_>, key: u32) -> Result<Position, Stuck> {
        self.descend(memory, self.root(), key, &mut |_, _, _| {})
    }

    #[inline]
    fn root(self) -> Branch {
        Branch { holder: self.owner, link: self.head, dimension: 0 }
    }

    /// Searches below `branch`. Tells `passing` of each node passed, and the dimensions in which
    /// it was entered and left.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn descend(
        self,
        memory: Memory<'_>,
        mut branch: Branch,
        key: u32,
        passing: &mut dyn FnMut(Node, u32, u32),
    ) -> Result<Position, Stuck> {
        let digits = Digits::of(key, self.dimensions);
        let (mut holder, mut link) = (memory.word(branch.holder.addr), memory.word(branch.link));
        loop {
            let Some((node, words)) = self.follow(memory, branch, holder, link)? else {
                return Ok(Position { branch, node: None });
            };
            holder = &words[0];
            if node.key >= key {
                let intact = holder.load() == node.header.word;
                return if intact {
                    Ok(Position { branch, node: Some(node) })
                } else {
                    Err(Stuck::Changed)
                };
            }
            let dimension = digits.first_difference(node.key);
            passing(node, branch.dimension, dimension);
            branch = node.child(dimension);
            link = &words[(CHILDREN + dimension) as usize];
        }
    }

    /// The node behind a branch, whose two words the caller has at hand, and the node's words.
    /// Its key can be trusted once its header is seen to hold again.
    #[inline(always)]
    fn follow<'g>(
        self,
        memory: Memory<'g>,
        branch: Branch,
        holder: &Word,
        link: &Word,
    ) -> Result<Option<(Node, &'g [Word])>, Stuck> {
        let vouched = || !branch.holder.is_something() || holder.load() == branch.holder.word;
        let target = Link::load(link);
        if target == Link::NULL {
            return if vouched() { Ok(None) } else { Err(Stuck::Changed) };
        }
        let addr = target.target().ok_or(Stuck::Changed)?;
        let words = memory.words(addr, (CHILDREN + self.dimensions) as usize);
        if !self.is_linear() {
            // A node can span two cache lines: fetch both at once, not one after the other.
            memory.prefetch(addr, words.len() as u32);
        }
        let header = Seen { addr, word: words[0].load() };
        let node = Node { header, key: words[KEY as usize].load() };
        // The slot may have been reused before we read its header.
        if Link::load(link) != target || !vouched() {
            return Err(Stuck::Changed);
        }
        if header.state().is(Tag::Present) {
            Ok(Some((node, words)))
        } else {
            Err(Stuck::At(branch, header))
        }
    }

    /// Makes way for the next search, if there can be one.
    #[cold]
    pub(crate) fn unstick(self, slots: &mut Slots<'_>, stuck: &Stuck) -> Result<(), Gone> {
        if let Stuck::At(branch, header) = *stuck {
            self.repair(slots, branch, header);
        }
        let sealed = Link::load(slots.memory.word(self.head)) == Link::SEALED;
        if sealed || !slots.memory.holds(self.owner) { Err(Gone) } else { Ok(()) }
    }

    #[inline]
    fn first_difference(self, smaller: u32, larger: u32) -> u32 {
        Digits::of(larger, self.dimensions).first_difference(smaller)
    }

    #[inline]
    fn node_kind(self) -> SlotKind {
        if self.is_linear() { SlotKind::ListNode } else { SlotKind::EdgeNode }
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
        let mut next = Some((self.root(), None));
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
                    assert_eq!(self.first_difference(parent, node.key), branch.dimension);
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
