//! Levels, which let most new pairs in without a search.
//!
//! Each lock has a *level*. **The rule** is that a recorded pair's first lock has the lower level. A new
//! pair that keeps the rule cannot close a cycle, since levels only rise along a path. Only the
//! [unsettled](super::unsettled) pair may break the rule.
//!
//! A lock's *height* on a side is its level, negated for `Before`. So one piece of code raises the locks
//! after a pair and lowers those before it.

use super::change::Change;
use super::key::{Key, Side};
use super::pairs::Pair;
use crate::{Error, Op, Reason};

/// The room that a move leaves between neighbours if it can, for later locks to fit into.
pub(super) const GAP: i64 = 1 << 16;
/// No lock is moved past one that is higher than this. It goes just past zero instead, and the other
/// comes back to it. The heights above are enough for the longest path, so levels never run out.
const HEIGHT_LIMIT: i64 = 1 << 30;

pub(super) fn height(change: &mut Change<'_, '_, '_>, lock: Key, side: Side) -> Result<i64, Error> {
    let level = change.vertex_value(lock.vertex(Side::After))?.ok_or(Reason::VertexMissing)?;
    Ok(on_side(level.cast_signed().into(), side))
}

/// The level for a new lock on this side of `other`.
pub(super) fn beside(
    change: &mut Change<'_, '_, '_>,
    other: Key,
    side: Side,
) -> Result<i32, Error> {
    Ok(on_side(floor(change, other, side)? + GAP, side) as i32)
}

pub(super) fn keeps_rule(change: &mut Change<'_, '_, '_>, pair: Pair) -> Result<bool, Error> {
    Ok(height(change, pair.before, Side::After)? < height(change, pair.after, Side::After)?)
}

pub(super) fn set_height(change: &mut Change<'_, '_, '_>, lock: Key, side: Side, height: i64) {
    change.write(Op::SetVertex(lock.vertex(Side::After), on_side(height, side) as u32));
}

/// The height that a lock must exceed to be on this side of `other`, unless that is past the limit.
pub(super) fn floor(change: &mut Change<'_, '_, '_>, other: Key, side: Side) -> Result<i64, Error> {
    let height = height(change, other, side)?;
    Ok(if height > HEIGHT_LIMIT { 0 } else { height })
}

/// Turns a level into a height, or back.
fn on_side(number: i64, side: Side) -> i64 {
    match side {
        Side::After => number,
        Side::Before => -number,
    }
}
