//! Paints the stack around every `execute` of the scenario, in the main loop and in an interrupt
//! on top of it, so that helping, being helped, retries and reclamation are all measured. Its lists
//! are short, so splits and joins are measured apart.

#![no_std]
#![no_main]

use core::arch::asm;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::{array, hint::black_box};

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::{entry, exception};
use scenario::stack::{self, Painted};
use scenario::{Scenario, Worker};
use semihosting::{println, process};
use txgraph::{Abort, Handle, Op, StaticGraph, endpoints};

static GRAPH: StaticGraph<32, 96, 2> = StaticGraph::new();
static DIRECTED: StaticGraph<8, 16, 1, endpoints::Directed> = StaticGraph::new();
static UNDIRECTED: StaticGraph<8, 16, 1, endpoints::Undirected> = StaticGraph::new();
static DENSE: StaticGraph<40, 800, 1, endpoints::Undirected> = StaticGraph::new();
static SCENARIO: Scenario = Scenario::new();
static DEEPEST: AtomicUsize = AtomicUsize::new(0);

const PAINTED_BYTES: usize = 3072;
const MAIN_STACK_BYTES: usize = 64 * 1024;

#[inline(never)]
fn execute(graph: &mut Handle<'_>, ops: &[Op]) -> Result<(), Abort> {
    graph.execute(black_box(ops))
}

#[inline(never)]
fn measure(graph: &mut Handle<'_>, ops: &[Op]) -> Result<(), Abort> {
    let top = stack::pointer();
    // SAFETY: both stacks have many times this much to spare.
    let paint = unsafe { Painted::down_to(top.wrapping_byte_sub(PAINTED_BYTES)) };
    let outcome = execute(graph, ops);
    DEEPEST.fetch_max(paint.depth_from(top), Relaxed);
    outcome
}

/// Gives handlers a stack of their own, so that they do not spoil the main loop's paint. The core
/// still pushes its exception frame there, which can overstate the result by up to 36 bytes.
fn split_stacks() {
    // SAFETY: the running code keeps its stack, now through the process stack pointer. The main
    // stack pointer moves to unused RAM below it, before any interrupt is enabled.
    unsafe {
        asm!(
            "mov {scratch}, sp",
            "msr psp, {scratch}",
            "msr control, {use_process_stack}",
            "isb",
            "sub {scratch}, {gap}",
            "msr msp, {scratch}",
            scratch = out(reg) _,
            use_process_stack = in(reg) 2,
            gap = in(reg) MAIN_STACK_BYTES,
        );
    }
}

/// Every op, then the longest transaction, then deletions that take edges in both directions.
fn measure_alone(mut graph: Handle<'_>) {
    scenario::try_every_op(&mut graph, measure);
    let star: [Op; 16] = array::from_fn(|op| match op as u32 {
        v @ 0..6 => Op::InsertVertex(v),
        op @ 6..11 => Op::InsertEdge(op - 5, 0),
        op => Op::InsertEdge(op - 10, op - 10),
    });
    let clear: [Op; 6] = array::from_fn(|v| Op::DeleteVertex(v as u32));
    for _ in 0..100 {
        assert!(measure(&mut graph, &star).is_ok() && measure(&mut graph, &clear).is_ok());
    }
}

/// Lists that overflow and split, and then join as their neighbours are swept.
fn measure_long_lists(mut graph: Handle<'_>) {
    let key = |index: u32| index << (index % 4 * 8);
    assert!((0..40).all(|v| measure(&mut graph, &[Op::InsertVertex(key(v))]).is_ok()));
    for v in 0..40 {
        let edges: [Op; 40] = array::from_fn(|w| Op::InsertEdgeWith(key(v), key(w as u32), 1));
        assert!(edges[..v as usize].chunks(16).all(|ops| measure(&mut graph, ops).is_ok()));
    }
    assert!((0..40).all(|v| measure(&mut graph, &[Op::DeleteVertex(key(v * 7 % 40))]).is_ok()));
}

#[entry]
fn main() -> ! {
    split_stacks();
    measure_long_lists(DENSE.handle().expect("a free handle"));
    let with_long_lists = DEEPEST.swap(0, Relaxed);
    for handle in [GRAPH.handle(), DIRECTED.handle(), UNDIRECTED.handle()] {
        measure_alone(handle.expect("a free handle"));
    }

    let mut graph = GRAPH.handle().expect("a free handle");
    let mut worker = SCENARIO.worker(GRAPH.config(), 0).through(measure);
    SCENARIO.begin(&mut graph);
    // SAFETY: nothing else uses the core's peripherals.
    let mut timer = unsafe { cortex_m::Peripherals::steal() }.SYST;
    timer.set_reload(80_021);
    timer.set_clock_source(SystClkSource::Core);
    timer.enable_counter();
    timer.enable_interrupt();
    while worker.step(&mut graph) {}

    SCENARIO.end(GRAPH.config(), &mut graph).contended();
    println!("passed execute_stack={} long_list_stack={with_long_lists}", DEEPEST.load(Relaxed));
    process::exit(0)
}

#[exception]
fn SysTick() {
    static mut STATE: Option<(Worker<'static>, Handle<'static>)> = None;

    let (worker, graph) = STATE.get_or_insert_with(|| {
        let worker = SCENARIO.worker(GRAPH.config(), 1).through(measure);
        (worker, GRAPH.handle().expect("a free handle"))
    });
    worker.step(graph);
}
