//! The course of one transaction over its attempts.

use core::num::NonZeroU32;

use super::{Attempt, Stop, Worker};
use crate::Error;

/// One attempt in this many watches the gate. The others stay optimistic, because a watcher fails
/// whenever anything at all commits.
const ATTEMPTS_PER_WATCH: u32 = 4;

pub(crate) struct Retry {
    failures: u32,
    /// Attempts that got as far as committing. Only those can watch, so only those take a turn.
    commits_tried: u32,
    limit: Option<NonZeroU32>,
    recount: bool,
}

impl Retry {
    #[inline]
    pub(crate) fn new(limit: Option<NonZeroU32>) -> Self {
        Self { failures: 0, commits_tried: 0, limit, recount: false }
    }

    #[inline]
    pub(crate) fn begin<'a, 'g>(
        &self,
        worker: &'a mut Worker<'g>,
        scratch: &'a mut [u32],
    ) -> Attempt<'a, 'g> {
        if self.recount {
            worker.help_sweeps();
        }
        Attempt::new(worker, scratch, self.recount)
    }

    /// Commits an attempt that has writes, and sweeps up after it.
    #[inline]
    pub(crate) fn commit(&mut self, attempt: &mut Attempt<'_, '_>) -> Result<(), Stop> {
        let outcome = attempt.commit(self.takes_turn_to_watch());
        attempt.worker.sweep_own();
        outcome
    }

    /// Returns `Ok` if there is to be another attempt.
    #[cold]
    pub(crate) fn after(&mut self, stop: Stop, worker: &mut Worker<'_>) -> Result<(), Error> {
        match stop {
            Stop::Abort(reason) => Err(Error::Aborted(reason)),
            Stop::ScratchFull => Err(Error::ScratchTooSmall),
            Stop::Recount if !self.recount => {
                self.recount = true;
                Ok(())
            }
            Stop::Recount | Stop::Conflict => {
                self.count_failure(worker);
                let spent = self.limit.is_some_and(|limit| self.failures == limit.get());
                if spent { Err(Error::TooManyAttempts) } else { Ok(()) }
            }
        }
    }

    pub(super) fn count_failure(&mut self, worker: &mut Worker<'_>) {
        self.failures = self.failures.wrapping_add(1);
        worker.stats.retries += 1;
    }

    #[inline]
    pub(super) fn takes_turn_to_watch(&mut self) -> bool {
        self.commits_tried = self.commits_tried.wrapping_add(1);
        self.commits_tried.is_multiple_of(ATTEMPTS_PER_WATCH)
    }
}
