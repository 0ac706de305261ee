//! How pairs are stored.
//!
//! A pair is two edges, which come and go in one transaction. One leads from the first lock's `After`
//! vertex to the second lock's key, and holds the [`Tag`]. The other leads back from the second lock's
//! `Before` vertex, and holds the site. An inversion is remembered in the same way, with one added to
//! the target of each edge, and searches skip it.

use super::key::{Key, Side, Tag};
use super::locks::HIGH_HALF;
use crate::{Error, Op, Reason, Transaction};

/// Its value is the number of pairs. Its one edge, if any, names the [unsettled](super::levels) pair.
pub(super) const STATE: u32 = 3;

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

    pub(super) fn is(self, tx: &mut Transaction<'_, '_>, kind: Kind) -> Result<bool, Error> {
        let (source, target) = self.edge(Side::After, kind);
        tx.contains_edge(source, target)
    }

    /// Where a recorded pair was first seen.
    pub(super) fn site(self, tx: &mut Transaction<'_, '_>) -> Result<u32, Error> {
        let (source, target) = self.edge(Side::Before, Kind::Recorded);
        Ok(tx.edge_value(source, target)?.ok_or(Reason::EdgeMissing)?)
    }

    /// It fails with `EdgesFull` if there are `capacity` pairs already.
    pub(super) fn add(
        self,
        tx: &mut Transaction<'_, '_>,
        kind: Kind,
        (tag, site): (Tag, u32),
        capacity: u32,
    ) -> Result<(), Error> {
        let count = tx.vertex_value(STATE)?.ok_or(Reason::VertexMissing)?;
        if count == capacity {
            return Err(Reason::EdgesFull.into());
        }
        for (side, value) in [(Side::After, tag.0), (Side::Before, site)] {
            let (source, target) = self.edge(side, kind);
            tx.apply(Op::InsertEdgeWith(source, target, value))?;
        }
        tx.set_vertex_value(STATE, count + 1)
    }

    /// The source and target of the edge that leads to this side.
    fn edge(self, side: Side, kind: Kind) -> (u32, u32) {
        (self.end(side.opposite()).vertex(side), self.end(side).0 | kind as u32)
    }
}

/// The locks that are recorded on one side of `lock`.
pub(super) fn neighbors<'b>(
    tx: &mut Transaction<'_, '_>,
    lock: Key,
    side: Side,
    buffer: &'b mut [(u32, u32)],
) -> Result<impl Iterator<Item = Key> + Clone + use<'b>, Error> {
    let targets = tx.neighbors(lock.vertex(side), buffer)?.iter().map(|&(target, _)| target);
    Ok(targets.filter_map(decode).filter(|&(_, kind)| kind == Kind::Recorded).map(|(key, _)| key))
}

/// Removes up to `limit` of the lock's pairs, of either kind, and returns how many.
pub(super) fn remove_some(
    tx: &mut Transaction<'_, '_>,
    lock: Key,
    limit: u32,
) -> Result<u32, Error> {
    let mut removed = 0;
    for side in [Side::After, Side::Before] {
        while removed < limit {
            let next = tx.next_neighbor(lock.vertex(side), HIGH_HALF + 1)?;
            let Some((other, kind)) = next.and_then(|(target, _)| decode(target)) else { break };
            for half in [Side::After, Side::Before] {
                let (source, target) = Pair::with(lock, side, other).edge(half, kind);
                tx.apply(Op::DeleteEdge(source, target))?;
            }
            removed += 1;
        }
    }
    if removed > 0 {
        let count = tx.vertex_value(STATE)?.ok_or(Reason::VertexMissing)?;
        tx.set_vertex_value(STATE, count - removed)?;
    }
    Ok(removed)
}

/// The other lock and the kind of the pair that an edge with this target belongs to, if any.
pub(super) fn decode(target: u32) -> Option<(Key, Kind)> {
    let kind = if target & 1 == 0 { Kind::Recorded } else { Kind::Reported };
    (target != HIGH_HALF).then_some((Key(target & !1), kind))
}
