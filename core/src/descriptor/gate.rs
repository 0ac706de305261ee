//! The gate: one word that every try validates, and that is usually not written.
//!
//! A handle that keeps failing, or that needs exact counts, puts the gate in *serial mode*. From
//! then on a try commits only by claiming the gate and moving it to its next generation. So while
//! such a gate stands still nothing commits, and whoever claims it has nothing left to validate
//! (invariant 8).

/// From the top: a generation, two flags, and the form of a link, so that the word can be claimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gate(pub(crate) u32);

impl Gate {
    const SERIAL: u32 = 4;
    const HAS_READERS: u32 = 8;
    pub(crate) const GENERATION_BITS: u32 = 28;
    const GENERATION: u32 = 1 << (u32::BITS - Self::GENERATION_BITS);

    #[inline]
    pub(crate) const fn is_serial(self) -> bool {
        self.0 & Self::SERIAL != 0
    }

    /// Whether someone may be reading a snapshot. Descriptors only carry this flag along.
    #[inline]
    pub(crate) const fn has_readers(self) -> bool {
        self.0 & Self::HAS_READERS != 0
    }

    pub(crate) const fn generation(self) -> u32 {
        self.0 / Self::GENERATION
    }

    pub(super) const fn with_serial(self, on: bool) -> Self {
        Self((self.0 & !Self::SERIAL) | (Self::SERIAL * on as u32))
    }

    pub(crate) const fn with_readers(self, on: bool) -> Self {
        Self((self.0 & !Self::HAS_READERS) | (Self::HAS_READERS * on as u32))
    }

    pub(crate) const fn next(self) -> Self {
        Self(self.0.wrapping_add(Self::GENERATION))
    }
}
