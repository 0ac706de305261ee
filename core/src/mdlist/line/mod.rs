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

pub(super) use native::{pivots_below, search, splice};

use crate::memory::Line;

/// From a key to its value.
pub(super) const VALUE: usize = 7;
pub(super) const LAST: usize = 2 * VALUE + 1;

/// For a line with values, or the one at address zero, and any key but the padding.
#[inline(always)]
pub(super) fn value_or_zero(line: &Line, key: u32) -> u32 {
    // A microcontroller would rather stop early, and a host would rather not branch.
    if cfg!(not(target_pointer_width = "64")) {
        let place = (1..=VALUE).find(|&place| line[place].peek() == key);
        return place.map_or(0, |place| line[place + VALUE].peek());
    }
    // Few buckets have a fifth key. Only in the line at address zero is that word zero.
    if line[5].peek().wrapping_sub(1) < key {
        native::value_among_four::<4>(line, key)
    } else {
        native::value_among_four::<1>(line, key)
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::vec::Vec;

    use super::*;
    use crate::memory::node::{Header, Kind};

    /// On both sides of the sign bit, and at both ends.
    const KEYS: [u32; LAST] =
        [0, 1, 3, 9, 64, 65, 1 << 30, !0 >> 1, 1 << 31, 5 << 29, 3 << 30, !7, !3, !1, !0];

    fn line_of(words: impl IntoIterator<Item = u32>) -> Line {
        let line = Line::default();
        line.iter().zip(words).for_each(|(word, value)| word.stage(value));
        line
    }

    #[test]
    fn searches_as_a_sorted_slice_does() {
        let slices = (0..=LAST).flat_map(|end| (0..=end).map(move |start| &KEYS[start..end]));
        let probes = KEYS.iter().flat_map(|key| [key.wrapping_sub(1), *key, key.wrapping_add(1)]);
        for (keys, key) in slices.flat_map(|keys| probes.clone().map(move |key| (keys, key))) {
            let expected = (keys.partition_point(|&other| other < key), keys.contains(&key));
            let padded = keys.iter().copied().chain([u32::MAX; LAST]);
            let line = line_of([key].into_iter().chain(padded.clone()));
            assert_eq!(search(&line, Header::new(Kind::Keys, keys.len()), key), expected);
            // Neither values nor links may pass for keys.
            for other in [0, key].into_iter().filter(|_| keys.len() <= VALUE) {
                let words = [other].into_iter().chain(padded.clone().take(VALUE));
                let line = line_of(words.chain([other; VALUE + 1]));
                assert_eq!(search(&line, Header::new(Kind::Pairs, keys.len()), key), expected);
                assert_eq!(pivots_below(&line, key), expected.0);
            }
        }
    }

    #[test]
    fn finds_each_value_of_a_line() {
        for keys in (0..=VALUE).flat_map(|len| [&KEYS[..len], &KEYS[LAST - 1 - len..LAST - 1]]) {
            let padded = keys.iter().copied().chain([u32::MAX; VALUE]).take(VALUE);
            let line = line_of([9].into_iter().chain(padded).chain(101..));
            for &key in &KEYS[..LAST - 1] {
                let value = keys.binary_search(&key).map_or(0, |rank| 101 + rank as u32);
                assert_eq!(value_or_zero(&line, key), value);
            }
        }
    }

    #[test]
    fn splices_keys_and_values_at_the_same_place() {
        let [low, high] = [0, 100].map(|start| line_of(start..));
        for (valued, keys) in [(true, VALUE), (false, LAST)] {
            for place in 1..=keys {
                let new = line_of([999; 16]);
                splice(&low, &high, &new, place, valued);
                let source = |at: usize| if (at - 1) % keys + 1 < place { at } else { 100 + at };
                let expected: Vec<_> = (1..=LAST - usize::from(valued)).map(source).collect();
                let words: Vec<_> = new.iter().map(|word| word.staged() as usize).collect();
                assert_eq!((words[0], &words[1..=expected.len()]), (999, &expected[..]));
            }
        }
    }
}
