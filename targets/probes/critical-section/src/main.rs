//! Follows the documented recipe for an RTOS, with a critical section that counts its entries.

#![no_std]
#![no_main]

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::{interrupt, register::primask};
use cortex_m_rt::entry;
use semihosting::{println, process};
use txgraph::{Op, StaticGraph};

static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
static ENTRIES: AtomicU32 = AtomicU32::new(0);

struct Counting;
critical_section::set_impl!(Counting);

// SAFETY: the board has one core, and interrupts are masked from `acquire` to its `release`.
unsafe impl critical_section::Impl for Counting {
    unsafe fn acquire() -> u32 {
        let were_enabled = primask::read().is_active();
        interrupt::disable();
        ENTRIES.store(ENTRIES.load(Relaxed) + 1, Relaxed);
        were_enabled.into()
    }

    unsafe fn release(were_enabled: u32) {
        if were_enabled != 0 {
            // SAFETY: this ends the outermost section.
            unsafe { interrupt::enable() }
        }
    }
}

fn entries_during(call: impl FnOnce()) -> u32 {
    let before = ENTRIES.load(Relaxed);
    call();
    assert!(primask::read().is_active(), "a call left interrupts masked");
    ENTRIES.load(Relaxed) - before
}

#[entry]
fn main() -> ! {
    let word = portable_atomic::AtomicU32::new(0);
    let load = entries_during(|| _ = word.load(Relaxed));
    assert!(load == 1, "the docs say that every load enters the section");

    let mut graph = GRAPH.handle().expect("a handle");
    let ops = [Op::InsertVertex(1), Op::InsertEdge(1, 2)];
    let write = entries_during(|| assert!(graph.execute(&ops).is_ok()));
    let read = entries_during(|| assert!(graph.contains_edge(1, 2)));
    assert!(write > 1 && read > 1, "a section must be shorter than a call");

    println!("passed entries_to_write={write} entries_to_read={read}");
    process::exit(0)
}
