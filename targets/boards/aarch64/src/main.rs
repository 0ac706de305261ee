//! A static graph on a Cortex-A core.

#![no_std]
#![no_main]

use aarch64_rt::{
    ExceptionHandlers, InitialPagetable, entry, exception_handlers, initial_pagetable,
};
use scenario::{Scenario, stack::Painted};
use semihosting::{println, process};
use txgraph::StaticGraph;

static GRAPH: StaticGraph<64, 256, 2> = StaticGraph::new();

// Atomics are only sure to work on normal, cacheable memory, and with the MMU off there is none.
// This maps the gigabyte of RAM onto itself.
initial_pagetable!({
    const RAM: usize = 0x4000_0000;
    const BLOCK: usize = 0b01;
    const WRITE_BACK: usize = 1 << 2;
    const INNER_SHAREABLE: usize = 0b11 << 8;
    const ACCESSED: usize = 1 << 10;
    let mut table = [0; 512];
    table[RAM >> 30] = RAM | BLOCK | WRITE_BACK | INNER_SHAREABLE | ACCESSED;
    InitialPagetable(table)
});

struct PanicOnException;
impl ExceptionHandlers for PanicOnException {}
exception_handlers!(PanicOnException);

unsafe extern "C" {
    static mut boot_stack_begin: u32;
    static boot_stack_end: u32;
}

entry!(main, 4);
fn main(_: u64, _: u64, _: u64, _: u64) -> ! {
    // SAFETY: aarch64-rt runs `main` on the boot stack.
    let stack = unsafe { Painted::down_to(&raw mut boot_stack_begin) };
    let handles = [GRAPH.handle(), GRAPH.handle()].map(|handle| handle.expect("two handles"));
    let report = Scenario::run_in_turns(GRAPH.config(), handles);
    println!("{report} stack={}", stack.depth_from(&raw const boot_stack_end));
    process::exit(0)
}
