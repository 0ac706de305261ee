//! Shadows: the private copies of runs, with changes made, that a write links in.

use core::hint::select_unpredictable;

use txgraph_pool::sync::before_recheck;

use super::line::{self, KEY_TO_VALUE};
use super::overflow::{self, Entries};
use super::run::{self, Run};
use super::{MdList, Miss};
use crate::memory::Line;
use crate::memory::layout::SlotKind;
use crate::memory::node::{Header, Kind, Link, MIN_FILL, Position};
use crate::memory::slots::{Slots, seal};

/// A key to put in, set or take out.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(crate) key: u32,
    /// Zero, unless the key is to be present.
    pub(crate) value: u32,
    /// How many keys of the old run are below the key, if that is a line.
    pub(crate) rank: u32,
    /// How many keys it adds to the run: -1, 0 or 1.
    pub(crate) added_keys: i32,
    /// This is not an `Option` of the value, on which the optimiser would branch.
    pub(crate) is_present: bool,
}

/// Gives changes to a visitor in ascending order of their keys, as often as it is called.
type Changes<'a> = &'a dyn Fn(&mut dyn FnMut(Change));

/// The usual write's copy of a run, which is made a change at a time.
pub(crate) struct Shadow {
    /// Until the first change, these are the old run's.
    link: Link,
    header: Header,
    is_copy: bool,
    /// The fewest keys that the list keeps in a line.
    least_len: usize,
    /// How many keys the changes have added.
    added_keys: i32,
}

impl Shadow {
    /// For the run that was found with this link and header. Its line may have been reused
    /// meanwhile. Then the claim of the link fails.
    #[inline(always)]
    pub(crate) fn of(link: Link, header: Header, is_index: bool) -> Self {
        Self {
            link,
            header,
            is_copy: false,
            least_len: if is_index { 1 } else { 2 },
            added_keys: 0,
        }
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
    pub(crate) fn edit(&mut self, slots: &mut Slots<'_>, change: &Change) -> bool {
        let has_values = self.header.is(Kind::Pairs);
        let len = self.header.len().wrapping_add_signed(change.added_keys as isize);
        // A run that was found in a snapshot can have `Header::NEVER`, which reads as a directory's.
        let keeps_its_kind = self.link.is_line()
            && !self.header.has_links()
            && (self.least_len..=run::capacity(has_values)).contains(&len)
            && (has_values || change.value == 0);
        let old = self.link.payload();
        if !keeps_its_kind {
            if self.is_copy {
                slots.discard(old);
            }
            return false;
        }
        self.header = Header::new(if has_values { Kind::Pairs } else { Kind::Keys }, len);
        let new = if self.is_copy { old } else { slots.allocate(SlotKind::Line) };
        let rank = change.rank.wrapping_add_signed(self.added_keys);
        let memory = slots.memory();
        edit_line(memory.line(old), memory.line(new), self.header, &Change { rank, ..*change });
        self.link = Link::line(new);
        self.is_copy = true;
        self.added_keys += change.added_keys;
        true
    }
}

/// Fills in `new`, which nobody else can see yet, from `old` and a change. They may be the same line.
#[inline]
fn edit_line(old: &Line, new: &Line, header: Header, change: &Change) {
    let place = 1 + change.rank as usize;
    seal(&new[0], header);
    line::splice(old, new, header, place, change.added_keys);
    // Whether a key goes in or out is hard to predict, so this does not branch on it.
    let put = |at: usize, contents| {
        let word = &new[at % new.len()];
        word.stage(select_unpredictable(change.is_present, contents, word.staged()));
    };
    put(place, change.key);
    if header.is(Kind::Pairs) {
        put(place + KEY_TO_VALUE, change.value);
    }
    // The claim's check of the old header comes after our reads of the old line.
    before_recheck();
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
