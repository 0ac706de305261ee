//! Counts instructions with SysTick, which QEMU's `-icount` ties to them.

use core::arch::asm;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_rt::exception;

/// The board's clock runs at 25 MHz.
const NANOS_PER_TICK: u32 = 40;
/// From `-icount shift=7`. At over two ticks an instruction, rounding gives the exact count.
const NANOS_PER_INSTRUCTION: u32 = 1 << 7;
const LONGEST: u32 = (1 << 24) - 1;

/// What the handler read from the timer, or zero if it has not run.
static AT_ENTRY: AtomicU32 = AtomicU32::new(0);

#[exception]
fn SysTick() {
    AT_ENTRY.store(SYST::get_current(), Relaxed);
}

fn instructions(ticks: u32) -> u32 {
    (ticks * NANOS_PER_TICK + NANOS_PER_INSTRUCTION / 2) / NANOS_PER_INSTRUCTION
}

pub struct Clock {
    timer: SYST,
    /// What `count` finds for a call that does nothing.
    overhead: u32,
}

impl Clock {
    /// Panics unless code of a known length is counted exactly.
    pub fn new(mut timer: SYST) -> Self {
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(LONGEST);
        timer.enable_counter();
        let mut clock = Self { timer, overhead: 0 };
        clock.overhead = clock.count(&mut || ());
        // SAFETY: these instructions do nothing.
        let known = clock.count(&mut || unsafe { asm!(".rept 1001", "nop", ".endr") });
        assert_eq!(known, 1001, "this image needs QEMU's -icount shift=7");
        clock
    }

    /// The instructions that `call` runs.
    #[inline(never)]
    pub fn count(&mut self, call: &mut dyn FnMut()) -> u32 {
        self.restart(LONGEST);
        let start = SYST::get_current();
        call();
        let end = SYST::get_current();
        assert!(!self.timer.has_wrapped(), "a call too long to count");
        instructions(start - end) - self.overhead
    }

    /// Raises an interrupt about `after` instructions into `call`, and counts the instructions
    /// from then until its handler has read the timer. `None` if the call had ended by then.
    #[inline(never)]
    pub fn interrupt_delay(&mut self, after: u32, call: &mut dyn FnMut()) -> Option<u32> {
        AT_ENTRY.store(0, Relaxed);
        self.timer.enable_interrupt();
        self.restart(after * NANOS_PER_INSTRUCTION / NANOS_PER_TICK);
        // This takes effect as the interrupt is raised, and so times the wait.
        self.timer.set_reload(LONGEST);
        call();
        self.timer.disable_interrupt();
        let at_entry = AT_ENTRY.load(Relaxed);
        (at_entry != 0).then(|| instructions(LONGEST + 1 - at_entry))
    }

    fn restart(&mut self, ticks: u32) {
        self.timer.set_reload(ticks);
        self.timer.clear_current();
        while SYST::get_current() == 0 {}
    }
}
