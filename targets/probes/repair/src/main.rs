//! Deadlock checks in the main loop must finish, without history, while a 1 kHz interrupt keeps
//! moving an edge that they scan. Under `-icount` the outcome is the same on every run.

#![no_std]
#![no_main]

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_rt::{entry, exception};
use semihosting::{println, process};
use txgraph::{AcyclicInsert, Handle, Op, StaticGraph, traversal_words};

/// A millisecond of the board's 25 MHz clock.
const PERIOD: u32 = 25_000;
const INTERRUPTS: u32 = 2_000;
const SHORT_CHAIN: u32 = 30;
const MOST_VERTICES: usize = 1024;
/// It waits for the chain's first vertex, which takes a search of the whole chain.
const WAITER: u32 = u32::MAX;

// With checked endpoints, a search back from the waiter would end at once.
static GRAPH: StaticGraph<MOST_VERTICES, MOST_VERTICES, 2> = StaticGraph::new();
static MOVES_LEFT: AtomicU32 = AtomicU32::new(0);

/// Moves an edge of the vertex that is scanned first, between the targets 2 and 3.
#[exception]
fn SysTick() {
    static mut HANDLE: Option<Handle<'static>> = None;

    let graph = HANDLE.get_or_insert_with(|| GRAPH.handle().expect("a handle for the interrupt"));
    if let Some(left) = MOVES_LEFT.load(Relaxed).checked_sub(1) {
        let moved = [Op::DeleteEdge(0, 3 - left % 2), Op::InsertEdge(0, 2 + left % 2)];
        graph.execute(&moved).expect("the edge is where the last interrupt left it");
        MOVES_LEFT.store(left, Relaxed);
    }
}

struct Chain {
    graph: Handle<'static>,
    length: u32,
    timer: SYST,
    scratch: [u32; traversal_words(MOST_VERTICES)],
}

impl Chain {
    fn grow(&mut self) {
        let last = self.length;
        self.graph.insert_vertex(last).expect("room for a longer chain");
        if last > 0 {
            self.graph.insert_edge(last - 1, last).expect("room for a longer chain");
        }
        self.length += 1;
    }

    fn start_waiting(&mut self) {
        let verdict = self.graph.insert_edge_acyclic(WAITER, 0, &mut self.scratch);
        assert!(verdict == Ok(AcyclicInsert::Inserted), "the wait closes no cycle");
    }

    fn stop_waiting(&mut self) {
        assert!(self.graph.remove_edge(WAITER, 0), "the wait was recorded");
    }

    fn restart_timer(&mut self, ticks: u32) {
        self.timer.set_reload(ticks - 1);
        self.timer.clear_current();
        while SYST::get_current() == 0 {}
    }

    /// The clock ticks that one undisturbed check takes.
    fn idle_ticks(&mut self) -> u32 {
        self.restart_timer(1 << 24);
        let start = SYST::get_current();
        self.start_waiting();
        let ticks = start - SYST::get_current();
        self.stop_waiting();
        ticks
    }

    /// Prints and returns how many checks finish before the interrupts end.
    fn race(&mut self, name: &str) -> u32 {
        let micros = self.idle_ticks() * 1_000 / PERIOD;
        let (retries, mut finished, mut longest) = (self.graph.stats().retries(), 0, 0);
        MOVES_LEFT.store(INTERRUPTS, Relaxed);
        self.restart_timer(PERIOD);
        self.timer.enable_interrupt();
        while let before @ 1.. = MOVES_LEFT.load(Relaxed) {
            self.start_waiting();
            let after = MOVES_LEFT.load(Relaxed);
            finished += u32::from(after > 0);
            longest = longest.max(before - after);
            self.stop_waiting();
        }
        self.timer.disable_interrupt();

        let conflicts = self.graph.stats().retries() - retries;
        println!(
            "figures {name}: vertices={} idle_micros={micros} finished={finished}/{INTERRUPTS} \
             conflicts={conflicts} most_interrupts_in_a_check={longest}",
            self.length
        );
        assert!(conflicts > 0, "the interrupt never disturbed a search");
        finished
    }
}

#[entry]
fn main() -> ! {
    // SAFETY: nothing else uses the core's peripherals.
    let mut timer = unsafe { cortex_m::Peripherals::steal() }.SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(PERIOD);
    timer.enable_counter();

    let graph = GRAPH.handle().expect("a handle for the main loop");
    let scratch = [0; traversal_words(MOST_VERTICES)];
    let chain = &mut Chain { graph, length: 0, timer, scratch };
    (0..SHORT_CHAIN).for_each(|_| chain.grow());
    chain.graph.execute(&[Op::InsertVertex(WAITER), Op::InsertEdge(0, 2)]).expect("room");

    let short = chain.race("short");
    while chain.idle_ticks() < 3 * PERIOD {
        chain.grow();
    }
    let long = chain.race("long");

    assert!(short >= INTERRUPTS, "fewer short checks finished than there were interrupts");
    assert!(long > 0, "no check of three periods finished");
    println!("passed");
    process::exit(0)
}
