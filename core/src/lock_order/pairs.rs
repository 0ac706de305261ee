//! How pairs are stored.
//!
//! A pair is two edges, which come and go in one transaction. One leads from the first lock's `After`
//! vertex to the second lock's key, and holds the [`Tag`]. The other leads back from the second lock's
//! `Before` vertex, and holds the site. An inversion is remembered in the same way, with one added to
//! the target of each edge, and searches skip it.

use super::change::Change;
use super::key::{Key, Side, Tag};
use super::locks::LEAST_KEY;
use crate::{Error, Op, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The pair is part of the order.
    Recorded = 0,
    /// The pair would have closed a cycle, and a caller was told.
    Reported = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pair {
    pub(super) before: Key,
    pub(super) after: Key,
}

impl Pair {
    /// The pair that has `other` on this side of `lock`.
    pub(super) fn with(lock: Key, side: Side, other: Key) -> Self {
        match side {
            Side::After => Self { before: lock, after: other },
            Side::Before => Self { before: other, after: lock },
        }
    }

    pub(super) fn end(self, side: Side) -> Key {
        match side {
            Side::After => self.after,
            Side::Before => self.before,
        }
    }

    pub(super) fn is(self, change: &mut Change<'_, '_, '_>, kind: Kind) -> Result<bool, Error> {
        let (source, target) = self.edge(Side::After, kind);
        Ok(change.edge_value(source, target)?.is_some())
    }

    /// Where a recorded pair was first seen.
    pub(super) fn site(self, change: &mut Change<'_, '_, '_>) -> Result<u32, Error> {
        let (source, target) = self.edge(Side::Before, Kind::Recorded);
        Ok(change.edge_value(source, target)?.ok_or(Reason::EdgeMissing)?)
    }

    /// It fails with `EdgesFull` if there are `capacity` pairs already.
    pub(super) fn add(
        self,
        change: &mut Change<'_, '_, '_>,
        kind: Kind,
        (tag, site): (Tag, u32),
        capacity: u32,
    ) -> Result<(), Error> {
        if change.pair_count()? == capacity {
            return Err(Reason::EdgesFull.into());
        }
        for (side, value) in [(Side::After, tag.0), (Side::Before, site)] {
            let (source, target) = self.edge(side, kind);
            change.write(Op::InsertEdgeWith(source, target, value));
        }
        change.count_pairs(1);
        Ok(())
    }

    /// The source and target of the edge that leads to this side.
    fn edge(self, side: Side, kind: Kind) -> (u32, u32) {
        (self.end(side.opposite()).vertex(side), self.end(side).0 | kind as u32)
    }
}

/// The locks that are recorded on one side of `lock`.
pub(super) fn neighbors<'b>(
    change: &mut Change<'_, '_, '_>,
    lock: Key,
    side: Side,
    buffer: &'b mut [(u32, u32)],
) -> Result<impl Iterator<Item = Key> + Clone + use<'b>, Error> {
    let targets = change.edges(lock.vertex(side), buffer)?.iter().map(|&(target, _)| target);
    Ok(targets.filter_map(decode).filter(|&(_, kind)| kind == Kind::Recorded).map(|(key, _)| key))
}

/// Removes up to `limit` of the lock's pairs, of either kind, and returns how many.
pub(super) fn remove_some(
    change: &mut Change<'_, '_, '_>,
    lock: Key,
    limit: u32,
) -> Result<u32, Error> {
    let mut removed = 0;
    for side in [Side::After, Side::Before] {
        let mut next_target = Some(LEAST_KEY);
        while let Some(from) = next_target.filter(|_| removed < limit) {
            let Some((target, _)) = change.next_edge(lock.vertex(side), from)? else { break };
            next_target = target.checked_add(1);
            let Some((other, kind)) = decode(target) else { break };
            // A lock that was paired with itself has that pair on both sides.
            if other == lock && side == Side::Before {
                continue;
            }
            for half in [Side::After, Side::Before] {
                let (source, target) = Pair::with(lock, side, other).edge(half, kind);
                change.write(Op::DeleteEdge(source, target));
            }
            removed += 1;
        }
    }
    change.count_pairs(-removed.cast_signed());
    Ok(removed)
}

/// The other lock and the kind of the pair that an edge with this target belongs to, if any.
pub(super) fn decode(target: u32) -> Option<(Key, Kind)> {
    let kind = if target & 1 == 0 { Kind::Recorded } else { Kind::Reported };
    (target >= LEAST_KEY).then_some((Key(target & !1), kind))
}
