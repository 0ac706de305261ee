//! Shadows: the private copies of runs, with changes made, that a write links in.

use core::hint::select_unpredictable;

use txgraph_pool::sync::before_recheck;

use super::line::{self, KEY_TO_VALUE, LAST_WORD};
use super::overflow::{self, Entries};
use super::run::{self, PADDING, Run};
use super::{MdList, Miss};
use crate::memory::layout::SlotKind;
use crate::memory::node::{Header, Kind, Link, MIN_FILL, Position};
use crate::memory::slots::{Slots, seal};
use crate::memory::{Addr, Line};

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
    fn added_keys(&self) -> i32 {
        i32::from(self.is_present) - i32::from(self.was_present)
    }
}

/// Gives changes to a visitor in ascending order of their keys, as often as it is called.
type Changes<'a> = &'a dyn Fn(&mut dyn FnMut(Change));

/// The usual write's copy of a run, which is made a change at a time.
pub(crate) struct Shadow {
    /// Until the first change, these are the old run's.
    link: Link,
    header: Header,
    /// How many keys the changes have added, or `None` before the first.
    added_keys: Option<i32>,
}

impl Shadow {
    /// For the run that was found with this link and header. Its line may have been reused
    /// meanwhile. Then the claim of the link fails.
    #[inline(always)]
    pub(crate) fn of(link: Link, header: Header) -> Self {
        Self { link, header, added_keys: None }
    }

    #[inline(always)]
    pub(crate) fn link(&self) -> Link {
        self.link
    }

    /// Whether it is underfull, unless it is its list's only run.
    #[inline(always)]
    pub(crate) fn is_short(&self) -> bool {
        self.header.len() < MIN_FILL
    }

    /// Makes the next change, in ascending order of the keys. If the result would not be a line of
    /// the same kind, it gives the shadow up and says no. [`merge_into_run`] is for that case.
    #[inline(always)]
    pub(crate) fn edit(&mut self, slots: &mut Slots<'_>, change: &Change, is_index: bool) -> bool {
        let has_values = self.header.is(Kind::Pairs);
        let len = self.header.len().wrapping_add_signed(change.added_keys() as isize);
        let keeps_its_kind = self.link.is_line()
            && len > usize::from(!is_index)
            && len <= run::capacity(has_values)
            && (has_values || change.value == 0);
        let line = self.link.payload();
        if !keeps_its_kind {
            self.added_keys.inspect(|_| slots.discard(line));
            return false;
        }
        self.header = Header::new(if has_values { Kind::Pairs } else { Kind::Keys }, len);
        match self.added_keys {
            None => self.link = copy_line(slots, line, self.header, change),
            Some(added_keys) => {
                let rank = change.rank.wrapping_add_signed(added_keys);
                edit_line(slots.memory().line(line), self.header, &Change { rank, ..*change });
            }
        }
        self.added_keys = Some(self.added_keys.unwrap_or(0) + change.added_keys());
        true
    }
}

/// Makes a change to a line that nobody else can see yet, and gives it this header.
#[inline(never)]
fn edit_line(line: &Line, header: Header, change: &Change) {
    let has_values = header.is(Kind::Pairs);
    let place = 1 + change.rank as usize;
    let last = header.len();
    match change.added_keys() {
        1 => (place..last)
            .rev()
            .for_each(|from| line::move_key(line, from, line, from + 1, has_values)),
        -1 => {
            (place..last + 1).for_each(|to| line::move_key(line, to + 1, line, to, has_values));
            line[(last + 1) % line.len()].stage(PADDING);
        }
        _ => {}
    }
    put(line, place, change, has_values);
    seal(&line[0], header);
}

/// Makes a line with this header, out of the one at `old` and a change.
#[inline(never)]
fn copy_line(slots: &mut Slots<'_>, old: Addr, header: Header, change: &Change) -> Link {
    let addr = slots.allocate(SlotKind::Line);
    let memory = slots.memory();
    let new = memory.line(addr);
    seal(&new[0], header);
    let has_values = header.is(Kind::Pairs);
    let place = 1 + change.rank as usize;
    // The keys beyond the change move, as if the old line started elsewhere.
    let shifted = memory.line(old.wrapping_sub(change.added_keys() as u32));
    line::splice(memory.line(old), shifted, new, place, has_values);
    // Whether a key goes in or out is hard to predict, so nothing here branches on it.
    // A removal has pulled in whatever lay beyond the last key.
    let last = &new[last_key(has_values)];
    last.stage(select_unpredictable(header.len() < last_key(has_values), PADDING, last.staged()));
    put(new, place, change, has_values);
    // The claim's check of the old header comes after these reads.
    before_recheck();
    Link::line(addr)
}

/// Writes a change's key and value, unless it is a removal.
#[inline(always)]
fn put(new: &Line, place: usize, change: &Change, has_values: bool) {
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

#[derive(Clone, Copy)]
pub(crate) enum Merged {
    Built {
        link: Link,
        /// Whether it is underfull or overflows, so that whoever links it in must rebalance it.
        is_unbalanced: bool,
    },
    /// It would take more lines than are reserved for its changes. Split the run at this key first.
    SplitFirst(u32),
}

/// Makes a shadow of the run at `position`, with any changes.
pub(crate) fn merge_into_run(
    slots: &mut Slots<'_>,
    list: &MdList,
    position: &Position,
    changes: Changes<'_>,
) -> Result<Merged, Miss> {
    let mut old = Run::new();
    old.load(slots.memory(), position)?;
    let mut new = Run::new();
    let count = merge(&old, changes, |key, value| new.push(key, value));
    let entries: Entries<'_> = &|visit| _ = merge(&old, changes, visit);
    let overflows = new.lines() > 1;
    if overflows && old.len() > 1 && overflow::lines_with_directories(&new) > count {
        return Ok(Merged::SplitFirst(overflow::choose_pivot(entries, new.len())));
    }
    let is_unbalanced = overflows || new.len() < MIN_FILL && !position.is_root();
    let link = store(slots, position.is_root().then_some(list), &mut new, entries);
    Ok(Merged::Built { link, is_unbalanced })
}

/// Builds a whole list out of the changes that put keys in. Returns what its root is to name, and
/// whether that overflows.
pub(crate) fn new_list(slots: &mut Slots<'_>, list: &MdList, changes: Changes<'_>) -> (Link, bool) {
    let entries: Entries<'_> = &|visit| _ = merge(&Run::new(), changes, visit);
    let mut run = Run::new();
    entries(&mut |key, value| run.push(key, value));
    let overflows = run.lines() > 1;
    (store(slots, Some(list), &mut run, entries), overflows)
}

/// Visits the entries that the run has after the changes. Returns how many changes there are.
#[inline]
fn merge(run: &Run, changes: Changes<'_>, mut visit: impl FnMut(u32, u32)) -> usize {
    let mut next = 0;
    let mut count = 0;
    changes(&mut |change| {
        count += 1;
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
    count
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
        (Some(list), 1) if !list.is_index => run::new_cell(slots, run.get(0)),
        _ if run.lines() == 1 => run.store(slots),
        _ => overflow::store(slots, run, entries),
    }
}
