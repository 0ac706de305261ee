//! The gate: one word that every writing transaction reads, and that is usually not written.
//!
//! A transaction that keeps failing, or that needs exact counts, *watches* it. From then on a
//! transaction commits only by claiming the gate and moving it to its next generation. So while a
//! watched gate stands still nothing commits, and whoever claims it has nothing left to validate.

/// A generation and two flags. The low bits are a link's tag, so that the word can be claimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gate(pub(crate) u32);

impl Gate {
    const WATCHED: u32 = 4;
    const READING: u32 = 8;
    pub(crate) const GENERATION_BITS: u32 = 28;
    const GENERATION: u32 = 1 << (u32::BITS - Self::GENERATION_BITS);

    #[inline(always)]
    pub(crate) const fn is_watched(self) -> bool {
        self.0 & Self::WATCHED != 0
    }

    /// Whether someone may be reading the past.
    #[inline(always)]
    pub(crate) const fn is_reading(self) -> bool {
        cfg!(feature = "history") && self.0 & Self::READING != 0
    }

    #[inline(always)]
    pub(crate) const fn generation(self) -> u32 {
        self.0 / Self::GENERATION
    }

    pub(crate) const fn with_watch(self, on: bool) -> Self {
        Self((self.0 & !Self::WATCHED) | (Self::WATCHED * on as u32))
    }

    pub(crate) const fn with_reading(self, on: bool) -> Self {
        Self((self.0 & !Self::READING) | (Self::READING * on as u32))
    }

    pub(crate) const fn next(self) -> Self {
        Self(self.0.wrapping_add(Self::GENERATION))
    }
}
