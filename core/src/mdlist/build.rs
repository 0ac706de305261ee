//! Building what is to replace a run.

use super::directory::{self, Directory};
use super::run::{self, Run};
use super::{MdList, Miss};
use crate::memory::Addr;
use crate::memory::node::{Header, Hop, Kind, LINKS, Link, MIN_FILL};
use crate::memory::slots::Slots;

/// Keys and values in ascending order, which can be gone through more than once.
pub(crate) type Entries<'a> = &'a dyn Fn(&mut dyn FnMut(u32, u32));

/// Keys in ascending order, each with its new value or `None` to remove it.
pub(crate) type Changes<'a> = &'a dyn Fn(&mut dyn FnMut(u32, Option<u32>));

/// What a run with few keys becomes, which depends on where it hangs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// Under a directory: always a line.
    Inner,
    /// The whole of a bucket, whose one key stays in a line so that all searches go alike.
    Bucket(Link),
    /// The whole of a vertex's list. Both carry the link to leave if no key remains.
    Whole(Link),
}

impl Form {
    #[inline(always)]
    pub(crate) fn at(slots: &Slots<'_>, list: MdList, link: Addr) -> Self {
        if link != list.root {
            return Self::Inner;
        }
        Self::of_root(slots, list.counter(), list.owner.addr == 0)
    }

    #[inline(always)]
    pub(crate) fn of_root(slots: &Slots<'_>, counter: Addr, is_bucket: bool) -> Self {
        let empty = Link::empty_after(slots.memory.word(counter).load());
        if is_bucket { Self::Bucket(empty) } else { Self::Whole(empty) }
    }

    /// A whole list with no keys. A reader of the past needs a node to step back from.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn emptied(self, slots: &mut Slots<'_>) -> Link {
        match self {
            Self::Bucket(empty) | Self::Whole(empty) if !slots.is_stamping() => empty,
            _ => run::store_cell(slots, None),
        }
    }
}

/// A run with changes made.
#[derive(Clone, Copy)]
pub(crate) enum Rewrite {
    /// What is to replace it, and whether that is thin or overflows.
    Built { link: Link, is_untidy: bool },
    /// It would take more lines than there are changes. Split the run here first.
    SplitAt(u32),
}

impl Rewrite {
    /// A vertex's list of one key.
    pub(crate) fn cell(slots: &mut Slots<'_>, key: u32, value: u32) -> Link {
        run::store_cell(slots, Some((key, value)))
    }

    /// A whole list, and whether it overflows.
    pub(crate) fn whole(slots: &mut Slots<'_>, form: Form, entries: Entries<'_>) -> (Link, bool) {
        let run = &mut Run::new();
        entries(&mut |key, value| run.push(key, value));
        let overflows = run.runs() > 1;
        (store(slots, form, run, entries), overflows)
    }

    /// Any changes to the run at `at`. There are `count` of them.
    #[inline(never)]
    pub(crate) fn new(
        slots: &mut Slots<'_>,
        at: &Hop,
        form: Form,
        changes: Changes<'_>,
        count: usize,
    ) -> Result<Self, Miss> {
        let (old, new) = (&mut Run::new(), &mut Run::new());
        old.load(slots.memory, at)?;
        let merged = |visit: &mut dyn FnMut(u32, u32)| merge(old, changes, visit);
        merged(&mut |key, value| new.push(key, value));
        let (runs, len) = (new.runs(), new.len());
        if runs > 1 && old.len() > 1 && runs + (runs - 1).div_ceil(LINKS - 1) > count {
            return Ok(Self::SplitAt(choose_pivot(&merged, len)));
        }
        let is_untidy = runs > 1 || form == Form::Inner && len < MIN_FILL;
        Ok(Self::Built { link: store(slots, form, new, &merged), is_untidy })
    }
}

fn merge(run: &Run, changes: Changes<'_>, visit: &mut dyn FnMut(u32, u32)) {
    let mut next = 0;
    changes(&mut |changed, after| {
        while let Some((key, value)) = run.get(next).filter(|entry| entry.0 <= changed) {
            if key != changed {
                visit(key, value);
            }
            next += 1;
        }
        if let Some(value) = after {
            visit(changed, value);
        }
    });
    while let Some((key, value)) = run.get(next) {
        visit(key, value);
        next += 1;
    }
}

/// The number between two keys with the most trailing zeros, which keeps the MDList shallow.
fn pivot_between(low: u32, high: u32) -> u32 {
    let zeros = ((low ^ high) | 1).ilog2();
    high >> zeros << zeros
}

/// The best pivot that leaves neither side thin, or with under a third.
fn choose_pivot(entries: Entries<'_>, len: usize) -> u32 {
    let least = MIN_FILL.max(len / 3);
    let (mut index, mut previous, mut best) = (0, 0, (0, 0));
    entries(&mut |key, _| {
        if (least..=len - least).contains(&index) {
            best = best.max((previous ^ key, pivot_between(previous, key)));
        }
        (index, previous) = (index + 1, key);
    });
    best.1
}

/// The entries of two runs, of which the first may be [`Hop::NONE`].
#[inline(never)]
pub(super) fn joined(
    slots: &mut Slots<'_>,
    form: Form,
    low: &Hop,
    high: &Hop,
) -> Result<Link, Miss> {
    let [first, second, both] = &mut [Run::new(), Run::new(), Run::new()];
    first.load(slots.memory, low)?;
    second.load(slots.memory, high)?;
    let entries = |visit: &mut dyn FnMut(u32, u32)| {
        first.entries().for_each(|(key, value)| visit(key, value));
        second.entries().for_each(|(key, value)| visit(key, value));
    };
    entries(&mut |key, value| both.push(key, value));
    Ok(store(slots, form, both, &entries))
}

/// A run's entries below `pivot`, and the rest.
#[inline(never)]
pub(super) fn halves(slots: &mut Slots<'_>, at: &Hop, pivot: u32) -> Result<[Link; 2], Miss> {
    let (whole, halves) = (&mut Run::new(), &mut [Run::new(), Run::new()]);
    whole.load(slots.memory, at)?;
    whole.entries().for_each(|(key, value)| halves[usize::from(key >= pivot)].push(key, value));
    Ok([halves[0].store(slots), halves[1].store(slots)])
}

/// For a run into which `entries` have been pushed: that run if they fit, and otherwise even runs
/// under a chain of overflow directories.
fn store(slots: &mut Slots<'_>, form: Form, run: &mut Run, entries: Entries<'_>) -> Link {
    match (form, run.len()) {
        (Form::Bucket(_) | Form::Whole(_), 0) => form.emptied(slots),
        (Form::Whole(_), 1) => run::store_cell(slots, run.get(0)),
        _ if run.runs() == 1 => run.store(slots),
        _ => store_overflow(slots, run, entries),
    }
}

#[cold]
#[inline(never)]
fn store_overflow(slots: &mut Slots<'_>, run: &mut Run, entries: Entries<'_>) -> Link {
    let (above, mut pivot, mut previous) = (&mut Directory::new(), 0, 0);
    let (mut keys_left, mut runs_left) = (run.len(), run.runs());
    run.clear();
    entries(&mut |key, value| {
        if run.len() == 0 {
            pivot = pivot_between(previous, key);
        }
        run.push(key, value);
        previous = key;
        if run.len() * runs_left >= keys_left {
            (keys_left, runs_left) = (keys_left - run.len(), runs_left - 1);
            above.push(pivot, run.store(slots));
            run.clear();
            if above.entries().len() == LINKS || runs_left == 0 {
                above.entries_mut()[0].1 = directory::store(slots, Kind::Overflow, above.entries());
                above.remove(1..above.entries().len());
            }
        }
    });
    above.entries()[0].1
}

/// Frees what was built and never linked: a run, or a chain of overflow directories with its runs.
#[inline(never)]
pub(crate) fn discard_tree(slots: &mut Slots<'_>, link: Link) {
    let (memory, mut node) = (slots.memory, link.node());
    while node != 0 {
        let header = Header(memory.word(node).staged());
        let child = |at| Link(memory.word(directory::link(node, at)).staged()).node();
        let below = if header.has_links() {
            (1..header.len()).for_each(|at| slots.discard(child(at)));
            child(0)
        } else {
            0
        };
        slots.discard(core::mem::replace(&mut node, below));
    }
}
