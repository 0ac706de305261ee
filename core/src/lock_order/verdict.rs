//! What a checker answers.

use core::fmt;

use crate::{Error, Reason};

/// What [`Checker::record`](super::Checker::record) made of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use = "an inversion is told only once"]
pub enum Verdict<'c> {
    /// The pair was known, or is now recorded with this site.
    Consistent,
    /// The pair would close a cycle, so it is not part of the order.
    Inversion(Inversion<'c>),
    /// The pair was an inversion before, and neither lock has been forgotten since.
    Reported,
}

/// A cycle of locks, each of which was held while the next was taken. Tasks that take those steps at
/// the same time deadlock.
///
/// It prints as a report with a line for each step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Inversion<'c> {
    steps: &'c [PackedStep],
}

/// The two halves of an address, and a site.
pub(super) type PackedStep = [u32; 3];

pub(super) fn pack_step(lock: u64, site: u32) -> PackedStep {
    [(lock >> u32::BITS) as u32, lock as u32, site]
}

impl<'c> Inversion<'c> {
    pub(super) fn new(steps: &'c [PackedStep]) -> Self {
        Self { steps }
    }

    /// Goes round the cycle, and gives each lock with the site at which the next was first taken while
    /// it was held. The first step is the refused pair's `(before, site)`.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (u64, u32)> + Clone + use<'c> {
        let unpack =
            |&[high, low, site]: &PackedStep| (u64::from(high) << u32::BITS | u64::from(low), site);
        self.steps.iter().map(unpack)
    }

    /// The lock that was held, the lock that was taken, and the site, for each step.
    fn lines(&self) -> impl Iterator<Item = (u64, u64, u32)> {
        let taken = self.steps().skip(1).chain(self.steps());
        self.steps().zip(taken).map(|((held, site), (taken, _))| (held, taken, site))
    }
}

impl fmt::Display for Inversion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("lock order inversion, which can deadlock:")?;
        for (index, (held, taken, site)) in self.lines().enumerate() {
            let when = if index == 0 { "now" } else { "earlier" };
            write!(f, "\n  {when}, site {site} took {taken:#x} while holding {held:#x}")?;
        }
        Ok(())
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Inversion<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "lock order inversion, which can deadlock:");
        for (index, (held, taken, site)) in self.lines().enumerate() {
            let when = if index == 0 { "now" } else { "earlier" };
            defmt::write!(
                f,
                "\n  {=str}, site {=u32} took {=u64:#x} while holding {=u64:#x}",
                when,
                site,
                taken,
                held
            );
        }
    }
}

impl fmt::Debug for Inversion<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.steps()).finish()
    }
}

/// What there was no room for. All that was recorded before is kept, and is still checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Full {
    /// The lock order has as many locks as it was declared for.
    Locks,
    /// The lock order has as many pairs as it was declared for.
    Pairs,
    /// The task's [`HeldLocks`](super::HeldLocks) has as many locks as it was declared for.
    Held,
}

impl fmt::Display for Full {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Locks => "the lock order has no room for another lock",
            Self::Pairs => "the lock order has no room for another pair",
            Self::Held => "the task's list of held locks has no room for another",
        })
    }
}

impl core::error::Error for Full {}

impl From<Full> for Error {
    fn from(full: Full) -> Self {
        match full {
            Full::Locks => Reason::VerticesFull.into(),
            Full::Pairs => Reason::EdgesFull.into(),
            Full::Held => Self::ScratchTooSmall,
        }
    }
}
