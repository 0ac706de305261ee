//! How locks are stored, and found by their addresses.
//!
//! | Vertex | Value | Edges |
//! |---|---|---|
//! | [`INDEX`] | the number of locks | from the high half of an address to its region |
//! | a *region* | | from the low half of an address to its lock's [`Key`] |
//! | a lock's `After` vertex | its level | its pairs |
//! | a lock's `Before` vertex | the low half of its address | its pairs, and [`HIGH_HALF`] |
//!
//! The index is sorted by address, so a range is found without a pass over all locks. Every vertex
//! but an `After` one is odd, so no fingerprint can match an edge that is not a pair.

use super::key::{Key, Side};
use super::pairs;
use crate::{Error, Op, Reason, Transaction};

pub(super) const INDEX: u32 = 1;
/// The edge that holds the high half of a lock's address. `INDEX` keeps any lock from having this key.
pub(super) const HIGH_HALF: u32 = 0;

pub(super) fn find(tx: &mut Transaction<'_, '_>, address: u64) -> Result<Option<Key>, Error> {
    let (high, low) = halves(address);
    let Some(region) = tx.edge_value(INDEX, high)? else { return Ok(None) };
    Ok(tx.edge_value(region, low)?.map(Key))
}

/// The least address of a lock that is not below `from`.
pub(super) fn first_from(tx: &mut Transaction<'_, '_>, from: u64) -> Result<Option<u64>, Error> {
    if !tx.contains_vertex(INDEX)? {
        return Ok(None);
    }
    // No region is empty, so this looks at two at most.
    let mut next_high = Some(halves(from).0);
    while let Some(least_high) = next_high {
        let Some((high, region)) = tx.next_neighbor(INDEX, least_high)? else { break };
        let least_low = halves(from.max(join(high, 0))).1;
        if let Some((low, _)) = tx.next_neighbor(region, least_low)? {
            return Ok(Some(join(high, low)));
        }
        next_high = high.checked_add(1);
    }
    Ok(None)
}

pub(super) fn address(tx: &mut Transaction<'_, '_>, lock: Key) -> Result<u64, Error> {
    let vertex = lock.vertex(Side::Before);
    let high = tx.edge_value(vertex, HIGH_HALF)?.ok_or(Reason::VertexMissing)?;
    let low = tx.vertex_value(vertex)?.ok_or(Reason::VertexMissing)?;
    Ok(join(high, low))
}

/// Adds a lock that is not there. It fails with `VerticesFull` if there are `capacity` already.
pub(super) fn add(
    tx: &mut Transaction<'_, '_>,
    address: u64,
    level: i32,
    capacity: u32,
) -> Result<Key, Error> {
    let count = match tx.vertex_value(INDEX)? {
        Some(count) => count,
        // A new graph is all zeroes, so its first lock brings the two fixed vertices.
        None => {
            tx.apply(Op::InsertVertex(INDEX))?;
            tx.apply(Op::InsertVertex(pairs::STATE))?;
            0
        }
    };
    if count == capacity {
        return Err(Reason::VerticesFull.into());
    }
    tx.set_vertex_value(INDEX, count + 1)?;

    let (high, low) = halves(address);
    let lock = take_key(tx, Key::home(address), low)?;
    tx.apply(Op::InsertEdgeWith(lock.vertex(Side::Before), HIGH_HALF, high))?;
    tx.apply(Op::InsertVertexWith(lock.vertex(Side::After), level.cast_unsigned()))?;
    let region = match tx.edge_value(INDEX, high)? {
        Some(region) => region,
        None => {
            let region = take_key(tx, lock.next(), 0)?.vertex(Side::Before);
            tx.apply(Op::InsertEdgeWith(INDEX, high, region))?;
            region
        }
    };
    tx.apply(Op::InsertEdgeWith(region, low, lock.0))?;
    Ok(lock)
}

/// Removes a lock that has no pairs, so the next lock with its key inherits none.
pub(super) fn remove(tx: &mut Transaction<'_, '_>, address: u64, lock: Key) -> Result<(), Error> {
    let (high, low) = halves(address);
    let region = tx.edge_value(INDEX, high)?.ok_or(Reason::EdgeMissing)?;
    tx.apply(Op::DeleteEdge(region, low))?;
    if tx.next_neighbor(region, 0)?.is_none() {
        tx.apply(Op::DeleteEdge(INDEX, high))?;
        tx.apply(Op::DeleteVertex(region))?;
    }
    tx.apply(Op::DeleteVertex(lock.vertex(Side::After)))?;
    tx.apply(Op::DeleteVertex(lock.vertex(Side::Before)))?;
    let count = tx.vertex_value(INDEX)?.ok_or(Reason::VertexMissing)?;
    tx.set_vertex_value(INDEX, count - 1)
}

/// Takes the first free key from `key` on, by inserting its odd vertex with this value.
fn take_key(tx: &mut Transaction<'_, '_>, mut key: Key, value: u32) -> Result<Key, Error> {
    loop {
        match tx.apply(Op::InsertVertexWith(key.vertex(Side::Before), value)) {
            Err(Error::Aborted(Reason::VertexExists)) => key = key.next(),
            outcome => return outcome.map(|()| key),
        }
    }
}

fn halves(address: u64) -> (u32, u32) {
    ((address >> u32::BITS) as u32, address as u32)
}

fn join(high: u32, low: u32) -> u64 {
    u64::from(high) << u32::BITS | u64::from(low)
}
