//! The course of one transaction over its attempts.

use core::num::NonZeroU32;

use super::{Attempt, Stop, ops, sweep};
use crate::ledger::Resource;
use crate::{Error, Op};

/// How often an op list that only reads starts again in the present before it moves to a snapshot,
/// unless its handle limits attempts. It is short, and nobody sees it run again, whereas taking a
/// snapshot and leaving it fail every try in flight.
const PATIENCE_OF_AN_OP_LIST: u32 = 3;

pub(crate) struct Retry<'o> {
    failures: u32,
    limit: Option<NonZeroU32>,
    /// The transaction, if it is an op list.
    ops: &'o [Op],
    has_swept: bool,
}

impl<'o> Retry<'o> {
    #[inline]
    pub(crate) fn new(limit: Option<NonZeroU32>) -> Self {
        Self { failures: 0, limit, ops: &[], has_swept: false }
    }

    #[inline]
    pub(super) fn of_op_list(ops: &'o [Op]) -> Self {
        Self { ops, ..Self::new(None) }
    }

    /// Begins the next attempt, or returns the error that ends the transaction.
    #[cold]
    #[inline(never)]
    pub(crate) fn after(&mut self, stop: Stop, attempt: &mut Attempt<'_, '_>) -> Result<(), Error> {
        match stop {
            Stop::Abort(reason) => return Err(Error::Aborted(reason)),
            Stop::ScratchFull => return Err(Error::ScratchTooSmall),
            Stop::Unswept => {
                // The first sweep makes room for any transaction, unless others take it.
                if core::mem::replace(&mut self.has_swept, true) {
                    self.count_failure(attempt)?;
                }
                let layout = attempt.layout();
                attempt.restart();
                sweep::make_room(
                    attempt,
                    Some(layout.max_ops() as i32 * Resource::Edges.unit(layout)),
                );
                attempt.restart();
            }
            Stop::Conflict => {
                self.count_failure(attempt)?;
                self.restart(attempt);
            }
        }
        Ok(())
    }

    /// Begins an op list's next attempt, after writes that have only changed neighbouring keys.
    #[cold]
    pub(super) fn after_neighbors(&mut self, attempt: &mut Attempt<'_, '_>) {
        self.failures = self.failures.wrapping_add(1);
        self.restart(attempt);
    }

    fn restart(&self, attempt: &mut Attempt<'_, '_>) {
        // An insert would leave the snapshot at once. That moves the gate twice, and two handles that
        // find the graph full would spoil each other's exact sums for ever.
        let has_only_read = attempt.is_read_only() && attempt.reservation.is_empty();
        // Nor does a list with a write go there just to abort. All who lost a race for one key would
        // move the gate, and so hold up the writers of all other keys.
        let may_write = self.ops.iter().any(ops::writes);
        let is_patient = !self.ops.is_empty() && attempt.view.store.worker.attempt_limit.is_none();
        attempt.restart();
        if has_only_read && !may_write && (self.failures > PATIENCE_OF_AN_OP_LIST || !is_patient) {
            // No writer can disturb it there. It relies on no room, so this cannot fail.
            _ = attempt.enter_snapshot();
        }
    }

    /// Fails if that was the last attempt allowed.
    pub(crate) fn count_failure(&mut self, attempt: &mut Attempt<'_, '_>) -> Result<(), Error> {
        self.failures = self.failures.wrapping_add(1);
        attempt.view.store.worker.count_retry();
        let is_spent = self.limit.is_some_and(|limit| self.failures == limit.get());
        if is_spent { Err(Error::TooManyAttempts) } else { Ok(()) }
    }
}
