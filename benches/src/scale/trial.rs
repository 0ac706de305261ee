//! One contender on one workload at one number of cores.

use std::fmt;

use anyhow::{Context, ensure};
use txgraph::Op;

use super::Cores;
use super::timeline::{FIFTHS, Period, Run, Tally};
use crate::contenders::{Contender, Worker};
use crate::measure::ratio::median;
use crate::measure::{Player, Row};
use crate::workloads::{Pace, Stream, Workload};

/// No workload uses this vertex, so a burst at it leaves their streams valid.
const CONTESTED: u32 = u32::MAX - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Trial {
    pub workload: &'static str,
    pub contender: Contender,
    pub core_count: usize,
    /// Whether every core fights for one key before the measurement.
    pub burst: bool,
}

pub struct Measured {
    pub row: Row,
    #[cfg(txgraph_sim)]
    pub trial: Trial,
    /// In the first run.
    #[cfg(txgraph_sim)]
    pub waits: crate::simulator::Waits,
}

impl Trial {
    /// Makes `count` runs with consecutive seeds, unless the contender cannot run the workload.
    pub fn run(self, cores: &Cores, seed: u64, count: usize) -> anyhow::Result<Option<Measured>> {
        ensure!(cores.can_run(self.contender), "the simulator cannot see its accesses");
        let mut runs = Vec::new();
        for later in 0..count as u64 {
            let Some(run) = self.run_once(cores, seed.wrapping_add(later))? else {
                return Ok(None);
            };
            runs.push(run);
        }
        Ok(Some(Measured {
            row: Row { simulated_transfer_ns: cores.simulated_transfer_ns(), ..self.row(&runs) },
            #[cfg(txgraph_sim)]
            trial: self,
            #[cfg(txgraph_sim)]
            waits: runs.swap_remove(0).waits,
        }))
    }

    fn run_once(self, cores: &Cores, seed: u64) -> anyhow::Result<Option<Run>> {
        let workload = Workload::named(self.workload).context("a study sets its own threads")?;
        let bench = &cores.bench(seed, self.core_count)?;
        let mut script = workload.script(self.core_count, bench);
        script.setup.push(Op::InsertVertex(CONTESTED));
        let phase = &script.phases[0];
        ensure!(phase.pace == Pace::Repeat, "this workload does not repeat, so it has no fifths");
        if !self.contender.meets(phase.needs) {
            return Ok(None);
        }
        let graph = Player { bench, script: &script, contender: self.contender }.prepare()?;
        let work = |core: usize, period: &dyn Fn() -> Period| {
            self.work(&mut *graph.worker(), &phase.streams[core], period)
        };
        Ok(Some(cores.run(bench, self.core_count, &work)))
    }

    /// One core's part. A step counts in the period in which it ends.
    fn work(
        self,
        worker: &mut dyn Worker,
        stream: &Stream,
        period: &dyn Fn() -> Period,
    ) -> [Tally; FIFTHS] {
        let (mut tallies, mut neighbors) = ([Tally::default(); FIFTHS], Vec::new());
        for step in (0..stream.steps()).cycle() {
            let committed = stream.take_step(step, worker, &mut neighbors);
            match period() {
                Period::Prelude if self.burst => fight_for_one_key(worker, period),
                Period::WarmUp | Period::Prelude => {}
                Period::Fifth(fifth) => {
                    tallies[fifth].transactions += 1;
                    tallies[fifth].commits += u64::from(committed.is_some());
                    tallies[fifth].ops += committed.unwrap_or(0) as u64;
                }
                Period::Over => break,
            }
        }
        tallies
    }

    fn row(self, runs: &[Run]) -> Row {
        let rates = |count| Vec::from_iter(runs.iter().map(|run| run.per_second(count)));
        let (transactions, commits) = (rates(|t| t.transactions), rates(|t| t.commits));
        Row {
            transactions_per_second: median(&transactions).unwrap_or(0.0),
            commit_rate: commits.iter().sum::<f64>() / transactions.iter().sum::<f64>().max(1.0),
            worst_fifth_ops_per_second: runs.iter().map(Run::worst_fifth).reduce(f64::min),
            ..Row::new(self.workload.to_owned(), self.core_count, self.contender, &rates(|t| t.ops))
        }
    }
}

fn fight_for_one_key(worker: &mut dyn Worker, period: &dyn Fn() -> Period) {
    while period() == Period::Prelude {
        // Either may abort, if another core got there first.
        _ = worker.execute(&[Op::InsertEdge(CONTESTED, CONTESTED)], None);
        _ = worker.execute(&[Op::DeleteEdge(CONTESTED, CONTESTED)], None);
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}, {} cores", self.contender, self.workload, self.core_count)
    }
}
