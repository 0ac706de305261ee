//! An Embassy application whose two tasks share a graph across executors, with no mutex.
//!
//! One executor runs in an interrupt and preempts the other. Each task owns a handle. They race to
//! advance a counter, with the transactions in `counter.rs`.

#![no_std]
#![no_main]

mod counter;

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::exception;
use embassy_executor::{InterruptExecutor, Spawner};
use embassy_sync::{blocking_mutex::raw::CriticalSectionRawMutex, signal::Signal};
use lm3s6965::{Interrupt, interrupt};
use semihosting::{println, process};
use txgraph::{Handle, StaticGraph};

// Vertices, edges, and one handle for each task.
static GRAPH: StaticGraph<32, 64, 2> = StaticGraph::new();

/// Long enough for one urgent step and some background steps.
const TICK_CYCLES: u32 = 60_013;
const URGENT_STEPS: u32 = 2_000;
static URGENT_STEPS_TAKEN: AtomicU32 = AtomicU32::new(0);

static URGENT_EXECUTOR: InterruptExecutor = InterruptExecutor::new();
static TICK: Signal<CriticalSectionRawMutex, ()> = Signal::new();

#[embassy_executor::task]
async fn urgent(mut graph: Handle<'static>) {
    for _ in 0..URGENT_STEPS {
        TICK.wait().await;
        // The first try can lose to the interrupted transaction, by finishing it.
        assert!((0..2).any(|_| counter::advance(&mut graph)), "the urgent task lost twice");
        counter::audit(&mut graph);
        URGENT_STEPS_TAKEN.fetch_add(1, Relaxed);
    }
}

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let mut graph = GRAPH.handle().expect("a handle for the background task");
    counter::create(&mut graph);

    let task = urgent(GRAPH.handle().expect("a handle for the urgent task"));
    URGENT_EXECUTOR.start(Interrupt::SSI0).spawn(task.expect("a task that is not running"));

    let mut timer = cortex_m::Peripherals::take().expect("the core's peripherals").SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_CYCLES);
    // The timer's count is unknown after a reset.
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();

    let mut won = 0;
    let mut lost = 0;
    while URGENT_STEPS_TAKEN.load(Relaxed) < URGENT_STEPS {
        if counter::advance(&mut graph) { won += 1 } else { lost += 1 }
    }

    assert!(won > 0 && lost > 0, "the priorities never overlapped");
    counter::remove(&mut graph, URGENT_STEPS + won);
    println!("passed urgent={URGENT_STEPS} background={won} races_lost={lost}");
    process::exit(0)
}

#[exception]
fn SysTick() {
    TICK.signal(());
}

#[interrupt]
fn SSI0() {
    // SAFETY: this is the interrupt that `start` was given, and only `start` enables it.
    unsafe { URGENT_EXECUTOR.on_interrupt() }
}
