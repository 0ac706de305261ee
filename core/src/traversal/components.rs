//! Strongly connected components, by Tarjan's algorithm.
//!
//! A vertex is *pending* from its scan until its component is complete. The pending rows form a list,
//! in the order of their scans. Each keeps the earliest place in that list that it is known to reach.
//! A row that ends its search without reaching an earlier place than its own is the *root* of a
//! component, which consists of that row and all later ones in the list.

use super::expand;
use super::stack::{ABOVE, AS_STORED, BELOW, SPARE, STAGE, Stack, WAITING};
use super::table::{KEY, NO_ROW, PARENT, Table};
use crate::engine::{Attempt, Stop};
use crate::vertex_list::ListKind;

/// In row `i`, the pending row whose place is `i + 1`. Places start at 1, since 0 is [`WAITING`].
const PENDING: usize = SPARE;
/// For a pending row, the earliest place that it reaches.
const EARLIEST: usize = STAGE;
/// In place of that, once its component is complete. It is above all places, so it lowers none.
const COMPLETE: u32 = u32::MAX;
/// For a complete row, the row that follows it in the result.
const NEXT: usize = BELOW;
/// For a complete row, the size of its component if it is the root, and otherwise 0.
const SIZE: usize = ABOVE;

/// Leaves each component at the start of `work`, as its size and then its keys. Returns how many
/// words that takes.
pub(super) fn search(attempt: &mut Attempt<'_, '_>, work: &mut [u32]) -> Result<usize, Stop> {
    let stack = Stack::of_all_vertices(attempt, work, AS_STORED)?;
    let mut search = Search { stack, pending: 0, first_complete: NO_ROW };
    while let Some(row) = search.stack.top() {
        if search.stack.table[row][STAGE] == WAITING {
            search.scan(attempt, row)?;
        } else {
            search.stack.pop();
            search.finish(row);
        }
    }
    Ok(write_out(&mut search.stack.table, search.first_complete))
}

struct Search<'w> {
    stack: Stack<'w>,
    /// How many rows are pending.
    pending: u32,
    /// The root of the component that was completed last. No other complete one leads to it.
    first_complete: u32,
}

impl Search<'_> {
    fn scan(&mut self, attempt: &mut Attempt<'_, '_>, row: u32) -> Result<(), Stop> {
        self.stack.table[self.pending][PENDING] = row;
        self.pending += 1;
        self.stack.table[row][EARLIEST] = self.pending;
        let mut room = Ok(());
        expand(attempt, self.stack.table[row][KEY], ListKind::Out, &mut |next, _| {
            room = self.stack.meet(next, row).map(|met| {
                // A waiting neighbour becomes a descendant, and reports through its parents later.
                if self.stack.table[met][STAGE] != WAITING {
                    self.note_edge(row, met);
                }
            });
            room.is_ok()
        })?;
        room
    }

    /// Whatever `target` reaches, `source` reaches too.
    fn note_edge(&mut self, source: u32, target: u32) {
        let table = &mut self.stack.table;
        table[source][EARLIEST] = table[source][EARLIEST].min(table[target][EARLIEST]);
    }

    /// Once all that `row` reaches has been scanned.
    fn finish(&mut self, row: u32) {
        let table = &mut self.stack.table;
        let first = table[row][EARLIEST] - 1;
        if table[first][PENDING] != row {
            // A row without a parent has the first place, so this one has a parent.
            let parent = table[row][PARENT];
            return self.note_edge(parent, row);
        }
        for index in (first..self.pending).rev() {
            let member = table[index][PENDING];
            table[member][EARLIEST] = COMPLETE;
            table[member][SIZE] = 0;
            table[member][NEXT] = self.first_complete;
            self.first_complete = member;
        }
        table[row][SIZE] = self.pending - first;
        self.pending = first;
    }
}

fn write_out(table: &mut Table<'_>, mut row: u32) -> usize {
    let mut len = 0;
    while row != NO_ROW {
        if table[row][SIZE] > 0 {
            table.set_aside(len, table[row][SIZE]);
            len += 1;
        }
        table.set_aside(len, table[row][KEY]);
        len += 1;
        row = table[row][NEXT];
    }
    table.gather(len);
    len
}
