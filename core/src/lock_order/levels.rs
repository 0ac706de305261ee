//! Levels, which let most new pairs in without a search.
//!
//! Each lock has a *level*. **The rule** is that a recorded pair's first lock has the lower level. A new
//! pair that keeps the rule cannot close a cycle, since levels only rise along a path.
//!
//! One pair at a time may break the rule. It is *unsettled*: a search has shown that it closes no
//! cycle, but more locks must move than one transaction can write. The graph names that pair, and
//! whoever wants to add another settles it first. So a stalled caller blocks nobody, and all callers
//! move locks towards one goal. If each moved them for a pair of its own, two could undo each other's
//! moves for ever.
//!
//! A lock's *height* on a side is its level, negated for `Before`. So one piece of code raises the locks
//! after a pair and lowers those before it.

use super::key::{Key, Side};
use super::pairs::{self, Kind, Pair, STATE};
use super::scratch::Scratch;
use crate::{Error, Handle, Op, Reason, Transaction};

/// The room that a move leaves between neighbours if it can, for later locks to fit into.
const GAP: i64 = 1 << 16;
/// No lock is moved past one that is higher than this. It goes just past zero instead, and the other
/// comes back to it. The heights above are enough for the longest path, so levels never run out.
const HEIGHT_LIMIT: i64 = 1 << 30;

pub(super) fn height(tx: &mut Transaction<'_, '_>, lock: Key, side: Side) -> Result<i64, Error> {
    let level = tx.vertex_value(lock.vertex(Side::After))?.ok_or(Reason::VertexMissing)?;
    Ok(on_side(level.cast_signed().into(), side))
}

/// The level for a new lock on this side of `other`.
pub(super) fn beside(tx: &mut Transaction<'_, '_>, other: Key, side: Side) -> Result<i32, Error> {
    Ok(on_side(floor(tx, other, side)? + GAP, side) as i32)
}

pub(super) fn keeps_rule(tx: &mut Transaction<'_, '_>, pair: Pair) -> Result<bool, Error> {
    Ok(height(tx, pair.before, Side::After)? < height(tx, pair.after, Side::After)?)
}

/// Tries to have the pair keep the rule by moving only its own locks, and says whether it does.
pub(super) fn move_an_end(
    tx: &mut Transaction<'_, '_>,
    pair: Pair,
    buffer: &mut [(u32, u32)],
) -> Result<bool, Error> {
    for side in [Side::After, Side::Before] {
        let floor = floor(tx, pair.end(side.opposite()), side)?;
        let lift = Lift { side, floor, depth: 0 };
        if lift.try_on(tx, pair.end(side), Key(0), buffer)?.is_none() && keeps_rule(tx, pair)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn unsettled(tx: &mut Transaction<'_, '_>) -> Result<Option<Pair>, Error> {
    match tx.apply(Op::NoEdgesFrom(STATE)) {
        Err(Error::Aborted(Reason::EdgeExists)) => {}
        outcome => return outcome.map(|()| None),
    }
    let edge = tx.next_neighbor(STATE, 0)?;
    Ok(edge.map(|(before, after)| Pair { before: Key(before), after: Key(after) }))
}

pub(super) fn mark_unsettled(tx: &mut Transaction<'_, '_>, pair: Pair) -> Result<(), Error> {
    tx.apply(Op::InsertEdgeWith(STATE, pair.before.0, pair.after.0))
}

/// Moves locks until it sees that no pair is unsettled.
pub(super) fn settle(graph: &mut Handle<'_>, scratch: &mut Scratch<'_>) -> Result<(), Error> {
    let mut budget = Budget::FIRST;
    loop {
        let work = graph.transact(scratch.reads, |tx| {
            let Some(pair) = unsettled(tx)? else { return Ok(None) };
            // The pair may have been forgotten meanwhile, with or without its locks.
            if !pair.is(tx, Kind::Recorded)? || keeps_rule(tx, pair)? {
                tx.apply(Op::DeleteEdge(STATE, pair.before.0))?;
                return Ok(None);
            }
            let floor = floor(tx, pair.end(budget.side.opposite()), budget.side)?;
            Ok(Some((pair.end(budget.side), floor)))
        })?;
        let Some((lock, floor)) = work else { return Ok(()) };
        lift_all(graph, scratch, lock, floor, budget)?;
        budget = budget.next();
    }
}

/// Lifts `first` above `floor`, and before it every lock that is in the way, as far as the budget goes.
///
/// Each move is a transaction that keeps the rule. So a caller whose pair was settled long ago does no
/// harm, and the budget ends its interference.
fn lift_all(
    graph: &mut Handle<'_>,
    scratch: &mut Scratch<'_>,
    first: Key,
    floor: i64,
    budget: Budget,
) -> Result<(), Error> {
    // Each entry is a lock that waits to move, and the last neighbour that was in its way.
    let path = &mut *scratch.space.queue;
    let mut depth = 0;
    path[depth] = (first.0, 0);
    for _ in 0..budget.locks {
        let (lock, resume) = (Key(path[depth].0), Key(path[depth].1));
        let lift = Lift { side: budget.side, floor, depth: depth as i64 };
        match graph.transact(scratch.reads, |tx| lift.try_on(tx, lock, resume, scratch.space.edges))
        {
            Ok(Some(blocker)) if depth + 1 < path.len() => {
                path[depth].1 = blocker.0;
                depth += 1;
                path[depth] = (blocker.0, 0);
            }
            Ok(None) if depth > 0 => depth -= 1,
            // It is done, or else locks on the path were forgotten under it.
            Ok(_) | Err(Error::Aborted(Reason::VertexMissing)) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// The move of one lock, which must leave room for `depth` others between `floor` and itself.
#[derive(Clone, Copy)]
struct Lift {
    side: Side,
    floor: i64,
    depth: i64,
}

impl Lift {
    /// Moves the lock if it is too low, or returns a neighbour that is in its way. It looks at the
    /// neighbours from `resume` on first, since the earlier ones have already made way.
    fn try_on(
        self,
        tx: &mut Transaction<'_, '_>,
        lock: Key,
        resume: Key,
        buffer: &mut [(u32, u32)],
    ) -> Result<Option<Key>, Error> {
        let least = self.floor + self.depth + 1;
        if height(tx, lock, self.side)? >= least {
            return Ok(None);
        }
        let shares = self.depth + 2;
        let mut ceiling = (least + GAP * shares).min(i32::MAX.into());
        let neighbors = pairs::neighbors(tx, lock, self.side, buffer)?;
        let later = neighbors.clone().filter(|neighbor| neighbor.0 >= resume.0);
        for neighbor in later.chain(neighbors.take_while(|neighbor| neighbor.0 < resume.0)) {
            ceiling = ceiling.min(height(tx, neighbor, self.side)?);
            if ceiling <= least {
                return Ok(Some(neighbor));
            }
        }
        // The room is shared evenly with the locks that wait. It fits 32 bits, which divide cheaply.
        let share = ((ceiling - least) as u32).div_ceil(shares as u32);
        let level = on_side(ceiling - i64::from(share), self.side);
        tx.set_vertex_value(lock.vertex(Side::After), level as u32)?;
        Ok(None)
    }
}

/// How many locks to visit, and on which side of a pair, before trying the other side.
///
/// Either side will do, and one may be far smaller. Taking turns with a growing budget costs a constant
/// times the smaller, so a long chain is not walked each time that something joins its end.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) side: Side,
    pub(super) locks: usize,
}

impl Budget {
    pub(super) const FIRST: Self = Self { side: Side::After, locks: 32 };

    pub(super) fn next(self) -> Self {
        Self { side: self.side.opposite(), locks: self.locks.saturating_mul(2) }
    }
}

/// The height that a lock must exceed to be on this side of `other`, unless that is past the limit.
fn floor(tx: &mut Transaction<'_, '_>, other: Key, side: Side) -> Result<i64, Error> {
    let height = height(tx, other, side)?;
    Ok(if height > HEIGHT_LIMIT { 0 } else { height })
}

/// Turns a level into a height, or back.
fn on_side(number: i64, side: Side) -> i64 {
    match side {
        Side::After => number,
        Side::Before => -number,
    }
}
