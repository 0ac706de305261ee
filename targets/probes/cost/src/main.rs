//! Counts the instructions of each call on a Cortex-M3, and prints them as a Markdown table.

#![no_std]
#![no_main]

mod clock;
mod contender;
mod lock_order;
mod maps;
mod shape;
mod trial;

use core::fmt;

use semihosting::{println, process};
use txgraph::{StaticGraph, endpoints::Directed};

use clock::Clock;
use contender::{EDGES, LockFree, VERTICES};
use maps::Masked;
use trial::{CALLS, Trial};

static UNCHECKED: StaticGraph<VERTICES, EDGES, 2> = StaticGraph::new();
static DIRECTED: StaticGraph<VERTICES, EDGES, 2, Directed> = StaticGraph::new();

#[cortex_m_rt::entry]
fn main() -> ! {
    // SAFETY: nothing else uses the core's peripherals.
    let clock = &mut Clock::new(unsafe { cortex_m::Peripherals::steal() }.SYST);
    let costs = [
        Trial::run(&mut LockFree::new(UNCHECKED.handle().expect("a free handle")), clock),
        Trial::run(&mut LockFree::new(DIRECTED.handle().expect("a free handle")), clock),
        Trial::run(&mut Masked::new(), clock),
    ];

    row("Instructions: median (worst)", ["`Unchecked`", "`Directed`", "Maps"]);
    println!("|---|--:|--:|--:|");
    for (call, name) in CALLS.into_iter().enumerate() {
        let counts = costs.each_ref().map(|costs| costs.calls[call].map(Grouped));
        row(name, counts.map(|[median, worst]| cell(format_args!("{median} ({worst})"))));
    }
    row("Interrupt entry delay, worst", costs.map(|costs| cell(Grouped(costs.interrupt_delay))));
    for (name, counts) in lock_order::CALLS.into_iter().zip(lock_order::costs(clock)) {
        let [median, worst] = counts.map(Grouped);
        row(name, [cell(format_args!("{median} ({worst})")), cell(""), cell("")]);
    }
    println!("passed");
    process::exit(0)
}

/// Text that can be padded.
fn cell(contents: impl fmt::Display) -> heapless::String<24> {
    heapless::format!("{contents}").expect("a short cell")
}

fn row(name: &str, [unchecked, directed, maps]: [impl fmt::Display; 3]) {
    println!("| {name:31} | {unchecked:>17} | {directed:>17} | {maps:>17} |");
}

/// A number with commas between its thousands.
struct Grouped(u32);

impl fmt::Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0 / 1000, self.0 % 1000) {
            (0, units) => write!(f, "{units}"),
            (thousands, units) => write!(f, "{},{units:03}", Self(thousands)),
        }
    }
}
