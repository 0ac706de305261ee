//! The one pair that may break [the rule of levels](super::levels).
//!
//! A pair is *unsettled* when a search has shown that it closes no cycle, but more locks must move than
//! one change can write. The graph names that pair, and whoever wants to add another settles it first.
//! So a stalled caller blocks nobody, and all callers move locks towards one goal. If each moved them for
//! a pair of its own, two could undo each other's moves for ever.

use super::budget::Budget;
use super::change::{Change, atomically};
use super::key::{Key, Side};
use super::levels;
use super::lift::{Lift, MAX_MOVES};
use super::pairs::{Kind, Pair};
use super::scratch::Scratch;
use crate::{Error, Handle, Op, Reason};

/// The vertex whose two edges, if it has any, hold the keys of the unsettled pair.
const ENDS: u32 = super::change::VERSION;

pub(super) fn pair(change: &mut Change<'_, '_, '_>) -> Result<Option<Pair>, Error> {
    let Some(before) = change.edge_value(ENDS, Side::Before as u32)? else { return Ok(None) };
    let after = change.edge_value(ENDS, Side::After as u32)?.ok_or(Reason::EdgeMissing)?;
    Ok(Some(Pair { before: Key(before), after: Key(after) }))
}

pub(super) fn mark(change: &mut Change<'_, '_, '_>, pair: Pair) {
    for side in [Side::After, Side::Before] {
        change.write(Op::InsertEdgeWith(ENDS, side as u32, pair.end(side).0));
    }
}

/// Moves locks until it sees that no pair is unsettled.
pub(super) fn settle(graph: &mut Handle<'_>, scratch: &mut Scratch<'_>) -> Result<(), Error> {
    let Scratch { reads, space } = scratch;
    let mut budget = Budget::FIRST;
    loop {
        let lift = atomically(graph, reads, &mut |change| {
            let Some(pair) = pair(change)? else { return Ok(None) };
            // The pair may have been forgotten meanwhile, with or without its locks.
            if pair.is(change, Kind::Recorded)? && !levels::keeps_rule(change, pair)? {
                return Lift::new(change, pair, budget.side, space).map(Some);
            }
            change.write(Op::DeleteEdge(ENDS, Side::After as u32));
            change.write(Op::DeleteEdge(ENDS, Side::Before as u32));
            Ok(None)
        })?;
        let Some(mut lift) = lift else { return Ok(()) };
        // Each move keeps the rule. So if the pair is settled meanwhile these do no harm, and the budget
        // ends their interference with the next one.
        for _ in 0..budget.locks / MAX_MOVES {
            match atomically(graph, reads, &mut |change| lift.advance(change, MAX_MOVES, space)) {
                Ok(false) => {}
                // It is done, or a lock on its path has been forgotten.
                Ok(true) | Err(Error::Aborted(Reason::VertexMissing)) => break,
                Err(error) => return Err(error),
            }
        }
        budget = budget.next();
    }
}
