//! An RTIC application whose two tasks share a graph across priorities.
//!
//! The graph is no `#[shared]` resource, so neither task ever locks. Each has a handle as a
//! `#[local]` one. They race to advance a counter, with the transactions in `counter.rs`.

#![no_std]
#![no_main]

mod counter;

#[rtic::app(device = lm3s6965, dispatchers = [SSI0])]
mod app {
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

    use cortex_m::peripheral::syst::SystClkSource;
    use semihosting::{println, process};
    use txgraph::{Handle, StaticGraph};

    use crate::counter;

    // Vertices, edges, and one handle for each priority.
    static GRAPH: StaticGraph<32, 64, 2> = StaticGraph::new();

    /// Long enough for one urgent step and some background steps.
    const TICK_CYCLES: u32 = 60_013;
    const URGENT_STEPS: u32 = 2_000;
    static URGENT_STEPS_TAKEN: AtomicU32 = AtomicU32::new(0);

    #[shared]
    struct Shared {}

    #[local]
    struct Local {
        urgent_graph: Handle<'static>,
        background_graph: Handle<'static>,
    }

    #[init]
    fn init(context: init::Context) -> (Shared, Local) {
        let urgent_graph = GRAPH.handle().expect("a handle for the urgent task");
        let mut background_graph = GRAPH.handle().expect("a handle for the background task");
        counter::create(&mut background_graph);

        let mut timer = context.core.SYST;
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(TICK_CYCLES);
        // The timer's count is unknown after a reset.
        timer.clear_current();
        timer.enable_interrupt();
        timer.enable_counter();

        background::spawn().expect("a task that is not running");
        (Shared {}, Local { urgent_graph, background_graph })
    }

    #[task(binds = SysTick, priority = 2, local = [urgent_graph])]
    fn urgent(context: urgent::Context) {
        let graph = context.local.urgent_graph;
        if URGENT_STEPS_TAKEN.load(Relaxed) < URGENT_STEPS {
            // The first try can lose to the interrupted transaction, by finishing it.
            assert!((0..2).any(|_| counter::advance(graph)), "the urgent task lost twice");
            counter::audit(graph);
            URGENT_STEPS_TAKEN.fetch_add(1, Relaxed);
        }
    }

    #[task(priority = 1, local = [background_graph])]
    async fn background(context: background::Context) {
        let graph = context.local.background_graph;
        let mut won = 0;
        let mut lost = 0;
        while URGENT_STEPS_TAKEN.load(Relaxed) < URGENT_STEPS {
            if counter::advance(graph) { won += 1 } else { lost += 1 }
        }

        assert!(won > 0 && lost > 0, "the priorities never overlapped");
        counter::remove(graph, URGENT_STEPS + won);
        println!("passed urgent={URGENT_STEPS} background={won} races_lost={lost}");
        process::exit(0)
    }
}
