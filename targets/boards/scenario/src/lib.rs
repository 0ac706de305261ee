//! The workload that each processor's image runs. A broken invariant panics, which fails the image.
//!
//! Each thread of control has a [`Worker`], whose every step does two things:
//!
//! - It races the others to advance a counter held in the graph, as a vertex's value together
//!   with its only edge. A torn or lost transaction puts the two out of step, or the total off.
//! - It fills or empties its share of the capacity, with fresh keys each round. The shares add up
//!   to the whole graph, so a leaked slot makes an insert fail.

#![no_std]

mod churn;
mod counter;
mod quiet;
pub mod stack;

use core::fmt;

use portable_atomic::{AtomicU32, Ordering};
use txgraph::{Abort, Config, Handle, Op};

use churn::Churn;
pub use quiet::try_every_op;

// Released, but only true without the `haphazard` feature, which the host's tests turn on.
const _: fn(&txgraph::Graph<'_>) = |graph| _ = graph as &dyn core::panic::UnwindSafe;

/// How many times the graph's capacity must pass through it, in vertices and in edges.
const TURNOVER: u32 = 100;

/// The steps that each worker takes at the least.
const STEPS: u32 = 10_000;

/// [`Handle::execute`], or something that measures it.
pub type Execute = fn(&mut Handle<'_>, &[Op]) -> Result<(), Abort>;

/// The totals that the workers of one run share.
#[derive(Default)]
pub struct Scenario {
    satisfied: AtomicU32,
    finished: AtomicU32,
    // `finished` publishes the rest, so they are all accessed with `Relaxed`.
    races_won: AtomicU32,
    races_lost: AtomicU32,
    vertices_inserted: AtomicU32,
    edges_inserted: AtomicU32,
}

impl Scenario {
    /// A run that has not started.
    pub const fn new() -> Self {
        Self {
            satisfied: AtomicU32::new(0),
            finished: AtomicU32::new(0),
            races_won: AtomicU32::new(0),
            races_lost: AtomicU32::new(0),
            vertices_inserted: AtomicU32::new(0),
            edges_inserted: AtomicU32::new(0),
        }
    }

    /// Prepares an empty graph. Call it once, before any worker steps.
    pub fn begin(&self, graph: &mut Handle<'_>) {
        try_every_op(graph, |graph, ops| graph.execute(ops));
        counter::create(graph);
    }

    /// The worker numbered `index`. A run needs one for each of the graph's handles.
    pub fn worker(&self, config: Config, index: usize) -> Worker<'_> {
        Worker {
            scenario: self,
            workers: config.handles() as u32,
            churn: Churn::new(config, index),
            execute: |graph, ops| graph.execute(ops),
            steps: 0,
            phase: Phase::Working,
        }
    }

    /// Runs everything on one core, with two workers taking turns.
    pub fn run_in_turns(config: Config, [mut first, mut second]: [Handle<'_>; 2]) -> Report {
        let scenario = Self::new();
        scenario.begin(&mut first);
        let (mut one, mut other) = (scenario.worker(config, 0), scenario.worker(config, 1));
        while one.step(&mut first) | other.step(&mut second) {}
        scenario.end(config, &mut first)
    }

    /// Waits for the workers, then checks their totals and that the whole capacity is free again.
    pub fn end(&self, config: Config, graph: &mut Handle<'_>) -> Report {
        // Acquire: sees the totals of each worker that has finished.
        while self.finished.load(Ordering::Acquire) < config.handles() as u32 {
            core::hint::spin_loop();
        }
        let total = |figure: &AtomicU32| figure.load(Ordering::Relaxed);
        let turnover = u32::min(
            total(&self.vertices_inserted) / config.vertices() as u32,
            total(&self.edges_inserted) / config.edges() as u32,
        );
        assert!(turnover >= TURNOVER, "too little churn");
        counter::remove(graph, total(&self.races_won));
        quiet::fill_and_empty(graph, config);
        Report { config, turnover, races_lost: total(&self.races_lost) }
    }
}

#[derive(PartialEq)]
enum Phase {
    Working,
    /// It has done enough, and goes on so that slower workers still meet conflicts.
    Satisfied,
    Finished,
}

/// The part of a run that one core or interrupt level plays.
pub struct Worker<'s> {
    scenario: &'s Scenario,
    workers: u32,
    churn: Churn,
    execute: Execute,
    steps: u32,
    phase: Phase,
}

impl Worker<'_> {
    /// Sends this worker's transactions through `execute`.
    pub fn through(self, execute: Execute) -> Self {
        Self { execute, ..self }
    }

    /// Runs a few transactions, without ever waiting. Returns false once the run is over.
    pub fn step(&mut self, graph: &mut Handle<'_>) -> bool {
        let shared = self.scenario;
        if self.phase == Phase::Finished {
            return false;
        }
        let races = if counter::advance(graph, self.execute) {
            &shared.races_won
        } else {
            &shared.races_lost
        };
        races.fetch_add(1, Ordering::Relaxed);
        if self.steps.is_multiple_of(8) {
            counter::audit(graph, self.execute);
        }
        self.steps += 1;
        if self.churn.step(graph, self.execute) {
            self.end_round();
        }
        true
    }

    fn end_round(&mut self) {
        let shared = self.scenario;
        let (vertices, edges) = self.churn.share();
        shared.vertices_inserted.fetch_add(vertices, Ordering::Relaxed);
        shared.edges_inserted.fetch_add(edges, Ordering::Relaxed);
        // The margin makes up for the counter's room, which is in nobody's share.
        let enough = self.steps >= STEPS && self.churn.rounds() >= TURNOVER + TURNOVER / 10;
        if enough && self.phase == Phase::Working {
            self.phase = Phase::Satisfied;
            // Relaxed: the count only tells the workers when to stop.
            shared.satisfied.fetch_add(1, Ordering::Relaxed);
        }
        if shared.satisfied.load(Ordering::Relaxed) == self.workers {
            self.phase = Phase::Finished;
            // Release: `Scenario::end` must see this worker's totals.
            shared.finished.fetch_add(1, Ordering::Release);
        }
    }
}

/// The figures of a run that passed.
pub struct Report {
    config: Config,
    turnover: u32,
    races_lost: u32,
}

impl Report {
    /// Fails unless the workers really ran into each other.
    pub fn contended(self) -> Self {
        assert!(self.races_lost > 0, "the workers never overlapped");
        self
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "passed vertices={} edges={} handles={} max_ops={} churn={}x races_lost={}",
            self.config.vertices(),
            self.config.edges(),
            self.config.handles(),
            self.config.max_ops(),
            self.turnover,
            self.races_lost,
        )
    }
}

/// Spreads consecutive numbers over the key space. No two numbers share a key, and 0 keeps its own.
fn scatter(number: u32) -> u32 {
    number.wrapping_mul(0x9e37_79b1)
}
