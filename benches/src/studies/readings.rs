//! What a study finds in each round, and the rows that come of it.

use crate::contenders::Contender;
use crate::measure::Row;
use crate::measure::rounds::Rounds;

/// One case's ops per second in one round: zero if it starved, and NaN if the run was void.
pub struct Reading {
    case: String,
    contender: Contender,
    threads: usize,
    rate: f64,
    baseline: Option<(&'static str, f64)>,
}

impl Reading {
    /// Of txgraph, on one thread.
    pub fn new(case: impl Into<String>, rate: f64) -> Self {
        Self { case: case.into(), contender: Contender::Txgraph, threads: 1, rate, baseline: None }
    }

    pub fn of(self, contender: Contender) -> Self {
        Self { contender, ..self }
    }

    pub fn on_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Names the easy case, and gives its rate in the same round.
    pub fn beside(self, baseline: &'static str, rate: f64) -> Self {
        Self { baseline: Some((baseline, rate)), ..self }
    }
}

#[derive(Clone, Copy)]
pub struct Round(usize);

impl Round {
    /// Measures two cases. Which goes first alternates, so that drift falls on both alike.
    pub fn both<C, T>(
        self,
        [first, second]: [C; 2],
        mut measure: impl FnMut(C) -> anyhow::Result<T>,
    ) -> anyhow::Result<[T; 2]> {
        if self.0.is_multiple_of(2) {
            return Ok([measure(first)?, measure(second)?]);
        }
        let second = measure(second)?;
        Ok([measure(first)?, second])
    }
}

/// Plays the rounds, each of which reads the same cases in the same order.
pub fn repeat(
    study: &str,
    rounds: Rounds,
    mut round: impl FnMut(Round) -> anyhow::Result<Vec<Reading>>,
) -> anyhow::Result<Vec<Row>> {
    let mut played = Vec::new();
    rounds.play(|number| {
        played.push(round(Round(number))?);
        let of_case = |case| Vec::from_iter(played.iter().map(|readings: &Vec<_>| &readings[case]));
        Ok((0..played[0].len()).map(|case| row(study, &of_case(case))).collect())
    })
}

fn row(study: &str, readings: &[&Reading]) -> Row {
    let first = readings[0];
    let name = format!("{study}/{}", first.case).trim_matches('/').to_owned();
    let rates: Vec<f64> = readings.iter().map(|reading| reading.rate).collect();
    let mut row = Row::new(name, first.threads, first.contender, &rates);
    row.starved_runs = Some(rates.iter().filter(|&&rate| rate == 0.0).count());
    if let Some((baseline, _)) = first.baseline {
        let rates = readings.iter().filter_map(|reading| Some(reading.baseline?.1));
        row.set_baseline(baseline, &Vec::from_iter(rates));
    }
    row
}
