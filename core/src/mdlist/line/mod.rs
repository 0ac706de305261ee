//! Comparing and copying the words of a line, which is where a search or an edit spends its time.
//!
//! All these functions only [peek](txgraph_pool::sync::Word::peek) and
//! [stage](txgraph_pool::sync::Word::stage), and give a result in range whatever the line holds.

/// The checkers must see each access, so they run the portable code, as other targets do.
#[cfg(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "sse2",
    not(any(miri, txgraph_hooks, txgraph_loom))
))]
#[path = "x86_64.rs"]
mod native;
#[cfg(not(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "sse2",
    not(any(miri, txgraph_hooks, txgraph_loom))
)))]
#[path = "portable.rs"]
mod native;

pub(super) use native::{copy_out, keys_below, pivots_below, splice};

use crate::memory::Line;

/// How many words after its key a value is, in a line that has values.
pub(super) const KEY_TO_VALUE: usize = 7;
pub(super) const LAST_WORD: usize = 2 * KEY_TO_VALUE + 1;

/// Copies one key, and any value that it has.
#[inline(always)]
pub(super) fn move_key(old: &Line, from: usize, new: &Line, to: usize, has_values: bool) {
    new[to % new.len()].stage(old[from % old.len()].peek());
    if has_values {
        let value = old[(from + KEY_TO_VALUE) % old.len()].peek();
        new[(to + KEY_TO_VALUE) % new.len()].stage(value);
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::vec::Vec;

    use super::*;
    use crate::memory::node::{Header, Kind};

    /// On both sides of the sign bit, and at both ends.
    const KEYS: [u32; LAST_WORD] =
        [0, 1, 3, 9, 64, 65, 1 << 30, !0 >> 1, 1 << 31, 5 << 29, 3 << 30, !7, !3, !1, !0];

    fn line_of(words: impl IntoIterator<Item = u32>) -> Line {
        let line = Line::default();
        line.iter().zip(words).for_each(|(word, value)| word.stage(value));
        line
    }

    #[test]
    fn searches_as_a_sorted_slice_does() {
        let slices = (0..=LAST_WORD).flat_map(|end| (0..=end).map(move |start| &KEYS[start..end]));
        let probes = KEYS.iter().flat_map(|key| [key.wrapping_sub(1), *key, key.wrapping_add(1)]);
        for (keys, key) in slices.flat_map(|keys| probes.clone().map(move |key| (keys, key))) {
            let expected = keys.partition_point(|&other| other < key);
            let padded = keys.iter().copied().chain([u32::MAX; LAST_WORD]);
            let line = line_of([key].into_iter().chain(padded.clone()));
            assert_eq!(keys_below(&line, Header::new(Kind::Keys, keys.len()), key), expected);
            // Neither values nor links may pass for keys.
            for other in [0, key].into_iter().filter(|_| keys.len() <= KEY_TO_VALUE) {
                let words = [other].into_iter().chain(padded.clone().take(KEY_TO_VALUE));
                let line = line_of(words.chain([other; KEY_TO_VALUE + 1]));
                assert_eq!(keys_below(&line, Header::new(Kind::Pairs, keys.len()), key), expected);
                assert_eq!(pivots_below(&line, key), expected);
            }
        }
    }

    #[test]
    fn splices_keys_and_values_at_the_same_place() {
        let [low, high] = [0, 100].map(|start| line_of(start..));
        for (has_values, keys) in [(true, KEY_TO_VALUE), (false, LAST_WORD)] {
            for place in 1..=keys {
                let new = line_of([999; 16]);
                splice(&low, &high, &new, place, has_values);
                let source = |at: usize| if (at - 1) % keys + 1 < place { at } else { 100 + at };
                let expected: Vec<_> =
                    (1..=LAST_WORD - usize::from(has_values)).map(source).collect();
                let words: Vec<_> = new.iter().map(|word| word.staged() as usize).collect();
                assert_eq!((words[0], &words[1..=expected.len()]), (999, &expected[..]));
            }
        }
    }
}
