//! The functions of `portable.rs`, with fewer instructions between a line and the result.
//!
//! Rust has no atomic vectors, and a plain vector access would be a data race. So the accesses are
//! in assembly, where each stands for relaxed accesses to its words. Should a processor tear a word,
//! only a reader of a reused slot sees that, and to it any word may hold anything already.

#![expect(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;
use core::hint::select_unpredictable;

use super::{KEY_TO_VALUE, LAST_WORD, PADDING};
use crate::memory::Line;
use crate::memory::node::{Header, Kind};

/// Scalar, since the next hop waits for the result, and vectors take longer to give it.
#[inline(always)]
pub(crate) fn pivots_below(line: &Line, key: u32) -> usize {
    let count: usize;
    // SAFETY: it only reads words 1 to 7 of the line.
    unsafe {
        asm!(
            "cmp [{line} + 4], {key:e}", "adc {odd:e}, 0",
            "cmp [{line} + 8], {key:e}", "adc {even:e}, 0",
            "cmp [{line} + 12], {key:e}", "adc {odd:e}, 0",
            "cmp [{line} + 16], {key:e}", "adc {even:e}, 0",
            "cmp [{line} + 20], {key:e}", "adc {odd:e}, 0",
            "cmp [{line} + 24], {key:e}", "adc {even:e}, 0",
            "cmp [{line} + 28], {key:e}", "adc {odd:e}, {even:e}",
            line = in(reg) line,
            key = in(reg) key,
            odd = inout(reg) 0usize => count,
            even = inout(reg) 0usize => _,
            options(nostack, readonly),
        );
    }
    // SAFETY: it is the sum of seven carries.
    unsafe { core::hint::assert_unchecked(count <= 7) };
    count
}

#[inline(always)]
pub(crate) fn keys_below(line: &Line, header: Header, key: u32) -> usize {
    let quads = [peek::<0>(line), peek::<4>(line), peek::<8>(line), peek::<12>(line)];
    // SAFETY: the target has SSE2.
    let below = unsafe {
        // SSE2 compares signed numbers.
        let signed = |quad| _mm_xor_si128(quad, _mm_set1_epi32(i32::MIN));
        let key = _mm_set1_epi32(key as i32 ^ i32::MIN);
        let [a, b, c, d] = quads.map(|quad| _mm_cmpgt_epi32(key, signed(quad)));
        _mm_movemask_epi8(_mm_packs_epi16(_mm_packs_epi32(a, b), _mm_packs_epi32(c, d))) as u32
    };
    // There is a bit for each word, and bit 0 is the header's.
    (!below >> 1 | 1 << header.len()).trailing_zeros() as usize
}

#[inline(always)]
pub(crate) fn copy_out(line: &Line, words: &mut [u32; LAST_WORD]) {
    let quads =
        [(0, peek::<1>(line)), (3, peek::<4>(line)), (7, peek::<8>(line)), (11, peek::<12>(line))];
    for (start, quad) in quads {
        // SAFETY: the target has SSE2, and the slice has room for four words.
        unsafe { _mm_storeu_si128(words[start..start + 4].as_mut_ptr().cast(), quad) };
    }
}

#[inline(always)]
pub(crate) fn splice(old: &Line, new: &Line, header: Header, place: usize, added_keys: i32) {
    let has_values = header.is(Kind::Pairs);
    let upper_place = place + KEY_TO_VALUE * usize::from(has_values);
    // The quads stop at word 14, and a run with values does not use word 15.
    let last_key = if has_values { KEY_TO_VALUE } else { LAST_WORD };
    let last = old[last_key - usize::from(added_keys > 0)].peek();
    let quads = [
        spliced::<1>(old, place, added_keys),
        spliced::<4>(old, place, added_keys),
        spliced::<8>(old, upper_place, added_keys),
        spliced::<11>(old, upper_place, added_keys),
    ];
    // SAFETY: the target has SSE2, and it writes words 1 to 14 of the line.
    unsafe {
        asm!(
            "movdqu [{new} + 4], {}", "movdqu [{new} + 16], {}",
            "movdqu [{new} + 32], {}", "movdqu [{new} + 44], {}",
            in(xmm_reg) quads[0], in(xmm_reg) quads[1], in(xmm_reg) quads[2], in(xmm_reg) quads[3],
            new = in(reg) new,
            options(nostack, preserves_flags),
        );
    }
    // A removal has pulled in whatever lay beyond the last key.
    new[last_key].stage(select_unpredictable(header.len() < last_key, PADDING, last));
}

/// Four words of the spliced line: those before `place` as they are, and the others moved.
#[inline(always)]
fn spliced<const AT: usize>(old: &Line, place: usize, added_keys: i32) -> __m128i {
    const { assert!(0 < AT && AT + 4 <= LAST_WORD) };
    let (at, kept) = (AT as i32, peek::<AT>(old));
    let shift = -(added_keys.clamp(-1, 1) as isize);
    // SAFETY: the target has SSE2, and the words on both sides of these four are in the line.
    unsafe {
        let moved;
        asm!(
            "movdqu {}, [{} + 4 * {} + {}]", out(xmm_reg) moved, in(reg) old, in(reg) shift,
            const 4 * AT, options(nostack, preserves_flags, readonly),
        );
        let places = _mm_setr_epi32(at, at + 1, at + 2, at + 3);
        let is_kept = _mm_cmpgt_epi32(_mm_set1_epi32(place as i32), places);
        _mm_or_si128(_mm_and_si128(is_kept, kept), _mm_andnot_si128(is_kept, moved))
    }
}

#[inline(always)]
fn peek<const AT: usize>(line: &Line) -> __m128i {
    const { assert!(AT + 3 <= LAST_WORD) };
    let quad;
    // SAFETY: the target has SSE2, and the four words are in the line.
    unsafe {
        asm!(
            "movdqu {}, [{} + {}]", out(xmm_reg) quad, in(reg) line, const 4 * AT,
            options(nostack, preserves_flags, readonly),
        );
    }
    quad
}
