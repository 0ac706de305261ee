//! The MDList of runs: a sorted map from `u32` to `u32`.
//!
//! This is sequential code. It reads nodes, notices when they have moved, and builds new ones.
//! Linking those in is the caller's transaction.

#[cfg(feature = "audit")]
mod audit;
mod build;
mod directory;
mod run;
mod shape;

pub(crate) use build::{Form, Rewrite, discard_tree};
pub(crate) use run::Run;
pub(crate) use shape::{Reshape, Reshaped};

use txgraph_pool::sync::before_recheck;

use crate::memory::history::{History, Instant};
use crate::memory::node::{Hop, Link};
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
pub(crate) struct Position {
    pub(crate) at: Hop,
    /// The greatest key that belongs in this run.
    pub(crate) last: u32,
    /// Whether the search stepped into the past, so that the present may differ.
    pub(crate) is_old: bool,
}

/// A key's run, and its value if it is there.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub(crate) position: Position,
    pub(crate) value: Option<u32>,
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

    /// Whether the list had no node, at an instant when its owner stood.
    #[inline(always)]
    pub(crate) fn is_empty(self, memory: Memory<'_>) -> bool {
        Link(memory.word(self.root).load()).is_empty() & memory.holds(self.owner)
    }

    /// Looks a key up, now or at an instant of the past.
    #[inline(always)]
    pub(crate) fn find(
        self,
        memory: Memory<'_>,
        past: Option<Instant>,
        key: u32,
    ) -> Result<Found, Miss> {
        let found = self.seek(memory, past, key)?;
        // A dead vertex's list empties as it is swept, but not for a reader of the past.
        let stands =
            memory.holds(found.position.at.node) && (past.is_some() || memory.holds(self.owner));
        if stands { Ok(found) } else { Err(Miss::Moved) }
    }

    /// [`MdList::find`], good only if the run's header and the owner's hold afterwards.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn seek(
        self,
        memory: Memory<'_>,
        past: Option<Instant>,
        key: u32,
    ) -> Result<Found, Miss> {
        let past = past.filter(|_| cfg!(feature = "history"));
        let (position, line) = self.descend::<false>(memory, past, key)?;
        let value = match line {
            Some(line) => run::get(line, position.at.header(), key),
            None => {
                run::get_in_cell(memory.array(position.at.node.addr), position.at.header(), key)
            }
        };
        before_recheck();
        Ok(Found { position, value })
    }

    /// Copies the run in which `key` belongs. The runs after it start to come into the cache.
    #[inline(always)]
    pub(crate) fn copy_run(
        self,
        memory: Memory<'_>,
        past: Option<Instant>,
        key: u32,
        run: &mut Run,
    ) -> Result<Position, Miss> {
        let (position, _) = self.descend::<true>(memory, past, key)?;
        run.load(memory, &position.at)?;
        if past.is_some() || memory.holds(self.owner) { Ok(position) } else { Err(Miss::Moved) }
    }

    /// Also returns the run's words, unless it is a cell. It leaves the owner for the caller to check.
    #[inline(always)]
    fn descend<'g, const SCAN: bool>(
        self,
        memory: Memory<'g>,
        past: Option<Instant>,
        key: u32,
    ) -> Result<(Position, Option<&'g Line>), Miss> {
        let (mut at, mut last, mut is_old) = (follow_root(memory, self.root)?, u32::MAX, false);
        if let Some(instant) = past {
            is_old = step_back(memory, &mut at, instant)?;
        }
        if at.target().is_cell() {
            return Ok((Position { at, last, is_old }, None));
        }
        let mut line = memory.try_line(at.node.addr).ok_or(Miss::Moved)?;
        while at.header().has_links() {
            let child = directory::child_for(line, key);
            if SCAN {
                last = last.min(directory::last_key(line, child));
                if child == 0 {
                    directory::prefetch_children(memory, line, past.is_some());
                }
            }
            (at, line) = follow_child(memory, at.node, line, child)?;
            if let Some(instant) = past
                && step_back(memory, &mut at, instant)?
            {
                (is_old, line) = (true, memory.array(at.node.addr));
            }
        }
        Ok((Position { at, last, is_old }, Some(line)))
    }
}

impl Position {
    pub(crate) const NONE: Self = Self { at: Hop::NONE, last: 0, is_old: false };

    /// What a write aims at. A kept node's header stands still, so it must not vouch for the node.
    #[inline(always)]
    pub(crate) fn aim(&self) -> Hop {
        let is_old = cfg!(feature = "history") && self.is_old;
        Hop { node: if is_old { self.at.node.spoiled() } else { self.at.node }, ..self.at }
    }

    /// The word that vouches for the run in the present.
    #[inline(always)]
    pub(crate) fn version(&self) -> Seen {
        if cfg!(feature = "history") && self.is_old { Seen::STALE } else { self.at.version() }
    }
}

/// Reads a root and the header of its node, as of an instant when the root was unclaimed. Whoever
/// replaces the node moves that header afterwards.
#[inline(always)]
fn follow_root(memory: Memory<'_>, addr: Addr) -> Result<Hop, Miss> {
    let word = memory.word(addr);
    let link = Link(word.load());
    let node = memory.see(link.node());
    if link.is_mark() {
        Err(Miss::Claimed(addr))
    } else if word.load() != link.0 {
        Err(Miss::Moved)
    } else {
        Ok(Hop { holder: Seen::NOTHING, link: Seen { addr, word: link.0 }, node })
    }
}

/// Likewise for a directory's link, which may be anything if the directory has gone. This also
/// checks what has been read of the directory.
#[inline(always)]
fn follow_child<'g>(
    memory: Memory<'g>,
    holder: Seen,
    line: &Line,
    child: usize,
) -> Result<(Hop, &'g Line), Miss> {
    before_recheck();
    let (word, addr) = (directory::link_in(line, child), directory::link(holder.addr, child));
    let link = Link(word.load());
    let below = memory.try_line(link.payload()).filter(|_| link.is_line());
    let Some(below) = below else {
        let is_claimed = link.is_mark() && line[0].load() == holder.word;
        return Err(if is_claimed { Miss::Claimed(addr) } else { Miss::Moved });
    };
    let node = Seen { addr: link.payload(), word: below[0].load() };
    if word.load() != link.0 || line[0].load() != holder.word {
        return Err(Miss::Moved);
    }
    Ok((Hop { holder, link: Seen { addr, word: link.0 }, node }, below))
}

/// Moves a hop to the node that its link named at `instant`, and says whether that is another.
#[inline]
fn step_back(memory: Memory<'_>, at: &mut Hop, instant: Instant) -> Result<bool, Miss> {
    let (history, mut stepped) = (History(memory), false);
    loop {
        let earlier = history.step_back(at.node.addr, instant);
        if !memory.holds(at.node) || !history.stands(instant) {
            return Err(Miss::Moved);
        }
        let Some(earlier) = earlier else { return Ok(stepped) };
        (at.link.word, at.node, stepped) = (earlier.0, memory.see(earlier.node()), true);
    }
}

/// 1 if the word is below `key`. Padding is `u32::MAX`, which never is.
#[inline(always)]
fn is_below(line: &Line, index: usize, key: u32) -> usize {
    usize::from(line[index % line.len()].peek() < key)
}
