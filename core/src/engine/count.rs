//! Counting vertices and edges.

use super::{Attempt, Stop, VertexCursor};
use crate::Endpoints;
use crate::descriptor::Descriptor;
use crate::ledger::Resource;
use crate::vertex_list::Part;

/// How often to add up the ledger before counting the past instead, which takes much longer.
const QUICK_COUNTS: u32 = 64;

/// The number of vertices or edges at one instant, unless transactions keep running.
pub(crate) fn try_count(attempt: &mut Attempt<'_, '_>, resource: Resource) -> Result<usize, Stop> {
    if attempt.is_in_past() {
        return count_past(attempt, resource);
    }
    let (memory, layout) = (attempt.store().agent.memory(), attempt.layout());
    for _ in 0..if layout.has_history() { QUICK_COUNTS } else { 1 } {
        if resource == Resource::Edges {
            attempt.sweep_for(i32::MAX);
        }
        let before = Descriptor::activity(memory);
        let count = attempt.store().agent.census()[resource as usize];
        let is_swept = resource == Resource::Vertices || !super::sweep::is_due(attempt.store());
        if is_swept && Descriptor::activity(memory) == before {
            return Ok(count as usize / resource.unit(layout) as usize);
        }
    }
    Err(Stop::Conflict)
}

fn count_past(attempt: &mut Attempt<'_, '_>, resource: Resource) -> Result<usize, Stop> {
    let is_undirected = attempt.layout().endpoints() == Endpoints::Undirected;
    let (mut vertices, mut count) = (VertexCursor::new(attempt.store()), 0);
    while let Some(v) = vertices.next(attempt.store())? {
        if resource == Resource::Vertices {
            count += 1;
            continue;
        }
        attempt.scan(v, Part::Out, if is_undirected { v } else { 0 }, &mut |_, _| {
            count += 1;
            true
        })?;
        attempt.forget_reads(0);
    }
    attempt.store().stands()?;
    Ok(count)
}
