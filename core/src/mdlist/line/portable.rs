//! A word at a time.

use core::hint::select_unpredictable as select;

use super::{LAST, VALUE};
use crate::memory::Line;
use crate::memory::node::{Header, Kind};

/// How many of a directory's seven pivots are below `key`.
#[inline(always)]
pub(crate) fn pivots_below(line: &Line, key: u32) -> usize {
    count_below(line, 0, key)
}

/// How many of a run's keys are below `key`, and whether the next is `key`.
#[inline(always)]
pub(crate) fn search(line: &Line, header: Header, key: u32) -> (usize, bool) {
    let half = (VALUE + 1) * usize::from(header.is(Kind::Keys) & (line[VALUE + 1].peek() < key));
    let rank = half + count_below(line, half, key);
    (rank, (rank < header.len()) & (line[(1 + rank) % line.len()].peek() == key))
}

/// The value of `key`, or zero unless it is in one of the four places from `AT` on.
#[inline(always)]
pub(crate) fn value_among_four<const AT: usize>(line: &Line, key: u32) -> u32 {
    (AT..AT + 4).fold(0, |value, at| select(line[at].peek() == key, line[at + VALUE].peek(), value))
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

/// Copies a run's keys, and any values: from `low` before `place`, and then from `high`.
#[inline(always)]
pub(crate) fn splice(low: &Line, high: &Line, new: &Line, place: usize, valued: bool) {
    if valued {
        splice_first::<VALUE, true>(low, high, new, place);
    } else {
        splice_first::<LAST, false>(low, high, new, place);
    }
}

#[inline(always)]
fn splice_first<const N: usize, const VALUED: bool>(
    low: &Line,
    high: &Line,
    new: &Line,
    place: usize,
) {
    let (mut source, mut to) = (low, 1);
    while to <= N {
        source = select(to == place, high, source);
        new[to].stage(source[to].peek());
        if VALUED {
            new[to + VALUE].stage(source[to + VALUE].peek());
        }
        to += 1;
    }
}
