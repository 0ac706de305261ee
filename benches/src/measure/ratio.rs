//! Ratios taken within rounds, so that what slows a whole round cancels out.

use std::fmt;

/// The odds that the true median lies beyond one end of the interval.
const TAIL: f64 = 0.025;

/// A ratio has settled once both ends of its interval are within this factor of it.
const SETTLED: f64 = 1.05;

/// The fewest rounds that give an interval.
pub const ROUNDS_FOR_INTERVAL: usize = 6;

/// The median of the rounds' ratios. It is infinite if the divisor starved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratio {
    pub median: f64,
    /// The median's 95% confidence interval, which assumes no particular distribution.
    pub interval: Option<(f64, f64)>,
}

/// The figures in ascending order, without the NaNs that stand for void runs.
pub fn sorted(figures: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut figures: Vec<f64> = figures.into_iter().filter(|figure| !figure.is_nan()).collect();
    figures.sort_by(f64::total_cmp);
    figures
}

pub fn median(figures: &[f64]) -> Option<f64> {
    let figures = sorted(figures.iter().copied());
    let last = figures.len().checked_sub(1)?;
    Some(figures[last / 2].midpoint(figures[last.div_ceil(2)]))
}

/// How many of `rounds` sorted figures lie outside each end of the interval. Each falls below the
/// true median with even odds, so their number is binomial.
fn outside_interval(rounds: usize) -> Option<usize> {
    let (mut odds, mut total) = (0.5f64.powi(rounds as i32), 0.0);
    let unlikely = (0..rounds).take_while(|&below| {
        total += odds;
        odds *= (rounds - below) as f64 / (below + 1) as f64;
        total <= TAIL
    });
    unlikely.last()
}

impl Ratio {
    /// Divides round by round.
    pub fn of(dividends: &[f64], divisors: &[f64]) -> Option<Self> {
        let ratios = sorted(dividends.iter().zip(divisors).map(|(a, b)| a / b));
        let ends = |outside: usize| (ratios[outside], ratios[ratios.len() - 1 - outside]);
        Some(Self { median: median(&ratios)?, interval: outside_interval(ratios.len()).map(ends) })
    }

    pub fn is_tie(self) -> bool {
        self.interval.is_some_and(|(low, high)| low <= 1.0 && 1.0 <= high)
    }

    /// Whether more rounds would tell little more.
    pub fn has_settled(self) -> bool {
        let is_narrow = |(low, high)| self.median <= low * SETTLED && high <= self.median * SETTLED;
        self.interval.is_some_and(is_narrow)
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = |ratio: f64| match ratio {
            ..9.995 => format!("{ratio:.2}"),
            ..99.95 => format!("{ratio:.1}"),
            _ => format!("{ratio:.0}"),
        };
        let median = digits(self.median);
        match self.interval.map(|(low, high)| format!("({}–{})", digits(low), digits(high))) {
            _ if self.median.is_infinite() => f.write_str("starved"),
            Some(interval) if self.is_tie() => write!(f, "tie {interval}"),
            Some(interval) => write!(f, "{median}× {interval}"),
            None => write!(f, "about {median}×"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn median_of_none_odd_and_even() {
        assert_eq!(median(&[f64::NAN]), None);
        assert_eq!(median(&[9.0, 1.0, f64::NAN, 2.0]), Some(2.0));
        assert_eq!(median(&[9.0, 1.0, 2.0, 4.0]), Some(3.0));
    }

    #[test]
    fn intervals_are_those_of_the_sign_test() {
        let rounds = [ROUNDS_FOR_INTERVAL - 1, ROUNDS_FOR_INTERVAL, 8, 9, 20, 100];
        let expected = [None, Some(0), Some(0), Some(1), Some(5), Some(39)];
        assert_eq!(rounds.map(outside_interval), expected);
    }

    #[test]
    fn drift_cancels_and_void_rounds_are_left_out() {
        let slow = [1.0, 5.0, 2.0, 9.0, 3.0, 7.0, f64::NAN];
        let ratio = Ratio::of(&slow.map(|rate| 2.0 * rate), &slow).unwrap();
        assert_eq!(ratio.to_string(), "2.00× (2.00–2.00)");
        assert!(ratio.has_settled());
    }

    #[test]
    fn a_lead_within_the_noise_is_a_tie() {
        let ratio = Ratio::of(&[0.7, 1.4, 1.0, 1.1, 1.3, 0.9], &[1.0; 6]).unwrap();
        assert_eq!(ratio.to_string(), "tie (0.70–1.40)");
        assert!(!ratio.has_settled());
        assert_eq!(Ratio::of(&[3.0], &[2.0]).unwrap().to_string(), "about 1.50×");
        assert_eq!(Ratio::of(&[3.0], &[0.0]).unwrap().to_string(), "starved");
    }
}
