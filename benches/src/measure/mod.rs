//! Runs workloads on contenders, in interleaved runs, and reduces the runs to rows.

mod row;
mod threads;

use std::time::Duration;

use anyhow::{Context, ensure};
use core_affinity::CoreId;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use txgraph::Op;

use crate::contenders::{Contender, Graph};
use crate::heap;
use crate::stall::Stall;
use crate::workloads::{Pace, Phase, Script, Stream, Workload};
pub use row::Row;
use row::Runs;
use threads::{Run, Sample};

/// The longest that a phase of fixed length is timed, should a spinning rival collapse.
const LONGEST_PHASE: Duration = Duration::from_secs(120);

/// Deletes cannot repeat, and are sampled for this many times the usual duration.
const DRAIN_DURATIONS: u32 = 5;

/// Some contenders on one workload at one number of threads.
#[derive(Clone, Copy)]
pub(crate) struct Heat<'a> {
    pub workload: &'a Workload,
    pub threads: usize,
    pub contenders: &'a [Contender],
    pub runs: usize,
    /// Adds a run in which each transaction is timed.
    pub latency: bool,
    /// Adds runs with one of the threads suspended, and with it absent.
    pub suspend: bool,
}

/// What all heats have in common.
pub(crate) struct Bench {
    duration: Duration,
    seed: u64,
    cores: Vec<CoreId>,
}

impl Bench {
    pub fn new(duration: Duration, seed: u64, pin: bool) -> anyhow::Result<Self> {
        let mut cores = Vec::new();
        if pin {
            cores = core_affinity::get_core_ids().unwrap_or_default();
            let first = *cores.first().context("--pin: this system lists no cores")?;
            let trial = std::thread::spawn(move || core_affinity::set_for_current(first));
            let pinned = trial.join().unwrap_or(false);
            ensure!(pinned, "--pin: this system refuses to pin threads");
        }
        Ok(Self { duration, seed, cores })
    }

    /// Runs the heats in order, with a progress bar if standard error is a terminal.
    pub fn measure(&self, heats: &[Heat<'_>]) -> anyhow::Result<Vec<Row>> {
        let steps = heats.iter().map(|heat| heat.runs * heat.contenders.len());
        let style = ProgressStyle::with_template("{elapsed:>3} {bar:40} {pos}/{len} {wide_msg}")?;
        let progress = ProgressBar::new(steps.sum::<usize>() as u64)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        let mut rows = Vec::new();
        for heat in heats {
            let label = format!("{}, {} threads", heat.workload.name(), heat.threads);
            progress.set_message(label.clone());
            rows.extend(self.heat(heat, &progress).context(label)?);
        }
        // A graph's phases come out heat by heat; bring each phase's rows together.
        let names: Vec<String> = rows.iter().map(|row| row.workload.clone()).collect();
        rows.sort_by_cached_key(|row| names.iter().position(|name| *name == row.workload));
        Ok(rows)
    }

    fn heat(&self, heat: &Heat<'_>, progress: &ProgressBar) -> anyhow::Result<Vec<Row>> {
        let script = heat.workload.script(heat.threads, self.duration, self.seed);
        let per_phase = |_| Vec::from_iter(script.phases.iter().map(|_| Runs::default()));
        let mut results: Vec<Vec<Runs>> = heat.contenders.iter().map(per_phase).collect();
        for run in 0..heat.runs {
            for turn in 0..heat.contenders.len() {
                // Each round starts with another contender, so that drift falls on all alike.
                let index = (run + turn) % heat.contenders.len();
                let (contender, runs) = (heat.contenders[index], &mut results[index]);
                self.play(contender, &script, false, runs)?;
                if heat.latency && run == 0 {
                    self.play(contender, &script, true, runs)?;
                }
                if heat.suspend {
                    self.play_one_short(contender, &script, &mut runs[0])?;
                }
                progress.inc(1);
            }
        }
        let mut rows = Vec::new();
        for (&contender, runs) in heat.contenders.iter().zip(results) {
            for (phase, runs) in script.phases.iter().zip(runs) {
                let name = format!("{}{}", heat.workload.name(), phase.suffix);
                rows.push(runs.into_row(name, heat.threads, contender));
            }
        }
        Ok(rows)
    }

    fn run(&self, pace: Pace, times_each_transaction: bool) -> Run<'_> {
        Run {
            repeats_streams: pace == Pace::Repeat,
            limit: match pace {
                Pace::Repeat => self.duration,
                Pace::Drain => self.duration * DRAIN_DURATIONS,
                Pace::Once | Pace::Load(_) => LONGEST_PHASE,
            },
            times_each_transaction,
            cores: &self.cores,
        }
    }

    /// Takes a new graph through every phase, for throughput or for latency.
    fn play(
        &self,
        contender: Contender,
        script: &Script,
        for_latency: bool,
        results: &mut [Runs],
    ) -> anyhow::Result<()> {
        let (graph, prepared_bytes) = heap::growth(|| prepare(contender, script));
        let graph = &*graph?;
        for (phase, runs) in script.phases.iter().zip(results) {
            let run = self.run(phase.pace, for_latency);
            let sample = run.phase(graph, &phase.streams, || ());
            if let Pace::Load(edges) = phase.pace {
                let (finished, late_bytes) = heap::growth(|| finish(graph, phase, &sample));
                finished.with_context(|| contender.to_string())?;
                let loaded_bytes: isize = sample.tallies.iter().map(|t| t.heap_growth).sum();
                let bytes = prepared_bytes + loaded_bytes + late_bytes;
                runs.bytes_per_edge = (bytes > 0 && edges > 0).then(|| bytes as f64 / edges as f64);
            }
            if for_latency {
                runs.add_latency(&sample);
            } else {
                runs.add_throughput(&sample);
            }
        }
        Ok(())
    }

    /// Runs all threads but one: once with that one suspended, once without it.
    fn play_one_short(
        &self,
        contender: Contender,
        script: &Script,
        runs: &mut Runs,
    ) -> anyhow::Result<()> {
        let phase = &script.phases[0];
        let [others @ .., Stream::Transactions { ops, width }] = &phase.streams[..] else {
            return Ok(());
        };
        if others.is_empty() || phase.pace != Pace::Repeat {
            return Ok(());
        }
        let run = self.run(Pace::Repeat, false);

        let absent = run.phase(&*prepare(contender, script)?, others, || ());
        runs.one_absent.push(absent.per_second(|t| t.ops));

        let graph = &*prepare(contender, script)?;
        let victim = |stall: &Stall| {
            let mut worker = graph.worker();
            let stream = ops.chunks_exact(*width).cycle();
            for ops in stream.take_while(|_| !stall.is_released()) {
                let _ = worker.execute(ops, Some(stall));
            }
        };
        let suspended =
            Stall::suspend(victim, |stall| run.phase(graph, others, || stall.release()));
        let rate = suspended.map(|sample| sample.per_second(|t| t.ops));
        runs.one_suspended.extend(rate);
        Ok(())
    }
}

/// Runs ops that must all commit, untimed.
fn load<'a>(graph: &dyn Graph, ops: impl IntoIterator<Item = &'a Op>) -> anyhow::Result<()> {
    let mut worker = graph.worker();
    for &op in ops {
        let outcome = worker.execute(&[op], None);
        ensure!(outcome.is_ok(), "{op:?} gave {outcome:?}");
    }
    Ok(())
}

fn prepare(contender: Contender, script: &Script) -> anyhow::Result<Box<dyn Graph>> {
    let graph = contender.build(script.size);
    let graph = graph.and_then(|graph| load(&*graph, &script.setup).map(|()| graph));
    graph.with_context(|| format!("setting up {contender}"))
}

/// Checks a load, and inserts whatever the time limit cut off.
fn finish(graph: &dyn Graph, phase: &Phase, sample: &Sample) -> anyhow::Result<()> {
    for (stream, tally) in phase.streams.iter().zip(&sample.tallies) {
        ensure!(tally.commits == tally.transactions, "a new edge was refused");
        if let Stream::Transactions { ops, width } = stream {
            load(graph, &ops[tally.position * width..])?;
        }
    }
    Ok(())
}
