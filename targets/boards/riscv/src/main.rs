//! Four harts on one graph, with a handle each.

#![no_std]
#![no_main]

use core::arch::{asm, global_asm};
use core::sync::atomic::{AtomicUsize, Ordering};

use scenario::{Scenario, stack::Painted};
use semihosting::{println, process};
use txgraph::StaticGraph;

const HARTS: usize = 4;

static GRAPH: StaticGraph<64, 256, HARTS> = StaticGraph::new();
static SCENARIO: Scenario = Scenario::new();
/// Zero until the hart has finished.
static STACK_DEPTHS: [AtomicUsize; HARTS] = [const { AtomicUsize::new(0) }; HARTS];

unsafe extern "C" {
    static mut _stack_start: u32;
    static _hart_stack_size: u8;
    static mut CLINT_MSIP: [u32; HARTS];
}

// riscv-rt asks this which hart clears `.bss`. The others wait here until hart 0 raises their
// flags, so that none of them touches the graph before it is zero.
global_asm!(
    ".section .text._mp_hook, \"ax\"",
    ".global _mp_hook",
    "_mp_hook:",
    "    beqz a0, 2f",
    "    lui t0, %hi(CLINT_MSIP)",
    "    slli t1, a0, 2",
    "    add t0, t0, t1",
    "1:  lw t1, %lo(CLINT_MSIP)(t0)",
    "    beqz t1, 1b",
    "    fence",
    "2:  seqz a0, a0",
    "    ret",
);

fn release_other_harts() {
    // SAFETY: these are the board's flags, and no hart has the interrupt enabled. The fence puts
    // this hart's writes to memory before its writes to the device.
    unsafe {
        asm!("fence");
        (&raw mut CLINT_MSIP).write_volatile([1; HARTS]);
    }
}

#[riscv_rt::entry]
fn main(hart: usize) -> ! {
    let size = (&raw const _hart_stack_size).addr();
    let top = (&raw mut _stack_start).wrapping_byte_sub(hart * size);
    // SAFETY: riscv-rt gives each hart `size` bytes, counting down from `_stack_start`.
    let stack = unsafe { Painted::down_to(top.wrapping_byte_sub(size)) };

    let mut graph = GRAPH.handle().expect("a handle for each hart");
    if hart == 0 {
        SCENARIO.begin(&mut graph);
        release_other_harts();
    }
    let mut worker = SCENARIO.worker(GRAPH.config(), hart);
    while worker.step(&mut graph) {}
    // Relaxed: the figure publishes nothing else.
    STACK_DEPTHS[hart].store(stack.depth_from(top), Ordering::Relaxed);

    if hart == 0 {
        let report = SCENARIO.end(GRAPH.config(), &mut graph).contended();
        let depths = || STACK_DEPTHS.iter().map(|depth| depth.load(Ordering::Relaxed));
        while depths().any(|depth| depth == 0) {}
        let stack = depths().fold(stack.depth_from(top), usize::max);
        println!("{report} harts={HARTS} stack={stack}");
        process::exit(0);
    }
    loop {
        core::hint::spin_loop();
    }
}

#[unsafe(export_name = "ExceptionHandler")]
extern "C" fn exception(_: &riscv_rt::TrapFrame) -> ! {
    panic!("a hart took an exception")
}
