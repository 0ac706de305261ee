//! The word that decides a try.

/// From the top: the number of the try, a spare bit, the parity of the commits so far, and a state.
///
/// | From | To | By |
/// |---|---|---|
/// | new, rolled back or committed | active, with the next number | the owner, with a store |
/// | active | rolled back | anyone, with a CAS |
/// | active | committed, with the other parity | anyone, with a CAS |
///
/// Every change increases the word, until it wraps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Status(pub(super) u32);

impl Status {
    const ACTIVE: u32 = 1;
    const ROLLED_BACK: u32 = 2;
    const COMMITTED: u32 = 3;
    const STATE: u32 = 3;
    const PARITY: u32 = 4;
    const TRY: u32 = 16;

    #[inline]
    pub(super) fn is_active(self) -> bool {
        self.0 & Self::STATE == Self::ACTIVE
    }

    #[inline]
    pub(super) fn is_committed(self) -> bool {
        self.0 & Self::STATE == Self::COMMITTED
    }

    /// Flips at the instant of each commit. So an owner that keeps two copies of a record, and
    /// prepares the one that is not current, changes that record together with its links.
    #[inline]
    pub(crate) fn parity(self) -> usize {
        usize::from(self.0 & Self::PARITY != 0)
    }

    /// The sequence number, which counts the descriptor's tries until it wraps.
    #[cfg(feature = "audit")]
    pub(crate) fn tries(self) -> u32 {
        self.0 / Self::TRY
    }

    #[inline]
    pub(super) fn next_try(self) -> Self {
        let number = (self.0 & !(Self::TRY - 1)).wrapping_add(Self::TRY);
        Self(number | self.0 & Self::PARITY | Self::ACTIVE)
    }

    #[inline]
    pub(super) fn decided(self, commits: bool) -> Self {
        // Adding flips the parity, and carries into the spare bit.
        let state = if commits { Self::COMMITTED + Self::PARITY } else { Self::ROLLED_BACK };
        Self(self.0 - Self::ACTIVE + state)
    }
}
