//! The search for the cycle that a new pair would close.
//!
//! It is part of the transaction that adds the pair. So a cycle that it finds existed at one instant,
//! and of two calls that close a cycle together, the second to commit runs again and finds it.

use super::budget::Budget;
use super::change::Change;
use super::key::{Key, Side};
use super::levels;
use super::locks;
use super::pairs::{self, Pair};
use super::scratch::Workspace;
use super::verdict::pack_step;
use crate::Error;

pub(super) enum Found {
    NoCycle,
    /// The steps of a shortest cycle are in the workspace, and there are this many.
    Cycle(usize),
    OverBudget,
}

/// Searches breadth first from one end of the pair for its other end. No pair may be unsettled.
pub(super) fn for_cycle(
    change: &mut Change<'_, '_, '_>,
    pair: Pair,
    site: u32,
    budget: Budget,
    space: &mut Workspace<'_>,
) -> Result<Found, Error> {
    let side = budget.side;
    let (start, goal) = (pair.end(side), pair.end(side.opposite()));
    let goal_height = levels::height(change, goal, side)?;
    // A cycle has a step for each entry on its path, and one more.
    let limit = budget.locks.min(space.steps.len() - 1);
    let mut met = KeySet::new(space.steps[..limit].as_flattened_mut());

    // Each entry of the queue is a lock, and the index of the entry that led to it.
    space.queue[0] = (start.0, 0);
    let (mut index, mut len) = (0, 1);
    while index < len {
        let lock = Key(space.queue[index].0);
        // Heights rise along a path, so none leads to the goal through a lock that is as high.
        if levels::height(change, lock, side)? < goal_height {
            let neighbors = pairs::neighbors(change, lock, side, space.edges)?;
            if neighbors.clone().any(|neighbor| neighbor == goal) {
                drop(neighbors);
                return describe(change, pair, site, side, index, space).map(Found::Cycle);
            }
            for neighbor in neighbors.filter(|&neighbor| met.insert(neighbor)) {
                if len == limit {
                    return Ok(Found::OverBudget);
                }
                space.queue[len] = (neighbor.0, index as u32);
                len += 1;
            }
        }
        index += 1;
    }
    Ok(Found::NoCycle)
}

/// Writes the steps of the cycle, and returns their number. The search's goal is a neighbour of the
/// queue's entry `last`.
fn describe(
    change: &mut Change<'_, '_, '_>,
    pair: Pair,
    site: u32,
    side: Side,
    last: usize,
    space: &mut Workspace<'_>,
) -> Result<usize, Error> {
    space.steps[0] = pack_step(locks::address(change, pair.before)?, site);
    let mut len = 1;
    let mut farther = pair.end(side.opposite());
    let mut next_index = Some(last);
    while let Some(index) = next_index {
        let (lock, parent) = space.queue[index];
        let link = Pair::with(Key(lock), side, farther);
        space.steps[len] = pack_step(locks::address(change, link.before)?, link.site(change)?);
        len += 1;
        farther = Key(lock);
        next_index = (index > 0).then_some(parent as usize);
    }
    // The parents lead from the goal back to the start, which for this side is against the cycle.
    if side == Side::After {
        space.steps[1..len].reverse();
    }
    Ok(len)
}

/// A hash set that is never more than a third full. No lock has the key 0, which marks a free place.
struct KeySet<'a>(&'a mut [u32]);

impl<'a> KeySet<'a> {
    fn new(places: &'a mut [u32]) -> Self {
        places.fill(0);
        Self(places)
    }

    /// Says whether the key is new.
    fn insert(&mut self, key: Key) -> bool {
        let hash = u64::from(key.0.wrapping_mul(0x9E37_79B1));
        let mut place = ((hash * self.0.len() as u64) >> u32::BITS) as usize;
        while self.0[place] != 0 && self.0[place] != key.0 {
            place = if place + 1 == self.0.len() { 0 } else { place + 1 };
        }
        core::mem::replace(&mut self.0[place], key.0) == 0
    }
}
