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
        self.added_keys += isize::from(change.is_present) - isize::from(change.was_present);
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

/// The usual write: copies a line, with changes that come in ascending order of their keys. Returns
/// `None` if the result would not be a line of the same kind.
///
/// The line may have been reused meanwhile. Then the claim of its link fails.
#[inline(always)]
pub(crate) fn edit_run(
    slots: &mut Slots<'_>,
    list: &MdList,
    position: &Position,
    outline: Outline,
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

    let addr = slots.allocate(SlotKind::Line);
    let memory = slots.memory();
    let old = position.target().payload();
    let new = memory.line(addr);
    let last_key = if has_values { KEY_TO_VALUE } else { LAST_WORD };
    // The last keys have moved by the sum of all changes, as if the old line started elsewhere.
    let mut change = next_change();
    let mut place = 1 + change.rank as usize;
    let last_keys = memory.line(old.wrapping_sub(outline.added_keys as u32));
    line::splice(memory.line(old), last_keys, new, place, has_values);
    let mut added_keys = 0;
    let mut changes_left = outline.count;
    loop {
        let key = &new[place % new.len()];
        key.stage(select_unpredictable(change.is_present, change.key, key.staged()));
        if has_values {
            let value = &new[(place + KEY_TO_VALUE) % new.len()];
            value.stage(select_unpredictable(change.is_present, change.value, value.staged()));
        }
        changes_left -= 1;
        if changes_left == 0 {
            break;
        }
        let start = place + usize::from(change.is_present);
        added_keys += isize::from(change.is_present) - isize::from(change.was_present);
        change = next_change();
        place = (1 + change.rank as usize).wrapping_add_signed(added_keys);
        line::copy_keys(
            memory.line(old.wrapping_sub(added_keys as u32)),
            new,
            start..place,
            has_values,
        );
    }
    // Removals have pulled in whatever lay beyond the last key.
    let mut place = last_key;
    while place > len && place + outline.count > last_key {
        new[place % new.len()].stage(PADDING);
        place -= 1;
    }
    // The claim's check of the old header comes after these reads.
    before_recheck();
    slots.seal(addr, Header::new(if has_values { Kind::Pairs } else { Kind::Keys }, len));
    Some(Shadow::Built { link: Link::line(addr), is_unbalanced: is_underfull(position, len) })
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
