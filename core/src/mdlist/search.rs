//! Searching a list. A search writes nothing, and takes no hazard pointer.
//!
//! It may meet a mark, which its caller must help, or a slot that has been reused, which it notices
//! by reading each node as under a seqlock. It then gives a [`Miss`], and the caller starts again.

use txgraph_pool::sync::{Word, before_recheck};

use super::directory::Lookahead;
use super::run::{self, Run};
use super::{MdList, Miss, directory, line};
use crate::memory::archive::Snapshot;
use crate::memory::node::{Header, Link, Position};
use crate::memory::{Addr, Line, Memory, Observed};

/// Where a search for a key ends.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    /// The key's run. Its [version](Position::version) alone shows whether the answer still holds,
    /// wherever the run is moved.
    pub(crate) position: Position,
    /// How many of the keys in the run are below the key, if the run is a line.
    pub(crate) rank: u32,
    pub(crate) is_present: bool,
    /// Zero, unless the key is present.
    pub(crate) value: u32,
}

impl Found {
    /// What stands in for a search that has not been made.
    pub(crate) const fn at(position: Position) -> Self {
        Self { position, rank: 0, is_present: false, value: 0 }
    }
}

/// What a scan needs to know about a run that it has copied.
pub(crate) struct Span {
    /// The greatest key that belongs in the run.
    pub(crate) last_key: u32,
    /// Whether the search stepped back to an old version, so that the present may differ.
    pub(crate) is_old: bool,
}

/// Looks a key up, in the present or in a snapshot.
#[inline(always)]
pub(crate) fn find(
    memory: Memory<'_>,
    list: &MdList,
    snapshot: Option<&Snapshot>,
    key: u32,
) -> Result<Found, Miss> {
    find_and(memory, list, snapshot, key, |_| ()).map(|(found, ())| found)
}

/// Likewise, and has `read_on` read what the key's value leads to, while the key still has it.
#[inline(always)]
pub(crate) fn find_and<T>(
    memory: Memory<'_>,
    list: &MdList,
    snapshot: Option<&Snapshot>,
    key: u32,
    read_on: impl FnOnce(u32) -> T,
) -> Result<(Found, T), Miss> {
    let Leaf { position, line, is_old } = descend(memory, list, snapshot, key, &mut ())?;
    let mut found = run::look_up(list, line, position, key);
    before_recheck();
    let further = read_on(found.value);
    // If the slot was reused while we read it, its header has changed.
    if line[0].load() != position.node_header.0 {
        return Err(Miss::Moved);
    }
    check_owner(memory, list, snapshot)?;
    if is_old {
        found.position.node_header = Header::NEVER;
    }
    Ok((found, further))
}

/// Copies the run in which `key` belongs. The runs after that start to come into the cache.
#[inline]
pub(crate) fn read_run(
    memory: Memory<'_>,
    list: &MdList,
    snapshot: Option<&Snapshot>,
    key: u32,
    run: &mut Run,
) -> Result<Span, Miss> {
    let mut scan = Scan { last_key: u32::MAX, lookahead: Lookahead::default() };
    let leaf = descend(memory, list, snapshot, key, &mut scan)?;
    run.load(memory, &leaf.position)?;
    check_owner(memory, list, snapshot)?;
    Ok(Span { last_key: scan.last_key, is_old: leaf.is_old })
}

/// What the list's root names in the present.
pub(crate) fn find_root(memory: Memory<'_>, list: &MdList) -> Result<Position, Miss> {
    let (position, _) = follow_root(memory, list)?;
    check_owner(memory, list, None).map(|()| position)
}

/// Where the list's first run is in the present. It is out of line, since a sweep goes deep afterwards.
#[inline(never)]
pub(crate) fn find_first_run(memory: Memory<'_>, list: &MdList) -> Result<Position, Miss> {
    let leaf = descend(memory, list, None, 0, &mut ())?;
    check_owner(memory, list, None).map(|()| leaf.position)
}

/// The root of a list that has ended may be another list's by now, or be emptied by a sweep. In a
/// snapshot neither matters, since the owner's slot and the swept nodes are kept.
#[inline(always)]
fn check_owner(memory: Memory<'_>, list: &MdList, snapshot: Option<&Snapshot>) -> Result<(), Miss> {
    let stands = list.is_index || memory.is_unchanged(list.owner) || snapshot.is_some();
    if stands { Ok(()) } else { Err(Miss::Moved) }
}

/// Is told of each directory on the way down, and of the child that the search takes.
trait Passenger {
    fn pass(
        &mut self,
        memory: Memory<'_>,
        snapshot: Option<&Snapshot>,
        directory: &Line,
        child: usize,
    );
}

impl Passenger for () {
    fn pass(&mut self, _: Memory<'_>, _: Option<&Snapshot>, _: &Line, _: usize) {}
}

struct Scan {
    last_key: u32,
    lookahead: Lookahead,
}

impl Passenger for Scan {
    #[inline]
    fn pass(
        &mut self,
        memory: Memory<'_>,
        snapshot: Option<&Snapshot>,
        directory: &Line,
        child: usize,
    ) {
        self.last_key = self.last_key.min(directory::last_key(directory, child));
        self.lookahead.pass(memory, snapshot, directory, child);
    }
}

/// The end of the way down.
struct Leaf<'g> {
    position: Position,
    /// The words from the run's header on.
    line: &'g Line,
    /// Whether the search stepped back to an old version anywhere.
    is_old: bool,
}

/// Goes down to the run in which `key` belongs.
#[inline(always)]
fn descend<'g>(
    memory: Memory<'g>,
    list: &MdList,
    snapshot: Option<&Snapshot>,
    key: u32,
    passenger: &mut impl Passenger,
) -> Result<Leaf<'g>, Miss> {
    let (root, line) = follow_root(memory, list)?;
    if !root.node_header.has_links() && snapshot.is_none() {
        return Ok(Leaf { position: root, line, is_old: false });
    }
    // Taken apart and put together again, so that the usual case above stays in registers.
    let Leaf { position, line, is_old } =
        descend_from(memory, Position { ..root }, line, snapshot, key, passenger)?;
    Ok(Leaf { position: Position { link: Observed { ..position.link }, ..position }, line, is_old })
}

// Servers have long lists, and firmware is short of flash.
#[cfg_attr(target_pointer_width = "64", inline(always))]
fn descend_from<'g>(
    memory: Memory<'g>,
    root: Position,
    line: &'g Line,
    snapshot: Option<&Snapshot>,
    key: u32,
    passenger: &mut impl Passenger,
) -> Result<Leaf<'g>, Miss> {
    let mut leaf = Leaf { position: root, line, is_old: false };
    loop {
        if let Some(snapshot) = snapshot {
            leaf.rewind(memory, snapshot)?;
        }
        if !leaf.position.node_header.has_links() {
            break;
        }
        let parent =
            Observed { addr: leaf.position.target().payload(), word: leaf.position.node_header.0 };
        let child = line::pivots_below(leaf.line, key);
        passenger.pass(memory, snapshot, leaf.line, child);
        (leaf.position, leaf.line) = follow_child(memory, parent, leaf.line, child)?;
    }
    // A split or join can narrow a run's range and leave the run's parent in place, but it always
    // bumps the topmost directory.
    if snapshot.is_none() && line[0].load() != root.node_header.0 {
        return Err(Miss::Moved);
    }
    Ok(leaf)
}

impl<'g> Leaf<'g> {
    /// Moves to the node that the link named in the snapshot.
    #[inline]
    fn rewind(&mut self, memory: Memory<'g>, snapshot: &Snapshot) -> Result<(), Miss> {
        let present = (self.position.target(), self.position.node_header);
        let (link, header) =
            snapshot.archive.rewind(memory, snapshot, present).ok_or(Miss::Moved)?;
        self.is_old |= link != present.0;
        self.position.link.word = link.0;
        self.position.node_header = header;
        self.line = memory.line(link.node());
        Ok(())
    }
}

#[inline(always)]
fn follow_root<'g>(memory: Memory<'g>, list: &MdList) -> Result<(Position, &'g Line), Miss> {
    follow(memory, list.root, memory.try_record(list.root).ok_or(Miss::Moved)?, None)
}

/// Follows a link of the directory that was found as `parent`. This also checks what has been read
/// of its `line`.
#[inline(always)]
pub(super) fn follow_child<'g>(
    memory: Memory<'g>,
    parent: Observed,
    line: &Line,
    child: usize,
) -> Result<(Position, &'g Line), Miss> {
    before_recheck();
    let addr = directory::link(parent.addr, child);
    follow(memory, addr, directory::link_in(line, child), Some((&line[0], Header(parent.word))))
}

/// Reads a link and the header of its node, as of an instant at which the link was unclaimed.
/// Whoever replaces the node bumps that header afterwards (invariant 3).
#[inline(always)]
fn follow<'g>(
    memory: Memory<'g>,
    addr: Addr,
    word: &Word,
    parent: Option<(&Word, Header)>,
) -> Result<(Position, &'g Line), Miss> {
    let link = Link(word.load());
    let has_parent_changed = || parent.is_some_and(|(word, header)| word.load() != header.0);
    if link.is_mark() {
        return Err(if has_parent_changed() { Miss::Moved } else { Miss::Claimed(addr) });
    }
    // A directory's links are never empty.
    let node = if parent.is_some() { link.payload() } else { link.node() };
    let line: &Line = memory.try_record(node).ok_or(Miss::Moved)?;
    let node_header = Header(line[0].load());
    // If the link had changed before we read the header, that might be of the slot's next life. And
    // a directory that has been replaced goes on naming nodes that are retired later (invariant 4).
    if word.load() != link.0 || has_parent_changed() {
        return Err(Miss::Moved);
    }
    let parent_header = parent.map_or(Header(0), |(_, header)| header);
    Ok((Position { link: Observed { addr, word: link.0 }, parent_header, node_header }, line))
}
