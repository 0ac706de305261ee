//! A kernel that sizes its graph at boot, from the memory it finds free.

#![no_std]
#![no_main]

mod machine;

use core::{fmt::Write, mem::MaybeUninit, slice};

use scenario::{Scenario, stack::Painted};
use txgraph::{Config, Graph};

unsafe extern "C" {
    static mut stack_bottom: u32;
    static stack_top: u32;
    static mut free_memory_start: MaybeUninit<u8>;
    static free_memory_end: u8;
}

#[unsafe(no_mangle)]
extern "C" fn kernel_main() -> ! {
    // SAFETY: `boot.s` runs this on that stack, and the target has no red zone.
    let stack = unsafe { Painted::down_to(&raw mut stack_bottom) };
    let start = &raw mut free_memory_start;
    let free = (&raw const free_memory_end).addr() - start.addr();
    // SAFETY: the range is mapped RAM beyond the image, and this is the only reference to it.
    let memory = unsafe { slice::from_raw_parts_mut(start, free) };

    // One vertex for each 256 KiB, as a kernel might size a table.
    let vertices = free >> 18;
    let config = Config::new(vertices, 4 * vertices, 2);
    let bytes = config.bytes().expect("a possible capacity");
    let buffer = &mut memory[..bytes];
    // An emulator's RAM starts as zero and a machine's does not.
    buffer.fill(MaybeUninit::new(0xa5));
    let graph = Graph::new(config, buffer).expect("a buffer that fits");

    let handles = [graph.handle(), graph.handle()].map(|handle| handle.expect("two handles"));
    let report = Scenario::run_in_turns(config, handles);
    let stack = stack.depth_from(&raw const stack_top);
    let printed = writeln!(machine::Console, "{report} buffer={bytes} stack={stack}");
    machine::exit(printed.is_ok())
}
