//! Dijkstra's algorithm, with a binary heap in two of the table's columns.

use super::expand;
use super::table::{KEY, NO_ROW, OWN, PARENT, Row, Table};
use crate::engine::{Attempt, Stop};
use crate::vertex_list::ListKind;

const COST_LOW: usize = OWN;
const COST_HIGH: usize = OWN + 1;
/// In row `i`, the row at position `i` of the heap.
const HEAP: usize = OWN + 2;
/// This row's position in the heap.
const POSITION: usize = OWN + 3;
/// In place of that, once the row has left the heap: the row that left it next.
pub(super) const NEXT_CHEAPEST: usize = POSITION;

/// Settles vertices from `start` outwards. If it meets the goal, it leaves a cheapest path at the
/// start of `work`, and returns its length and cost.
pub(super) fn search(
    attempt: &mut Attempt<'_, '_>,
    work: &mut [u32],
    start: u32,
    goal: Option<u32>,
) -> Result<Option<(usize, u64)>, Stop> {
    let mut frontier = Frontier { table: Table::new(work), len: 0 };
    frontier.offer(start, 0, 0)?;
    let mut previous = 0;
    while let Some(row) = frontier.pop() {
        let (key, cost) = (frontier.table[row][KEY], frontier.cost(row));
        if goal == Some(key) {
            return Ok(Some((frontier.table.path(0, row), cost)));
        }
        frontier.table[previous][NEXT_CHEAPEST] = row;
        (frontier.table[row][NEXT_CHEAPEST], previous) = (NO_ROW, row);
        let mut room = Ok(());
        expand(attempt, key, ListKind::Out, &mut |next, value| {
            // Fewer than 2^32 edges of 32 bits each: no overflow.
            room = frontier.offer(next, row, cost + u64::from(value));
            room.is_ok()
        })?;
        room?;
    }
    Ok(None)
}

pub(super) fn cost_of(row: &Row) -> u64 {
    u64::from(row[COST_HIGH]) << 32 | u64::from(row[COST_LOW])
}

/// The rows that have been met and not yet expanded, cheapest first.
struct Frontier<'w> {
    table: Table<'w>,
    len: u32,
}

impl Frontier<'_> {
    fn cost(&self, row: u32) -> u64 {
        cost_of(&self.table[row])
    }

    /// Notes a way to `key`, if it is the cheapest so far. Costs never fall from one pop to the
    /// next, so a row that has left the heap does not come back.
    fn offer(&mut self, key: u32, parent: u32, cost: u64) -> Result<(), Stop> {
        let (row, mut at) = match self.table.find(key) {
            Some(row) if self.cost(row) <= cost => return Ok(()),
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
            && self.cost_at(above) > cost
        {
            self.place(at, self.table[above][HEAP]);
            at = above;
        }
        self.place(at, row);
        Ok(())
    }

    fn pop(&mut self) -> Option<u32> {
        self.len = self.len.checked_sub(1)?;
        let (cheapest, last) = (self.table[0][HEAP], self.table[self.len][HEAP]);
        let mut at = 0;
        while at < self.len / 2 {
            let mut below = 2 * at + 1;
            if below + 1 < self.len && self.cost_at(below + 1) < self.cost_at(below) {
                below += 1;
            }
            if self.cost_at(below) >= self.cost(last) {
                break;
            }
            self.place(at, self.table[below][HEAP]);
            at = below;
        }
        self.place(at, last);
        Some(cheapest)
    }

    fn cost_at(&self, position: u32) -> u64 {
        self.cost(self.table[position][HEAP])
    }

    fn place(&mut self, position: u32, row: u32) {
        self.table[position][HEAP] = row;
        self.table[row][POSITION] = position;
    }
}
