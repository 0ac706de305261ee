//! How a key is read as one digit per dimension.
//!
//! A search takes a hop for each value of each digit, so narrow digits are fast, and most keys are
//! ids counted from zero, which leave the high bits unused. So the first digit is the key's size
//! class, and the others share only the bits that the class uses. The order is still numeric.

pub const DIMENSIONS: u32 = 8;

/// Each class holds the keys below 2^bits that no earlier class holds.
const CLASS_BITS: [u32; 5] = [10, 14, 18, 23, 32];

/// For each class, the dimension of each bit of a key.
type Table = [[u8; 32]; CLASS_BITS.len()];

const fn table(dimensions: u32) -> Table {
    let mut table = [[0; 32]; CLASS_BITS.len()];
    let mut entry = 0;
    while entry < CLASS_BITS.len() * 32 {
        let (class, bit) = (entry / 32, entry as u32 % 32);
        // The last class is so wide that its top bits go in the first digit too.
        let shared = if CLASS_BITS[class] < 32 { CLASS_BITS[class] } else { 32 - 32 / dimensions };
        if bit < shared {
            table[class][bit as usize] =
                (dimensions - 1 - digits_below(bit, shared, dimensions - 1)) as u8;
        }
        entry += 1;
    }
    table
}

/// How many whole digits lie below `bit`, if `digits` of them share `bits` bits. The lowest take
/// the bits left over, since a search among few keys passes only the highest.
const fn digits_below(bit: u32, bits: u32, digits: u32) -> u32 {
    let (narrow, wide_digits) = (bits / digits, bits % digits);
    if bit < wide_digits * (narrow + 1) { bit / (narrow + 1) } else { (bit - wide_digits) / narrow }
}

/// The digits of one key.
#[derive(Clone, Copy)]
pub(super) struct Digits {
    key: u32,
    /// The smallest key of its class.
    floor: u32,
    dimension_of_bit: &'static [u8; 32],
}

impl Digits {
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn of(key: u32) -> Self {
        let table = &const { table(DIMENSIONS) };
        let [below @ .., _] = &CLASS_BITS;
        let class = below.iter().filter(|&&bits| key >> bits != 0).count();
        let floor = if class == 0 { 0 } else { 1 << below[class - 1] };
        Self { key, floor, dimension_of_bit: &table[class] }
    }

    /// The first digit in which a smaller key differs.
    #[inline(always)]
    pub(super) fn first_difference(self, smaller: u32) -> u32 {
        let within_class = self.dimension_of_bit[((self.key ^ smaller) | 1).ilog2() as usize];
        if smaller < self.floor { 0 } else { within_class.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What makes the digits a numbering: the outer pair differs where the first inner pair does.
    #[test]
    fn digits_follow_numeric_order() {
        let keys = || (0..32).flat_map(|bit| [0, 1, 2].map(|step| (1u32 << bit) - 1 + step));
        let differ = |small, large| Digits::of(large).first_difference(small);
        for (a, b) in keys().flat_map(|a| keys().map(move |b| (a, b))).filter(|(a, b)| a < b) {
            for c in keys().chain([u32::MAX]).filter(|&c| b < c) {
                assert_eq!(differ(a, c), differ(a, b).min(differ(b, c)), "{a} {b} {c}");
            }
        }
    }
}
