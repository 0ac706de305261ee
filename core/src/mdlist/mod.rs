//! The MDList of runs: a sorted map from `u32` to `u32`.
//!
//! This is sequential code. It reads nodes, notices when they have moved, and builds new ones.
//! Linking those in is the caller's transaction.

#[cfg(any(test, feature = "audit"))]
mod audit;
mod build;
mod directory;
mod edit;
mod hop;
mod line;
mod run;
mod shape;
mod stretch;
#[cfg(test)]
mod tests;

pub(crate) use build::{Form, Rewrite, discard_tree};
pub(crate) use edit::Edit;
pub(crate) use run::Run;
pub(crate) use shape::{Goal, Reshape, Reshaped};
pub(crate) use stretch::Stretch;

use txgraph_pool::sync::before_recheck;

use self::directory::Lookahead;
use self::hop::{follow_child, follow_root, step_back};
use crate::memory::history::Instant;
use crate::memory::node::{Header, Hop, Link};
use crate::memory::{Addr, Line, Memory, Seen};

/// Why a search must start again.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Miss {
    /// A node changed under it.
    Moved,
    /// This link bears a claim.
    Claimed(Addr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct MdList {
    /// The root link. A change counter, if the list has one, follows it.
    pub(crate) root: Addr,
    /// The header of the vertex that the list belongs to.
    pub(crate) owner: Seen,
}

/// Where a search ends.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    /// The key's run. A kept node's header stands still, so one from the past is not given.
    pub(crate) at: Hop,
    /// How many keys of a line are below the key.
    pub(crate) rank: u32,
    pub(crate) value: Option<u32>,
}

/// The end of the way down.
struct Leaf<'g> {
    at: Hop,
    /// Unless it is a cell.
    line: Option<&'g Line>,
    /// The greatest key that belongs in it.
    last: u32,
    is_old: bool,
}

impl Leaf<'_> {
    #[inline(always)]
    fn hop(&self) -> Hop {
        Hop { header: if self.is_old { Header::NEVER } else { self.at.header }, ..self.at }
    }
}

impl MdList {
    #[inline(always)]
    pub(crate) fn counter(self) -> Addr {
        self.root + 1
    }

    /// The first hop of any search.
    #[inline(always)]
    pub(crate) fn top(self, memory: Memory<'_>) -> Result<Hop, Miss> {
        let at = follow_root(memory, self.root)?;
        if memory.holds(self.owner) { Ok(at) } else { Err(Miss::Moved) }
    }

    /// For a list whose values are never zero: what `then` makes of the key's value, or of zero,
    /// while the key has it. Gives up unless the list is one line, with nothing in the way.
    #[inline(always)]
    pub(crate) fn glance<T>(
        self,
        memory: Memory<'_>,
        key: u32,
        then: impl FnOnce(u32) -> Option<T>,
    ) -> Option<T> {
        let root = memory.try_word(self.root)?;
        let link = Link(root.load());
        let line: &Line = memory.try_array(link.node())?;
        let header = Header(line[0].load());
        if link.is_cell_or_mark() | header.has_links() | (root.load() != link.0) | (key == u32::MAX)
        {
            return None;
        }
        let value = line::value_or_zero(line, key);
        before_recheck();
        then(value).filter(|_| line[0].load() == header.0)
    }

    /// Counts the entries and copies as many as fit, as of an instant at which `condition` held.
    /// Gives up unless the list is one run, with nothing in the way.
    #[inline(always)]
    pub(crate) fn glance_at_all(
        self,
        memory: Memory<'_>,
        out: &mut [(u32, u32)],
        condition: impl FnOnce() -> bool,
    ) -> Option<usize> {
        let at = self.top(memory).ok().filter(|at| !at.header.has_links())?;
        run::copy_out(memory, &at, out)?;
        (condition() && memory.holds(at.node()) && memory.holds(self.owner))
            .then_some(at.header.len())
    }

    /// Looks a key up, now or at an instant of the past.
    #[inline(always)]
    pub(crate) fn find(
        self,
        memory: Memory<'_>,
        past: Option<Instant>,
        key: u32,
    ) -> Result<Found, Miss> {
        let past = past.filter(|_| cfg!(feature = "history"));
        let leaf = self.descend::<false>(memory, past, key)?;
        let header = leaf.at.header;
        let (rank, value, first) = match leaf.line {
            Some(line) => {
                let (rank, value) = run::get(line, header, key);
                (rank as u32, value, &line[0])
            }
            None => {
                let cell = memory.array(leaf.at.target().payload());
                (0, run::get_in_cell(cell, header, key), &cell[0])
            }
        };
        before_recheck();
        // A dead vertex's list empties as it is swept, but not for a reader of the past.
        let stands = first.load() == header.0 && (past.is_some() || memory.holds(self.owner));
        if stands { Ok(Found { at: leaf.hop(), rank, value }) } else { Err(Miss::Moved) }
    }

    /// [`MdList::find`], in the present, for a caller who needs no more than this.
    #[inline(always)]
    pub(crate) fn contains(self, memory: Memory<'_>, key: u32) -> Result<bool, Miss> {
        let Leaf { at, line, .. } = self.descend::<false>(memory, None, key)?;
        let (is_found, first) = match line {
            Some(line) => (line::search(line, at.header, key).1, &line[0]),
            None => {
                let cell = memory.array(at.target().payload());
                (run::get_in_cell(cell, at.header, key).is_some(), &cell[0])
            }
        };
        before_recheck();
        let stands = first.load() == at.header.0 && memory.holds(self.owner);
        if stands { Ok(is_found) } else { Err(Miss::Moved) }
    }

    /// Sets `stretch` to the keys from `key` on in its run. The runs after that start to come into
    /// the cache.
    #[inline(always)]
    pub(crate) fn stretch<'g>(
        self,
        memory: Memory<'g>,
        past: Option<Instant>,
        key: u32,
        stretch: &mut Stretch<'g>,
    ) -> Result<(), Miss> {
        let leaf = self.descend::<true>(memory, past, key)?;
        if past.is_some() || memory.holds(self.owner) {
            stretch.start(memory, &leaf, key)
        } else {
            Err(Miss::Moved)
        }
    }

    /// Leaves the owner for the caller to check.
    #[inline(always)]
    fn descend<'g, const SCAN: bool>(
        self,
        memory: Memory<'g>,
        past: Option<Instant>,
        key: u32,
    ) -> Result<Leaf<'g>, Miss> {
        let (mut at, mut last, mut is_old) = (follow_root(memory, self.root)?, u32::MAX, false);
        if let Some(instant) = past {
            is_old = step_back(memory, &mut at, instant)?;
        }
        if at.target().is_cell() {
            return Ok(Leaf { at, line: None, last, is_old });
        }
        let mut line: &Line = memory.try_array(at.target().node()).ok_or(Miss::Moved)?;
        let (root, root_header) = (&line[0], at.header);
        let mut lookahead = Lookahead::new();
        while at.header.has_links() {
            let child = line::pivots_below(line, key);
            if SCAN {
                last = last.min(directory::last_key(line, child));
                lookahead.pass(memory, line, child, past.is_some());
            }
            (at, line) = follow_child(memory, &at, line, child)?;
            if let Some(instant) = past
                && step_back(memory, &mut at, instant)?
            {
                (is_old, line) = (true, memory.array(at.target().payload()));
            }
        }
        // A reshape can narrow a range and leave its directory in place, but it moves the root.
        if root_header.has_links() && past.is_none() && root.load() != root_header.0 {
            return Err(Miss::Moved);
        }
        Ok(Leaf { at, line: Some(line), last, is_old })
    }
}
