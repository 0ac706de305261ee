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
pub(crate) use run::{Edit, Run};
pub(crate) use shape::{Reshape, Reshaped};

use txgraph_pool::sync::before_recheck;

use crate::memory::history::{History, Instant};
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
pub(crate) struct Position {
    pub(crate) at: Hop,
    /// The greatest key that belongs in this run.
    pub(crate) last: u32,
    /// How many keys of a line are below the one that was looked up.
    pub(crate) rank: u8,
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

    /// For a list whose values are never zero: what `then` makes of the key's value, or of zero,
    /// while the key has it. Gives up if anything is in the way.
    #[inline(always)]
    pub(crate) fn glance<T>(
        self,
        memory: Memory<'_>,
        key: u32,
        then: impl FnOnce(u32) -> Option<T>,
    ) -> Option<T> {
        let (position, line) = self.descend::<false>(memory, None, key).ok()?;
        let (line, header) = (line.filter(|_| key != u32::MAX)?, position.at.header());
        let value = run::value_or_zero(line, key);
        before_recheck();
        then(value).filter(|_| line[0].load() == header.0)
    }

    /// Looks a key up, now or at an instant of the past.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn find(
        self,
        memory: Memory<'_>,
        past: Option<Instant>,
        key: u32,
    ) -> Result<Found, Miss> {
        let past = past.filter(|_| cfg!(feature = "history"));
        let (mut position, line) = self.descend::<false>(memory, past, key)?;
        let header = position.at.header();
        let (value, first) = match line {
            Some(line) => {
                let rank = run::rank(line, header, key);
                position.rank = rank as u8;
                (run::get(line, header, rank, key), &line[0])
            }
            None => {
                let cell = memory.array(position.at.node.addr);
                (run::get_in_cell(cell, header, key), &cell[0])
            }
        };
        before_recheck();
        // A dead vertex's list empties as it is swept, but not for a reader of the past.
        let stands = first.load() == header.0 && (past.is_some() || memory.holds(self.owner));
        if stands { Ok(Found { position, value }) } else { Err(Miss::Moved) }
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
            return Ok((Position { at, last, rank: 0, is_old }, None));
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
        Ok((Position { at, last, rank: 0, is_old }, Some(line)))
    }
}

impl Position {
    pub(crate) const NONE: Self = Self { at: Hop::NONE, last: 0, rank: 0, is_old: false };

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
#[inline(always)]
fn step_back(memory: Memory<'_>, at: &mut Hop, instant: Instant) -> Result<bool, Miss> {
    let (link, header) = as_of(memory, at.target(), at.header(), instant).ok_or(Miss::Moved)?;
    at.node = Seen { addr: link.node(), word: header.0 };
    Ok(core::mem::replace(&mut at.link.word, link.0) != link.0)
}

#[inline(never)]
fn as_of(
    memory: Memory<'_>,
    mut link: Link,
    mut header: Header,
    instant: Instant,
) -> Option<(Link, Header)> {
    let history = History(memory);
    loop {
        let earlier = history.step_back(link.node(), instant);
        if memory.word(link.node()).load() != header.0 || !history.stands(instant) {
            return None;
        }
        let Some(earlier) = earlier else { return Some((link, header)) };
        (link, header) = (earlier, Header(memory.word(earlier.node()).load()));
    }
}

/// How many of the seven sorted words after `start` are below `key`. Padding, `u32::MAX`, never is.
#[inline(always)]
fn count_below(line: &Line, start: usize, key: u32) -> usize {
    let below = |index: usize| usize::from(line[(start + index) % line.len()].peek() < key);
    // A host overlaps the loads, and a microcontroller would rather do fewer.
    if cfg!(target_pointer_width = "64") {
        return below(1) + below(2) + below(3) + below(4) + below(5) + below(6) + below(7);
    }
    let half = 4 * below(4);
    let quarter = half + 2 * below(half + 2);
    quarter + below(quarter + 1)
}
