//! What the flash probes share. They are linked and compared by size, never run.

#![no_std]

use core::hint::black_box;

use txgraph::{Handle, NoFreeHandle};

/// Links all of `execute`, by hiding the graph, the ops and the result from the optimiser.
#[inline(never)]
pub fn execute_anything(handle: Result<Handle<'_>, NoFreeHandle>) {
    if let Ok(mut graph) = black_box(handle) {
        _ = black_box(graph.execute(black_box(&[])));
    }
}

/// Ends a probe.
pub fn stop() -> ! {
    cortex_m::asm::udf()
}

/// Prints nothing, so that no formatting code is counted against the graph.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    stop()
}
