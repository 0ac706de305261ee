//! Copies of the process. Each tries one interrupt, so the original steps through a call only once.

#![expect(unsafe_code)]

use std::io::{self, Write};
use std::panic;

/// A copy that runs for longer is taken to be blocked.
const PATIENCE_SECONDS: u32 = 60;

pub enum Fork {
    /// This is the copy. It must end with [`succeed`] or with a panic.
    Copy,
    /// This is the original, and the copy has ended as given.
    Original(Result<(), &'static str>),
}

/// Copies the process with just this thread. The original waits until the copy has ended.
pub fn fork() -> Fork {
    // SAFETY: the copy shares no lock with other threads but the allocator's, which glibc hands
    // over, and those that a panic takes, for which the alarm is there.
    let copy = unsafe { libc::fork() };
    if copy == 0 {
        // SAFETY: it has no preconditions.
        unsafe { libc::alarm(PATIENCE_SECONDS) };
        panic::set_hook(Box::new(|panic| {
            // What `eprintln` prints, the test harness would keep in the copy's memory.
            _ = writeln!(io::stderr(), "{panic}");
            exit(1)
        }));
        return Fork::Copy;
    }
    let mut status = 0;
    // SAFETY: `status` is valid to write.
    let has_ended = copy > 0 && unsafe { libc::waitpid(copy, &mut status, 0) } == copy;
    Fork::Original(match status {
        _ if !has_ended => Err("the process could not be copied"),
        0 => Ok(()),
        libc::SIGALRM => Err("a call was blocked"),
        _ => Err("a check failed"),
    })
}

/// Ends a copy whose checks have passed.
pub fn succeed() -> ! {
    exit(0)
}

fn exit(code: i32) -> ! {
    // SAFETY: it has no preconditions, and it runs none of the original's exit handlers.
    unsafe { libc::_exit(code) }
}
