//! Measures stack use: fill the unused part with a pattern, and later see how much is left.

use core::arch::asm;

const PAINT: u32 = 0xc5ac_ce55;

/// The caller's stack pointer.
#[inline(always)]
pub fn pointer() -> *mut u32 {
    let pointer: *mut u32;
    // SAFETY: each of these only copies a register.
    unsafe {
        #[cfg(any(target_arch = "arm", target_arch = "aarch64"))]
        asm!("mov {}, sp", out(reg) pointer, options(nomem, preserves_flags));
        #[cfg(any(target_arch = "riscv32", target_arch = "riscv64"))]
        asm!("mv {}, sp", out(reg) pointer, options(nomem, preserves_flags));
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, rsp", out(reg) pointer, options(nomem, preserves_flags));
    }
    pointer
}

/// A stack whose unused part has been painted.
pub struct Painted {
    bottom: *mut u32,
}

impl Painted {
    /// Paints from `bottom` up to the stack pointer.
    ///
    /// # Safety
    ///
    /// That range must belong to the running stack, and the target must have no red zone.
    #[inline(always)]
    pub unsafe fn down_to(bottom: *mut u32) -> Self {
        let mut word = pointer();
        while word > bottom {
            word = word.wrapping_sub(1);
            // SAFETY: nothing lives below the stack pointer.
            unsafe { word.write_volatile(PAINT) };
        }
        Self { bottom }
    }

    /// The bytes from `top` down to the deepest word written since. Panics if no paint is left.
    #[inline(always)]
    pub fn depth_from(&self, top: *const u32) -> usize {
        let mut word = self.bottom;
        // SAFETY: the words from `bottom` up are stack, and a live frame ends the paint.
        while unsafe { word.read_volatile() } == PAINT {
            word = word.wrapping_add(1);
        }
        assert!(word > self.bottom, "the stack overflowed");
        top.addr() - word.addr()
    }
}
