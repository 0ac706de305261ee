//! An op list, from its first attempt to its outcome.

use super::{Attempt, Conflict, Retry, Scratch, Stop, Worker, ops};
use crate::{Abort, Op};

/// The list must be within the graph's limit on ops.
pub(crate) fn execute(worker: &mut Worker<'_>, ops: &[Op]) -> Result<(), Abort> {
    let attempt = &mut Attempt::new(worker, Scratch::none());
    attempt.may_go_on_after_abort = false;
    let mut retry = Retry::of_op_list(ops);
    loop {
        let stop = match apply_all(attempt, ops) {
            Ok(()) => {
                let outcome =
                    if attempt.is_read_only() { attempt.validate() } else { attempt.commit() };
                match outcome {
                    Ok(()) => return Ok(()),
                    Err(Conflict) => Stop::Conflict,
                }
            }
            // The earlier ops may have looked before some commit, and this one after it. The abort is
            // exact only if what they saw was still true when this one looked.
            Err((index, Stop::Abort(reason))) => match attempt.refresh_once() {
                Ok(true) => return Err(Abort::new(index, reason)),
                Ok(false) => {
                    retry.after_neighbors(attempt);
                    continue;
                }
                Err(Conflict) => Stop::Conflict,
            },
            Err((_, stop)) => stop,
        };
        let goes_on = retry.after(stop, attempt);
        debug_assert!(goes_on.is_ok(), "no op may log more than `sizing::log_words`");
    }
}

/// Returns the index of the first op that cannot be added, if any.
#[inline(always)]
fn apply_all(attempt: &mut Attempt<'_, '_>, ops: &[Op]) -> Result<(), (usize, Stop)> {
    for (index, op) in ops.iter().enumerate() {
        ops::apply(attempt, op).map_err(|stop| (index, stop))?;
    }
    Ok(())
}
