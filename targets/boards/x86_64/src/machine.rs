//! The way into long mode, and QEMU's console and power switch.

use core::arch::{asm, global_asm};
use core::fmt::{self, Write};
use core::panic::PanicInfo;

global_asm!(include_str!("boot.s"), options(att_syntax));

const DEBUG_CONSOLE: u16 = 0xe9;
const DEBUG_EXIT: u16 = 0x501;
const POWER_CONTROL: u16 = 0x604;
const POWER_OFF: u16 = 0x2000;

pub struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            // SAFETY: the device only prints the byte.
            unsafe { asm!("out dx, al", in("dx") DEBUG_CONSOLE, in("al") byte) };
        }
        Ok(())
    }
}

/// Stops QEMU. Its exit device can only give odd statuses, so success is a power-off.
pub fn exit(passed: bool) -> ! {
    let (port, value) = if passed { (POWER_CONTROL, POWER_OFF) } else { (DEBUG_EXIT, 0) };
    loop {
        // SAFETY: either device only ends the machine.
        unsafe { asm!("out dx, ax", "hlt", in("dx") port, in("ax") value) };
    }
}

#[panic_handler]
fn panic(info: &PanicInfo<'_>) -> ! {
    _ = writeln!(Console, "{info}");
    exit(false)
}
