//! A list entry: a node, which gives a key its place, and a cell, which says whether the key is
//! in the graph. Nodes move when the MDList is reshaped; cells do not, so claims never notice.
//!
//! A cell's value never changes. A new value is a new cell, and the old one forwards to it.

use txgraph_pool::sync::fence;

use super::{SHORT_CUTS, Worker};
use crate::mdlist::{Cursor, Gone, Link, MdList, Node, Position};
use crate::memory::Addr;
use crate::memory::layout::SlotKind;
use crate::memory::slots::Role;
use crate::memory::state::{Seen, Tag};
use crate::vertex_list::slot_of;

const VALUE: u32 = 1;

/// A cell's state and value at one instant. A vertex's cell has no value.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) seen: Seen,
    pub(super) value: u32,
}

impl Cell {
    #[inline]
    pub(super) fn is(self, tag: Tag) -> bool {
        self.seen.state().is(tag)
    }

    /// Whether the cell speaks for its key, as opposed to being on its way out of the list.
    #[inline]
    fn is_current(self) -> bool {
        self.is(Tag::Present) || self.is(Tag::Absent)
    }
}

pub(super) enum Entry {
    Vacant(Position),
    /// Present, or an absent placeholder.
    Occupied(Cell),
}

impl Worker<'_> {
    /// Finds a key. Afterwards no dead or forwarded cell of that key, from before the call, is
    /// linked.
    #[inline]
    pub(super) fn entry(&mut self, list: &MdList, key: u32) -> Result<Entry, Gone> {
        if SHORT_CUTS && list.is_linear() {
            self.entry_in::<true>(list, key)
        } else {
            self.entry_in::<false>(list, key)
        }
    }

    /// With `LINEAR`, the same search compiled without the digits.
    #[inline(never)]
    fn entry_in<const LINEAR: bool>(&mut self, list: &MdList, key: u32) -> Result<Entry, Gone> {
        let list = if LINEAR { &list.as_linear() } else { list };
        loop {
            let at = match list.locate(self.memory(), key) {
                Ok(at) => at,
                Err(stuck) => {
                    list.unstick(&mut self.slots, &stuck)?;
                    continue;
                }
            };
            if SHORT_CUTS && !LINEAR {
                self.recent.note(list, key, &at);
            }
            let Some(node) = at.node_with(key) else {
                return Ok(Entry::Vacant(at));
            };
            match self.read_cell(node) {
                Some(cell) if cell.is_current() => return Ok(Entry::Occupied(cell)),
                Some(cell) if cell.is(Tag::Dead) => _ = list.remove(&mut self.slots, &at, node),
                Some(cell) => self.skip_forwarded(node, cell.seen),
                None => {}
            }
        }
    }

    /// A key's cell if it is present, and otherwise a word that is not tagged so.
    pub(super) fn cell_of(&mut self, list: &MdList, key: u32) -> Result<Seen, Gone> {
        Ok(match self.entry(list, key)? {
            Entry::Occupied(cell) => cell.seen,
            Entry::Vacant(_) => Seen::NOTHING,
        })
    }

    /// The cursor's next key that is present or, if asked for, a placeholder.
    #[inline]
    pub(super) fn next_entry(
        &mut self,
        cursor: &mut Cursor,
        present_only: bool,
    ) -> Result<Option<(u32, Cell)>, Gone> {
        while let Some(node) = cursor.next(&mut self.slots)? {
            let cell = match self.read_cell(node) {
                Some(cell) if cell.is_current() => cell,
                _ => match self.entry(cursor.list(), node.key)? {
                    Entry::Occupied(cell) => cell,
                    Entry::Vacant(_) => continue,
                },
            };
            if !present_only || cell.is(Tag::Present) {
                return Ok(Some((node.key, cell)));
            }
        }
        Ok(None)
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn read_cell(&mut self, node: Node) -> Option<Cell> {
        let memory = self.memory();
        let link = memory.word(node.cell_link());
        let addr = Link::load(link).target()?;
        let cell = Cell { seen: self.settle(addr), value: self.value_of(addr) };
        // The link is checked between two equal reads of the state, so that life was this node's.
        let intact = Link::load(link) == Link::to(addr) && memory.holds(node.header);
        (intact && memory.holds(cell.seen)).then_some(cell)
    }

    #[inline]
    pub(super) fn value_of(&self, cell: Addr) -> u32 {
        self.memory().word(cell + VALUE).load()
    }

    /// Points a node past its forwarded cell.
    #[cold]
    fn skip_forwarded(&mut self, node: Node, old: Seen) {
        let memory = self.memory();
        let link = memory.word(node.cell_link());
        // A link can only name the protected cell if it belongs to this key, so the node itself
        // needs no protection.
        let slot = slot_of(old.addr, memory.layout);
        self.slots.protect(Role::Target, slot);
        fence();
        if Link::load(link) == Link::to(old.addr) && memory.holds(node.header) && memory.holds(old)
        {
            Link::to(old.addr).replace(link, Link::to(old.state().payload()));
            debug_assert!(!self.slots.debug_life(slot).state().is(Tag::Free), "used after free");
        }
        self.slots.unprotect();
    }

    pub(super) fn new_cell(&mut self, tag: Tag, value: u32) -> Seen {
        let cell = self.slots.allocate(SlotKind::Cell, tag);
        self.memory().word(cell.addr + VALUE).store(value);
        self.memory().word(cell.addr).store(cell.word);
        cell
    }

    /// Takes a cell that we made dead or forwarded out of its list. The caller then retires it.
    pub(super) fn unlink(&mut self, list: &MdList, key: u32, cell: Addr) {
        if let Some(at) = self.recent.take(list, key)
            && let Some(node) = at.node_with(key)
            && self.read_cell(node).is_some_and(|ours| ours.seen.addr == cell && ours.is(Tag::Dead))
            && list.remove(&mut self.slots, &at, node)
        {
            return;
        }
        // A list that is gone was empty.
        let _ = self.entry(list, key);
    }

    /// [`Worker::entry`], or a position where the key was lately missing.
    #[inline]
    pub(super) fn likely_entry(&mut self, list: &MdList, key: u32) -> Result<Entry, Gone> {
        match self.recent.take(list, key) {
            Some(at) if at.node_with(key).is_none() => Ok(Entry::Vacant(at)),
            _ => self.entry(list, key),
        }
    }

    /// Kills and unlinks a cell outside any transaction, unless it has moved on from `cell`.
    pub(super) fn kill(&mut self, list: MdList, key: u32, cell: Seen) -> bool {
        while self.still(cell) {
            if self.memory().advance(cell, cell.state().with(Tag::Dead)) {
                self.unlink(&list, key, cell.addr);
                return true;
            }
        }
        false
    }
}
