//! The functions of `portable.rs`, with fewer instructions between a line and the result.
//!
//! Rust has no atomic vectors, and a plain vector access would be a data race. So the accesses are
//! in assembly, where each stands for relaxed accesses to its words. Should a processor tear a word,
//! only a reader of a reused slot sees that, and to it any word may hold anything already.

#![expect(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;

use super::{KEY_TO_VALUE, LAST_WORD};
use crate::memory::Line;
use crate::memory::node::Header;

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
pub(crate) fn splice(low: &Line, high: &Line, new: &Line, place: usize, has_values: bool) {
    splice_quad::<1>(low, high, new, place);
    splice_quad::<4>(low, high, new, place);
    let place = place + KEY_TO_VALUE * usize::from(has_values);
    splice_quad::<8>(low, high, new, place);
    splice_quad::<12>(low, high, new, place);
}

#[inline(always)]
fn splice_quad<const AT: usize>(low: &Line, high: &Line, new: &Line, place: usize) {
    let (at, low, high) = (AT as i32, peek::<AT>(low), peek::<AT>(high));
    // SAFETY: the target has SSE2, and `peek` has checked that four words from `AT` are in a line.
    unsafe {
        let places = _mm_setr_epi32(at, at + 1, at + 2, at + 3);
        let is_low = _mm_cmpgt_epi32(_mm_set1_epi32(place as i32), places);
        let quad = _mm_or_si128(_mm_and_si128(is_low, low), _mm_andnot_si128(is_low, high));
        asm!(
            "movdqu [{} + {}], {}", in(reg) new, const 4 * AT, in(xmm_reg) quad,
            options(nostack, preserves_flags),
        );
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
