//! The course of one transaction over its attempts.

use core::num::NonZeroU32;

use super::{Attempt, Stop};
use crate::Error;
use crate::ledger::Resource;

pub(crate) struct Retry {
    failures: u32,
    limit: Option<NonZeroU32>,
    has_swept: bool,
}

impl Retry {
    #[inline(always)]
    pub(crate) fn new(limit: Option<NonZeroU32>) -> Self {
        Self { failures: 0, limit, has_swept: false }
    }

    /// Returns `Ok` with the next attempt begun. If the last only read, this one reads the past.
    #[cold]
    #[inline(never)]
    pub(crate) fn after(&mut self, stop: Stop, attempt: &mut Attempt<'_, '_>) -> Result<(), Error> {
        match stop {
            Stop::Abort(reason) => Err(Error::Aborted(reason)),
            Stop::ScratchFull => Err(Error::ScratchTooSmall),
            Stop::Unswept => {
                if core::mem::replace(&mut self.has_swept, true) {
                    self.count_failure(attempt)?;
                }
                let layout = attempt.layout();
                attempt.sweep_for(layout.config.max_ops() as i32 * Resource::Edges.unit(layout));
                Ok(())
            }
            Stop::Conflict => {
                self.count_failure(attempt)?;
                let only_read = attempt.is_read_only();
                attempt.restart();
                if only_read {
                    // It relies on no room, so this cannot fail.
                    _ = attempt.enter_past();
                }
                Ok(())
            }
        }
    }

    /// Fails if that was the last attempt allowed.
    pub(crate) fn count_failure(&mut self, attempt: &mut Attempt<'_, '_>) -> Result<(), Error> {
        self.failures = self.failures.wrapping_add(1);
        attempt.store().agent.stats.retries += 1;
        let is_spent = self.limit.is_some_and(|limit| self.failures == limit.get());
        if is_spent { Err(Error::TooManyAttempts) } else { Ok(()) }
    }
}
