//! Building the new nodes for one try, and filling in the claims that would link them in.
//!
//! Each run that the writes change gets one shadow. The first write to that run, its *leader*, has
//! the claim. The others only have their guards validated.

use core::iter::successors;

use super::place::{Place, Subject};
use super::write::{Fact, Write};
use super::write_set::WriteSet;
use super::{Worker, dead_list, rebalance};
use crate::mdlist::{self, Change, MdList, Merged, Run, Shadow, discard_tree};
use crate::memory::Addr;
use crate::memory::archive::Disposal;
use crate::memory::node::{Header, Link};
use crate::memory::slots::Slots;
use crate::vertex_list::{ListKind, Vertex};

/// One try's new nodes. The writes remember them, so that they can be given back either way.
pub(super) struct Shadows<'w, 'g> {
    writes: &'w WriteSet<'g>,
    /// False if a run had changed, or had to be split first.
    is_complete: bool,
    /// How many vertices have been put on the handle's dead list.
    dead_vertices: u32,
    /// The change counter that a claim was last asked to bump.
    last_counter: Addr,
}

impl<'w, 'g> Shadows<'w, 'g> {
    /// `replaces_lists` says whether any write is to a vertex, or to a whole list.
    #[inline]
    pub(super) fn build(
        worker: &mut Worker<'g>,
        writes: &'w WriteSet<'g>,
        replaces_lists: bool,
    ) -> Self {
        let mut shadows = Self { writes, is_complete: true, dead_vertices: 0, last_counter: 0 };
        if replaces_lists {
            shadows.replace_lists(worker.slots());
        }
        let mut next = writes.first();
        while let Some(write) = next {
            next = if write.edits_stored_run() {
                shadows.replace_run(worker, write)
            } else {
                writes.after(write)
            };
        }
        shadows
    }

    #[inline]
    pub(super) fn is_complete(&self) -> bool {
        self.is_complete
    }

    #[inline]
    pub(super) fn dead_vertices(&self) -> u32 {
        self.dead_vertices
    }

    /// Builds the shadow of the leader's run. Returns the first write that is to another run.
    #[inline(always)]
    fn replace_run(&mut self, worker: &mut Worker<'g>, leader: &'g Write) -> Option<&'g Write> {
        let is_index = leader.subject() == Subject::VERTEX;
        let mut shadow = Shadow::of(leader.claim.before(), leader.claim.node_header(), is_index);
        let mut write = leader;
        let next = loop {
            if !shadow.edit(worker.slots(), &write.change()) {
                return self.merge_or_split(worker, leader);
            }
            match self.writes.after(write) {
                Some(next) if shares_run(leader, next) => write = next,
                next => break next,
            }
        };
        let is_underfull = shadow.is_short() && !leader.claim.is_at_root();
        self.claim_link(worker.slots(), leader, shadow.link(), is_underfull);
        next
    }

    /// Likewise, if the shadow is not simply a line of the run's own kind.
    #[inline(always)]
    fn merge_or_split(&mut self, worker: &mut Worker<'g>, leader: &'g Write) -> Option<&'g Write> {
        if let Some(pivot) = self.merge_into_run(worker.slots(), leader) {
            rebalance::split_for(worker, leader, pivot);
        }
        self.writes_to_run(leader).last().and_then(|last| self.writes.after(last))
    }

    /// Builds the shadow, or returns the key at which the run must be split first. It is out of line,
    /// so that its copies of the run are off the stack during that split.
    #[inline(never)]
    fn merge_into_run(&mut self, slots: &mut Slots<'g>, leader: &'g Write) -> Option<u32> {
        let changes = |visit: &mut dyn FnMut(Change)| {
            self.writes_to_run(leader).for_each(|write| visit(write.change()));
        };
        match mdlist::merge_into_run(
            slots,
            &leader.stored_list(),
            &leader.claim.position(),
            &changes,
        ) {
            Ok(Merged::Built { link, is_unbalanced }) => {
                self.claim_link(slots, leader, link, is_unbalanced);
            }
            Ok(Merged::SplitFirst(pivot)) => {
                self.is_complete = false;
                self.writes_to_run(leader).for_each(|write| write.note(Fact::HasSplitRun, true));
                return Some(pivot);
            }
            Err(_) => self.is_complete = false,
        }
        None
    }

    fn writes_to_run(&self, leader: &'g Write) -> impl Iterator<Item = &'g Write> + use<'w, 'g> {
        let writes = self.writes;
        successors(Some(leader), move |write| {
            writes.after(write).filter(|next| shares_run(leader, next))
        })
    }

    #[inline(always)]
    fn claim_link(&mut self, slots: &Slots<'g>, leader: &Write, shadow: Link, is_unbalanced: bool) {
        leader.claim.swap_for(shadow);
        if is_unbalanced {
            leader.note(Fact::IsUnbalanced, true);
        }
        if slots.keeps_versions() {
            supersede(slots, leader, shadow);
        }
        // One bump tells those who have scanned the list, however many of its runs change.
        let counter = leader.stored_list().counter();
        if counter != self.last_counter && leader.subject() != Subject::VALUE {
            self.last_counter = counter;
            leader.claim.bump_counter(counter);
        }
    }

    /// Builds the new vertices and the cleared lists, each with the writes to it.
    #[inline(never)]
    fn replace_lists(&mut self, slots: &mut Slots<'g>) {
        for write in self.writes.all() {
            if write.subject() == Subject::VERTEX {
                self.replace_vertex(slots, write);
            } else if write.subject().is_whole_list() && !write.is(Fact::IsRestarted) {
                self.clear_list(slots, write);
            }
        }
    }

    /// Ends the vertex that was there, if any, and builds the one that is to be there, if any.
    fn replace_vertex(&mut self, slots: &mut Slots<'g>, write: &Write) {
        if write.is(Fact::WasPresent) {
            // This is what stops an edge from outliving its vertex (invariant 7). A writer that is
            // already deep in one of its lists has this header as its guard.
            write.claim.bump_guard();
            self.add_dead_vertex(slots, write.vertex().slot());
        }
        let Some(value) = write.value() else { return };
        let memory = slots.memory();
        let v = write.place().key;
        let vertex = Vertex::create(slots, v, Header::OWNER);
        if value != 0 {
            let list = vertex.list(ListKind::Value);
            let change = Change { key: 0, value, rank: 0, added_keys: 1, is_present: true };
            memory
                .word(list.root)
                .store(mdlist::new_list(slots, &list, &|visit| visit(change)).0.0);
        }
        for &kind in ListKind::of_edges(memory.layout().endpoints()) {
            if let Some(first) = self.writes.first_from(Place::key_in(kind, v, 0)) {
                let list = vertex.list(kind);
                let root = self.restarted_list(slots, &list, Some(first));
                // No claim bumps this list's counter, so its next empty link would be this one again
                // (invariant 2). It has an empty link already.
                if !root.is_empty() {
                    memory.word(list.root).store(root.0);
                }
            }
        }
        // The bucket maps the key to the slot.
        write.set_value(Some(vertex.slot()));
        write.note(Fact::HasSlot, true);
    }

    /// Starts another list in the place of a stored one, whose nodes move to a vertex that is dead
    /// from birth. So it takes one claim, however long the list is.
    fn clear_list(&mut self, slots: &mut Slots<'g>, write: &Write) {
        let v = write.place().list;
        let kind = write.subject().list_kind();
        let list = write.stored_list();
        let position = write.claim.position();
        let new_root =
            self.restarted_list(slots, &list, self.writes.first_from(Place::key_in(kind, v, 0)));
        write.claim.swap_for(new_root);
        write.claim.bump_counter(list.counter());
        // The guard is bumped once, even if both of the vertex's lists end.
        if kind == ListKind::Out || self.writes.find(Place::whole_list(ListKind::Out, v)).is_none()
        {
            write.claim.bump_guard();
        }
        if position.node_header.len() == 0 {
            supersede(slots, write, new_root);
            return;
        }
        list.supersede_moved(slots, &position, new_root);
        let dead = Vertex::create(slots, v, Header::DETACHED_OWNER);
        slots.memory().word(dead.list(kind).root).store(position.target().0);
        self.add_dead_vertex(slots, dead.slot());
        write.set_value(Some(dead.slot()));
        write.note(Fact::HasSlot, true);
    }

    /// Builds a list out of the writes to it, of which `first` is the first.
    fn restarted_list(
        &self,
        slots: &mut Slots<'g>,
        list: &MdList,
        first: Option<&'g Write>,
    ) -> Link {
        let (root, overflows) = mdlist::new_list(slots, list, &|visit| {
            successors(first, |write| self.writes.next_in_list(write))
                .for_each(|write| visit(write.change()));
        });
        if let Some(first) = first {
            first.note(Fact::IsUnbalanced, overflows);
        }
        root
    }

    fn add_dead_vertex(&mut self, slots: &Slots<'g>, slot: Addr) {
        dead_list::entry(slots.memory(), slots.block(), self.dead_vertices).store(slot);
        self.dead_vertices += 1;
    }
}

/// After a commit: gives back the runs that have left the graph. Says whether any of the new
/// ones needs rebalancing.
#[inline]
pub(super) fn retire_old_runs(slots: &mut Slots<'_>, writes: &WriteSet<'_>) -> bool {
    let mut is_unbalanced = false;
    for write in writes.all() {
        is_unbalanced |= write.is(Fact::IsUnbalanced);
        if write.claim.swaps() && !write.has_moved_list() {
            let is_kept = write.is(Fact::KeepsOldRun);
            let disposal = if is_kept { Disposal::KeepInChain } else { Disposal::Free };
            write.claim.retire_old_node(slots, disposal);
        }
    }
    is_unbalanced
}

/// After a failed try: gives back what was built, and leaves the writes as they were before.
#[cold]
#[inline(never)]
pub(super) fn discard(slots: &mut Slots<'_>, writes: &WriteSet<'_>) {
    for write in writes.all() {
        if write.claim.swaps() {
            discard_tree(slots, write.claim.after());
        }
        if let Some(slot) = write.value().filter(|_| write.is(Fact::HasSlot)) {
            if write.subject() == Subject::VERTEX {
                write.set_value(Some(discard_lists(slots, Vertex(slots.memory().observe(slot)))));
            }
            slots.discard(slot);
        }
        write.note(Fact::HasSlot, false);
        write.note(Fact::IsUnbalanced, false);
        write.note(Fact::KeepsOldRun, false);
        write.claim.clear_changes();
    }
}

#[inline(always)]
fn shares_run(leader: &Write, other: &Write) -> bool {
    leader.claim.has_position_of(&other.claim) && other.is_in_list_of(&leader.place())
}

/// For snapshots: notes that `new` is to replace the node that the write has claimed.
#[cold]
fn supersede(slots: &Slots<'_>, write: &Write, new: Link) {
    let disposal = write.stored_list().supersede(slots, &write.claim.position(), new);
    write.note(Fact::KeepsOldRun, disposal != Disposal::Free);
}

/// Frees the lists of a vertex that was never linked in, and returns its value.
fn discard_lists(slots: &mut Slots<'_>, vertex: Vertex) -> u32 {
    let memory = slots.memory();
    let mut value = Run::new();
    // Nobody else can reach the vertex, so the search cannot miss.
    _ = mdlist::read_run(memory, &vertex.list(ListKind::Value), None, 0, &mut value);
    for &kind in ListKind::all(memory.layout().endpoints()) {
        discard_tree(slots, Link(memory.word(vertex.list(kind).root).staged()));
    }
    value.get(0).map_or(0, |(_, value)| value)
}
