//! The runs of one contender on one phase, which become a row.

use hdrhistogram::Histogram;

use super::Row;
use super::ratio::median;
use super::threads::Sample;
use crate::contenders::Contender;

#[derive(Default)]
pub struct Runs {
    /// One for each round, as are the transactions.
    ops_per_second: Vec<f64>,
    transactions_per_second: Vec<f64>,
    transactions: f64,
    commits: f64,
    nanoseconds: Option<Histogram<u64>>,
    pub bytes_per_edge: Option<f64>,
    pub resident_bytes_per_edge: Option<f64>,
    pub one_suspended: Vec<f64>,
    pub one_absent: Vec<f64>,
    /// Whether each blocked the other threads.
    pub stops: Vec<bool>,
}

impl Runs {
    pub fn add_throughput(&mut self, sample: &Sample) {
        self.ops_per_second.push(sample.per_second(|t| t.ops));
        self.transactions_per_second.push(sample.per_second(|t| t.transactions));
        self.transactions += sample.total(|t| t.transactions);
        self.commits += sample.total(|t| t.commits);
    }

    pub fn add_latency(&mut self, sample: &Sample) {
        for times in sample.tallies.iter().flat_map(|t| &t.nanoseconds) {
            *self.nanoseconds.get_or_insert(Histogram::new_from(times)) += times;
        }
    }

    pub fn row(&self, workload: String, threads: usize, contender: Contender) -> Row {
        let latency = |quantile| Some(self.nanoseconds.as_ref()?.value_at_quantile(quantile));
        let stops = Some(&self.stops).filter(|stops| !stops.is_empty());
        Row {
            transactions_per_second: median(&self.transactions_per_second).unwrap_or(0.0),
            commit_rate: self.commits / self.transactions.max(1.0),
            bytes_per_edge: self.bytes_per_edge,
            resident_bytes_per_edge: self.resident_bytes_per_edge,
            p50_ns: latency(0.5),
            p99_ns: latency(0.99),
            p9999_ns: latency(0.9999),
            max_ns: latency(1.0),
            one_suspended_ops_per_second: median(&self.one_suspended),
            one_absent_ops_per_second: median(&self.one_absent),
            stops: stops.map(Vec::len),
            stops_blocked: stops.map(|stops| stops.iter().filter(|&&blocked| blocked).count()),
            ..Row::new(workload, threads, contender, &self.ops_per_second)
        }
    }

    /// Sets `row`, which came from these runs, against `own`, which came from txgraph's.
    pub fn compare(&self, row: &mut Row, (own_runs, own): (&Self, &Row)) {
        let mut rates = &own_runs.ops_per_second;
        if own.hardly_commits() {
            row.rates.clone_from(&self.transactions_per_second);
            rates = &own_runs.transactions_per_second;
        }
        row.set_baseline("txgraph", rates);
        row.baseline_ops_per_second = Some(own.ops_per_second);
    }
}
