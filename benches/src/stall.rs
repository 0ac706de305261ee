//! Suspends a thread in the middle of a transaction.
//!
//! The thread is interrupted by a signal and parked in the handler, at whatever instruction it had
//! reached. For its worst case, a rival with locks can instead stop itself while it holds them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering, compiler_fence};
use std::time::{Duration, Instant};
use std::{ptr, thread};

/// How long a thread gets to reach a place where it can be stopped.
const PATIENCE: Duration = Duration::from_secs(2);

thread_local! {
    /// Set while this thread is inside [`Stall::anywhere_in`].
    static EXPOSED: AtomicPtr<Stall> = const { AtomicPtr::new(ptr::null_mut()) };
}

/// A request that a thread stop.
// Relaxed throughout: the flags publish no data.
#[derive(Default)]
pub struct Stall {
    stopped: AtomicBool,
    released: AtomicBool,
}

impl Stall {
    /// Stops now, if asked to.
    #[inline]
    pub(crate) fn here(stall: Option<&Self>) {
        if let Some(stall) = stall {
            stall.stop();
        }
    }

    /// Lets a signal stop this thread anywhere inside `call`.
    pub(crate) fn anywhere_in<T>(&self, call: impl FnOnce() -> T) -> T {
        // The fences keep `call` between the two stores, as this thread's handler sees them.
        let expose = |stall: *const Self| {
            compiler_fence(Ordering::SeqCst);
            EXPOSED.with(|exposed| exposed.store(stall.cast_mut(), Ordering::Relaxed));
            compiler_fence(Ordering::SeqCst);
        };
        expose(self);
        scopeguard::defer!(expose(ptr::null()));
        call()
    }

    /// Whether the thread is free to go on, and to finish.
    pub fn is_released(&self) -> bool {
        self.released.load(Ordering::Relaxed)
    }

    /// Lets the thread go on.
    pub fn release(&self) {
        self.released.store(true, Ordering::Relaxed);
    }

    /// Only atomics and `nanosleep`, so a signal handler may call it.
    #[cold]
    fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
        while !self.is_released() {
            thread::sleep(Duration::from_millis(5));
        }
    }

    /// Runs `victim` on a new thread and, once that has stopped, `meanwhile` on this one.
    ///
    /// `victim` must run transactions until it is released. Returns `None` if it never stopped.
    pub fn suspend<T>(
        victim: impl FnOnce(&Self) + Send,
        meanwhile: impl FnOnce(&Self) -> T,
    ) -> Option<T> {
        let after_a_while = || {
            thread::sleep(Duration::from_millis(1));
            true
        };
        Self::suspend_when(victim, after_a_while, meanwhile)
    }

    /// As [`Stall::suspend`], but signals as soon as `is_due` says so, and gives up if `victim`
    /// returns.
    pub(crate) fn suspend_when<T>(
        victim: impl FnOnce(&Self) + Send,
        mut is_due: impl FnMut() -> bool,
        meanwhile: impl FnOnce(&Self) -> T,
    ) -> Option<T> {
        let stall = &Self::default();
        let (target, is_watched) = (&OnceLock::new(), &AtomicBool::new(false));
        thread::scope(|scope| {
            let running = scope.spawn(move || {
                target.get_or_init(signal::Target::this_thread);
                // A victim with little to do could be done before a sleeping watcher woke.
                while !is_watched.load(Ordering::Relaxed) {
                    thread::yield_now();
                }
                victim(stall);
            });
            scopeguard::defer!(stall.release());
            let target = target.wait();
            is_watched.store(true, Ordering::Relaxed);
            let start = Instant::now();
            while !stall.stopped.load(Ordering::Relaxed) {
                if start.elapsed() > PATIENCE || running.is_finished() {
                    return None;
                }
                if is_due() {
                    target.interrupt();
                    thread::yield_now();
                }
            }
            Some(meanwhile(stall))
        })
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod signal {
    use super::{EXPOSED, Ordering};

    extern "C" fn stop_if_exposed(_signal: libc::c_int) {
        let stall = EXPOSED.with(|exposed| exposed.load(Ordering::Relaxed));
        // SAFETY: the pointer is set only while this thread is inside `anywhere_in`, which borrows
        // the stall and cannot return before this handler does.
        if let Some(stall) = unsafe { stall.as_ref() } {
            stall.stop();
        }
    }

    /// A `pthread_t`, which is not `Send` everywhere.
    pub struct Target(usize);

    impl Target {
        pub fn this_thread() -> Self {
            let handler: extern "C" fn(libc::c_int) = stop_if_exposed;
            // SAFETY: the handler reads a thread-local that needs no initialisation, and otherwise
            // does only what is async-signal-safe. `pthread_self` has no precondition.
            unsafe {
                libc::signal(libc::SIGUSR1, handler as libc::sighandler_t);
                Self(libc::pthread_self() as usize)
            }
        }

        pub fn interrupt(&self) {
            // SAFETY: `suspend_when` holds the thread's join handle for as long as it calls this, so
            // the thread is neither joined nor detached and its id is valid.
            unsafe { libc::pthread_kill(self.0 as libc::pthread_t, libc::SIGUSR1) };
        }
    }
}

/// Without signals only a lock's holder ever stops, and the other figures are left out.
#[cfg(not(unix))]
mod signal {
    pub struct Target;

    impl Target {
        pub fn this_thread() -> Self {
            Self
        }

        pub fn interrupt(&self) {}
    }
}
