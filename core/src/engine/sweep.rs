//! Emptying the lists of a deleted vertex.
//!
//! A handle lists the incarnations that it is about to end before it commits. It sweeps them before
//! its call returns, with ordinary transactions, so that the ledger follows. If it stalls, anyone
//! who needs the room finds the list and sweeps the edges instead.

use txgraph_pool::sync::Word;

use super::entry::Cell;
use super::view::Item;
use super::write::{Home, Place};
use super::{Attempt, Retry, Stop, Worker};
use crate::mdlist::{Cursor, MdList};
use crate::memory::Addr;
use crate::memory::state::Tag;
use crate::vertex_list::{Incarnation, Part};

impl<'g> Worker<'g> {
    /// A handle's list: its length, and a slot's address or zero for each write.
    #[inline]
    fn sweep_list(&self, block: Addr) -> (&'g Word, &'g [Word]) {
        let (memory, list) = (self.memory(), self.memory().layout.sweeps(block));
        (memory.word(list), memory.words(list + 1, memory.layout.max_writes as usize))
    }

    #[inline]
    pub(super) fn list_sweep(&mut self, write: u32, vertex: Addr) {
        let (len, listed) = self.sweep_list(self.slots.block);
        let word = &listed[write as usize];
        if word.staged() != vertex {
            word.store(vertex);
            len.store(len.staged().max(write + 1));
        }
    }

    /// Empties, seals and retires the incarnations that this handle has ended and unlinked.
    #[inline(never)]
    pub(super) fn sweep_own(&mut self) {
        let (memory, (len, listed)) = (self.memory(), self.sweep_list(self.slots.block));
        if len.staged() == 0 {
            return;
        }
        for word in listed.iter().take(len.staged() as usize).filter(|word| word.staged() != 0) {
            let vertex = Incarnation(memory.see(word.staged()));
            for &part in Part::under_vertex(memory.layout) {
                let list = vertex.list(part, memory.layout);
                while !list.seal(memory) {
                    match self.first_entry(list, false) {
                        Some((_, cell)) if part != Part::Value && cell.is(Tag::Present) => {
                            self.sweep_edges(vertex, part);
                        }
                        // Placeholders and values are not in the ledger.
                        Some((key, cell)) if self.kill(list, key, cell.seen) => {
                            self.slots.retire(cell.seen);
                        }
                        _ => {}
                    }
                }
            }
            word.store(0);
            self.slots.retire(vertex.0);
        }
        len.store(0);
    }

    /// Sweeps the edges of every deleted vertex, whoever deleted it.
    #[cold]
    pub(super) fn help_sweeps(&mut self) {
        while let Some((vertex, part)) = self.unswept_vertex() {
            self.sweep_edges(vertex, part);
        }
    }

    /// A deleted vertex that still has edges, and the list that they are in.
    #[inline(never)]
    pub(super) fn unswept_vertex(&mut self) -> Option<(Incarnation, Part)> {
        let (memory, layout) = (self.memory(), self.memory().layout);
        for handle in 0..layout.handles() {
            let (len, listed) = self.sweep_list(layout.block(handle));
            for addr in listed.iter().take(len.load() as usize).map(Word::load) {
                // The header comes first: a slot that is reused after this reads as gone.
                let vertex = Incarnation(memory.see(addr));
                if !vertex.0.state().is(Tag::Present) {
                    continue;
                }
                let state = self.settle(vertex.cell()).state();
                if state.is(Tag::Dead) || state.is(Tag::Forwarded) {
                    for &part in &Part::under_vertex(layout)[1..] {
                        if self.first_entry(vertex.list(part, layout), true).is_some() {
                            return Some((vertex, part));
                        }
                    }
                }
            }
        }
        None
    }

    #[inline(never)]
    fn first_entry(&mut self, list: MdList, present_only: bool) -> Option<(u32, Cell)> {
        self.next_entry(&mut Cursor::new(list, 0), present_only).ok()?
    }

    /// Removes up to a transaction's worth of edges.
    #[inline(never)]
    fn sweep_edges(&mut self, vertex: Incarnation, part: Part) {
        let mut retry = Retry::new(None);
        loop {
            let mut attempt = Attempt::new(self, &mut [], false);
            let planned = attempt.plan_sweep(vertex, part);
            if planned.is_ok()
                && (attempt.is_read_only() || attempt.commit(retry.takes_turn_to_watch()).is_ok())
            {
                return;
            }
            retry.count_failure(self);
        }
    }
}

impl Attempt<'_, '_> {
    #[inline(never)]
    fn plan_sweep(&mut self, owner: Incarnation, part: Part) -> Result<(), Stop> {
        let (memory, layout) = (self.memory(), self.memory().layout);
        let checked = layout.endpoints().are_checked();
        let vertex = if checked { owner.key(memory) } else { 0 };
        let cursor = &mut Cursor::new(owner.list(part, layout), 0);
        let orphan = &mut Item::at(Place { part, home: Home::Orphan, vertex, owner, key: 0 });
        // A list that is gone has been swept by its owner.
        while self.changes_left > 0
            && let Ok(Some((key, cell))) = self.worker.next_entry(cursor, true)
        {
            self.changes_left -= 1;
            (orphan.place.key, orphan.value, orphan.seen) = (key, Some(cell.value), cell.seen);
            self.put(orphan, None);
            if let Some(mirror) = self.mirror(&orphan.place) {
                self.plan_mirror_sweep(&orphan.place, mirror)?;
            }
        }
        Ok(())
    }

    /// Removes an orphaned half's mirror, unless the edge has since been inserted again.
    #[inline(never)]
    fn plan_mirror_sweep(&mut self, orphan: &Place, part: Part) -> Result<(), Stop> {
        let mirror = &mut Item::at(Place::of_vertex(orphan.key));
        self.look_under(mirror, part, orphan.vertex)?;
        if mirror.value.is_none() {
            return Ok(());
        }
        let successor = &mut Item::at(Place::of_vertex(orphan.vertex));
        if self.look_under(successor, orphan.part, orphan.key)?.is_some() {
            self.keep(successor)?;
        }
        if successor.value.is_none() {
            self.put(mirror, None);
        }
        Ok(())
    }
}
