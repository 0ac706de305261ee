//! Dijkstra's algorithm, with a binary heap in two of the table's columns.
//!
//! Paths are ranked by their cost, and then by their number of edges. A row is *settled* once it has
//! left the heap, and its best path is then known.

use super::expand;
use super::table::{KEY, NO_ROW, OWN, PARENT, Row, Table};
use crate::engine::{Attempt, Stop};
use crate::vertex_list::ListKind;

const COST_LOW: usize = OWN;
const COST_HIGH: usize = OWN + 1;
/// This row's position in the heap.
const POSITION: usize = OWN + 2;
/// In place of that, once the row is settled: the number of edges on its path.
const HOPS: usize = POSITION;
/// In place of that, once all rows are settled: the row that was settled next.
pub(super) const NEXT_CHEAPEST: usize = POSITION;
/// In row `i`, the row at position `i` of the heap.
const HEAP: usize = OWN + 3;
/// In the `i`th row from the end, the row that was the `i`th to be settled. No row is both in the
/// heap and settled, so the two lists never meet.
const SETTLED: usize = HEAP;

/// The start's row, which is its own parent.
const START: u32 = 0;

/// Settles vertices from `start` outwards. If it meets the goal, it leaves a best path at the start
/// of `work`, and returns its length and cost.
pub(super) fn search(
    attempt: &mut Attempt<'_, '_>,
    work: &mut [u32],
    start: u32,
    goal: Option<u32>,
) -> Result<Option<(usize, u64)>, Stop> {
    let mut frontier = Frontier { table: Table::new(work), len: 0, settled: 0 };
    frontier.offer(start, START, 0)?;
    while let Some(row) = frontier.pop() {
        let key = frontier.table[row][KEY];
        let cost = frontier.cost(row);
        if goal == Some(key) {
            return Ok(Some((frontier.table.path(START, row), cost)));
        }
        frontier.count_hops(row);
        // Only a tree is read in this order, and a search for one path need not touch those words.
        if goal.is_none() {
            frontier.list_as_settled(row);
        }
        let mut room = Ok(());
        expand(attempt, key, ListKind::Out, &mut |next, value| {
            // Fewer than 2^32 edges of 32 bits each: no overflow.
            room = frontier.offer(next, row, cost + u64::from(value));
            room.is_ok()
        })?;
        room?;
    }
    frontier.link_settled_rows();
    Ok(None)
}

pub(super) fn cost_of(row: &Row) -> u64 {
    u64::from(row[COST_HIGH]) << 32 | u64::from(row[COST_LOW])
}

/// The rows that have been met and not yet settled, best first.
struct Frontier<'w> {
    table: Table<'w>,
    len: u32,
    /// How many rows are in the [`SETTLED`] list.
    settled: u32,
}

impl Frontier<'_> {
    fn cost(&self, row: u32) -> u64 {
        cost_of(&self.table[row])
    }

    /// The lower, the better. A row in the heap has no room for its own hops, but its parent is
    /// settled, and has just one fewer.
    fn rank(&self, row: u32) -> (u64, u32) {
        (self.cost(row), self.table[self.table[row][PARENT]][HOPS])
    }

    /// Notes a way to `key`, if it is the best so far. Ranks never fall from one pop to the next, so
    /// a settled row does not come back.
    fn offer(&mut self, key: u32, parent: u32, cost: u64) -> Result<(), Stop> {
        let (row, mut at) = match self.table.find(key) {
            Some(row) if self.rank(row) <= (cost, self.table[parent][HOPS]) => return Ok(()),
            Some(row) => (row, self.table[row][POSITION]),
            None => {
                self.len += 1;
                (self.table.add(key, parent)?, self.len - 1)
            }
        };
        self.table[row][PARENT] = parent;
        self.table[row][COST_LOW] = cost as u32;
        self.table[row][COST_HIGH] = (cost >> 32) as u32;
        while let Some(above) = at.checked_sub(1).map(|at| at / 2)
            && self.rank_at(above) > self.rank(row)
        {
            self.place(at, self.table[above][HEAP]);
            at = above;
        }
        self.place(at, row);
        Ok(())
    }

    fn pop(&mut self) -> Option<u32> {
        self.len = self.len.checked_sub(1)?;
        let best = self.table[0][HEAP];
        let last = self.table[self.len][HEAP];
        let mut at = 0;
        while at < self.len / 2 {
            let mut below = 2 * at + 1;
            if below + 1 < self.len && self.rank_at(below + 1) < self.rank_at(below) {
                below += 1;
            }
            if self.rank_at(below) >= self.rank(last) {
                break;
            }
            self.place(at, self.table[below][HEAP]);
            at = below;
        }
        self.place(at, last);
        Some(best)
    }

    fn count_hops(&mut self, row: u32) {
        let parent = self.table[row][PARENT];
        self.table[row][HOPS] = if row == START { 0 } else { self.table[parent][HOPS] + 1 };
    }

    fn list_as_settled(&mut self, row: u32) {
        self.settled += 1;
        let place = self.table.capacity() - self.settled;
        self.table[place][SETTLED] = row;
    }

    /// Lets a tree be read from the start's row on, in the order in which the rows were settled.
    fn link_settled_rows(&mut self) {
        let end = self.table.capacity();
        let mut next = NO_ROW;
        for place in end - self.settled..end {
            let row = self.table[place][SETTLED];
            self.table[row][NEXT_CHEAPEST] = next;
            next = row;
        }
    }

    fn rank_at(&self, position: u32) -> (u64, u32) {
        self.rank(self.table[position][HEAP])
    }

    fn place(&mut self, position: u32, row: u32) {
        self.table[position][HEAP] = row;
        self.table[row][POSITION] = position;
    }
}
