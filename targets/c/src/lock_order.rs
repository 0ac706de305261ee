//! The lock-order checker from C.

use core::{ffi::c_void, mem::MaybeUninit, ptr};

use txgraph::lock_order::{Checker, Full, HeldLocks, Inversion, LockOrder, Verdict};

use crate::loan::Loan;
use crate::plan::{self, Plan};
use crate::pointer;
use crate::status::{
    self, Status, TXGRAPH_ALREADY_REPORTED, TXGRAPH_EDGES_FULL, TXGRAPH_FAILED, TXGRAPH_HELD_FULL,
    TXGRAPH_NO_FREE_HANDLE, TXGRAPH_VERTEX_MISSING, TXGRAPH_VERTICES_FULL, TXGRAPH_WOULD_CYCLE,
};

/// The most locks that a `txgraph_held` can hold.
pub const TXGRAPH_MAX_HELD: usize = 32;

/// The order in which locks have been taken. It may be shared like a graph.
///
/// A lock is any 64-bit number, such as its address. A site is any 32-bit number that tells you
/// where a lock was taken. Read locks count as exclusive.
pub struct CLockOrder {
    checkers: &'static [CChecker],
}

/// Access to a lock order for one call at a time. An interrupt handler needs a checker of its own.
pub struct CChecker(Loan<Checker<'static>>);

/// A cycle of locks that could deadlock. It lasts until the `txgraph_report` that gets it returns.
pub struct CInversion<'c>(Inversion<'c>);

/// The locks that one task or interrupt level holds. Start it as all zeroes, and only read it.
#[repr(C)]
pub struct Held {
    /// The held locks, the oldest first.
    pub locks: [u64; TXGRAPH_MAX_HELD],
    /// How many there are.
    pub count: usize,
}

/// One step of an inversion.
#[repr(C)]
pub struct Step {
    /// The lock that was held.
    pub held: u64,
    /// The lock that was taken meanwhile, which the next step holds.
    pub taken: u64,
    /// Where that first happened.
    pub site: u32,
}

/// Is told of an inversion. It may be null. It must return, and cannot use the checker that calls it.
pub type Report =
    Option<unsafe extern "C" fn(context: *mut c_void, inversion: *const CInversion<'_>)>;

fn plan(
    locks: u32,
    pairs: u32,
    checkers: u32,
) -> Result<Plan<CLockOrder, LockOrder<'static>, CChecker>, Status> {
    let bytes = LockOrder::bytes(locks as usize, pairs as usize, checkers as usize);
    Plan::new(checkers as usize, 0, bytes)
}

/// Runs the body of an exported function, with the checker marked as in a call.
unsafe fn call(
    checker: *mut CChecker,
    body: impl FnOnce(&mut Checker<'static>) -> Result<(), Status>,
) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`, and its one call.
    status::of(|| unsafe { pointer::input(checker)?.0.call(body) })
}

unsafe fn held_locks<'a>(held: *mut Held) -> Result<&'a mut HeldLocks<TXGRAPH_MAX_HELD>, Status> {
    // SAFETY: the caller's pointer, under the contract in `pointer`. `HeldLocks` documents that it has
    // the layout of `Held`, and that any bytes make a valid one.
    unsafe { pointer::output(held.cast()).map(|held| MaybeUninit::assume_init_mut(held)) }
}

unsafe fn tell(report: Report, context: *mut c_void, inversion: Inversion<'_>) {
    if let Some(report) = report {
        // SAFETY: the caller's function, with the caller's context.
        unsafe { report(context, &CInversion(inversion)) }
    }
}

fn of_full(full: Full) -> Status {
    match full {
        Full::Locks => TXGRAPH_VERTICES_FULL,
        Full::Pairs => TXGRAPH_EDGES_FULL,
        Full::Held => TXGRAPH_HELD_FULL,
        _ => TXGRAPH_FAILED,
    }
}

/// Stores in `*bytes` how much memory `txgraph_lock_order_init` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_order_bytes(
    locks: u32,
    pairs: u32,
    checkers: u32,
    bytes: *mut usize,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        unsafe { pointer::output(bytes)? }.write(plan(locks, pairs, checkers)?.bytes());
        Ok(())
    })
}

/// Builds an empty lock order for exactly so many locks and pairs. `memory` is as for `txgraph_init`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_order_init(
    locks: u32,
    pairs: u32,
    checkers: u32,
    memory: *mut c_void,
    bytes: usize,
    order: *mut *mut CLockOrder,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`. It gives up the memory.
        let (order, parts) = unsafe {
            (pointer::output(order)?, plan(locks, pairs, checkers)?.divide(memory, bytes)?)
        };
        let body = LockOrder::new(locks as usize, pairs as usize, checkers as usize, parts.buffer);
        let body = &*parts.body.write(body.map_err(status::of_build_error)?);
        let checkers =
            plan::fill(parts.handles, || Some(CChecker(Loan::new(body.checker().ok()?))))?;
        order.write(parts.head.write(CLockOrder { checkers }));
        Ok(())
    })
}

/// Takes one of the lock order's checkers, without waiting.
///
/// It is cheap enough to take one for each call, so that many tasks can share a few.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_checker_acquire(
    order: *mut CLockOrder,
    checker: *mut *mut CChecker,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (order, checker) = unsafe { (pointer::input(order)?, pointer::output(checker)?) };
        let lent = order.checkers.iter().find(|checker| checker.0.try_lend());
        checker.write(ptr::from_ref(lent.ok_or(TXGRAPH_NO_FREE_HANDLE)?).cast_mut());
        Ok(())
    })
}

/// Gives a checker back. It must not be used again.
///
/// As with `txgraph_release`, a checker whose task was killed in a call gets `TXGRAPH_CALL_IN_FLIGHT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_checker_release(checker: *mut CChecker) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    status::of(|| unsafe { pointer::input(checker)? }.0.give_back())
}

/// Records that `after` was taken at `site` while `before` was held.
///
/// If that would close a cycle, it calls `report` and gives `TXGRAPH_WOULD_CYCLE`. From then on the
/// pair gives `TXGRAPH_ALREADY_REPORTED`, until one of its locks is forgotten. With no room for a
/// lock it gives `TXGRAPH_VERTICES_FULL`, and with none for the pair `TXGRAPH_EDGES_FULL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_record(
    checker: *mut CChecker,
    before: u64,
    after: u64,
    site: u32,
    report: Report,
    context: *mut c_void,
) -> Status {
    let body = |checker: &mut Checker<'static>| {
        match checker.record(before, after, site).map_err(of_full)? {
            Verdict::Consistent => Ok(()),
            Verdict::Inversion(inversion) => {
                // SAFETY: the caller's function and context.
                unsafe { tell(report, context, inversion) };
                Err(TXGRAPH_WOULD_CYCLE)
            }
            Verdict::Reported => Err(TXGRAPH_ALREADY_REPORTED),
            _ => Err(TXGRAPH_FAILED),
        }
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { call(checker, body) }
}

/// Records `lock` after each lock in `*held`, and adds it to them. Call it before waiting for the lock.
///
/// It calls `report` for each new inversion, which does not affect the result. That is
/// `TXGRAPH_VERTICES_FULL`, `TXGRAPH_EDGES_FULL` or `TXGRAPH_HELD_FULL` if something found no room,
/// and then all the rest is still done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_acquire(
    checker: *mut CChecker,
    held: *mut Held,
    lock: u64,
    site: u32,
    report: Report,
    context: *mut c_void,
) -> Status {
    let body = |checker: &mut Checker<'static>| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let held = unsafe { held_locks(held)? };
        // SAFETY: the caller's function and context.
        let report = |inversion: Inversion<'_>| unsafe { tell(report, context, inversion) };
        checker.acquire(held, lock, site, report).map_err(of_full)
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { call(checker, body) }
}

/// Adds a lock to `*held` without recording a pair, as after a try-lock, or gives `TXGRAPH_HELD_FULL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_push(held: *mut Held, lock: u64) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    status::of(|| unsafe { held_locks(held)? }.push(lock).map_err(of_full))
}

/// Removes a lock from `*held`, in any order, or gives `TXGRAPH_VERTEX_MISSING`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_release(held: *mut Held, lock: u64) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let was_held = unsafe { held_locks(held)? }.release(lock);
        if was_held { Ok(()) } else { Err(TXGRAPH_VERTEX_MISSING) }
    })
}

/// Forgets a lock and all its pairs, as when it is destroyed. An unknown lock is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_forget(checker: *mut CChecker, lock: u64) -> Status {
    let body = |checker: &mut Checker<'static>| {
        checker.forget(lock);
        Ok(())
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { call(checker, body) }
}

/// Forgets each lock in the `bytes` addresses from `first` on, as when that memory is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_forget_range(
    checker: *mut CChecker,
    first: u64,
    bytes: u64,
) -> Status {
    let body = |checker: &mut Checker<'static>| {
        if bytes > 0 {
            checker.forget_range(first..=first.saturating_add(bytes - 1));
        }
        Ok(())
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { call(checker, body) }
}

/// Stores how many locks and pairs there are, counting remembered inversions. Either may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_lock_counts(
    checker: *mut CChecker,
    locks: *mut usize,
    pairs: *mut usize,
) -> Status {
    let body = |checker: &mut Checker<'static>| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (locks, pairs) =
            unsafe { (pointer::optional_output(locks)?, pointer::optional_output(pairs)?) };
        if let Some(locks) = locks {
            locks.write(checker.lock_count());
        }
        if let Some(pairs) = pairs {
            pairs.write(checker.pair_count());
        }
        Ok(())
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { call(checker, body) }
}

/// Stores in `*step` one step round the cycle, or gives `TXGRAPH_EDGE_MISSING` past the last.
///
/// Step 0 is the pair that was refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_inversion_step(
    inversion: *const CInversion<'_>,
    index: usize,
    step: *mut Step,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (inversion, step) = unsafe { (pointer::input(inversion)?, pointer::output(step)?) };
        let steps = inversion.0.steps();
        let (held, site) = steps.clone().nth(index).ok_or(status::TXGRAPH_EDGE_MISSING)?;
        let (taken, _) = steps.cycle().nth(index + 1).ok_or(TXGRAPH_FAILED)?;
        step.write(Step { held, taken, site });
        Ok(())
    })
}
