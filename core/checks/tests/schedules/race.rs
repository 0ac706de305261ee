//! Handles on shuttle's threads, with the hook as the scheduling point.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use fastrand::Rng;
use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{FailurePersistence, MaxSteps, Runner, thread};
use txgraph_checks::OwnedGraph;
use txgraph_pool::sync::hooks::Access;

use crate::actor::STEP_BOUND;
use crate::hook;

const SCHEDULES_PER_SEED: usize = 25;

/// How far apart scheduling points may be. A scheduler that chooses afresh at every step keeps its
/// threads abreast, so most seeds let it choose less often.
const SPACINGS: [u32; 5] = [1, 8, 24, 64, 200];

thread_local! {
    static SPACING: RefCell<(Rng, u32)> = const { RefCell::new((Rng::with_seed(0), 1)) };
    /// Steps until the next scheduling point, during a race.
    static COUNTDOWN: Cell<Option<u32>> = const { Cell::new(None) };
}

#[derive(Clone, Copy)]
pub enum Scheduler {
    Random,
    /// Probabilistic concurrency testing: fixed priorities, changed at a few random steps.
    Pct,
}

impl Scheduler {
    pub fn either(seed: u64) -> Self {
        if seed.is_multiple_of(2) { Self::Random } else { Self::Pct }
    }

    /// Runs `body`, which calls [`race`], under several schedules. Returns how many.
    pub fn explore(self, seed: u64, body: impl Fn() + Send + Sync + 'static) -> usize {
        let mut rng = Rng::with_seed(!seed);
        let (spacing, depth) = (SPACINGS[rng.usize(..SPACINGS.len())], rng.usize(2..=8));
        let mut config = shuttle::Config::new();
        config.failure_persistence = FailurePersistence::None;
        config.max_steps = MaxSteps::FailAfter(STEP_BOUND as usize);
        config.stack_size = 256 * 1024;
        hook::with(take_step, || match self {
            Self::Random => {
                SPACING.set((rng, spacing));
                Runner::new(RandomScheduler::new_from_seed(seed, SCHEDULES_PER_SEED), config)
                    .run(body)
            }
            Self::Pct => {
                SPACING.set((rng, spacing.min(SPACINGS[2])));
                let scheduler = PctScheduler::new_from_seed(seed, depth, SCHEDULES_PER_SEED);
                Runner::new(scheduler, config).run(body)
            }
        })
    }
}

fn take_step(_: Access) {
    match COUNTDOWN.get() {
        Some(0) if !std::thread::panicking() => {
            COUNTDOWN.set(Some(SPACING.with_borrow_mut(|(rng, spacing)| rng.u32(..*spacing))));
            // `yield_now` would also tell PCT to lower this thread's priority.
            thread::sleep(std::time::Duration::ZERO);
        }
        left => COUNTDOWN.set(left.map(|left| left.saturating_sub(1))),
    }
}

/// Runs `work` on this many threads. They take their own handles, so that those race too.
pub fn race<T: Send + 'static>(
    graph: &Arc<OwnedGraph>,
    threads: usize,
    work: impl Fn(usize, &OwnedGraph) -> T + Clone + Send + 'static,
) -> Vec<T> {
    COUNTDOWN.set(Some(0));
    let start = |index| {
        let (graph, work) = (Arc::clone(graph), work.clone());
        thread::spawn(move || work(index, &graph))
    };
    let running: Vec<_> = (0..threads).map(start).collect();
    let results = running.into_iter().map(|thread| thread.join().unwrap()).collect();
    COUNTDOWN.set(None);
    results
}
