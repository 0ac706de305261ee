//! A word at a time.

use super::{KEY_TO_VALUE, LAST_WORD, PADDING};
use crate::memory::Line;
use crate::memory::node::{Header, Kind};

/// How many of a directory's seven pivots are below `key`, or of the keys of a run that has values.
#[inline(always)]
pub(crate) fn pivots_below(line: &Line, key: u32) -> usize {
    count_below(line, 0, key)
}

/// How many of a run's keys are below `key`.
#[inline(always)]
pub(crate) fn keys_below(line: &Line, header: Header, key: u32) -> usize {
    let is_in_upper_half = header.is(Kind::Keys) && line[KEY_TO_VALUE + 1].peek() < key;
    let skipped = if is_in_upper_half { KEY_TO_VALUE + 1 } else { 0 };
    skipped + count_below(line, skipped, key)
}

/// A binary search among the seven sorted words after `start`. Padding is below no key.
#[inline(always)]
fn count_below(line: &Line, start: usize, key: u32) -> usize {
    let mut count = if line[(start + 4) % line.len()].peek() < key { 4 } else { 0 };
    count += if line[(start + count + 2) % line.len()].peek() < key { 2 } else { 0 };
    count + usize::from(line[(start + count + 1) % line.len()].peek() < key)
}

/// Copies all that follows the header.
#[inline]
pub(crate) fn copy_out(line: &Line, words: &mut [u32; LAST_WORD]) {
    let mut index = 0;
    while index < LAST_WORD {
        words[index] = line[1 + index].peek();
        index += 1;
    }
}

/// Copies a run to `new`, which may be the same line, for a run with this `header`. If `added_keys` is
/// 1, that opens a gap at the word `place`, and if it is -1, that closes up the key there.
/// So `place` is that of a key in the longer of the two runs.
#[inline]
pub(crate) fn splice(old: &Line, new: &Line, header: Header, place: usize, added_keys: i32) {
    // Written out, since a build for size unrolls no loop.
    macro_rules! copy_words {
        ($($index:literal)*) => { $(new[$index].stage(old[$index].peek());)* };
    }
    if !core::ptr::eq(old, new) {
        copy_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    }
    // The keys move in the opposite direction to this walk.
    let (mut to, end) = match added_keys {
        1 => (header.len(), place),
        -1 => (place, header.len() + 1),
        _ => return,
    };
    while to != end {
        let from = to.wrapping_sub(added_keys as usize) % new.len();
        new[to % new.len()].stage(new[from].staged());
        if header.is(Kind::Pairs) {
            let value = new[(from + KEY_TO_VALUE) % new.len()].staged();
            new[(to + KEY_TO_VALUE) % new.len()].stage(value);
        }
        to = from;
    }
    new[end % new.len()].stage(PADDING);
}
