//! The address table, against a map and under real threads.

mod races;
mod sequential;

/// Families of addresses, each awkward for one way of storing them.
const FAMILIES: [fn(u32) -> u64; 6] = [
    // Small numbers, which the ids are too.
    u64::from,
    |n| u64::MAX - u64::from(n),
    |n| 0xffff_8880_0000_0000 + 64 * u64::from(n),
    |n| u64::from(n) << 32 | 0x1000,
    // The table files all of these under one key, and then under a few small ones.
    |n| colliding(n, 0xdead_beef),
    |n| colliding(n / 8, n % 8),
];

fn colliding(high: u32, key: u32) -> u64 {
    u64::from(high) << 32 | u64::from(key ^ high.wrapping_mul(0x9E37_79B1))
}
