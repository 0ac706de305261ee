//! Searches that a conflict does not send back to the start.
//!
//! To show that no path leads from one vertex to another, any set will do that holds the first,
//! lacks the second, and has no edge leading out. So only what has changed is scanned again.

use super::breadth::Search;
use super::transaction::{Verdict, is_new_edge};
use crate::engine::{Answer, Attempt, Place, Presence, Retry, Stop};
use crate::vertex_list::ListKind;
use crate::{Error, Op, Reason};

#[derive(Clone, Copy)]
pub(super) enum Question {
    Reachable { from: u32, to: u32 },
    Insert { v: u32, w: u32, value: u32 },
}

/// For `Reachable`, the verdict is that on an edge from `to` to `from`, which is not really inserted:
/// `Refused` means that there is a path, and `Inserted` that there is none.
pub(super) fn answer(
    attempt: &mut Attempt<'_, '_>,
    mut retry: Retry<'_>,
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
                if search.is_doubtful || !question.is_still_open(attempt) =>
            {
                Err(Stop::Conflict)
            }
            Ok(Some(row)) => Ok(Verdict::Refused(search.table.cycle(row))),
            Err(stop) => Err(stop),
        };
        match outcome {
            Ok(verdict) => return Ok(verdict),
            Err(Stop::Conflict) if is_closed && !attempt.is_in_snapshot() => {
                retry.count_failure(attempt)?;
                attempt.forget_writes();
                if let Question::Reachable { .. } = question {
                    _ = attempt.enter_snapshot();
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

/// An answer that is true at one instant, and that the attempt does not go on to rely on.
fn look_up(attempt: &mut Attempt<'_, '_>, place: Place) -> Result<Answer, Stop> {
    let answer = attempt.store().look_up(place);
    attempt.store().check_snapshot()?;
    Ok(answer)
}

impl Question {
    fn search(
        self,
        attempt: &mut Attempt<'_, '_>,
        search: &mut Search<'_>,
    ) -> Result<Option<u32>, Stop> {
        attempt.forget_reads();
        match self {
            Self::Reachable { from, to } => {
                look_up(attempt, Place::value(from))?.into_result()?;
                search.run(attempt, ListKind::Out, from, Some(to))
            }
            Self::Insert { v, w, .. } => match look_up(attempt, Place::edge(v, w))?.presence {
                Presence::EdgeMissing => search.connect(attempt, w, v),
                other => Err(other.reason().into()),
            },
        }
    }

    /// Whether all that the search has read was true at an instant at which the question made sense.
    fn is_still_open(self, attempt: &mut Attempt<'_, '_>) -> bool {
        let makes_sense = match self {
            Self::Reachable { from, .. } => attempt.apply(&Op::FindVertex(from)).is_ok(),
            Self::Insert { v, w, .. } => is_new_edge(attempt, v, w) == Ok(true),
        };
        makes_sense && attempt.validate().is_ok()
    }

    /// Once the search has found no path.
    fn conclude(self, attempt: &mut Attempt<'_, '_>) -> Result<Verdict, Stop> {
        attempt.ignore_deletions();
        match self {
            Self::Reachable { from, .. } => {
                let is_there = attempt.apply(&Op::FindVertex(from));
                attempt.validate()?;
                is_there?;
            }
            Self::Insert { v, w, value } => match attempt.apply(&Op::InsertEdgeWith(v, w, value)) {
                Ok(()) => attempt.commit()?,
                Err(Stop::Abort(Reason::EdgeExists)) => return Ok(Verdict::AlreadyPresent),
                // A full graph, or a lookup in a cancelled snapshot, may be true of no instant.
                Err(abort @ Stop::Abort(_)) => {
                    attempt.validate()?;
                    return Err(abort);
                }
                Err(stop) => return Err(stop),
            },
        }
        Ok(Verdict::Inserted)
    }
}
