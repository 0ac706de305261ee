//! An RTIC application whose two tasks share a graph across priorities.
//!
//! The graph is no `#[shared]` resource, so neither task ever locks. Each has a handle as a
//! `#[local]` one. To start your own from this, replace the calls on `DUEL` with your transactions.

#![no_std]
#![no_main]

#[rtic::app(device = lm3s6965, dispatchers = [SSI0])]
mod app {
    use cortex_m::peripheral::syst::SystClkSource;
    use scenario::Duel;
    use semihosting::{println, process};
    use txgraph::{Handle, StaticGraph};

    // One handle for each priority.
    static GRAPH: StaticGraph<32, 64, 2> = StaticGraph::new();
    static DUEL: Duel = Duel::new();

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
        DUEL.begin(&mut background_graph);

        let mut timer = context.core.SYST;
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(Duel::TICK_CYCLES);
        timer.enable_interrupt();
        timer.enable_counter();

        background::spawn().expect("a task that is not running");
        (Shared {}, Local { urgent_graph, background_graph })
    }

    #[task(binds = SysTick, priority = 2, local = [urgent_graph])]
    fn urgent(context: urgent::Context) {
        DUEL.urgent_step(context.local.urgent_graph);
    }

    #[task(priority = 1, local = [background_graph])]
    async fn background(context: background::Context) {
        let graph = context.local.background_graph;
        while !DUEL.is_over() {
            DUEL.background_step(graph);
        }
        println!("{}", DUEL.end(graph));
        process::exit(0)
    }
}
