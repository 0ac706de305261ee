//! Building the new nodes for one try, and filling in the claims that would link them in.
//!
//! Each run that the writes change gets one shadow. The first write to that run, its *leader*, has
//! the claim. The others only have their guards validated.

use core::iter::successors;

use super::place::{Place, Subject};
use super::write::{Fact, Write};
use super::write_set::WriteSet;
use super::{Worker, dead_list, rebalance};
use crate::mdlist::{self, Change, MdList, Outline, Run, Shadow, discard_tree};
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

/// Consecutive writes that were all found in one version of one run.
#[derive(Clone, Copy)]
struct Group<'g> {
    leader: &'g Write,
    outline: Outline,
}

impl<'w, 'g> Shadows<'w, 'g> {
    #[inline]
    pub(super) fn build(worker: &mut Worker<'g>, writes: &'w WriteSet<'g>) -> Self {
        let mut shadows = Self { writes, is_complete: true, dead_vertices: 0, last_counter: 0 };
        let mut next = writes.first();
        while let Some(leader) = next {
            next = writes.after(leader);
            if leader.is(Fact::IsRestarted) {
                // It is built with its new vertex, or with the clearing of its list.
                continue;
            } else if leader.subject().is_whole_list() {
                shadows.clear_list(worker.slots(), leader);
                continue;
            }
            let mut group = Group { leader, outline: Outline::default() };
            shadows.add_to_group(worker.slots(), &mut group, leader);
            while let Some(write) = next.filter(|write| shares_run(leader, write)) {
                shadows.add_to_group(worker.slots(), &mut group, write);
                next = writes.after(write);
            }
            if let Some(pivot) = shadows.replace_run(worker.slots(), &group) {
                shadows.members(&group).for_each(|write| write.note(Fact::HasSplitRun, true));
                rebalance::split_for(worker, leader, pivot);
            }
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

    #[inline]
    fn members(&self, group: &Group<'g>) -> impl Iterator<Item = &'g Write> + use<'w, 'g> {
        let writes = self.writes;
        successors(Some(group.leader), move |write| writes.after(write)).take(group.outline.count())
    }

    #[inline(always)]
    fn add_to_group(&mut self, slots: &mut Slots<'g>, group: &mut Group<'g>, write: &Write) {
        if write.subject() == Subject::VERTEX {
            self.replace_vertex(slots, write);
        }
        group.outline.add(write.change());
    }

    /// Builds a group's shadow, or returns the key at which its run must be split first.
    #[inline(never)]
    fn replace_run(&mut self, slots: &mut Slots<'g>, group: &Group<'g>) -> Option<u32> {
        let leader = group.leader;
        let list = &leader.stored_list();
        let position = leader.claim.position();
        let (writes, mut member) = (self.writes, leader);
        let next_change = move || {
            member = writes.after(member).unwrap_or(member);
            member.change()
        };
        let shadow =
            mdlist::edit_run(slots, list, &position, group.outline, leader.change(), next_change);
        let (link, is_unbalanced) = match shadow.or_else(|| self.merge_into_run(slots, group)) {
            Some(Shadow::Built { link, is_unbalanced }) => (link, is_unbalanced),
            unbuilt => {
                self.is_complete = false;
                return if let Some(Shadow::SplitFirst(pivot)) = unbuilt {
                    Some(pivot)
                } else {
                    None
                };
            }
        };
        leader.claim.swap_for(link);
        if is_unbalanced {
            leader.note(Fact::IsUnbalanced, true);
        }
        if list.supersede(slots, &position, link) != Disposal::Free {
            leader.note(Fact::KeepsOldRun, true);
        }
        // One bump tells those who have scanned the list, however many of its runs change.
        if list.counter() != self.last_counter && leader.subject() != Subject::VALUE {
            self.last_counter = list.counter();
            leader.claim.bump_counter(list.counter());
        }
        None
    }

    /// Returns `None` if the run has changed.
    #[inline(never)]
    fn merge_into_run(&self, slots: &mut Slots<'g>, group: &Group<'g>) -> Option<Shadow> {
        let list = &group.leader.stored_list();
        let changes = |visit: &mut dyn FnMut(Change)| {
            self.members(group).for_each(|write| visit(write.change()));
        };
        mdlist::merge_into_run(
            slots,
            list,
            &group.leader.claim.position(),
            &changes,
            group.outline.count(),
        )
        .ok()
    }

    /// Ends the vertex that was there, if any, and builds the one that is to be there, if any.
    #[inline(never)]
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
            let change = Change { key: 0, value, rank: 0, was_present: false, is_present: true };
            memory
                .word(list.root)
                .store(mdlist::new_list(slots, &list, &|visit| visit(change)).0.0);
        }
        for &kind in ListKind::of_edges(memory.layout().endpoints()) {
            if let Some(first) = self.writes.first_from(Place::key_in(kind, v, 0)) {
                let list = vertex.list(kind);
                memory.word(list.root).store(self.restarted_list(slots, &list, Some(first)).0);
            }
        }
        // The bucket maps the key to the slot.
        write.set_value(Some(vertex.slot()));
        write.note(Fact::HasSlot, true);
    }

    /// Starts another list in the place of a stored one, whose nodes move to a vertex that is dead
    /// from birth. So it takes one claim, however long the list is.
    #[inline(never)]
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
            write.note(
                Fact::KeepsOldRun,
                list.supersede(slots, &position, new_root) != Disposal::Free,
            );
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

    /// After a commit: gives back the runs that have left the graph. Says whether any of the new
    /// ones needs rebalancing.
    #[inline]
    pub(super) fn retire_old_runs(self, slots: &mut Slots<'g>) -> bool {
        let mut is_unbalanced = false;
        for write in self.writes.all() {
            is_unbalanced |= write.is(Fact::IsUnbalanced);
            let has_moved_list = write.subject().is_whole_list() && write.is(Fact::HasSlot);
            if write.claim.swaps() && !has_moved_list {
                let is_kept = write.is(Fact::KeepsOldRun);
                let disposal = if is_kept { Disposal::KeepInChain } else { Disposal::Free };
                slots.retire_node(&write.claim.position(), disposal);
            }
        }
        is_unbalanced
    }

    /// After a failed try: gives back what was built, and leaves the writes as they were before.
    #[cold]
    #[inline(never)]
    pub(super) fn discard(self, slots: &mut Slots<'g>) {
        for write in self.writes.all() {
            if write.claim.swaps() {
                discard_tree(slots, write.claim.after());
            }
            if let Some(slot) = write.value().filter(|_| write.is(Fact::HasSlot)) {
                if write.subject() == Subject::VERTEX {
                    write.set_value(Some(discard_lists(
                        slots,
                        Vertex(slots.memory().observe(slot)),
                    )));
                }
                slots.discard(slot);
            }
            write.note(Fact::HasSlot, false);
            write.note(Fact::IsUnbalanced, false);
            write.note(Fact::KeepsOldRun, false);
            write.claim.clear_changes();
        }
    }
}

#[inline]
fn shares_run(leader: &Write, other: &Write) -> bool {
    leader.place().shares_list_with(other.place())
        && leader.claim.position() == other.claim.position()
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
