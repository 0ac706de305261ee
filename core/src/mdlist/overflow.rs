//! Entries that do not fit in one run.
//!
//! They are shared out between runs under a chain of *overflow directories*, which takes the place
//! of one run. Searches pass through those like any others. To the MDList the chain is a leaf, which
//! is then split until only runs are left.

use super::directory::{self, Directory};
use super::run::Run;
use crate::memory::node::{Header, Kind, Link, MAX_LINKS, MIN_FILL};
use crate::memory::slots::Slots;

/// Gives keys and values to a visitor in ascending order, as often as it is called.
pub(super) type Entries<'a> = &'a dyn Fn(&mut dyn FnMut(u32, u32));

/// How many lines [`store`] takes for what has been pushed into `run`.
pub(super) fn lines_with_directories(run: &Run) -> usize {
    // Each directory after the first spends a link on the one before it.
    run.lines() + (run.lines() - 1).div_ceil(MAX_LINKS - 1)
}

/// Makes even runs of `entries`, which have also been pushed into `run`, and directories above them.
#[cold]
pub(super) fn store(slots: &mut Slots<'_>, run: &mut Run, entries: Entries<'_>) -> Link {
    let mut keys_left = run.len();
    let mut runs_left = run.lines();
    let mut directory = Directory::new();
    let mut pivot = 0;
    let mut previous_key = 0;
    run.clear();
    entries(&mut |key, value| {
        if run.len() == 0 {
            pivot = pivot_between(previous_key, key);
        }
        run.push(key, value);
        previous_key = key;
        if run.len() * runs_left < keys_left {
            return;
        }
        keys_left -= run.len();
        runs_left -= 1;
        directory.push(pivot, run.store(slots));
        run.clear();
        if directory.children().len() == MAX_LINKS || runs_left == 0 {
            // The directory becomes the first child of the next one.
            let link = directory.store(slots, Kind::Overflow);
            directory.clear();
            directory.push(0, link);
        }
    });
    directory.children()[0].link
}

/// The key at which to split `len` entries: the best pivot that leaves neither side underfull, or
/// with less than a third.
pub(super) fn choose_pivot(entries: Entries<'_>, len: usize) -> u32 {
    let least = MIN_FILL.max(len / 3);
    let mut keys_below = 0;
    let mut previous_key = 0;
    // Neighbours that differ in a higher bit have a rounder number between them.
    let mut best_gap_and_pivot = (0, 0);
    entries(&mut |key, _| {
        if (least..=len - least).contains(&keys_below) {
            let candidate = (previous_key ^ key, pivot_between(previous_key, key));
            best_gap_and_pivot = best_gap_and_pivot.max(candidate);
        }
        keys_below += 1;
        previous_key = key;
    });
    best_gap_and_pivot.1
}

/// The number in `low + 1..=high` with the most trailing zeros, which keeps the MDList shallow.
fn pivot_between(low: u32, high: u32) -> u32 {
    let zeros = ((low ^ high) | 1).ilog2();
    high >> zeros << zeros
}

/// Frees what was built and never linked: a run, or a chain of overflow directories with its runs.
pub(crate) fn discard_tree(slots: &mut Slots<'_>, link: Link) {
    let memory = slots.memory();
    let mut node = link.node();
    while node != 0 {
        let header = Header(memory.word(node).staged());
        let child = |index| Link(memory.word(directory::link(node, index)).staged()).node();
        let mut first_child = 0;
        if header.has_links() {
            first_child = child(0);
            (1..header.len()).for_each(|index| slots.discard(child(index)));
        }
        slots.discard(node);
        node = first_child;
    }
}
