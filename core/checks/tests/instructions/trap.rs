//! Running code one machine instruction at a time, with x86's trap flag.

#![expect(unsafe_code)]

use std::arch::asm;
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::{mem, ptr};

/// While this bit of the flags is set, the thread gets a `SIGTRAP` after each instruction.
const TRAP_FLAG: i64 = 1 << 8;

/// Runs between two instructions, and says whether to go on stepping.
type Visitor<'a> = &'a mut dyn FnMut() -> bool;

thread_local! {
    /// The [`Visitor`] of the call that this thread is stepping through.
    static VISITOR: Cell<*mut c_void> = const { Cell::new(ptr::null_mut()) };
}

// The linker puts these around the program's own code.
unsafe extern "C" {
    static __executable_start: u8;
    static etext: u8;
}

/// Runs `work`, and `visitor` between its instructions as a signal handler would run.
///
/// It passes over the instructions of the C library, so the visitor may allocate and fork.
///
/// # Safety
///
/// The visitor must not touch anything that `work` uses without synchronisation, such as a
/// thread-local, and must not unwind.
pub unsafe fn single_step<T>(mut visitor: Visitor<'_>, work: impl FnOnce() -> T) -> T {
    // SAFETY: all zeroes is a valid `sigaction`, and the handler has the type that `SA_SIGINFO` asks.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_trap as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO;
        assert_eq!(libc::sigaction(libc::SIGTRAP, &action, ptr::null_mut()), 0);
    }
    VISITOR.set((&raw mut visitor).cast());
    let _stepping = Stepping::begin();
    work()
}

/// Keeps the trap flag set until it is dropped, so that no trap outlives the visitor.
struct Stepping;

impl Stepping {
    fn begin() -> Self {
        // SAFETY: it leaves the stack as it was, and the handler for the traps is in place.
        unsafe { asm!("pushfq", "or qword ptr [rsp], {}", "popfq", const TRAP_FLAG) };
        Self
    }
}

impl Drop for Stepping {
    fn drop(&mut self) {
        // SAFETY: it leaves the stack as it was, and only ends the traps.
        unsafe { asm!("pushfq", "and qword ptr [rsp], {}", "popfq", const !TRAP_FLAG) };
    }
}

/// The kernel clears the trap flag for the handler, and restores the saved flags afterwards.
extern "C" fn on_trap(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes the saved context of this thread, for the handler to change.
    let registers = unsafe { &mut (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs };
    let own_code = (&raw const __executable_start).addr()..(&raw const etext).addr();
    if own_code.contains(&(registers[libc::REG_RIP as usize] as usize)) {
        // SAFETY: traps come only within `single_step`, which has lent its visitor to this handler.
        let visitor = unsafe { &mut *VISITOR.get().cast::<Visitor<'_>>() };
        if !visitor() {
            registers[libc::REG_EFL as usize] &= !TRAP_FLAG;
        }
    }
}
