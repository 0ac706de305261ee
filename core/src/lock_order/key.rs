//! The vertex keys of a lock, and the fingerprint by which one lookup recognises a known pair.

/// The bits of an address that fit in a [`Key`].
const KEY_BITS: u32 = 31;

/// An even number that names a lock for as long as the graph has it. The lock's two vertices are
/// this number and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(pub(super) u32);

impl Key {
    /// The key that a lock gets unless another has it. Together with the address's upper bits, it
    /// determines the address.
    #[inline]
    pub(super) fn home(address: u64) -> Self {
        let offset = (address >> KEY_BITS).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> u32::BITS;
        Self((address as u32).wrapping_add(offset as u32) << 1)
    }

    /// The key to try if this one is taken. The step is twice an odd number, so it reaches every key,
    /// and it is long, so that it does not take the home of the next lock in an array.
    pub(super) fn next(self) -> Self {
        Self(self.0.wrapping_add(0x3C6E_F372))
    }

    /// The vertex whose edges lead to the locks on one side of this one.
    #[inline]
    pub(super) fn vertex(self, side: Side) -> u32 {
        self.0 | side as u32
    }
}

/// The locks that were taken after a given one, or those that were held before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    After = 0,
    Before = 1,
}

impl Side {
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::After => Self::Before,
            Self::Before => Self::After,
        }
    }
}

/// What the two homes of a pair leave out of its addresses.
///
/// The homes and the tag are the pair's *fingerprint*. Among addresses that agree in their top 17
/// bits no two pairs share one, since the tag has the remaining 16 bits of each address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tag(pub(super) u32);

impl Tag {
    /// Matches no pair. It is stored when a lock is not at its home, whose keys then say nothing about
    /// the addresses.
    pub(super) const NONE: Self = Self(0xA5A5_A5A5);

    #[inline]
    pub(super) fn of(before: u64, after: u64) -> Self {
        Self(((before >> KEY_BITS) as u32).rotate_left(16) ^ (after >> KEY_BITS) as u32)
    }

    #[inline]
    pub(super) fn matches(self, stored: Option<u32>) -> bool {
        stored == Some(self.0) && self != Self::NONE
    }
}
