//! An op list, from its first attempt to its outcome.

use super::{Attempt, Retry, Scratch, Stop, Worker};
use crate::{Abort, Op};

/// The list must be within the graph's limit on ops.
pub(crate) fn execute(worker: &mut Worker<'_>, ops: &[Op]) -> Result<(), Abort> {
    let attempt = &mut Attempt::new(worker, Scratch::NONE);
    let mut retry = Retry::of_op_list();
    loop {
        match run_once(attempt, ops) {
            Ok(outcome) => return outcome,
            Err(stop) => {
                let goes_on = retry.after(stop, attempt);
                debug_assert!(goes_on.is_ok(), "a handle's block holds the log of any op list");
            }
        }
    }
}

#[inline]
fn run_once(attempt: &mut Attempt<'_, '_>, ops: &[Op]) -> Result<Result<(), Abort>, Stop> {
    for (index, op) in ops.iter().enumerate() {
        match attempt.apply(op) {
            Ok(()) => {}
            Err(Stop::Abort(reason)) => {
                // The earlier ops may have looked before a commit and this one after it. The abort
                // is exact only if all that they saw was true at one instant.
                attempt.validate()?;
                return Ok(Err(Abort::new(index, reason)));
            }
            Err(stop) => return Err(stop),
        }
    }
    if attempt.is_read_only() {
        attempt.validate()?
    } else {
        attempt.commit()?
    }
    Ok(Ok(()))
}
