//! The stack of a depth-first search of the whole graph.
//!
//! Resuming a vertex's scan after each child would add to the read set each time. So a vertex is
//! scanned once, and all its waiting neighbours go on top of a stack. The stack is a doubly linked
//! list: a neighbour that is in it already moves up, and it never holds more than the vertices.
//! A scanned vertex stays in it until it is on top again, when all that it reaches has been scanned.

use super::table::{KEY, NO_ROW, OWN, PARENT, ROW_WORDS, Table};
use crate::engine::{Attempt, Stop};

/// This column and the next are free for other uses once the row has been popped.
pub(super) const BELOW: usize = OWN;
pub(super) const ABOVE: usize = OWN + 1;
/// [`WAITING`] until the row is scanned. Its other values are the search's own.
pub(super) const STAGE: usize = OWN + 2;
/// The stack does not use this column.
pub(super) const SPARE: usize = OWN + 3;

pub(super) const WAITING: u32 = 0;

/// Puts the keys of all vertices in the order in which they go on the stack.
pub(super) type Arrange = fn(&mut [u32]);

/// Leaves them in the order of the vertex list, which depends on the graph's capacity.
pub(super) const AS_STORED: Arrange = |_| {};

pub(super) struct Stack<'w> {
    pub(super) table: Table<'w>,
    top: u32,
}

impl<'w> Stack<'w> {
    /// A stack on which every vertex is waiting.
    pub(super) fn of_all_vertices(
        attempt: &mut Attempt<'_, '_>,
        work: &'w mut [u32],
        arrange: Arrange,
    ) -> Result<Self, Stop> {
        let mut len = 0;
        attempt.scan_vertices(&mut |v| {
            if let Some(word) = work.get_mut(len) {
                *word = v;
            }
            len += 1;
        })?;
        if len > work.len() / ROW_WORDS {
            return Err(Stop::ScratchFull);
        }
        arrange(&mut work[..len]);
        // Each key moves to the row that it is about to get, where earlier rows cannot overwrite it.
        for at in (0..len).rev() {
            work[at * ROW_WORDS + KEY] = work[at];
        }
        let mut stack = Self { table: Table::new(work), top: NO_ROW };
        for row in 0..len as u32 {
            stack.meet(stack.table[row][KEY], NO_ROW)?;
        }
        Ok(stack)
    }

    pub(super) fn top(&self) -> Option<u32> {
        (self.top != NO_ROW).then_some(self.top)
    }

    pub(super) fn pop(&mut self) {
        self.unlink(self.top);
    }

    /// Returns the key's row, which it puts on top unless it has been scanned.
    pub(super) fn meet(&mut self, key: u32, parent: u32) -> Result<u32, Stop> {
        let row = match self.table.find(key) {
            Some(row) if self.table[row][STAGE] != WAITING => return Ok(row),
            Some(row) => {
                self.unlink(row);
                row
            }
            None => self.table.add(key, parent)?,
        };
        self.table[row][PARENT] = parent;
        self.table[row][BELOW] = self.top;
        if self.top != NO_ROW {
            self.table[self.top][ABOVE] = row;
        }
        self.top = row;
        Ok(row)
    }

    fn unlink(&mut self, row: u32) {
        let below = self.table[row][BELOW];
        let above = self.table[row][ABOVE];
        if row == self.top {
            self.top = below;
        } else {
            self.table[above][BELOW] = below;
            if below != NO_ROW {
                self.table[below][ABOVE] = above;
            }
        }
    }
}
