//! Depth-first search of the whole graph, for a cycle or a topological order.
//!
//! Resuming a vertex's scan after each child would add to the read set each time. So a vertex is
//! scanned once, and all its waiting neighbours go on top of a stack. The stack is a doubly linked
//! list: a neighbour that is in it already moves up, and it never holds more than the vertices.

use super::expand;
use super::table::{KEY, NO_ROW, OWN, PARENT, Table};
use crate::Endpoints;
use crate::engine::{Attempt, Stop};
use crate::vertex_list::ListKind;

const BELOW: usize = OWN;
const ABOVE: usize = OWN + 1;
const STAGE: usize = OWN + 2;
/// In row `i`, the key that was the `i`th to finish.
const FINISH_ORDER: usize = OWN + 3;

const WAITING: u32 = 0;
/// Scanned and still on the stack, so on the path from a root to the vertex being scanned.
const OPEN: u32 = 1;
const FINISHED: u32 = 2;

/// What the search has left at the start of the work area, and how long it is.
#[derive(Clone, Copy)]
pub(super) enum Found {
    Order(usize),
    Cycle(usize),
}

pub(super) fn search(attempt: &mut Attempt<'_, '_>, work: &mut [u32]) -> Result<Found, Stop> {
    let undirected = attempt.layout().endpoints() == Endpoints::Undirected;
    let mut stack = Stack { table: Table::new(work), top: NO_ROW };
    let mut room = Ok(());
    attempt.scan_vertices(&mut |v| room = room.and_then(|()| stack.meet(v, NO_ROW).map(drop)))?;
    room?;

    let mut finished = 0;
    while stack.top != NO_ROW {
        let row = stack.top;
        let key = stack.table[row][KEY];
        if stack.table[row][STAGE] == OPEN {
            stack.unlink(row);
            stack.table[row][STAGE] = FINISHED;
            stack.table[finished][FINISH_ORDER] = key;
            finished += 1;
            continue;
        }
        stack.table[row][STAGE] = OPEN;
        let mut ancestor = Ok(None);
        expand(attempt, key, ListKind::Out, &mut |next, _| {
            ancestor = stack.meet(next, row).map(|met| {
                let is_way_back = undirected && met == stack.table[row][PARENT];
                (stack.table[met][STAGE] == OPEN && !is_way_back).then_some(met)
            });
            ancestor == Ok(None)
        })?;
        if let Some(ancestor) = ancestor? {
            return Ok(Found::Cycle(stack.table.path(ancestor, row)));
        }
    }
    Ok(Found::Order(stack.table.reversed(FINISH_ORDER, finished)))
}

struct Stack<'w> {
    table: Table<'w>,
    top: u32,
}

impl Stack<'_> {
    /// Returns the key's row, which it puts on top unless it has been scanned.
    fn meet(&mut self, key: u32, parent: u32) -> Result<u32, Stop> {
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
        let (below, above) = (self.table[row][BELOW], self.table[row][ABOVE]);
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
