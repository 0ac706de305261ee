//! An Embassy application whose two tasks share a graph across executors, with no mutex.
//!
//! One executor runs in an interrupt and preempts the other. Each task owns a handle. To start
//! your own from this, replace the calls on `DUEL` with your transactions.

#![no_std]
#![no_main]

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::exception;
use embassy_executor::{InterruptExecutor, Spawner};
use embassy_sync::{blocking_mutex::raw::CriticalSectionRawMutex, signal::Signal};
use lm3s6965::{Interrupt, interrupt};
use scenario::Duel;
use semihosting::{println, process};
use txgraph::{Handle, StaticGraph};

// One handle for each task.
static GRAPH: StaticGraph<32, 64, 2> = StaticGraph::new();
static DUEL: Duel = Duel::new();

static URGENT_EXECUTOR: InterruptExecutor = InterruptExecutor::new();
static TICK: Signal<CriticalSectionRawMutex, ()> = Signal::new();

#[embassy_executor::task]
async fn urgent(mut graph: Handle<'static>) {
    loop {
        TICK.wait().await;
        DUEL.urgent_step(&mut graph);
    }
}

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let mut graph = GRAPH.handle().expect("a handle for the background task");
    DUEL.begin(&mut graph);

    let task = urgent(GRAPH.handle().expect("a handle for the urgent task"));
    URGENT_EXECUTOR.start(Interrupt::SSI0).spawn(task.expect("a task that is not running"));

    let mut timer = cortex_m::Peripherals::take().expect("the core's peripherals").SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(Duel::TICK_CYCLES);
    timer.enable_interrupt();
    timer.enable_counter();

    while !DUEL.is_over() {
        DUEL.background_step(&mut graph);
    }
    println!("{}", DUEL.end(&mut graph));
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
