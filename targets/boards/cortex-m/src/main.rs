//! Firmware whose main loop and timer interrupt share one graph, with no lock between them.
//!
//! To start your own from it, set your board's memory in `memory/`, and replace the calls into
//! `scenario` with your transactions.

#![no_std]
#![no_main]

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_rt::{ExceptionFrame, entry, exception};
use portable_atomic::{AtomicU32, Ordering::Relaxed};
use scenario::{Scenario, Worker, stack::Painted};
use semihosting::{println, process};
use txgraph::{Handle, StaticGraph};

// Two handles: one for the main loop and one for the interrupt.
#[cfg(target_has_atomic = "32")]
static GRAPH: StaticGraph<64, 128, 2> = StaticGraph::new();
#[cfg(not(target_has_atomic = "32"))]
static GRAPH: StaticGraph<32, 64, 2, txgraph::endpoints::Unchecked, 4> = StaticGraph::new();

static SCENARIO: Scenario = Scenario::new();
static INTERRUPTS: AtomicU32 = AtomicU32::new(0);
static INTERRUPTS_THAT_HELPED: AtomicU32 = AtomicU32::new(0);

/// Long enough for the handler to finish and the main loop to get on.
const TICK_CYCLES: u32 = 60_013;

unsafe extern "C" {
    static mut _stack_end: u32;
    static _stack_start: u32;
}

#[entry]
fn main() -> ! {
    // SAFETY: cortex-m-rt puts `_stack_end` at the bottom of the only stack.
    let stack = unsafe { Painted::down_to(&raw mut _stack_end) };
    // SAFETY: nothing else uses the core's peripherals. `take` would mask interrupts for a moment,
    // and this image is checked for having no instruction that does.
    let mut timer = unsafe { cortex_m::Peripherals::steal() }.SYST;

    let mut graph = GRAPH.handle().expect("a handle for the main loop");
    SCENARIO.begin(&mut graph);
    start(&mut timer);

    let mut worker = SCENARIO.worker(GRAPH.config(), 0);
    while worker.step(&mut graph) {}

    let report = SCENARIO.end(GRAPH.config(), &mut graph).contended();
    timer.disable_interrupt();
    let (interrupts, helped) = (INTERRUPTS.load(Relaxed), INTERRUPTS_THAT_HELPED.load(Relaxed));
    assert!(interrupts >= 10_000, "too few interrupts");
    assert!(helped > 0, "no interrupt met an unfinished transaction");
    let stack = stack.depth_from(&raw const _stack_start);
    println!("{report} interrupts={interrupts} helped={helped} stack={stack}");
    process::exit(0)
}

fn start(timer: &mut SYST) {
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_CYCLES);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();
}

#[exception]
fn SysTick() {
    // cortex-m-rt turns these into `&mut` references that only this handler can reach.
    static mut HANDLE: Option<Handle<'static>> = None;
    static mut WORKER: Option<Worker<'static>> = None;

    let graph = HANDLE.get_or_insert_with(|| GRAPH.handle().expect("a handle for the interrupt"));
    let worker = WORKER.get_or_insert_with(|| SCENARIO.worker(GRAPH.config(), 1));

    // If the main loop was stopped inside a transaction on the same keys, this finishes it.
    let helps = graph.stats().helps();
    if worker.step(graph) {
        INTERRUPTS.fetch_add(1, Relaxed);
        INTERRUPTS_THAT_HELPED.fetch_add(u32::from(graph.stats().helps() > helps), Relaxed);
    }
}

#[exception]
unsafe fn HardFault(frame: &ExceptionFrame) -> ! {
    panic!("hard fault at {:#x}", frame.pc())
}
