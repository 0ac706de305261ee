//! The course of one run, in periods of equal length.

use std::time::Duration;

/// A collapse can start at any time, and a mean would hide a late one. So a run is counted in parts.
pub const FIFTHS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    /// Caches and pools come to their steady state.
    WarmUp,
    /// The end of the warm-up, or the time for a burst if there is to be one.
    Prelude,
    Fifth(usize),
    Over,
}

impl Period {
    /// The number of the first period that counts.
    pub const FIRST_FIFTH: usize = 3;

    /// The period that follows this many others.
    pub fn after(periods: usize) -> Self {
        match periods.checked_sub(Self::FIRST_FIFTH) {
            Some(FIFTHS..) => Self::Over,
            Some(fifth) => Self::Fifth(fifth),
            None if periods + 1 == Self::FIRST_FIFTH => Self::Prelude,
            None => Self::WarmUp,
        }
    }
}

/// What ended in one fifth of a run.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub transactions: u64,
    pub commits: u64,
    /// In committed transactions.
    pub ops: u64,
}

/// What the core with this index does, given a way to ask for the period after each step.
pub type Work<'a> = dyn Fn(usize, &dyn Fn() -> Period) -> [Tally; FIFTHS] + Sync + 'a;

/// What all cores did in one run.
pub struct Run {
    /// By core, and then by fifth.
    pub tallies: Vec<[Tally; FIFTHS]>,
    pub lengths: [Duration; FIFTHS],
    #[cfg(txgraph_sim)]
    pub waits: crate::simulator::Waits,
}

impl Run {
    /// The rate of something over the whole run.
    pub fn per_second(&self, count: fn(&Tally) -> u64) -> f64 {
        let total: u64 = self.tallies.iter().flatten().map(count).sum();
        total as f64 / self.lengths.iter().sum::<Duration>().as_secs_f64()
    }

    /// Committed ops a second, in the fifth that had the fewest.
    pub fn worst_fifth(&self) -> f64 {
        let rate = |fifth: usize| {
            let ops: u64 = self.tallies.iter().map(|core| core[fifth].ops).sum();
            ops as f64 / self.lengths[fifth].as_secs_f64()
        };
        (0..FIFTHS).map(rate).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_fifth_shows_a_late_collapse_that_the_mean_hides() {
        let core = [10, 10, 10, 10, 1].map(|ops| Tally { ops, ..Tally::default() });
        let run = Run {
            tallies: vec![core; 2],
            lengths: [Duration::from_secs(2); FIFTHS],
            #[cfg(txgraph_sim)]
            waits: Default::default(),
        };
        assert_eq!((run.per_second(|tally| tally.ops), run.worst_fifth()), (8.2, 1.0));
    }
}
