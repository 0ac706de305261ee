//! Shadows: the private copies of runs, with changes made, that a write links in.

use core::hint::select_unpredictable;

use txgraph_pool::sync::before_recheck;

use super::line::{self, KEY_TO_VALUE, LAST_WORD};
use super::overflow::{self, Entries};
use super::run::{self, PADDING, Run};
use super::{MdList, Miss};
use crate::memory::layout::SlotKind;
use crate::memory::node::{Header, Kind, Link, MIN_FILL, Position};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Line, Memory};

/// A key to put in, set or take out.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(crate) key: u32,
    /// Zero, unless the key is to be present.
    pub(crate) value: u32,
    /// How many keys of the old run are below the key, if that is a line.
    pub(crate) rank: u32,
    pub(crate) was_present: bool,
    /// This is not an `Option` of the value, on which the optimiser would branch.
    pub(crate) is_present: bool,
}

impl Change {
    #[inline(always)]
    fn added_keys(self) -> isize {
        isize::from(self.is_present) - isize::from(self.was_present)
    }
}

/// What some changes to one run add up to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outline {
    count: usize,
    added_keys: isize,
    has_values: bool,
}

impl Outline {
    #[inline(always)]
    pub(crate) fn add(&mut self, change: Change) {
        self.count += 1;
        self.added_keys += change.added_keys();
        self.has_values |= change.value != 0;
    }

    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.count
    }
}

/// Gives changes to a visitor in ascending order of their keys, as often as it is called.
type Changes<'a> = &'a dyn Fn(&mut dyn FnMut(Change));

#[derive(Clone, Copy)]
pub(crate) enum Shadow {
    Built {
        link: Link,
        /// Whether it is underfull or overflows, so that whoever links it in must rebalance it.
        is_unbalanced: bool,
    },
    /// It would take more lines than are reserved for its changes. Split the run at this key first.
    SplitFirst(u32),
}

/// The usual write: copies a line, with changes that come in ascending order of their keys, of which
/// `change` is the first. Returns `None` if the result would not be a line of the same kind.
///
/// The line may have been reused meanwhile. Then the claim of its link fails.
#[inline(always)]
pub(crate) fn edit_run(
    slots: &mut Slots<'_>,
    list: &MdList,
    position: &Position,
    outline: Outline,
    change: Change,
    mut next_change: impl FnMut() -> Change,
) -> Option<Shadow> {
    let header = position.node_header;
    let has_values = header.is(Kind::Pairs);
    let len = header.len().wrapping_add_signed(outline.added_keys);
    // Whether a key goes in or out is hard to predict, so nothing here branches on it.
    let keeps_its_kind = position.target().is_line()
        & (len > usize::from(list.uses_cells()))
        & (len <= run::capacity(has_values))
        & (has_values | !outline.has_values);
    if !keeps_its_kind {
        return None;
    }

    let old = position.target().payload();
    let header = Header::new(if has_values { Kind::Pairs } else { Kind::Keys }, len);
    let (link, new) = copy_around(slots, old, header, change.rank, outline.added_keys);
    put(new, 1 + change.rank as usize, change, has_values);
    if outline.count > 1 {
        let changes = (1..outline.count).map(move |_| next_change());
        fill_in(slots.memory(), old, new, header, change, changes);
    }
    // The claim's check of the old header comes after these reads.
    before_recheck();
    Some(Shadow::Built { link, is_unbalanced: is_underfull(position, len) })
}

/// Makes a line with the keys of `old` below the first change, and those beyond the last.
#[inline]
fn copy_around<'g>(
    slots: &mut Slots<'g>,
    old: Addr,
    header: Header,
    rank: u32,
    added_keys: isize,
) -> (Link, &'g Line) {
    let addr = slots.allocate(SlotKind::Line);
    slots.seal(addr, header);
    let memory = slots.memory();
    let new = memory.line(addr);
    let has_values = header.is(Kind::Pairs);
    // The last keys move by the sum of all changes, as if the old line started elsewhere.
    let shifted = memory.line(old.wrapping_sub(added_keys as u32));
    line::splice(memory.line(old), shifted, new, 1 + rank as usize, has_values);
    // A removal has pulled in whatever lay beyond the last key.
    let last = &new[last_key(has_values)];
    last.stage(select_unpredictable(header.len() < last_key(has_values), PADDING, last.staged()));
    (Link::line(addr), new)
}

/// Makes the changes after the first, and copies the keys between them.
#[inline(never)]
fn fill_in(
    memory: Memory<'_>,
    old: Addr,
    new: &Line,
    header: Header,
    mut previous: Change,
    changes: impl Iterator<Item = Change>,
) {
    let has_values = header.is(Kind::Pairs);
    let mut place = 1 + previous.rank as usize;
    let mut added_keys = 0;
    for change in changes {
        let start = place + usize::from(previous.is_present);
        added_keys += previous.added_keys();
        place = (1 + change.rank as usize).wrapping_add_signed(added_keys);
        line::copy_keys(
            memory.line(old.wrapping_sub(added_keys as u32)),
            new,
            start..place,
            has_values,
        );
        put(new, place, change, has_values);
        previous = change;
    }
    // Each further removal has pulled in one more word.
    let removed = -(added_keys + previous.added_keys());
    for from_the_end in 1..removed {
        new[last_key(has_values).wrapping_sub(from_the_end as usize) % new.len()].stage(PADDING);
    }
}

/// Writes a change's key and value, unless it is a removal.
#[inline(always)]
fn put(new: &Line, place: usize, change: Change, has_values: bool) {
    let key = &new[place % new.len()];
    key.stage(select_unpredictable(change.is_present, change.key, key.staged()));
    if has_values {
        let value = &new[(place + KEY_TO_VALUE) % new.len()];
        value.stage(select_unpredictable(change.is_present, change.value, value.staged()));
    }
}

#[inline(always)]
fn last_key(has_values: bool) -> usize {
    if has_values { KEY_TO_VALUE } else { LAST_WORD }
}

/// Makes any changes to the run at `position`. There are `count` of them.
pub(crate) fn merge_into_run(
    slots: &mut Slots<'_>,
    list: &MdList,
    position: &Position,
    changes: Changes<'_>,
    count: usize,
) -> Result<Shadow, Miss> {
    let mut old = Run::new();
    old.load(slots.memory(), position)?;
    let mut new = Run::new();
    merge(&old, changes, |key, value| new.push(key, value));
    let entries: Entries<'_> = &|visit| merge(&old, changes, visit);
    let overflows = new.lines() > 1;
    if overflows && old.len() > 1 && overflow::lines_with_directories(&new) > count {
        return Ok(Shadow::SplitFirst(overflow::choose_pivot(entries, new.len())));
    }
    let is_unbalanced = overflows || is_underfull(position, new.len());
    let link = store(slots, position.is_root().then_some(list), &mut new, entries);
    Ok(Shadow::Built { link, is_unbalanced })
}

/// Builds a whole list out of the changes that put keys in. Returns what its root is to name, and
/// whether that overflows.
pub(crate) fn new_list(slots: &mut Slots<'_>, list: &MdList, changes: Changes<'_>) -> (Link, bool) {
    let entries: Entries<'_> = &|visit| merge(&Run::new(), changes, visit);
    let mut run = Run::new();
    entries(&mut |key, value| run.push(key, value));
    let overflows = run.lines() > 1;
    (store(slots, Some(list), &mut run, entries), overflows)
}

#[inline]
fn is_underfull(position: &Position, len: usize) -> bool {
    len < MIN_FILL && !position.is_root()
}

/// Visits the entries that the run has after the changes.
#[inline]
fn merge(run: &Run, changes: Changes<'_>, mut visit: impl FnMut(u32, u32)) {
    let mut next = 0;
    changes(&mut |change| {
        while let Some((key, value)) = run.get(next).filter(|&(key, _)| key <= change.key) {
            if key != change.key {
                visit(key, value);
            }
            next += 1;
        }
        if change.is_present {
            visit(change.key, change.value);
        }
    });
    while let Some((key, value)) = run.get(next) {
        visit(key, value);
        next += 1;
    }
}

/// Makes nodes of `entries`, which have also been pushed into `run`. `whole` is the list, if they
/// are all that it has.
#[inline]
pub(super) fn store(
    slots: &mut Slots<'_>,
    whole: Option<&MdList>,
    run: &mut Run,
    entries: Entries<'_>,
) -> Link {
    match (whole, run.len()) {
        // A snapshot needs a node to step back from.
        (Some(_), 0) if slots.keeps_versions() => run::new_cell(slots, None),
        // The commit bumps the counter, so the next empty link will differ (invariant 2).
        (Some(list), 0) => Link::empty_after(slots.memory().word(list.counter()).load()),
        (Some(list), 1) if list.uses_cells() => run::new_cell(slots, run.get(0)),
        _ if run.lines() == 1 => run.store(slots),
        _ => overflow::store(slots, run, entries),
    }
}
