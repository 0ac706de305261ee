//! Depth-first search of the whole graph, for a cycle or a topological order.

use super::expand;
use super::stack::{Arrange, SPARE, STAGE, Stack};
use super::table::{KEY, PARENT};
use crate::Endpoints;
use crate::engine::{Attempt, Stop};
use crate::vertex_list::ListKind;

/// In row `i`, the key that was the `i`th to finish.
const FINISH_ORDER: usize = SPARE;

/// Scanned and still on the stack, so on the path from a root to the vertex being scanned.
const OPEN: u32 = 1;
const FINISHED: u32 = 2;

/// What the search has left at the start of the work area, and how long it is.
#[derive(Clone, Copy)]
pub(super) enum Found {
    Order(usize),
    Cycle(usize),
}

/// Neighbours are always scanned in ascending order, so `arrange` alone decides whether the result
/// depends on anything but the graph's contents.
pub(super) fn search(
    attempt: &mut Attempt<'_, '_>,
    work: &mut [u32],
    arrange: Arrange,
) -> Result<Found, Stop> {
    let undirected = attempt.layout().endpoints() == Endpoints::Undirected;
    let mut stack = Stack::of_all_vertices(attempt, work, arrange)?;
    let mut finished = 0;
    while let Some(row) = stack.top() {
        let key = stack.table[row][KEY];
        if stack.table[row][STAGE] == OPEN {
            stack.pop();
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
