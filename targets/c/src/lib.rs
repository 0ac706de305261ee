//! txgraph for C. The doc comments of the public items become `include/txgraph.h`.
//!
//! So that the ABI can grow, objects are opaque, codes are plain integers that are never reused,
//! and the configuration carries its own size.

#![no_std]
#![expect(clippy::missing_safety_doc, reason = "`pointer` states the one contract of them all")]

pub mod graph;
pub mod handle;
mod iter;
mod loan;
pub mod lock_order;
pub mod op;
mod plan;
mod pointer;
pub mod query;
pub mod status;
pub mod table;
pub mod traversal;

/// No input leads here, only a bug or overwritten memory. Nothing unwinds into C: it traps, as
/// `__builtin_trap` does.
#[panic_handler]
fn trap(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        // SAFETY: each of these only raises the undefined-instruction exception.
        unsafe {
            #[cfg(any(target_arch = "arm", target_arch = "aarch64"))]
            core::arch::asm!("udf #0");
            #[cfg(any(target_arch = "riscv32", target_arch = "riscv64"))]
            core::arch::asm!("unimp");
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            core::arch::asm!("ud2");
        }
    }
}
