//! Splitting and joining runs, which inserts and removes their pivots with the paper's child
//! adoption (`Do_Insert` and `Do_Delete`).
//!
//! The MDList's keys are the pivots, one for each run, read as octal digits. A pivot's child in
//! dimension d is the least pivot that shares its first d digits and is greater in the next. Such
//! children form a *chain* of at most eight, and one directory is one chain. Each of its links
//! leads to that pivot's run, or to that pivot's own chain in a later dimension.

mod path;
mod replacement;

#[cfg(any(test, feature = "audit"))]
pub(super) use path::dimension;

use super::directory::Directory;
use super::overflow::Entries;
use super::run::Run;
use super::{MdList, Miss, find_root, shadow};
use crate::descriptor::{Claims, OwnChanges};
use crate::memory::Observed;
use crate::memory::node::{Kind, Link, MIN_FILL, Position};
use crate::memory::slots::Slots;
use path::Step;
use replacement::Replacement;

/// What a [`Reshape`] is to do about the run that it finds.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// Nothing. Like `Fill` and `Drop`, it splits an overflow directory that it finds instead.
    Keep,
    /// Join it to a neighbour, if it is underfull.
    Fill,
    /// Split it at the key, if it is still this one.
    Split(Observed),
    /// Drop it from the start of a list of several, if it is still this one.
    Drop(Observed),
}

/// What a [`Reshape`] has prepared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reshaped {
    Nothing,
    /// This pivot enters the MDList. Below it, some of an overflow directory may remain.
    Split {
        pivot: u32,
    },
    Joined {
        is_underfull: bool,
    },
    /// The first run is gone, with its keys.
    Dropped,
}

/// One split or join. It works from the leaves up, and replaces at most four directories.
pub(crate) struct Reshape {
    list: MdList,
    root: Step,
    replacement: Replacement,
    /// The directory that is being changed.
    directory: Directory,
}

impl Reshape {
    #[inline(always)]
    pub(crate) fn new(list: MdList) -> Self {
        let root = Step::root(Position::NONE);
        Self { list, root, replacement: Replacement::new(), directory: const { Directory::new() } }
    }

    /// Builds the new nodes, to do what `goal` asks of the run in which `key` belongs.
    #[inline(never)]
    pub(crate) fn plan(
        &mut self,
        slots: &mut Slots<'_>,
        key: u32,
        goal: Goal,
    ) -> Result<Reshaped, Miss> {
        self.root.position = find_root(slots.memory(), &self.list)?;
        let mut leaf = self.root;
        leaf.descend_to_leaf(slots.memory(), key)?;
        let run = leaf.position.node();
        let has_neighbor = leaf.depth > 0;
        let is_underfull = has_neighbor && leaf.position.node_header.len() < MIN_FILL;
        match goal {
            Goal::Split(expected) if run == expected => self.split_run(slots, &leaf, key),
            // Whoever splits an overflow directory must see to the rest of it, and this caller won't.
            Goal::Split(_) => Ok(Reshaped::Nothing),
            _ if leaf.overflows() => self.split_overflow(slots, &leaf),
            Goal::Fill if is_underfull => self.join(slots, &leaf, false),
            Goal::Drop(expected) if run == expected && has_neighbor => {
                self.join(slots, &leaf, true)
            }
            _ => Ok(Reshaped::Nothing),
        }
    }

    /// Writes the claims that link the new nodes in.
    #[inline(never)]
    pub(crate) fn claims<'g>(&mut self, slots: &Slots<'g>) -> Claims<'g> {
        self.replacement.claims(slots, &self.list, self.root.position.node())
    }

    /// Checks that no other reshape has run in the list, and that no copied link has changed.
    pub(crate) fn validate(&self, own_changes: &mut OwnChanges<'_>) -> bool {
        own_changes.is_otherwise_unchanged(self.root.position.node())
            && self.replacement.copies_are_current(own_changes.memory())
    }

    /// Gives back the old nodes after a commit, and otherwise the new ones.
    pub(crate) fn finish(&self, slots: &mut Slots<'_>, is_committed: bool) {
        self.replacement.finish(slots, is_committed);
    }

    fn split_run(
        &mut self,
        slots: &mut Slots<'_>,
        leaf: &Step,
        pivot: u32,
    ) -> Result<Reshaped, Miss> {
        let low = self.copy_run(slots, leaf, &|key| key < pivot)?;
        let high = self.copy_run(slots, leaf, &|key| key >= pivot)?;
        self.insert_pivot(slots, leaf, low, pivot, high)
    }

    /// Moves the overflow directory's last run into the MDList.
    fn split_overflow(&mut self, slots: &mut Slots<'_>, leaf: &Step) -> Result<Reshaped, Miss> {
        self.take_directory(slots, leaf)?;
        let high = self.directory.remove(self.directory.children().len() - 1);
        let low = self.store_remainder(slots, leaf, 0)?;
        self.insert_pivot(slots, leaf, low, high.pivot, high.link)
    }

    /// Puts `low` in the leaf's place, and `high` under a new pivot.
    ///
    /// The pivot joins the chain of whichever neighbouring pivot shares more digits with it. If
    /// that is the next one, the new pivot takes that one's place in the MDList, and adopts it.
    fn insert_pivot(
        &mut self,
        slots: &mut Slots<'_>,
        leaf: &Step,
        low: Link,
        pivot: u32,
        high: Link,
    ) -> Result<Reshaped, Miss> {
        let memory = slots.memory();
        let next = leaf.last_key.wrapping_add(1);
        let adopts = next != 0 && path::dimension(pivot, next) > path::dimension(leaf.pivot, pivot);
        let neighbor = if adopts { next } else { leaf.pivot };
        let dimension = path::dimension(neighbor, pivot);

        // Find where that chain is or belongs, and the directory that lists the neighbour.
        let mut chain = self.root;
        let mut parent = self.root;
        let mut place_in_parent = 0;
        while chain.dimension(memory) < dimension {
            let child = chain.child_for(memory, neighbor);
            if child > 0 {
                parent = chain;
                place_in_parent = child;
            }
            chain.descend(memory, child)?;
        }

        self.replacement.replace(leaf, low)?;
        if chain.dimension(memory) == dimension {
            self.take_directory(slots, &chain)?;
        } else {
            // A new chain, above what hangs there now.
            let is_leaf = chain.position == leaf.position;
            let first = if is_leaf { low } else { self.copy_node(slots, &chain)? };
            self.directory.clear();
            self.directory.push(0, first);
        }
        self.directory.set_pivot(0, chain.pivot)?;
        self.directory.insert(pivot, high)?;
        self.replace_directory(slots, &chain)?;
        if adopts {
            self.take_directory(slots, &parent)?;
            self.directory.set_pivot(place_in_parent, pivot)?;
            self.replace_directory(slots, &parent)?;
        }
        Ok(Reshaped::Split { pivot })
    }

    /// Joins a run to the one before it, or the first run to the second. If `drops`, which is only
    /// for the first run, its keys are left out.
    fn join(&mut self, slots: &mut Slots<'_>, leaf: &Step, drops: bool) -> Result<Reshaped, Miss> {
        let is_first = leaf.pivot == 0;
        let mut neighbor = self.root;
        let key_of_neighbor = if is_first { leaf.last_key.wrapping_add(1) } else { leaf.pivot - 1 };
        neighbor.descend_to_leaf(slots.memory(), key_of_neighbor)?;
        if neighbor.overflows() {
            return self.split_overflow(slots, &neighbor);
        }
        let (low, high) = if is_first { (leaf, &neighbor) } else { (&neighbor, leaf) };
        let kept_low = if drops { &Position::NONE } else { &low.position };
        let is_whole_list = low.pivot == 0 && high.last_key == u32::MAX;
        let joined =
            join_runs(slots, is_whole_list.then_some(&self.list), kept_low, &high.position)?;
        self.replacement.note_joined(joined);
        self.replacement.replace(low, joined)?;
        self.replacement.remove(high)?;
        self.remove_pivot(slots, high.pivot)?;
        let len = kept_low.node_header.len() + high.position.node_header.len();
        Ok(if drops {
            Reshaped::Dropped
        } else {
            Reshaped::Joined { is_underfull: len < MIN_FILL }
        })
    }

    /// Takes a pivot out of its chain. Its child in the latest dimension, if it has any child, takes
    /// its place and adopts the others. Out of line, it is off the stack while runs are joined.
    #[inline(never)]
    fn remove_pivot(&mut self, slots: &mut Slots<'_>, pivot: u32) -> Result<(), Miss> {
        let memory = slots.memory();
        let mut parent = self.root;
        let mut below = self.root;
        let place_in_parent = loop {
            if parent.is_leaf() {
                return Err(Miss::Moved);
            }
            let child = parent.child_for(memory, pivot);
            below.descend(memory, child)?;
            if child > 0 && below.pivot == pivot {
                break child;
            }
            parent = below;
        };

        let mut heir = None;
        if !below.is_leaf() {
            let mut last_chain = below;
            while !below.is_leaf() {
                last_chain = below;
                below.descend(memory, 0)?;
            }
            self.take_directory(slots, &last_chain)?;
            self.directory.remove(0);
            heir = Some(self.directory.children()[0].pivot);
            let remainder = self.store_remainder(slots, &last_chain, 1)?;
            self.replacement.replace(&last_chain, remainder)?;
        }

        self.take_directory(slots, &parent)?;
        match heir {
            Some(heir) => self.directory.set_pivot(place_in_parent, heir)?,
            None => _ = self.directory.remove(place_in_parent),
        }
        let remainder = self.store_remainder(slots, &parent, 0)?;
        self.replacement.replace(&parent, remainder)
    }

    /// A new node for what is left of the directory at `old`. If that is one child, which was at
    /// `only_child`, the child takes the directory's place.
    fn store_remainder(
        &mut self,
        slots: &mut Slots<'_>,
        old: &Step,
        only_child: usize,
    ) -> Result<Link, Miss> {
        match self.directory.children() {
            [only] if self.replacement.is_joined(only.link) => Ok(only.link),
            [_] => {
                let mut child = *old;
                child.descend(slots.memory(), only_child)?;
                self.copy_node(slots, &child)
            }
            _ => Ok(self.store_directory(slots, old.kind())),
        }
    }

    /// A node that moves up or down is copied, since a link only changes to a new node (invariant 2).
    fn copy_node(&mut self, slots: &mut Slots<'_>, old: &Step) -> Result<Link, Miss> {
        if old.position.node_header.has_links() {
            self.take_directory(slots, old)?;
            return Ok(self.store_directory(slots, old.kind()));
        }
        self.replacement.remove(old)?;
        self.copy_run(slots, old, &|_| true)
    }

    /// A new line with those keys of the run at `old` that are `wanted`.
    #[inline(never)]
    fn copy_run(
        &mut self,
        slots: &mut Slots<'_>,
        old: &Step,
        wanted: &dyn Fn(u32) -> bool,
    ) -> Result<Link, Miss> {
        let mut run = Run::new();
        run.load(slots.memory(), &old.position)?;
        run.retain(wanted);
        Ok(self.replacement.note_built(run.store(slots)))
    }

    fn take_directory(&mut self, slots: &Slots<'_>, old: &Step) -> Result<(), Miss> {
        self.replacement.take_directory(slots.memory(), old, &mut self.directory)
    }

    fn store_directory(&mut self, slots: &mut Slots<'_>, kind: Kind) -> Link {
        self.replacement.note_built(self.directory.store(slots, kind))
    }

    fn replace_directory(&mut self, slots: &mut Slots<'_>, old: &Step) -> Result<(), Miss> {
        let new = self.store_directory(slots, Kind::Directory);
        self.replacement.replace(old, new)
    }
}

/// New nodes with the entries of two runs. `whole` is the list, if those are all that it has.
#[inline(never)]
fn join_runs(
    slots: &mut Slots<'_>,
    whole: Option<&MdList>,
    low: &Position,
    high: &Position,
) -> Result<Link, Miss> {
    let mut runs = [Run::new(), Run::new()];
    runs[0].load(slots.memory(), low)?;
    runs[1].load(slots.memory(), high)?;
    let entries: Entries<'_> = &|visit| {
        for run in &runs {
            run.entries().for_each(|(key, value)| visit(key, value));
        }
    };
    let mut joined = Run::new();
    entries(&mut |key, value| joined.push(key, value));
    Ok(shadow::store(slots, whole, &mut joined, entries))
}
