//! One contender's runs of a script, each on a new graph.

use std::time::Duration;

use anyhow::{Context, ensure};
use txgraph::Op;

use super::runs::Runs;
use super::threads::{Run, Sample};
use super::{Bench, stops};
use crate::contenders::{Contender, Graph};
use crate::stall::Stall;
use crate::workloads::{Pace, Phase, Script, Stream};
use crate::{heap, pages};

/// The longest that a phase of fixed length is timed, should a spinning rival collapse.
const LONGEST_PHASE: Duration = Duration::from_secs(120);

/// Deletes cannot repeat, and are sampled for this many times the usual duration.
const DRAIN_DURATIONS: u32 = 5;

pub struct Player<'a> {
    pub bench: &'a Bench,
    pub script: &'a Script,
    pub contender: Contender,
}

/// One pass through the phases.
struct Pass {
    /// Each with the index of its phase.
    samples: Vec<(usize, Sample)>,
    bytes_per_edge: Option<f64>,
}

impl Player<'_> {
    pub fn throughput(&self, results: &mut [Runs]) -> anyhow::Result<()> {
        let pass = self.pass(false)?;
        results[0].bytes_per_edge = pass.bytes_per_edge;
        pass.samples.iter().for_each(|(phase, sample)| results[*phase].add_throughput(sample));
        Ok(())
    }

    pub fn latency(&self, results: &mut [Runs]) -> anyhow::Result<()> {
        let pass = self.pass(true)?;
        pass.samples.iter().for_each(|(phase, sample)| results[*phase].add_latency(sample));
        Ok(())
    }

    /// Loads the graph untimed, since starting from no free pages would slow those that allocate.
    pub fn resident_bytes_per_edge(&self) -> anyhow::Result<Option<f64>> {
        let phase = &self.script.phases[0];
        let Pace::Load(edges) = phase.pace else { return Ok(None) };
        let Some(before) = pages::resident_bytes() else { return Ok(None) };
        let graph = self.prepare()?;
        for (ops, _) in phase.streams.iter().filter_map(Stream::transactions) {
            load(&*graph, ops)?;
        }
        Ok(pages::resident_bytes().map(|after| after.saturating_sub(before) as f64 / edges as f64))
    }

    /// Runs all threads but one: once with that one suspended, once without it.
    pub fn one_short(&self, runs: &mut Runs) -> anyhow::Result<()> {
        let Some((others, mut last)) = self.others_and_last() else { return Ok(()) };
        let run = self.run(Pace::Repeat, false);

        let absent = run.phase(&*self.prepare()?, others, || ());
        runs.one_absent.push(absent.per_second(|t| t.ops));

        let graph = &*self.prepare()?;
        let victim = |stall: &Stall| {
            let mut worker = graph.worker();
            for ops in last.by_ref().take_while(|_| !stall.is_released()) {
                let _ = worker.execute(ops, Some(stall));
            }
        };
        let suspended =
            Stall::suspend(victim, |stall| run.phase(graph, others, || stall.release()));
        runs.one_suspended.extend(suspended.map(|sample| sample.per_second(|t| t.ops)));
        Ok(())
    }

    /// For each stop that could be made, whether it blocked the other threads.
    pub fn stops(&self, count: usize) -> anyhow::Result<Vec<bool>> {
        let Some((others, last)) = self.others_and_last() else { return Ok(Vec::new()) };
        Ok(stops::blocking(&*self.prepare()?, others, last, count))
    }

    /// If several threads repeat their streams: all but the last, and its endless transactions.
    fn others_and_last(&self) -> Option<(&[Stream], impl Iterator<Item = &[Op]> + Send)> {
        let phase = &self.script.phases[0];
        let (last, others) = phase.streams.split_last()?;
        let (ops, width) = last.transactions()?;
        let is_fit = !others.is_empty() && phase.pace == Pace::Repeat;
        is_fit.then(|| (others, ops.chunks_exact(width).cycle()))
    }

    fn pass(&self, times_each_transaction: bool) -> anyhow::Result<Pass> {
        let (graph, prepared_bytes) = heap::growth(|| self.prepare());
        let graph = &*graph?;
        let mut pass = Pass { samples: Vec::new(), bytes_per_edge: None };
        let phases = self.script.phases.iter().enumerate();
        for (index, phase) in phases.filter(|(_, phase)| self.contender.meets(phase.needs)) {
            let run = self.run(phase.pace, times_each_transaction);
            let sample = run.phase(graph, &phase.streams, || ());
            if let Pace::Load(edges) = phase.pace {
                let (finished, late_bytes) = heap::growth(|| finish(graph, phase, &sample));
                finished.with_context(|| self.contender.to_string())?;
                let loaded_bytes: isize = sample.tallies.iter().map(|t| t.heap_growth).sum();
                let bytes = prepared_bytes + loaded_bytes + late_bytes;
                pass.bytes_per_edge = (bytes > 0 && edges > 0).then(|| bytes as f64 / edges as f64);
            }
            pass.samples.push((index, sample));
        }
        Ok(pass)
    }

    fn run(&self, pace: Pace, times_each_transaction: bool) -> Run<'_> {
        Run {
            repeats_streams: pace == Pace::Repeat,
            limit: match pace {
                Pace::Repeat => self.bench.duration,
                Pace::Drain => self.bench.duration * DRAIN_DURATIONS,
                Pace::Once | Pace::Load(_) => LONGEST_PHASE,
            },
            times_each_transaction,
            bench: self.bench,
        }
    }

    /// A new graph, as the script has it at the start.
    pub fn prepare(&self) -> anyhow::Result<Box<dyn Graph>> {
        let graph = self.contender.build(self.script.size);
        let graph = graph.and_then(|graph| load(&*graph, &self.script.setup).map(|()| graph));
        graph.with_context(|| format!("setting up {}", self.contender))
    }
}

/// Runs ops that must all commit, untimed.
fn load(graph: &dyn Graph, ops: &[Op]) -> anyhow::Result<()> {
    let mut worker = graph.worker();
    for &op in ops {
        let outcome = worker.execute(&[op], None);
        ensure!(outcome.is_ok(), "{op:?} gave {outcome:?}");
    }
    Ok(())
}

/// Checks a load, and inserts whatever the time limit cut off.
fn finish(graph: &dyn Graph, phase: &Phase, sample: &Sample) -> anyhow::Result<()> {
    for (stream, tally) in phase.streams.iter().zip(&sample.tallies) {
        ensure!(tally.commits == tally.transactions, "a new edge was refused");
        if let Some((ops, width)) = stream.transactions() {
            load(graph, &ops[tally.position * width..])?;
        }
    }
    Ok(())
}
