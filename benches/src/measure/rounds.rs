//! How often a comparison is repeated.

use std::time::{Duration, Instant};

use super::Row;

pub const MOST_ROUNDS: usize = 1000;

#[derive(Clone, Copy)]
pub struct Rounds {
    pub least: usize,
    /// Further rounds are played until the ratios settle, as far as all fit in this time.
    pub time: Duration,
}

impl Rounds {
    /// `round` plays the round of that number, and returns the rows of all rounds so far.
    pub fn play(
        self,
        mut round: impl FnMut(usize) -> anyhow::Result<Vec<Row>>,
    ) -> anyhow::Result<Vec<Row>> {
        let (start, mut played) = (Instant::now(), 0);
        loop {
            let round_start = Instant::now();
            let rows = round(played)?;
            played += 1;
            let is_late = start.elapsed() + round_start.elapsed() > self.time;
            let is_over = is_late || played == MOST_ROUNDS || rows.iter().all(Row::has_settled);
            if played >= self.least && is_over {
                return Ok(rows);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contenders::Contender;

    /// The number of rounds played, if the first `wild` of them are far from the rest.
    fn played(least: usize, time: Duration, wild: usize) -> usize {
        let mut rates = Vec::new();
        let rows = Rounds { least, time }.play(|round| {
            rates.push(if round < wild { 9.0 } else { 2.0 });
            let mut row = Row::new("case".into(), 1, Contender::Txgraph, &rates);
            row.set_baseline("easy", &vec![1.0; rates.len()]);
            Ok(vec![row])
        });
        rows.unwrap()[0].runs
    }

    #[test]
    fn rounds_go_on_until_the_ratio_settles_or_the_time_is_up() {
        assert_eq!(played(3, Duration::ZERO, 0), 3);
        assert_eq!(played(3, Duration::MAX, 0), 6);
        assert_eq!(played(3, Duration::MAX, 1), 9);
        assert_eq!(played(20, Duration::MAX, 1), 20);
    }
}
