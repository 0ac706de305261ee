//! The result for one contender on one workload at one number of threads.

use hdrhistogram::Histogram;
use serde::Serialize;

use super::threads::Sample;
use crate::contenders::Contender;

/// One record of the JSON and the CSV. Rates are medians over the runs.
#[derive(Clone, Debug, Serialize)]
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
}

impl Row {
    /// Whether so little commits that committed ops would compare noise.
    pub(crate) fn hardly_commits(&self) -> bool {
        self.commit_rate < 0.001
    }

    /// How many times as fast as `other` this is, on the same workload.
    pub(crate) fn speedup(&self, other: &Self) -> f64 {
        if self.hardly_commits() || other.hardly_commits() {
            self.transactions_per_second / other.transactions_per_second
        } else {
            self.ops_per_second / other.ops_per_second
        }
    }

    /// The share of its throughput that the graph keeps while one thread is suspended.
    pub(crate) fn kept_while_suspended(&self) -> Option<f64> {
        let absent = self.one_absent_ops_per_second.filter(|&rate| rate > 0.0)?;
        Some(self.one_suspended_ops_per_second? / absent)
    }
}

/// The runs that become one [`Row`].
#[derive(Default)]
pub struct Runs {
    ops_per_second: Vec<f64>,
    transactions_per_second: Vec<f64>,
    transactions: f64,
    commits: f64,
    nanoseconds: Option<Histogram<u64>>,
    pub bytes_per_edge: Option<f64>,
    pub one_suspended: Vec<f64>,
    pub one_absent: Vec<f64>,
}

/// Sorts `values` on the way.
fn median(values: &mut [f64]) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}

impl Runs {
    pub fn add_throughput(&mut self, sample: &Sample) {
        self.ops_per_second.push(sample.per_second(|t| t.ops));
        let transactions = sample.per_second(|t| t.transactions);
        self.transactions_per_second.push(transactions);
        self.transactions += sample.total(|t| t.transactions);
        self.commits += sample.total(|t| t.commits);
    }

    pub fn add_latency(&mut self, sample: &Sample) {
        for times in sample.tallies.iter().flat_map(|t| &t.nanoseconds) {
            *self.nanoseconds.get_or_insert(Histogram::new_from(times)) += times;
        }
    }

    pub fn into_row(mut self, workload: String, threads: usize, contender: Contender) -> Row {
        let latency = |quantile| Some(self.nanoseconds.as_ref()?.value_at_quantile(quantile));
        Row {
            workload,
            threads,
            contender,
            runs: self.ops_per_second.len(),
            ops_per_second: median(&mut self.ops_per_second).unwrap_or(0.0),
            ops_per_second_min: self.ops_per_second.first().copied().unwrap_or(0.0),
            ops_per_second_max: self.ops_per_second.last().copied().unwrap_or(0.0),
            transactions_per_second: median(&mut self.transactions_per_second).unwrap_or(0.0),
            commit_rate: self.commits / self.transactions.max(1.0),
            bytes_per_edge: self.bytes_per_edge,
            p50_ns: latency(0.5),
            p99_ns: latency(0.99),
            p9999_ns: latency(0.9999),
            max_ns: latency(1.0),
            one_suspended_ops_per_second: median(&mut self.one_suspended),
            one_absent_ops_per_second: median(&mut self.one_absent),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::median;

    #[test]
    fn median_of_none_odd_and_even() {
        assert_eq!(median(&mut []), None);
        assert_eq!(median(&mut [9.0, 1.0, 2.0]), Some(2.0));
        assert_eq!(median(&mut [9.0, 1.0, 2.0, 4.0]), Some(3.0));
    }
}
