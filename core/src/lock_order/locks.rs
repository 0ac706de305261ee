//! How locks are stored, and found by their addresses.
//!
//! | Vertex | Value | Edges |
//! |---|---|---|
//! | [`INDEX`] | the number of locks | from the high half of an address to its region |
//! | a *region* | | from the low half of an address to its lock's [`Key`] |
//! | a lock's `After` vertex | its level | its pairs, and its [`label`] |
//! | a lock's `Before` vertex | the low half of its address | its pairs |
//!
//! The index is sorted by address, so a range is found without a pass over all locks. Every vertex
//! but an `After` one is odd, so no fingerprint can match an edge that is not a pair.

use super::change::Change;
use super::key::{Key, Side};
use crate::{Error, Op, Reason};

pub(super) const INDEX: u32 = 1;
/// The fixed vertices keep any lock from having a lower key. So an edge with a lower target is no pair.
pub(super) const LEAST_KEY: u32 = 6;

/// The target of a lock's *label*, which is the edge that holds the high half of its address.
///
/// A home determines the low 31 bits of an address from the rest. So a label that also tells bit 31, and
/// that the lock is at home, identifies the lock by one lookup. Labels are odd, as no home is.
fn label(address: u64, lock: Key) -> u32 {
    match (lock == Key::home(address), address & 1 << 31 == 0) {
        (true, true) => 1,
        (true, false) => 3,
        (false, _) => 5,
    }
}

pub(super) fn find(change: &mut Change<'_, '_, '_>, address: u64) -> Result<Option<Key>, Error> {
    let (high, low) = halves(address);
    let home = Key::home(address);
    if change.edge_value(home.vertex(Side::After), label(address, home))? == Some(high) {
        return Ok(Some(home));
    }
    let Some(region) = change.edge_value(INDEX, high)? else { return Ok(None) };
    Ok(change.edge_value(region, low)?.map(Key))
}

/// The least address of a lock that is not below `from`.
pub(super) fn first_from(change: &mut Change<'_, '_, '_>, from: u64) -> Result<Option<u64>, Error> {
    // No region is empty, so this looks at two at most.
    let mut next_high = Some(halves(from).0);
    while let Some(least_high) = next_high {
        let Some((high, region)) = change.next_edge(INDEX, least_high)? else { break };
        let least_low = halves(from.max(join(high, 0))).1;
        if let Some((low, _)) = change.next_edge(region, least_low)? {
            return Ok(Some(join(high, low)));
        }
        next_high = high.checked_add(1);
    }
    Ok(None)
}

pub(super) fn address(change: &mut Change<'_, '_, '_>, lock: Key) -> Result<u64, Error> {
    let (_, high) = change.next_edge(lock.vertex(Side::After), 0)?.ok_or(Reason::VertexMissing)?;
    let low = change.vertex_value(lock.vertex(Side::Before))?.ok_or(Reason::VertexMissing)?;
    Ok(join(high, low))
}

/// Adds a lock that is not there. It fails with `VerticesFull` if there are `capacity` already.
pub(super) fn add(
    change: &mut Change<'_, '_, '_>,
    address: u64,
    level: i32,
    capacity: u32,
) -> Result<Key, Error> {
    let count = change.vertex_value(INDEX)?.ok_or(Reason::VertexMissing)?;
    if count == capacity {
        return Err(Reason::VerticesFull.into());
    }
    change.write(Op::SetVertex(INDEX, count + 1));

    let (high, low) = halves(address);
    let lock = take_key(change, Key::home(address), low)?;
    change.write(Op::InsertVertexWith(lock.vertex(Side::After), level.cast_unsigned()));
    change.write(Op::InsertEdgeWith(lock.vertex(Side::After), label(address, lock), high));
    let region = match change.edge_value(INDEX, high)? {
        Some(region) => region,
        None => {
            let region = take_key(change, lock.next(), 0)?.vertex(Side::Before);
            change.write(Op::InsertEdgeWith(INDEX, high, region));
            region
        }
    };
    change.write(Op::InsertEdgeWith(region, low, lock.0));
    Ok(lock)
}

/// Removes a lock that has no pairs, so the next lock with its key inherits none.
pub(super) fn remove(
    change: &mut Change<'_, '_, '_>,
    address: u64,
    lock: Key,
) -> Result<(), Error> {
    let (high, low) = halves(address);
    let region = change.edge_value(INDEX, high)?.ok_or(Reason::EdgeMissing)?;
    let is_first = change.next_edge(region, 0)?.is_some_and(|(first, _)| first == low);
    let is_last = low == u32::MAX || change.next_edge(region, low + 1)?.is_none();
    change.write(Op::DeleteEdge(region, low));
    if is_first && is_last {
        change.write(Op::DeleteEdge(INDEX, high));
        change.write(Op::DeleteVertex(region));
    }
    change.write(Op::DeleteVertex(lock.vertex(Side::After)));
    change.write(Op::DeleteVertex(lock.vertex(Side::Before)));
    let count = change.vertex_value(INDEX)?.ok_or(Reason::VertexMissing)?;
    change.write(Op::SetVertex(INDEX, count.wrapping_sub(1)));
    Ok(())
}

/// Takes the first free key from `key` on, by inserting its odd vertex with this value.
fn take_key(change: &mut Change<'_, '_, '_>, mut key: Key, value: u32) -> Result<Key, Error> {
    while change.vertex_value(key.vertex(Side::Before))?.is_some() {
        key = key.next();
    }
    change.write(Op::InsertVertexWith(key.vertex(Side::Before), value));
    Ok(key)
}

fn halves(address: u64) -> (u32, u32) {
    ((address >> u32::BITS) as u32, address as u32)
}

fn join(high: u32, low: u32) -> u64 {
    u64::from(high) << u32::BITS | u64::from(low)
}
