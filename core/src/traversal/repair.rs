//! Searches that a conflict does not send back to the start.
//!
//! To show that no path leads from one vertex to another, any set will do that holds the first,
//! lacks the second, and has no edge leading out. So only what has changed is scanned again.

use super::breadth::Search;
use super::transaction::{Verdict, is_new_edge};
use crate::engine::{Attempt, Retry, Stop};
use crate::vertex_list::Part;
use crate::{Error, Op, Reason};

#[derive(Clone, Copy)]
pub(super) enum Question {
    Reachable { from: u32, to: u32 },
    Insert { v: u32, w: u32 },
}

/// For `Reachable`, `Refused` means that there is a path.
pub(super) fn answer(
    attempt: &mut Attempt<'_, '_>,
    mut retry: Retry,
    work: &mut [u32],
    question: Question,
) -> Result<Verdict, Error> {
    let (mut search, mut is_closed) = (Search::new(work), false);
    attempt.make_repairable();
    loop {
        let is_repaired = is_closed && search.repair(attempt);
        let found = if is_repaired {
            Ok(None)
        } else {
            match question.search(attempt, &mut search) {
                Err(Stop::Abort(Reason::EdgeExists)) => return Ok(Verdict::AlreadyPresent),
                found => found,
            }
        };
        is_closed = found == Ok(None);
        let outcome = match found {
            Ok(None) => question.conclude(attempt),
            // A mixed state can have a path, or look larger, when no real one does.
            Ok(Some(_)) | Err(Stop::ScratchFull)
                if search.is_doubtful || attempt.validate().is_err() =>
            {
                Err(Stop::Conflict)
            }
            Ok(Some(row)) => Ok(Verdict::Refused(search.table.cycle(row))),
            Err(stop) => Err(stop),
        };
        match outcome {
            Ok(verdict) => return Ok(verdict),
            Err(Stop::Conflict) if is_closed && !attempt.is_in_past() => {
                retry.count_failure(attempt)?;
                attempt.forget_writes();
                if let Question::Reachable { .. } = question {
                    _ = attempt.enter_past();
                }
            }
            // What a repair has gathered may leave no room for the rest.
            Err(Stop::ScratchFull)
                if is_closed
                    && (is_repaired || search.is_doubtful || attempt.validate().is_err()) =>
            {
                is_closed = false;
                retry.after(Stop::Conflict, attempt)?;
            }
            Err(stop) => {
                is_closed = false;
                retry.after(stop, attempt)?;
            }
        }
    }
}

impl Question {
    fn search(
        self,
        attempt: &mut Attempt<'_, '_>,
        search: &mut Search<'_>,
    ) -> Result<Option<u32>, Stop> {
        attempt.forget_reads(0);
        match self {
            Self::Reachable { from, to } => {
                attempt.apply(Op::FindVertex(from))?;
                search.run(attempt, Part::Out, from, Some(to))
            }
            Self::Insert { v, w } if is_new_edge(attempt, v, w)? => search.connect(attempt, w, v),
            Self::Insert { .. } => Err(Reason::EdgeExists.into()),
        }
    }

    /// Once the search has found no path.
    fn conclude(self, attempt: &mut Attempt<'_, '_>) -> Result<Verdict, Stop> {
        attempt.ignore_deletions();
        match self {
            Self::Reachable { from, .. } => {
                attempt.apply(Op::FindVertex(from))?;
                attempt.validate()?;
            }
            Self::Insert { v, w } => match attempt.apply(Op::InsertEdge(v, w)) {
                Ok(()) => attempt.commit()?,
                Err(Stop::Abort(Reason::EdgeExists)) => return Ok(Verdict::AlreadyPresent),
                Err(full @ Stop::Abort(Reason::EdgesFull)) => {
                    return attempt.validate().map_err(Stop::from).and(Err(full));
                }
                Err(stop) => return Err(stop),
            },
        }
        Ok(Verdict::Inserted)
    }
}
