//! Splitting and joining runs, which inserts and removes their pivots with child adoption.
//!
//! A [`Reshape`] works from the leaves up. Taking a directory absorbs the changes to its links, so
//! only the topmost changes are left to be claimed.

use heapless::Vec;

use super::build::{Census, Form, discard_tree};
use super::directory::{self, Directory};
use super::{MdList, Miss, Run, follow_child};
use crate::descriptor::{Claims, Role, Validator};
use crate::memory::history::History;
use crate::memory::layout::{BLOCK_SHAPE, CLAIM, SHAPE_CLAIMS};
use crate::memory::node::{Hop, Kind, LINKS, Link, MIN_FILL};
use crate::memory::slots::Slots;
use crate::memory::{Memory, Seen};

/// The first binary digit in which two pivots differ.
pub(super) fn dimension(a: u32, b: u32) -> u32 {
    (a ^ b).leading_zeros()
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
        !self.at.header().is(Kind::Directory)
    }

    fn overflows(&self) -> bool {
        self.at.header().is(Kind::Overflow)
    }

    fn pivot(&self, memory: Memory<'_>, child: usize) -> u32 {
        directory::pivot(memory.array(self.at.node.addr), child)
    }

    fn child_for(&self, memory: Memory<'_>, key: u32) -> usize {
        directory::child_for(memory.array(self.at.node.addr), key)
    }

    /// Also checks what has been read of this directory.
    fn child(&self, memory: Memory<'_>, child: usize) -> Result<Self, Miss> {
        let first = if child == 0 { self.first } else { self.pivot(memory, child) };
        let last = self.last.min(directory::last_key(memory.array(self.at.node.addr), child));
        let (at, _) = follow_child(memory, self.at.node, memory.array(self.at.node.addr), child)?;
        Ok(Self { at, depth: self.depth + 1, first, last })
    }

    fn leaf_for(mut self, memory: Memory<'_>, key: u32) -> Result<Self, Miss> {
        while !self.is_leaf() {
            self = self.child(memory, self.child_for(memory, key))?;
        }
        Ok(self)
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
    built: Vec<Link, 6>,
    /// A joined run, which may be a tree of its own.
    joined: Link,
}

impl Reshape {
    #[inline(always)]
    pub(crate) fn new(list: MdList) -> Self {
        let root = Step { at: Hop::NONE, depth: 0, first: 0, last: u32::MAX };
        Self { list, root, replaced: Vec::new(), built: Vec::new(), joined: Link(0) }
    }

    /// Comes before any of the plans below.
    pub(crate) fn start(&mut self, memory: Memory<'_>) -> Result<(), Miss> {
        self.list.top(memory).map(|at| self.root.at = at)
    }

    /// Splits the overflow directory at `key`, or with `join`, mends a thin run there.
    pub(crate) fn tidy(
        &mut self,
        slots: &mut Slots<'_>,
        key: u32,
        join: bool,
    ) -> Result<Reshaped, Miss> {
        let leaf = self.root.leaf_for(slots.memory, key)?;
        if leaf.overflows() {
            self.split_overflow(slots, &leaf)
        } else if join && leaf.depth > 0 && leaf.at.header().len() < MIN_FILL {
            self.join(slots, &leaf, false)
        } else {
            Ok(Reshaped::Nothing)
        }
    }

    /// Splits `run` at `pivot`, if it is still there and in the MDList.
    pub(crate) fn split(
        &mut self,
        slots: &mut Slots<'_>,
        run: Seen,
        pivot: u32,
    ) -> Result<Reshaped, Miss> {
        let leaf = self.root.leaf_for(slots.memory, pivot)?;
        if leaf.at.node != run {
            return Ok(Reshaped::Nothing);
        }
        let mut keys = Run::new(false);
        keys.load(slots.memory, &leaf.at)?;
        let mut half = |high: bool| {
            let entries = |visit: &mut dyn FnMut(u32, u32)| {
                let half = keys.entries().filter(|entry| (entry.0 >= pivot) == high);
                half.for_each(|(key, value)| visit(key, value));
            };
            self.note(Census::of(&entries).build(slots, Form::Inner, &entries))
        };
        let (low, high) = (half(false), half(true));
        self.insert_pivot(slots, &leaf, low, pivot, high)
    }

    /// Drops the list's first run, if that is `run` and in the MDList.
    pub(crate) fn drop_first(
        &mut self,
        slots: &mut Slots<'_>,
        run: Seen,
    ) -> Result<Reshaped, Miss> {
        let leaf = self.root.leaf_for(slots.memory, 0)?;
        if leaf.overflows() {
            self.split_overflow(slots, &leaf)
        } else if leaf.at.node != run || leaf.depth == 0 && leaf.at.header().len() == 0 {
            // An empty root is the dead vertex's owner's to retire.
            Ok(Reshaped::Nothing)
        } else if leaf.depth > 0 {
            self.join(slots, &leaf, true)
        } else {
            let form = Form::at(slots, self.list, self.list.root);
            self.joined = Census::of(&|_| ()).build(slots, form, &|_| ());
            self.put(&leaf, self.joined).map(|()| Reshaped::Dropped)
        }
    }

    fn split_overflow(&mut self, slots: &mut Slots<'_>, leaf: &Step) -> Result<Reshaped, Miss> {
        let mut rest = self.take(slots.memory, leaf)?;
        let last = rest.entries().len() - 1;
        let (pivot, high) = rest.entries()[last];
        rest.remove(last..last + 1);
        let low = self.rebuild(slots, leaf, &rest, 0)?;
        self.insert_pivot(slots, leaf, low, pivot, high)
    }

    fn insert_pivot(
        &mut self,
        slots: &mut Slots<'_>,
        leaf: &Step,
        low: Link,
        pivot: u32,
        high: Link,
    ) -> Result<Reshaped, Miss> {
        let (memory, mut parent) = (slots.memory, self.root);
        self.put(leaf, low)?;
        let after = loop {
            if parent.is_leaf() {
                break self.store(slots, &[(0, low), (pivot, high)]);
            }
            let index = parent.child_for(memory, pivot);
            let is_in_our_dimension = |child| {
                (1..parent.at.header().len()).contains(&child)
                    && dimension(parent.first, parent.pivot(memory, child))
                        == dimension(parent.first, pivot)
            };
            let (displaces, descends) =
                (is_in_our_dimension(index + 1), is_in_our_dimension(index));
            let child = parent.child(memory, index + usize::from(displaces))?;
            if displaces {
                break self.displace(slots, &parent, index + 1, child, pivot, high)?;
            } else if descends || index == 0 && !child.is_leaf() {
                parent = child;
            } else {
                let mut children = self.take(memory, &parent)?;
                children.insert(index + 1, pivot, high);
                break self.store(slots, children.entries());
            }
        };
        self.put(&parent, after).map(|()| Reshaped::Split(pivot))
    }

    /// Puts `pivot` in the place of a child, and has it adopt that child, and those of the child's
    /// children that are in lower dimensions. Returns the parent's new directory.
    fn displace(
        &mut self,
        slots: &mut Slots<'_>,
        parent: &Step,
        index: usize,
        mut donor: Step,
        pivot: u32,
        run: Link,
    ) -> Result<Link, Miss> {
        let (memory, displaced) = (slots.memory, donor.first);
        let stays = |child| dimension(displaced, child) > dimension(displaced, pivot);
        if !donor.is_leaf() {
            // Directories that are adopted whole stay as they are.
            while !stays(donor.pivot(memory, 1))
                && let below = donor.child(memory, 0)?
                && !below.is_leaf()
            {
                donor = below;
            }
            let mut children = self.take(memory, &donor)?;
            let kept = 1 + children.entries()[1..].iter().filter(|child| stays(child.0)).count();
            let lower = self.store(slots, &children.entries()[..kept]);
            children.remove(0..kept);
            children.insert(0, displaced, lower);
            children.insert(0, pivot, run);
            let adopter = self.store(slots, children.entries());
            self.put(&donor, adopter)?;
        }
        let mut children = self.take(memory, parent)?;
        let child = &mut children.entries_mut()[index];
        if donor.is_leaf() {
            child.1 = self.store(slots, &[(pivot, run), *child]);
        }
        child.0 = pivot;
        Ok(self.store(slots, children.entries()))
    }

    /// Joins a run to the one before it, or the first run to the second.
    fn join(&mut self, slots: &mut Slots<'_>, leaf: &Step, drops: bool) -> Result<Reshaped, Miss> {
        let memory = slots.memory;
        let pivot = if leaf.first == 0 { leaf.last.wrapping_add(1) } else { leaf.first };
        let neighbor = self.root.leaf_for(memory, pivot.wrapping_sub((leaf.first != 0).into()))?;
        if neighbor.overflows() {
            return self.split_overflow(slots, &neighbor);
        }
        let (left, right) = if leaf.first == 0 { (leaf, &neighbor) } else { (&neighbor, leaf) };
        let len = self.join_runs(slots, left, right, drops)?;
        self.put(left, self.joined)?;
        self.replace(right)?;
        self.remove_pivot(slots, pivot)?;
        Ok(if drops { Reshaped::Dropped } else { Reshaped::Joined(len < MIN_FILL) })
    }

    #[inline(never)]
    fn join_runs(
        &mut self,
        slots: &mut Slots<'_>,
        left: &Step,
        right: &Step,
        drops_left: bool,
    ) -> Result<usize, Miss> {
        let (mut low, mut high) = (Run::new(false), Run::new(false));
        if !drops_left {
            low.load(slots.memory, &left.at)?;
        }
        high.load(slots.memory, &right.at)?;
        let entries = |visit: &mut dyn FnMut(u32, u32)| {
            [&low, &high].iter().flat_map(|run| run.entries()).for_each(|(k, x)| visit(k, x));
        };
        let is_whole = left.first == 0 && right.last == u32::MAX;
        let form = Form::at(slots, self.list, if is_whole { self.list.root } else { 0 });
        let census = Census::of(&entries);
        self.joined = census.build(slots, form, &entries);
        Ok(census.len)
    }

    /// The pivot's first child, if it has one, takes its place and adopts the others.
    fn remove_pivot(&mut self, slots: &mut Slots<'_>, pivot: u32) -> Result<(), Miss> {
        let (memory, mut parent) = (slots.memory, self.root);
        let (index, mut below) = loop {
            if parent.is_leaf() {
                return Err(Miss::Moved);
            }
            let index = parent.child_for(memory, pivot);
            match parent.child(memory, index)? {
                child if index > 0 && child.first == pivot => break (index, child),
                child => parent = child,
            }
        };
        let mut lowest = None;
        while !below.is_leaf() {
            (lowest, below) = (Some(below), below.child(memory, 0)?);
        }
        let mut heir = None;
        if let Some(lowest) = &lowest {
            let mut children = self.take(memory, lowest)?;
            children.remove(0..1);
            heir = Some(children.entries()[0].0);
            let after = self.rebuild(slots, lowest, &children, 1)?;
            self.put(lowest, after)?;
        }
        let mut children = self.take(memory, &parent)?;
        match heir {
            Some(heir) => children.entries_mut()[index].0 = heir,
            None => children.remove(index..index + 1),
        }
        let after = self.rebuild(slots, &parent, &children, 0)?;
        self.put(&parent, after)
    }

    /// A new node for what is left of a taken directory. If only the child `only` is, that is
    /// copied, because a link must never change to an old node.
    fn rebuild(
        &mut self,
        slots: &mut Slots<'_>,
        old: &Step,
        left: &Directory,
        only: usize,
    ) -> Result<Link, Miss> {
        let kind = |step: &Step| if step.overflows() { Kind::Overflow } else { Kind::Directory };
        let link = match *left.entries() {
            [(_, link)] if link == self.joined => return Ok(link),
            [_] => match old.child(slots.memory, only)? {
                child if child.at.header().has_links() => {
                    let entries = self.take(slots.memory, &child)?;
                    directory::store(slots, kind(&child), entries.entries())
                }
                child => {
                    let mut run = Run::new(false);
                    run.load(slots.memory, &child.at)?;
                    self.replace(&child)?;
                    run.store(slots)
                }
            },
            _ => directory::store(slots, kind(old), left.entries()),
        };
        Ok(self.note(link))
    }

    /// One MDList node's run and children. Those that do not fit go in a second directory.
    fn store(&mut self, slots: &mut Slots<'_>, entries: &[(u32, Link)]) -> Link {
        let link = match entries {
            [(_, only)] => return *only,
            [_, _, rest @ ..] if entries.len() > LINKS => {
                let mut upper = Directory::new();
                upper.push(0, self.note(directory::store(slots, Kind::Directory, &entries[..2])));
                rest.iter().for_each(|&(pivot, link)| upper.push(pivot, link));
                directory::store(slots, Kind::Directory, upper.entries())
            }
            _ => directory::store(slots, Kind::Directory, entries),
        };
        self.note(link)
    }

    fn note(&mut self, built: Link) -> Link {
        let noted = self.built.push(built);
        debug_assert!(noted.is_ok(), "a reshape builds at most six nodes");
        built
    }

    fn replace(&mut self, old: &Step) -> Result<&mut Replaced, Miss> {
        let known = self.replaced.iter().position(|other| other.at.link.addr == old.at.link.addr);
        let index = known.unwrap_or(self.replaced.len());
        if known.is_none() {
            let new = Replaced { at: old.at, depth: old.depth, after: None, links: [0; LINKS] };
            _ = self.replaced.push(new);
        }
        self.replaced.get_mut(index).filter(|known| known.at.node == old.at.node).ok_or(Miss::Moved)
    }

    fn put(&mut self, old: &Step, after: Link) -> Result<(), Miss> {
        self.replace(old).map(|replaced| replaced.after = Some(after))
    }

    /// A directory's entries, with the changes that were meant for its links.
    fn take(&mut self, memory: Memory<'_>, old: &Step) -> Result<Directory, Miss> {
        let mut copy = Directory::load(memory, &old.at)?;
        let links = &mut self.replace(old)?.links;
        links.iter_mut().zip(copy.entries()).for_each(|(link, entry)| *link = entry.1.0);
        for below in &mut self.replaced {
            let child = below.at.link.addr.wrapping_sub(directory::link(old.at.node.addr, 0));
            if let Some(entry) = copy.entries_mut().get_mut(child as usize) {
                entry.1 = below.after.take().unwrap_or(entry.1);
            }
        }
        Ok(copy)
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
            claim.start(self.root.at.node, 0, 0);
            claim.add(Role::End);
        }
        for depth in 0..=deepest {
            for replaced in self.replaced.iter().filter(|replaced| replaced.depth == depth) {
                let claim = next();
                let Some(after) = replaced.after else {
                    claim.start(replaced.at.node, 0, 0);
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
            let len = if old.at.header().has_links() { old.at.header().len() } else { 0 };
            old.links.iter().take(len).enumerate().all(|(child, &word)| {
                let addr = directory::link(old.at.node.addr, child);
                let intact = memory.holds(Seen { addr, word });
                History(memory).pin(old.at.node.addr, Link(word).node());
                intact
            })
        };
        validator.holds(self.root.at.node) && self.replaced.iter().all(is_intact)
    }

    /// Gives back the old nodes after a commit, and otherwise the new.
    pub(crate) fn finish(&self, slots: &mut Slots<'_>, committed: bool) {
        if committed {
            self.replaced.iter().for_each(|old| slots.retire(old.at.node.addr));
        } else {
            self.built.iter().for_each(|link| slots.discard(link.node()));
            discard_tree(slots, self.joined);
        }
    }
}
