//! Turning a write set into new nodes, and into the claims that would link them in.

use core::iter::successors;

use super::write::{Flag, Place, Stage, Write};
use super::writes::Writes;
use super::{dead, tidy};
use crate::descriptor::{Agent, Role};
use crate::mdlist::{Form, Goal, Reshaped, Rewrite, discard_tree};
use crate::memory::node::Link;
use crate::memory::slots::Slots;
use crate::memory::{Addr, Seen};
use crate::vertex_list::{Part, Vertex};

/// One try's nodes. The entries remember them, so that they can be given back either way.
pub(super) struct Draft<'d, 'g> {
    writes: &'d Writes<'g>,
    /// Whether every run has its replacement. If not, some have moved, or had to be split first.
    pub(super) is_complete: bool,
    /// How many vertices it has listed as dead.
    pub(super) dead: u32,
}

impl<'d, 'g> Draft<'d, 'g> {
    #[inline(always)]
    pub(super) fn build(agent: &mut Agent<'g>, writes: &'d Writes<'g>) -> Self {
        let mut draft = Self { writes, is_complete: true, dead: 0 };
        let (mut next, mut counted) = (writes.first(), 0);
        while let Some(leader) = next {
            next = writes.get(leader.next());
            match leader.stage() {
                _ if leader.is(Flag::Ended) => {}
                // Built with the vertex that it belongs to, or with the clearing of the old list.
                Stage::Fresh => {}
                Stage::Clear => draft.clear_list(&mut agent.slots, leader),
                Stage::Stored => {
                    let mut len = 1;
                    while let Some(write) = next.filter(|&write| shares_run(leader, write)) {
                        (len, next) = (len + 1, writes.get(write.next()));
                    }
                    draft.rewrite_run(agent, leader, len);
                    let counter = leader.claim().counter();
                    if leader.part() != Part::Value && counter != counted {
                        leader.claim().add(Role::Count);
                        counted = counter;
                    }
                }
            }
        }
        draft
    }

    /// `len` entries, in the order of their places.
    #[inline(always)]
    fn group(
        &self,
        leader: Write<'g>,
        len: usize,
    ) -> impl Iterator<Item = Write<'g>> + use<'d, 'g> {
        let writes = self.writes;
        successors(Some(leader), move |write| writes.get(write.next())).take(len)
    }

    #[inline(always)]
    fn rewrite_run(&mut self, agent: &mut Agent<'g>, leader: Write<'g>, len: usize) {
        let (slots, claim, part) = (&mut agent.slots, leader.claim(), leader.part());
        if part == Part::Vertex {
            self.replace_vertices(slots, leader, len);
        }
        let (edit, header) = (leader.edit(), claim.target());
        if part == Part::Value {
            return claim.swap_for(Rewrite::cell(slots, 0, edit.value));
        } else if len == 1 && header.len() == usize::from(edit.was_present) && claim.is_at_root() {
            let form = Form::of_root(slots, claim.counter(), part == Part::Vertex);
            return claim.swap_for(edit.apply_alone(slots, form));
        }
        // A bucket keeps its last key in a line.
        let least = 1 + usize::from(part != Part::Vertex);
        if len == 1
            && let Some((link, is_thin)) = edit.apply(slots, claim.before(), header, least)
        {
            claim.swap_for(link);
            if is_thin && !claim.is_at_root() {
                leader.flag(Flag::Untidy, true);
            }
            return;
        }
        self.is_complete &= self.rebuild(agent, leader, len);
    }

    /// Any changes to a run. Says whether it has built the replacement.
    #[inline(never)]
    fn rebuild(&self, agent: &mut Agent<'g>, leader: Write<'g>, len: usize) -> bool {
        let (slots, claim) = (&mut agent.slots, leader.claim());
        let at = claim.hop();
        let changes = |visit: &mut dyn FnMut(u32, Option<u32>)| {
            for edit in self.group(leader, len).map(Write::edit) {
                visit(edit.key, edit.after());
            }
        };
        let rewrite =
            Rewrite::new(slots, &at, Form::at(slots, leader.list(), at.link.addr), &changes, len);
        match rewrite {
            Ok(Rewrite::Built { link, is_untidy }) => {
                claim.swap_for(link);
                leader.flag(Flag::Untidy, is_untidy);
                return true;
            }
            Ok(Rewrite::SplitAt(pivot)) => self.split(agent, leader, len, at.node(), pivot),
            Err(_) => {}
        }
        false
    }

    #[cold]
    fn split(&self, agent: &mut Agent<'g>, leader: Write<'g>, len: usize, run: Seen, pivot: u32) {
        self.group(leader, len).for_each(|write| write.flag(Flag::Split, true));
        let done = tidy::reshape(agent, leader.list(), 0, pivot, Goal::Split(run));
        if matches!(done, Ok(Reshaped::Nothing)) {
            // The run may be under the overflow directory of a handle that has stalled.
            tidy::tidy(agent, leader.place(), leader.claim().guard(), false);
        }
    }

    #[inline(always)]
    fn replace_vertices(&mut self, slots: &mut Slots<'g>, leader: Write<'g>, len: usize) {
        for write in self.group(leader, len) {
            if write.is(Flag::WasPresent) {
                write.claim().add(Role::End);
                self.list_dead(slots, write.claim().guard().addr);
            }
            if write.is(Flag::Stays) {
                self.create_vertex(slots, write);
            }
        }
    }

    #[inline(never)]
    fn create_vertex(&self, slots: &mut Slots<'g>, write: Write<'g>) {
        let (memory, key, value) = (slots.memory, write.place().key, write.after().unwrap_or(0));
        let vertex = Vertex::create(slots, key);
        write.set_slot(vertex.0.addr);
        if value != 0 {
            memory.word(vertex.list(Part::Value).root).store(Rewrite::cell(slots, 0, value).0);
        }
        if !self.writes.has_lists() {
            return;
        }
        for &part in Part::of_edges(memory.layout.endpoints()) {
            if let Some(first) = self.writes.first_from(Place::new(part, Stage::Fresh, key, 0)) {
                let root = memory.word(vertex.list(part).root);
                root.store(self.fresh_list(slots, Some(first), Form::Whole(Link(root.staged()))).0);
            }
        }
    }

    /// Moves the stored list to a vertex that is dead from birth, and starts another.
    #[inline(never)]
    fn clear_list(&mut self, slots: &mut Slots<'g>, write: Write<'g>) {
        let (claim, place, list) = (write.claim(), write.place(), write.list());
        if claim.before().node() != 0 {
            let dead = Vertex::create(slots, place.list);
            slots.memory.word(dead.list(place.part()).root).store(claim.before().0);
            write.set_slot(dead.0.addr);
            self.list_dead(slots, dead.0.addr);
        }
        let first = self.writes.first_from(Place::new(place.part(), Stage::Fresh, place.list, 0));
        claim.swap_for(self.fresh_list(slots, first, Form::at(slots, list, list.root)));
        claim.add(Role::Count);
        // A version moves once, even if both of the vertex's lists end.
        let clears_out = self.writes.find(Place::new(Part::Out, Stage::Clear, place.list, 0));
        if place.part() == Part::Out || clears_out.is_none() {
            claim.add(Role::End);
        }
    }

    fn fresh_list(&self, slots: &mut Slots<'g>, first: Option<Write<'g>>, form: Form) -> Link {
        let (link, is_untidy) = Rewrite::whole(slots, form, &|visit| {
            for edit in successors(first, |&write| self.writes.next_in_list(write)).map(Write::edit)
            {
                edit.after().inspect(|&value| visit(edit.key, value));
            }
        });
        first.inspect(|first| first.flag(Flag::Untidy, is_untidy));
        link
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn list_dead(&mut self, slots: &Slots<'g>, vertex: Addr) {
        dead::entry(slots.memory, slots.block, self.dead).store(vertex);
        self.dead += 1;
    }

    /// After a commit: gives back the old runs. Says whether any new one is untidy.
    #[inline(always)]
    pub(super) fn settle(self, agent: &mut Agent<'g>) -> bool {
        let mut is_untidy = false;
        for write in self.writes.iter() {
            is_untidy |= write.is(Flag::Untidy);
            if write.claim().has(Role::Swap) && write.stage() == Stage::Stored {
                agent.slots.retire(write.claim().before().node());
            }
        }
        is_untidy
    }

    /// After a failure: gives back what was built.
    #[cold]
    #[inline(never)]
    pub(super) fn discard(self, slots: &mut Slots<'g>) {
        for write in self.writes.iter() {
            if write.claim().has(Role::Swap) {
                discard_tree(slots, write.claim().after());
            }
            if write.slot() != 0 {
                if write.stage() != Stage::Clear {
                    for root in Vertex(slots.memory.see(write.slot())).roots(slots.memory.layout) {
                        discard_tree(slots, Link(slots.memory.word(root).staged()));
                    }
                }
                slots.discard(write.slot());
            }
            write.set_slot(0);
            write.flag(Flag::Untidy, false);
            write.claim().clear_roles();
        }
    }
}

#[cold]
pub(super) fn tidy_flagged(agent: &mut Agent<'_>, writes: &Writes<'_>, flag: Flag) {
    for write in writes.iter().filter(|write| write.is(flag)) {
        tidy::tidy(agent, write.place(), write.claim().guard(), true);
    }
}

#[inline(always)]
fn shares_run(stored: Write<'_>, other: Write<'_>) -> bool {
    stored.claim().has_aim_of(other.claim()) && stored.place().shares_list_with(other.place())
}
