//! Moves locks so that a pair keeps [the rule of levels](super::levels).

use super::change::Change;
use super::key::{Key, Side};
use super::levels::{self, GAP};
use super::pairs::{self, Pair};
use super::scratch::Workspace;
use crate::Error;

/// The most locks that one change tries to move. They fit beside a new lock and a pair.
pub(super) const MAX_MOVES: usize = 8;
/// A change tries no further move once it has read this many levels, which bounds its scratch space.
const MAX_READS: usize = 32;

/// Tries to have a new pair keep the rule with a few moves in this change, and says whether it does.
/// That also shows that the pair closes no cycle.
pub(super) fn make_room(
    change: &mut Change<'_, '_, '_>,
    pair: Pair,
    space: &mut Workspace<'_>,
) -> Result<bool, Error> {
    let earlier_writes = change.write_count();
    for moves in [1, MAX_MOVES] {
        for side in [Side::After, Side::Before] {
            let is_done = Lift::new(change, pair, side, space)?.advance(change, moves, space)?;
            if is_done && levels::keeps_rule(change, pair)? {
                return Ok(true);
            }
            change.drop_writes_from(earlier_writes);
        }
    }
    Ok(false)
}

/// Lifts one end of a pair above the other, and before that every lock that is in its way, depth first.
///
/// Its path is in the workspace's queue. Each entry is a lock that waits to move, and the last neighbour
/// that was in its way. The path only says what to try: each move looks at all the lock's neighbours.
pub(super) struct Lift {
    side: Side,
    /// The height that all locks on the path must exceed.
    floor: i64,
    /// The index of the path's last entry.
    depth: usize,
}

impl Lift {
    pub(super) fn new(
        change: &mut Change<'_, '_, '_>,
        pair: Pair,
        side: Side,
        space: &mut Workspace<'_>,
    ) -> Result<Self, Error> {
        space.queue[0] = (pair.end(side).0, 0);
        Ok(Self { side, floor: levels::floor(change, pair.end(side.opposite()), side)?, depth: 0 })
    }

    /// Tries up to this many moves, and says whether there is no more to do.
    pub(super) fn advance(
        &mut self,
        change: &mut Change<'_, '_, '_>,
        moves: usize,
        space: &mut Workspace<'_>,
    ) -> Result<bool, Error> {
        let mut reads = 0;
        for _ in 0..moves {
            match self.try_move(change, space, &mut reads)? {
                Some(blocker) if self.depth + 1 < space.queue.len() => {
                    space.queue[self.depth].1 = blocker.0;
                    self.depth += 1;
                    space.queue[self.depth] = (blocker.0, 0);
                }
                None if self.depth > 0 => self.depth -= 1,
                // It is done, or the path has outgrown the order, because its locks were forgotten.
                _ => return Ok(true),
            }
            if reads >= MAX_READS {
                break;
            }
        }
        Ok(false)
    }

    /// Moves the path's last lock if it is too low, or returns a neighbour that is in its way.
    fn try_move(
        &self,
        change: &mut Change<'_, '_, '_>,
        space: &mut Workspace<'_>,
        reads: &mut usize,
    ) -> Result<Option<Key>, Error> {
        let (lock, resume) = (Key(space.queue[self.depth].0), space.queue[self.depth].1);
        // The locks that wait need a height each.
        let least = self.floor + self.depth as i64 + 1;
        if levels::height(change, lock, self.side)? >= least {
            return Ok(None);
        }
        let shares = self.depth as u32 + 2;
        let mut ceiling = (least + GAP * i64::from(shares)).min(i32::MAX.into());
        // The neighbours before `resume` have made way already, so they come last.
        let neighbors = pairs::neighbors(change, lock, self.side, space.edges)?;
        let later = neighbors.clone().filter(|neighbor| neighbor.0 >= resume);
        for neighbor in later.chain(neighbors.take_while(|neighbor| neighbor.0 < resume)) {
            *reads += 1;
            ceiling = ceiling.min(levels::height(change, neighbor, self.side)?);
            if ceiling <= least {
                return Ok(Some(neighbor));
            }
        }
        // The room is shared evenly with the locks that wait. It fits 32 bits, which divide cheaply.
        let share = ((ceiling - least) as u32).div_ceil(shares);
        levels::set_height(change, lock, self.side, ceiling - i64::from(share));
        Ok(None)
    }
}
