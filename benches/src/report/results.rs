//! Looking figures up among the report's rows.

use crate::contenders::Contender;
use crate::measure::Row;
use crate::measure::ratio::Ratio;

#[derive(Clone, Copy)]
pub struct Results<'r>(pub &'r [Row]);

impl<'r> Results<'r> {
    pub fn row(self, workload: &str, threads: usize, contender: Contender) -> Option<&'r Row> {
        let wanted = (workload, threads, contender);
        self.0.iter().find(|row| (&*row.workload, row.threads, row.contender) == wanted)
    }

    /// txgraph's speed over that of the fastest of `rivals`.
    pub fn lead(self, workload: &str, threads: usize, rivals: &[Contender]) -> Option<Ratio> {
        let ratios = rivals.iter().filter_map(|&rival| self.row(workload, threads, rival)?.ratio);
        ratios.min_by(|a, b| a.median.total_cmp(&b.median))
    }
}
