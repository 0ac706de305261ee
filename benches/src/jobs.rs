//! A command's measurements, one after another.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::contenders::Contender;
use crate::measure::rounds::Rounds;
use crate::measure::{Bench, Heat, Row};
use crate::studies::Study;

#[derive(Clone, Copy)]
pub enum Task<'a> {
    Heat(Heat<'a>),
    Study(Study),
}

pub struct Job<'a> {
    pub task: Task<'a>,
    pub contenders: &'a [Contender],
    /// The least number of rounds.
    pub runs: usize,
    /// Whether it may play more.
    pub settles: bool,
}

impl Job<'_> {
    fn label(&self) -> String {
        match self.task {
            Task::Heat(heat) => format!("{}, {} threads", heat.workload.name(), heat.threads),
            Task::Study(study) => study.name.to_owned(),
        }
    }
}

/// It shows only if standard error is a terminal.
pub fn progress_bar(steps: usize) -> anyhow::Result<ProgressBar> {
    let style = ProgressStyle::with_template("{elapsed:>3} {bar:40} {pos}/{len} {wide_msg}")?;
    Ok(ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear))
}

/// Runs the jobs in order, with a progress bar.
///
/// To let its ratios settle, a job may take an even share of what is left of `budget`.
pub fn measure(bench: &Bench, jobs: &[Job<'_>], budget: Duration) -> anyhow::Result<Vec<Row>> {
    let progress = progress_bar(jobs.len())?;
    let (start, mut rows) = (Instant::now(), Vec::new());
    for (done, job) in jobs.iter().enumerate() {
        progress.set_message(job.label());
        let mut time = Duration::ZERO;
        if job.settles {
            let sharers = jobs[done..].iter().filter(|job| job.settles).count();
            time = budget.saturating_sub(start.elapsed()) / sharers as u32;
        }
        let rounds = Rounds { least: job.runs, time };
        let measured = match job.task {
            Task::Heat(heat) => heat.run(bench, job.contenders, rounds),
            Task::Study(study) => study.run(bench, job.contenders, rounds),
        };
        let measured = measured.with_context(|| job.label())?;
        if measured.is_empty() {
            let note = "none of these contenders can run it on this system";
            let _ = progress.suspend(|| writeln!(io::stderr(), "{}: {note}", job.label()));
        }
        rows.extend(measured);
        progress.inc(1);
    }
    // A graph's phases come out heat by heat; bring each phase's rows together.
    let names: Vec<String> = rows.iter().map(|row| row.workload.clone()).collect();
    rows.sort_by_cached_key(|row| names.iter().position(|name| *name == row.workload));
    Ok(rows)
}
