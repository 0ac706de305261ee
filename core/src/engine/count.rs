//! Counting vertices and edges.

use super::{Attempt, Stop, VertexCursor, sweep};
use crate::Endpoints;
use crate::descriptor::Descriptor;
use crate::ledger::{Resource, Sums};
use crate::vertex_list::ListKind;

/// How often to add up the ledger before counting a snapshot instead, which takes much longer.
const TRIES_BEFORE_A_SNAPSHOT: u32 = 64;

/// The number of vertices or edges at one instant. In the present, it fails if writers never pause.
pub(crate) fn count(attempt: &mut Attempt<'_, '_>, resource: Resource) -> Result<usize, Stop> {
    if attempt.is_in_snapshot() {
        return count_one_by_one(attempt, resource);
    }
    let memory = attempt.view.memory();
    let tries = if memory.layout().has_history() { TRIES_BEFORE_A_SNAPSHOT } else { 1 };
    for _ in 0..tries {
        // The ledger counts a dead vertex's edges until they are swept.
        if resource == Resource::Edges {
            sweep::make_room(attempt, None);
            attempt.restart();
        }
        let activity = Descriptor::activity(memory);
        let count = Sums::add_up(&mut attempt.view.store.worker.participant).count(resource);
        let is_swept = resource == Resource::Vertices || !sweep::is_due(attempt.store());
        if is_swept && Descriptor::activity(memory) == activity {
            return Ok(count as usize / resource.unit(memory.layout()) as usize);
        }
    }
    Err(Stop::Conflict)
}

fn count_one_by_one(attempt: &mut Attempt<'_, '_>, resource: Resource) -> Result<usize, Stop> {
    let is_undirected = attempt.layout().endpoints() == Endpoints::Undirected;
    let mut vertices = VertexCursor::new(attempt.layout());
    let mut count = 0;
    while let Some(v) = vertices.next(attempt.store())? {
        if resource == Resource::Vertices {
            count += 1;
            continue;
        }
        // An undirected edge is counted at its lesser end.
        attempt.scan(v, ListKind::Out, if is_undirected { v } else { 0 }, &mut |_, _| {
            count += 1;
            true
        })?;
        attempt.forget_reads();
    }
    attempt.view.store.check_snapshot()?;
    Ok(count)
}
