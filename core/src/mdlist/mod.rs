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
use crate::memory::{Addr, Memory, Seen};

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

impl MdList {
    #[inline(always)]
    pub(crate) fn counter(self) -> Addr {
        self.root + 1
    }

    /// The first hop of any search.
    #[inline(always)]
    pub(crate) fn top(self, memory: Memory<'_>) -> Result<Hop, Miss> {
        follow(memory, self.owner, self.root)
    }

    /// Finds the run in which `key` belongs, now or at an instant of the past. With `SCAN`, the
    /// runs after it start to come into the cache.
    #[inline(always)]
    pub(crate) fn locate<const SCAN: bool>(
        self,
        memory: Memory<'_>,
        past: Option<Instant>,
        key: u32,
    ) -> Result<Position, Miss> {
        // A reader of the past cannot lose its vertex.
        let mut holder = if past.is_some() { Seen::NOTHING } else { self.owner };
        let (mut link, mut last, mut is_old) = (self.root, u32::MAX, false);
        loop {
            let mut at = follow(memory, holder, link)?;
            if let Some(instant) = past {
                is_old |= step_back(memory, &mut at, instant)?;
            }
            if !at.header().has_links() {
                return Ok(Position { at, last, is_old });
            }
            let line = memory.array(at.node.addr);
            let child = directory::child_for(line, key);
            if SCAN {
                last = last.min(directory::last_key(line, child));
                if child == 0 {
                    directory::prefetch_children(memory, line, past.is_some());
                }
            }
            before_recheck();
            (holder, link) = (at.node, directory::link(at.node.addr, child));
        }
    }
}

impl Position {
    pub(crate) const NONE: Self = Self { at: Hop::NONE, last: 0, is_old: false };

    /// The key's value, if the run has it. Good only if the run's header holds afterwards.
    #[inline(always)]
    pub(crate) fn get(&self, memory: Memory<'_>, key: u32) -> Option<u32> {
        let found = run::get(memory, &self.at, key);
        before_recheck();
        found
    }

    /// The word that vouches for the run in the present.
    #[inline(always)]
    pub(crate) fn version(&self) -> Seen {
        if self.is_old { Seen::STALE } else { self.at.version() }
    }
}

/// Reads a link and the header of its node, as of an instant when the link was unclaimed and its
/// holder unchanged. Whoever replaces the node moves that header afterwards.
#[inline(always)]
fn follow(memory: Memory<'_>, holder: Seen, addr: Addr) -> Result<Hop, Miss> {
    let word = memory.word(addr);
    let link = Link(word.load());
    let header = memory.try_word(link.node()).ok_or(Miss::Moved)?.load();
    if word.load() != link.0 || !memory.holds(holder) {
        Err(Miss::Moved)
    } else if link.is_mark() {
        Err(Miss::Claimed(addr))
    } else {
        let node = Seen { addr: link.node(), word: header };
        Ok(Hop { holder, link: Seen { addr, word: link.0 }, node })
    }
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

/// How many of these words are below `key`. Padding is `u32::MAX`, which never is.
#[inline(always)]
fn count_below(words: &[txgraph_pool::sync::Word], key: u32) -> usize {
    let mut count = 0;
    for word in words {
        let below = word.peek() < key;
        // A host would rather not branch, and a microcontroller would rather stop.
        if cfg!(not(target_pointer_width = "64")) && !below {
            break;
        }
        count += usize::from(below);
    }
    count
}
