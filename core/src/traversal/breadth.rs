//! Breadth-first search. The table's rows, in order, are its queue.

use super::table::{KEY, NO_ROW, OWN, Table};
use crate::engine::{Attempt, Stop};
use crate::vertex_list::Part;

pub(super) const DEPTH: usize = OWN;

/// Fills an empty table from `start` outwards, and stops early with the goal's row if it meets it.
pub(super) fn search(
    attempt: &mut Attempt<'_, '_>,
    table: &mut Table<'_>,
    start: u32,
    goal: Option<u32>,
) -> Result<Option<u32>, Stop> {
    let mut row = table.add(start, NO_ROW)?;
    if goal == Some(start) {
        return Ok(Some(row));
    }
    while row < table.len() {
        if let Some(scan) = &mut attempt.scan_neighbors(table[row][KEY], Part::Out, 0)? {
            while let Some((key, _)) = attempt.next_neighbor(scan)? {
                if table.find(key).is_some() {
                    continue;
                }
                let met = table.add(key, row)?;
                table[met][DEPTH] = table[row][DEPTH] + 1;
                if goal == Some(key) {
                    return Ok(Some(met));
                }
            }
        }
        row += 1;
    }
    Ok(None)
}
