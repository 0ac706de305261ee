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

/// How many words after its key a value is, in a line that has values.
pub(super) const KEY_TO_VALUE: usize = 7;
pub(super) const LAST_WORD: usize = 2 * KEY_TO_VALUE + 1;

/// What follows the last key of a line.
pub(super) const PADDING: u32 = u32::MAX;

#[cfg(test)]
mod tests {
    extern crate std;

    use std::vec::Vec;

    use super::*;
    use crate::memory::Line;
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
    fn splices_as_a_vector_does() {
        let kinds = [(Kind::Pairs, KEY_TO_VALUE), (Kind::Keys, LAST_WORD)];
        for ((kind, room), added) in
            kinds.into_iter().flat_map(|kind| [-1, 0, 1].map(|n| (kind, n)))
        {
            for len in (1..=room).filter(|&len| added < 1 || len < room) {
                let words = |at: usize| if len < at && at <= room { PADDING } else { at as u32 };
                for (place, is_in_place) in
                    (1..=len + usize::from(added == 1)).flat_map(|at| [(at, true), (at, false)])
                {
                    // Each key is its own index in the old line, and so is each value.
                    let mut keys: Vec<_> = (1..=len as u32).map(Some).collect();
                    match added {
                        1 => keys.insert(place - 1, None),
                        -1 => _ = keys.remove(place - 1),
                        _ => {}
                    }
                    let (old, other) = (line_of((0..16).map(words)), line_of([0; 16]));
                    let new = if is_in_place { &old } else { &other };
                    splice(&old, new, Header::new(kind, keys.len()), place, added);
                    assert_eq!(new[0].staged(), 0);
                    assert!(new[1 + keys.len()..=room].iter().all(|word| word.staged() == PADDING));
                    for (at, key) in (1..).zip(keys).filter_map(|(at, key)| Some((at, key?))) {
                        assert_eq!(new[at].staged(), key);
                        assert!(kind == Kind::Keys || new[at + KEY_TO_VALUE].staged() == key + 7);
                    }
                }
            }
        }
    }
}
