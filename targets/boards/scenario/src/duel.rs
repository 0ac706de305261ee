//! A short run for two priorities on one core, which race to advance the counter.

use core::fmt;

use portable_atomic::{AtomicU32, Ordering::Relaxed};
use txgraph::Handle;

use crate::{Execute, counter};

const URGENT_STEPS: u32 = 2_000;
const EXECUTE: Execute = |graph, ops| graph.execute(ops);

/// The totals of a run. One core writes them all, so they are accessed with `Relaxed`.
#[derive(Default)]
pub struct Duel {
    urgent_wins: AtomicU32,
    background_wins: AtomicU32,
    background_losses: AtomicU32,
}

impl Duel {
    /// The timer's period: long enough for an urgent step and some background steps.
    pub const TICK_CYCLES: u32 = 60_013;

    /// A run that has not started.
    pub const fn new() -> Self {
        Self {
            urgent_wins: AtomicU32::new(0),
            background_wins: AtomicU32::new(0),
            background_losses: AtomicU32::new(0),
        }
    }

    /// Prepares an empty graph. Call it once, before any step.
    pub fn begin(&self, graph: &mut Handle<'_>) {
        counter::create(graph);
    }

    /// A step at the higher priority, which must win whatever it has interrupted.
    pub fn urgent_step(&self, graph: &mut Handle<'_>) {
        if !self.is_over() {
            // The first try can lose to the interrupted transaction, by finishing it.
            assert!((0..2).any(|_| counter::advance(graph, EXECUTE)), "the urgent task lost twice");
            counter::audit(graph, EXECUTE);
            self.urgent_wins.fetch_add(1, Relaxed);
        }
    }

    /// A step at the lower priority.
    pub fn background_step(&self, graph: &mut Handle<'_>) {
        let won = counter::advance(graph, EXECUTE);
        if won { &self.background_wins } else { &self.background_losses }.fetch_add(1, Relaxed);
    }

    /// Whether the higher priority has taken all its steps.
    pub fn is_over(&self) -> bool {
        self.urgent_wins.load(Relaxed) == URGENT_STEPS
    }

    /// Checks that the two ran into each other and that no step was lost, and gives the figures.
    pub fn end(&self, graph: &mut Handle<'_>) -> impl fmt::Display {
        let (won, lost) =
            (self.background_wins.load(Relaxed), self.background_losses.load(Relaxed));
        assert!(won > 0 && lost > 0, "the priorities never overlapped");
        counter::remove(graph, URGENT_STEPS + won);
        Report { won, lost }
    }
}

struct Report {
    won: u32,
    lost: u32,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { won, lost } = self;
        write!(f, "passed urgent={URGENT_STEPS} background={won} races_lost={lost}")
    }
}
