//! The result for one contender on one workload at one number of threads.

use serde::Serialize;

use super::ratio::{Ratio, median, sorted};
use crate::contenders::Contender;

/// One record of the JSON and the CSV. Rates are medians over the runs.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Row {
    pub(crate) workload: String,
    pub(crate) threads: usize,
    pub(crate) contender: Contender,
    pub(crate) runs: usize,
    pub(crate) ops_per_second: f64,
    pub(crate) ops_per_second_min: f64,
    pub(crate) ops_per_second_max: f64,
    pub(crate) transactions_per_second: f64,
    pub(crate) commit_rate: f64,
    pub(crate) bytes_per_edge: Option<f64>,
    pub(crate) p50_ns: Option<u64>,
    pub(crate) p99_ns: Option<u64>,
    pub(crate) p9999_ns: Option<u64>,
    pub(crate) max_ns: Option<u64>,
    pub(crate) one_suspended_ops_per_second: Option<f64>,
    pub(crate) one_absent_ops_per_second: Option<f64>,
    pub(crate) stops: Option<usize>,
    pub(crate) stops_blocked: Option<usize>,
    pub(crate) resident_bytes_per_edge: Option<f64>,
    pub(crate) worst_fifth_ops_per_second: Option<f64>,
    /// The price of moving a cache line, if the threads ran on simulated cores.
    pub(crate) simulated_transfer_ns: Option<u32>,
    pub(crate) starved_runs: Option<usize>,
    pub(crate) baseline: Option<&'static str>,
    pub(crate) baseline_ops_per_second: Option<f64>,
    pub(crate) time_ratio: Option<f64>,
    pub(crate) time_ratio_low: Option<f64>,
    pub(crate) time_ratio_high: Option<f64>,
    /// The three fields above, before infinities were left out.
    #[serde(skip)]
    pub(crate) ratio: Option<Ratio>,
    /// The rates that ratios are taken of, round by round, with NaN for a void run.
    #[serde(skip)]
    pub(crate) rates: Vec<f64>,
}

impl Row {
    /// A row of ops that all commit, each on its own.
    pub(crate) fn new(
        workload: String,
        threads: usize,
        contender: Contender,
        rates: &[f64],
    ) -> Self {
        let valid = sorted(rates.iter().copied());
        let ops_per_second = median(&valid).unwrap_or(0.0);
        Self {
            workload,
            threads,
            contender,
            runs: valid.len(),
            ops_per_second,
            ops_per_second_min: valid.first().copied().unwrap_or(0.0),
            ops_per_second_max: valid.last().copied().unwrap_or(0.0),
            transactions_per_second: ops_per_second,
            commit_rate: 1.0,
            rates: rates.to_vec(),
            ..Self::default()
        }
    }

    /// Compares this row with what had these `rates` in the same rounds.
    pub(crate) fn set_baseline(&mut self, name: &'static str, rates: &[f64]) {
        self.baseline = Some(name);
        self.baseline_ops_per_second = median(rates);
        self.ratio = Ratio::of(rates, &self.rates);
        let finite = |ratio: f64| ratio.is_finite().then_some(ratio);
        let interval = self.ratio.and_then(|ratio| ratio.interval);
        self.time_ratio = self.ratio.and_then(|ratio| finite(ratio.median));
        self.time_ratio_low = interval.and_then(|(low, _)| finite(low));
        self.time_ratio_high = interval.and_then(|(_, high)| finite(high));
    }

    /// Only a study can starve, so only its rows count that.
    pub(crate) fn is_of_study(&self) -> bool {
        self.starved_runs.is_some()
    }

    pub(crate) fn has_settled(&self) -> bool {
        self.ratio.is_none_or(Ratio::has_settled)
    }

    /// Whether so little commits that committed ops would compare noise.
    pub(crate) fn hardly_commits(&self) -> bool {
        self.commit_rate < 0.001
    }

    pub(crate) fn share_of_stops_blocked(&self) -> Option<f64> {
        Some(self.stops_blocked? as f64 / self.stops? as f64)
    }

    /// The share of its throughput that the graph keeps while one thread is suspended.
    pub(crate) fn kept_while_suspended(&self) -> Option<f64> {
        let absent = self.one_absent_ops_per_second.filter(|&rate| rate > 0.0)?;
        Some(self.one_suspended_ops_per_second? / absent)
    }
}
