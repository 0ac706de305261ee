//! Splitting and joining runs, which inserts and removes their pivots with child adoption.
//!
//! A [`Reshape`] works from the leaves up. Taking a directory absorbs the changes to its links, so
//! only the topmost changes are left to be claimed.

use heapless::Vec;

use super::build::{self, Form, discard_tree};
use super::directory::{self, Directory};
use super::hop::follow_child;
use super::line::pivots_below;
use super::{MdList, Miss};
use crate::descriptor::{Claims, Role, Validator};
use crate::memory::history::History;
use crate::memory::layout::{BLOCK_SHAPE, CLAIM, SHAPE_CLAIMS};
use crate::memory::node::{Hop, Kind, LINKS, Link, MIN_FILL};
use crate::memory::slots::Slots;
use crate::memory::{Memory, Seen};

/// The first digit in which two pivots differ. The short digit is the first one.
pub(super) fn dimension(a: u32, b: u32) -> u32 {
    const BITS: u32 = LINKS.ilog2();
    ((a ^ b).leading_zeros() + u32::BITS.next_multiple_of(BITS) - u32::BITS) / BITS
}

/// A node on the way down.
#[derive(Clone, Copy)]
struct Step {
    at: Hop,
    depth: u32,
    /// The range of its keys. The first is the pivot of the MDList node that it is part of.
    first: u32,
    last: u32,
}

impl Step {
    /// To the MDList, an overflow directory is a leaf.
    fn is_leaf(&self) -> bool {
        !self.at.header.is(Kind::Directory)
    }

    fn overflows(&self) -> bool {
        self.at.header.is(Kind::Overflow)
    }

    /// That of a directory's chain. A leaf's is beyond all.
    fn dimension(&self, memory: Memory<'_>) -> u32 {
        if self.is_leaf() {
            return u32::MAX;
        }
        dimension(self.first, directory::pivot(memory.array(self.at.node().addr), 1))
    }

    fn child_for(&self, memory: Memory<'_>, key: u32) -> usize {
        pivots_below(memory.array(self.at.node().addr), key)
    }

    /// Goes down to a child. Also checks what has been read of this directory.
    fn enter(&mut self, memory: Memory<'_>, child: usize) -> Result<(), Miss> {
        let line = memory.array(self.at.target().payload());
        if child > 0 {
            self.first = directory::pivot(line, child);
        }
        self.last = self.last.min(directory::last_key(line, child));
        self.depth += 1;
        self.at = follow_child(memory, &self.at, line, child)?.0;
        Ok(())
    }

    /// Goes down from the root.
    fn enter_leaf(&mut self, memory: Memory<'_>, key: u32) -> Result<(), Miss> {
        let root = self.at.node();
        while !self.is_leaf() {
            self.enter(memory, self.child_for(memory, key))?;
        }
        if memory.holds(root) { Ok(()) } else { Err(Miss::Moved) }
    }
}

/// A node that is to leave the list.
struct Replaced {
    at: Hop,
    depth: u32,
    /// What its link is to name, unless the link's holder leaves too.
    after: Option<Link>,
    /// A directory's links, as they were copied.
    links: [u32; LINKS],
}

/// What a [`Reshape`] is to do about a run.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Leave,
    /// Join it to a neighbour, if it is thin.
    Mend,
    /// Split it at the key, if it is still this one.
    Split(Seen),
    /// Drop it from the start of a list of several, if it is still this one.
    Drop(Seen),
}

/// What a [`Reshape`] has prepared.
#[derive(Clone, Copy)]
pub(crate) enum Reshaped {
    Nothing,
    /// This pivot enters the MDList. Below it, some of an overflow directory may remain.
    Split(u32),
    /// Whether the joined run is still thin.
    Joined(bool),
    /// The first run is gone, with its keys.
    Dropped,
}

/// One split or join: the nodes that it has built, and those that they replace.
pub(crate) struct Reshape {
    list: MdList,
    root: Step,
    replaced: Vec<Replaced, { SHAPE_CLAIMS as usize - 1 }>,
    built: Vec<Link, 5>,
    /// The entries of the directory that was taken last.
    taken: Directory,
    /// A joined run, which may be a tree of its own.
    joined: Link,
}

impl Reshape {
    #[inline(always)]
    pub(crate) fn new(list: MdList) -> Self {
        let root = Step { at: Hop::NONE, depth: 0, first: 0, last: u32::MAX };
        let (replaced, built, taken) = (Vec::new(), Vec::new(), Directory::new());
        Self { list, root, replaced, built, taken, joined: Link(0) }
    }

    /// Splits the overflow directory at `key`, or does what `goal` asks of the run there.
    pub(crate) fn plan(
        &mut self,
        slots: &mut Slots<'_>,
        key: u32,
        goal: Goal,
    ) -> Result<Reshaped, Miss> {
        self.root.at = self.list.top(slots.memory)?;
        let leaf = &mut { self.root };
        leaf.enter_leaf(slots.memory, key)?;
        let (node, len) = (leaf.at.node(), leaf.at.header.len());
        match goal {
            // Whoever splits an overflow directory must tidy the rest of it.
            Goal::Split(run) if node == run => self.split_run(slots, leaf, key),
            Goal::Split(_) => Ok(Reshaped::Nothing),
            _ if leaf.overflows() => self.split_overflow(slots, leaf),
            Goal::Mend if leaf.depth > 0 && len < MIN_FILL => self.join(slots, leaf, false),
            Goal::Drop(run) if node == run && leaf.depth > 0 => self.join(slots, leaf, true),
            _ => Ok(Reshaped::Nothing),
        }
    }

    fn split_run(
        &mut self,
        slots: &mut Slots<'_>,
        leaf: &Step,
        pivot: u32,
    ) -> Result<Reshaped, Miss> {
        let [low, high] = build::halves(slots, &leaf.at, pivot)?.map(|half| self.note(half));
        self.insert_pivot(slots, leaf, low, pivot, high)
    }

    fn split_overflow(&mut self, slots: &mut Slots<'_>, leaf: &Step) -> Result<Reshaped, Miss> {
        self.take(slots.memory, leaf)?;
        let last = self.taken.entries().len() - 1;
        let (pivot, high) = self.taken.entries()[last];
        self.taken.remove(last..last + 1);
        let low = self.rebuild(slots, leaf, 0)?;
        self.insert_pivot(slots, leaf, low, pivot, high)
    }

    /// The pivot joins the chain of whichever neighbour shares more digits with it. If that is the
    /// next one, it takes that one's place in the MDList, and adopts it.
    #[inline(never)]
    fn insert_pivot(
        &mut self,
        slots: &mut Slots<'_>,
        leaf: &Step,
        low: Link,
        pivot: u32,
        high: Link,
    ) -> Result<Reshaped, Miss> {
        let (memory, next) = (slots.memory, leaf.last.wrapping_add(1));
        let adopts = next != 0 && dimension(pivot, next) > dimension(leaf.first, pivot);
        let neighbor = if adopts { next } else { leaf.first };
        let (chain, parent, mut place) = (&mut { self.root }, &mut { self.root }, 0);
        while chain.dimension(memory) < dimension(neighbor, pivot) {
            let child = chain.child_for(memory, neighbor);
            if child > 0 {
                (*parent, place) = (*chain, child);
            }
            chain.enter(memory, child)?;
        }
        self.put(leaf, low)?;
        if chain.dimension(memory) == dimension(neighbor, pivot) {
            self.take(memory, chain)?;
        } else {
            let head = if chain.at == leaf.at { low } else { self.copy(slots, chain)? };
            self.taken.clear();
            self.taken.push(0, head);
        }
        self.taken.set_pivot(0, chain.first)?;
        self.taken.insert(pivot, high)?;
        self.put_taken(slots, chain)?;
        if adopts {
            self.take(memory, parent)?;
            self.taken.set_pivot(place, pivot)?;
            self.put_taken(slots, parent)?;
        }
        Ok(Reshaped::Split(pivot))
    }

    /// Joins a run to the one before it, or the first run to the second.
    #[inline(never)]
    fn join(&mut self, slots: &mut Slots<'_>, leaf: &Step, drops: bool) -> Result<Reshaped, Miss> {
        let pivot = if leaf.first == 0 { leaf.last.wrapping_add(1) } else { leaf.first };
        let neighbor = &mut { self.root };
        neighbor.enter_leaf(slots.memory, pivot.wrapping_sub((leaf.first != 0).into()))?;
        if neighbor.overflows() {
            return self.split_overflow(slots, neighbor);
        }
        let (left, right) = if leaf.first == 0 { (leaf, &*neighbor) } else { (&*neighbor, leaf) };
        let is_whole = left.first == 0 && right.last == u32::MAX;
        let form = Form::at(slots, self.list, if is_whole { self.list.root } else { 0 });
        let low = if drops { &Hop::NONE } else { &left.at };
        let len = low.header.len() + right.at.header.len();
        self.joined = build::joined(slots, form, low, &right.at)?;
        self.put(left, self.joined)?;
        self.replace(right)?;
        self.remove_pivot(slots, pivot)?;
        Ok(if drops { Reshaped::Dropped } else { Reshaped::Joined(len < MIN_FILL) })
    }

    /// The pivot's child in the highest dimension, if it has one, takes its place and adopts the others.
    #[inline(never)]
    fn remove_pivot(&mut self, slots: &mut Slots<'_>, pivot: u32) -> Result<(), Miss> {
        let (memory, parent, below) = (slots.memory, &mut { self.root }, &mut { self.root });
        let index = loop {
            if parent.is_leaf() {
                return Err(Miss::Moved);
            }
            let index = parent.child_for(memory, pivot);
            below.enter(memory, index)?;
            if index > 0 && below.first == pivot {
                break index;
            }
            *parent = *below;
        };
        let mut heir = None;
        if !below.is_leaf() {
            let lowest = &mut { *below };
            while !below.is_leaf() {
                *lowest = *below;
                below.enter(memory, 0)?;
            }
            self.take(memory, lowest)?;
            self.taken.remove(0..1);
            heir = Some(self.taken.entries()[0].0);
            let after = self.rebuild(slots, lowest, 1)?;
            self.put(lowest, after)?;
        }
        self.take(memory, parent)?;
        match heir {
            Some(heir) => self.taken.set_pivot(index, heir)?,
            None => self.taken.remove(index..index + 1),
        }
        let after = self.rebuild(slots, parent, 0)?;
        self.put(parent, after)
    }

    /// A new node for what is left of the taken directory, which may be only the child `only`.
    fn rebuild(&mut self, slots: &mut Slots<'_>, old: &Step, only: usize) -> Result<Link, Miss> {
        match *self.taken.entries() {
            [(_, link)] if link == self.joined => Ok(link),
            [_] => {
                let child = &mut { *old };
                child.enter(slots.memory, only)?;
                self.copy(slots, child)
            }
            _ => Ok(self.store_taken(slots, old.overflows())),
        }
    }

    /// For a node that moves up or down, because a link must never change to an old node.
    fn copy(&mut self, slots: &mut Slots<'_>, old: &Step) -> Result<Link, Miss> {
        if old.at.header.has_links() {
            self.take(slots.memory, old)?;
            return Ok(self.store_taken(slots, old.overflows()));
        }
        self.replace(old)?;
        build::joined(slots, Form::Inner, &Hop::NONE, &old.at).map(|copy| self.note(copy))
    }

    fn put_taken(&mut self, slots: &mut Slots<'_>, old: &Step) -> Result<(), Miss> {
        let after = self.store_taken(slots, false);
        self.put(old, after)
    }

    fn store_taken(&mut self, slots: &mut Slots<'_>, overflows: bool) -> Link {
        let kind = if overflows { Kind::Overflow } else { Kind::Directory };
        self.note(directory::store(slots, kind, self.taken.entries()))
    }

    fn note(&mut self, built: Link) -> Link {
        let noted = self.built.push(built);
        debug_assert!(noted.is_ok(), "a reshape builds at most five nodes");
        built
    }

    /// Returns its index among the replaced nodes.
    fn replace(&mut self, old: &Step) -> Result<usize, Miss> {
        for (index, known) in self.replaced.iter().enumerate() {
            if known.at.link.addr == old.at.link.addr {
                return if known.at.node() == old.at.node() { Ok(index) } else { Err(Miss::Moved) };
            }
        }
        let new = Replaced { at: old.at, depth: old.depth, after: None, links: [0; LINKS] };
        self.replaced.push(new).map(|()| self.replaced.len() - 1).map_err(|_| Miss::Moved)
    }

    fn put(&mut self, old: &Step, after: Link) -> Result<(), Miss> {
        self.replace(old).map(|index| self.replaced[index].after = Some(after))
    }

    /// Takes a directory's entries, with the changes that were meant for its links.
    fn take(&mut self, memory: Memory<'_>, old: &Step) -> Result<(), Miss> {
        self.taken.load(memory, &old.at)?;
        let index = self.replace(old)?;
        for (link, entry) in self.replaced[index].links.iter_mut().zip(self.taken.entries()) {
            *link = entry.1.0;
        }
        let first = directory::link(old.at.target().payload(), 0);
        for below in &mut self.replaced {
            if let Some(entry) =
                self.taken.entries_mut().get_mut(below.at.link.addr.wrapping_sub(first) as usize)
            {
                entry.1 = below.after.take().unwrap_or(entry.1);
            }
        }
        Ok(())
    }

    /// Writes the claims. Versions move from the top down, so that a reader who finds a node's
    /// new version also finds that the way to it has changed.
    pub(crate) fn describe(&self, slots: &Slots<'_>) -> Claims {
        let mut claims = Claims { start: slots.block + BLOCK_SHAPE, stride: CLAIM, len: 0 };
        let mut next = || {
            claims.len += 1;
            claims.get(slots.memory, claims.len - 1)
        };
        let deepest = self.replaced.iter().map(|replaced| replaced.depth).max().unwrap_or(0);
        if self.replaced.iter().all(|replaced| replaced.depth > 0) {
            let claim = next();
            claim.start(self.root.at.node(), 0, 0);
            claim.add(Role::End);
        }
        for depth in 0..=deepest {
            for replaced in self.replaced.iter().filter(|replaced| replaced.depth == depth) {
                let claim = next();
                let Some(after) = replaced.after else {
                    claim.start(replaced.at.node(), 0, 0);
                    claim.add(Role::End);
                    continue;
                };
                claim.start(Seen::NOTHING, self.list.counter(), 0);
                claim.aim(&replaced.at);
                claim.swap_for(after);
                if after.node() == 0 {
                    // The next empty link must differ from this one.
                    claim.add(Role::Count);
                }
            }
        }
        claims
    }

    /// Checks that no other reshape has run, and that no copied link has changed.
    pub(crate) fn validate(&self, memory: Memory<'_>, validator: &mut Validator<'_>) -> bool {
        let is_intact = |old: &Replaced| {
            let len = if old.at.header.has_links() { old.at.header.len() } else { 0 };
            old.links.iter().take(len).enumerate().all(|(child, &word)| {
                let addr = directory::link(old.at.node().addr, child);
                let intact = memory.holds(Seen { addr, word });
                History(memory).pin(old.at.node().addr, Link(word).node());
                intact
            })
        };
        validator.holds(self.root.at.node()) && self.replaced.iter().all(is_intact)
    }

    /// Gives back the old nodes after a commit, and otherwise the new.
    pub(crate) fn finish(&self, slots: &mut Slots<'_>, committed: bool) {
        if committed {
            self.replaced.iter().for_each(|old| slots.retire(old.at.node().addr));
        } else {
            self.built.iter().for_each(|link| slots.discard(link.node()));
            discard_tree(slots, self.joined);
        }
    }
}
