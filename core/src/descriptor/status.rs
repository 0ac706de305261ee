//! The word that decides a transaction.

/// An outcome, which set of figures is current, and a sequence number. Every change increases it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Status(pub(crate) u32);

impl Status {
    const ACTIVE: u32 = 1;
    const ABORTED: u32 = 2;
    const COMMITTED: u32 = 3;
    const OUTCOME: u32 = 3;
    /// Flips with each commit.
    const PARITY: u32 = 4;
    const TRY: u32 = 16;

    #[inline(always)]
    pub(super) fn is_active(self) -> bool {
        self.0 & Self::OUTCOME == Self::ACTIVE
    }

    #[inline(always)]
    pub(super) fn is_committed(self) -> bool {
        self.0 & Self::OUTCOME == Self::COMMITTED
    }

    #[inline(always)]
    pub(super) fn parity(self) -> usize {
        usize::from(self.0 & Self::PARITY != 0)
    }

    /// The sequence number, which counts the descriptor's tries until it wraps.
    #[cfg(feature = "audit")]
    pub(crate) fn tries(self) -> u32 {
        self.0 / Self::TRY
    }

    #[inline(always)]
    pub(super) fn next_try(self) -> Self {
        let sequence = (self.0 & !(Self::TRY - 1)).wrapping_add(Self::TRY);
        Self(sequence | self.0 & Self::PARITY | Self::ACTIVE)
    }

    #[inline(always)]
    pub(super) fn decided(self, commit: bool) -> Self {
        let outcome = if commit { Self::COMMITTED + Self::PARITY } else { Self::ABORTED };
        // Adding flips the parity, and carries into the spare bit above it.
        Self(self.0 - Self::ACTIVE + outcome)
    }
}
