//! Building what is to replace a run.

use super::directory::{self, Directory};
use super::run::{self, Run};
use super::{MdList, Miss};
use crate::memory::Addr;
use crate::memory::layout::{LINE, SlotKind};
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
        let empty = Link::empty_after(slots.memory.word(list.counter()).load());
        if list.owner.addr == 0 { Self::Bucket(empty) } else { Self::Whole(empty) }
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
        let census = Census::of(entries);
        (census.build(slots, form, entries), census.runs() > 1)
    }

    /// Any changes to the run at `at`.
    #[inline(never)]
    pub(crate) fn new(
        slots: &mut Slots<'_>,
        at: &Hop,
        form: Form,
        changes: Changes<'_>,
    ) -> Result<Self, Miss> {
        let mut run = Run::new(false);
        run.load(slots.memory, at)?;
        let merged = |visit: &mut dyn FnMut(u32, u32)| merge(&run, changes, visit);
        let census = Census::of(&merged);
        if census.runs() > 1 && run.len() > 1 {
            let mut count = 0;
            changes(&mut |_, _| count += 1);
            if census.lines() > count {
                return Ok(Self::SplitAt(choose_pivot(&merged, census.len)));
            }
        }
        let is_untidy = census.runs() > 1 || form == Form::Inner && census.len < MIN_FILL;
        Ok(Self::Built { link: census.build(slots, form, &merged), is_untidy })
    }
}

fn merge(run: &Run, changes: Changes<'_>, visit: &mut dyn FnMut(u32, u32)) {
    let mut next = 0;
    let mut pass = |bound: Option<(u32, Option<u32>)>| {
        while next < run.len() && bound.is_none_or(|(key, _)| run.entry(next).0 <= key) {
            let (key, value) = run.entry(next);
            if bound.is_none_or(|(changed, _)| key != changed) {
                visit(key, value);
            }
            next += 1;
        }
        if let Some((key, Some(value))) = bound {
            visit(key, value);
        }
    };
    changes(&mut |key, after| pass(Some((key, after))));
    pass(None);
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

/// What it takes to hold some entries.
#[derive(Clone, Copy)]
pub(super) struct Census {
    pub(super) len: usize,
    valued: bool,
    last: Option<(u32, u32)>,
}

impl Census {
    #[inline]
    pub(super) fn of(entries: Entries<'_>) -> Self {
        let mut census = Self { len: 0, valued: false, last: None };
        entries(&mut |key, value| {
            let valued = census.valued | (value != 0);
            census = Self { len: census.len + 1, valued, last: Some((key, value)) };
        });
        census
    }

    fn runs(self) -> usize {
        if self.len <= Run::capacity(self.valued) {
            return 1;
        }
        self.len.div_ceil(Run::capacity(self.valued))
    }

    fn lines(self) -> usize {
        self.runs() + (self.runs() - 1).div_ceil(LINKS - 1)
    }

    /// One run if they fit, and otherwise even runs under a chain of overflow directories.
    pub(super) fn build(self, slots: &mut Slots<'_>, form: Form, entries: Entries<'_>) -> Link {
        match (form, self.len) {
            // A reader of the past needs a node to step back from.
            (Form::Bucket(empty) | Form::Whole(empty), 0) if !slots.is_stamping() => return empty,
            (Form::Bucket(_), 0) | (Form::Whole(_), 0 | 1) => {
                return run::store_cell(slots, self.last);
            }
            _ => {}
        }
        let mut run = Run::new(self.valued);
        if self.runs() == 1 {
            entries(&mut |key, value| run.push(key, value));
            return run.store(slots);
        }
        self.build_overflow(slots, &mut run, entries)
    }

    #[cold]
    fn build_overflow(self, slots: &mut Slots<'_>, run: &mut Run, entries: Entries<'_>) -> Link {
        let (mut above, mut pivot, mut previous) = (Directory::new(), 0, 0);
        let (mut keys_left, mut runs_left) = (self.len, self.runs());
        entries(&mut |key, value| {
            if run.len() == 0 {
                pivot = pivot_between(previous, key);
            }
            run.push(key, value);
            previous = key;
            if run.len() * runs_left >= keys_left {
                (keys_left, runs_left) = (keys_left - run.len(), runs_left - 1);
                above.push(pivot, run.store(slots));
                *run = Run::new(self.valued);
                if above.entries().len() == LINKS || runs_left == 0 {
                    let chain = directory::store(slots, Kind::Overflow, above.entries());
                    above = Directory::new();
                    above.push(0, chain);
                }
            }
        });
        above.entries()[0].1
    }
}

#[inline]
pub(super) fn store_line(slots: &mut Slots<'_>, words: &[u32; LINE as usize]) -> Addr {
    let addr = slots.allocate(SlotKind::Line);
    let line = slots.memory.array::<{ LINE as usize }>(addr);
    line.iter().zip(words).skip(1).for_each(|(word, &value)| word.stage(value));
    slots.seal(addr, Header(words[0]));
    addr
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
