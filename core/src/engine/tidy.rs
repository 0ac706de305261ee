//! Splits and joins, each as a transaction of its own.

use super::write::Place;
use super::{Conflict, Store, dead};
use crate::descriptor::{Agent, Outcome, Request};
use crate::mdlist::{Goal, MdList, Miss, Reshape, Reshaped};
use crate::memory::Seen;
use crate::vertex_list::{Part, bucket_of};

/// Plans and commits one reshape, until it commits or has nothing to do. If it drops a run,
/// `freed` is what that counts for. Fails if the list's owner changes.
#[inline(never)]
pub(super) fn reshape(
    agent: &mut Agent<'_>,
    list: MdList,
    freed: u32,
    key: u32,
    goal: Goal,
) -> Result<Reshaped, Conflict> {
    let memory = agent.memory();
    loop {
        let (gate, mut reshape) = (agent.begin(), Reshape::new(list));
        let planned = reshape.plan(&mut agent.slots, key, goal);
        let committed = planned.is_ok_and(|done| !matches!(done, Reshaped::Nothing)) && {
            let freed = if matches!(planned, Ok(Reshaped::Dropped)) { freed } else { 0 };
            let (claims, changes_keys) = (reshape.describe(&agent.slots), freed != 0);
            let request =
                Request { claims, gate, owner_only: true, changes_keys, counts_a_deletion: false };
            let growth = [0, freed.wrapping_neg(), 0, changes_keys.into()];
            agent.commit(request, growth, &mut |validator| reshape.validate(memory, validator))
                == Outcome::Committed
        };
        reshape.finish(&mut agent.slots, committed);
        match planned {
            Ok(done) if committed || matches!(done, Reshaped::Nothing) => return Ok(done),
            _ => Store::new(agent).recover(list.owner, planned.err().unwrap_or(Miss::Moved))?,
        }
    }
}

/// Leaves the run at `place` not overflowing, and with `join`, not thin. `owner` is its vertex as
/// last seen.
#[cold]
#[inline(never)]
pub(super) fn tidy(agent: &mut Agent<'_>, place: Place, mut owner: Seen, join: bool) {
    let (memory, part) = (agent.memory(), place.part());
    let mut rest = place.key;
    if part == Part::Vertex {
        _ = tidy_list(agent, bucket_of(memory.layout, place.key), place.key, &mut rest, join);
        return;
    }
    let mut has_ended = false;
    while let Ok(vertex) = Store::new(agent).vertex(place.list) {
        has_ended |= core::mem::replace(&mut owner, vertex.0) != vertex.0;
        if !vertex.is_stored()
            || tidy_list(agent, vertex.list(part), place.key, &mut rest, join).is_ok()
        {
            break;
        }
    }
    // The run may be in a dead list now, and count against the reserve until a stalled sweep ends.
    let mut is_owed = has_ended || owner.addr == 0;
    while is_owed {
        is_owed = dead::any(memory, &mut |dead| {
            tidy_list(agent, dead.list(part), place.key, &mut { rest }, join).is_err()
        });
    }
}

/// `rest` is a key of what remains of the overflow directory that it split last.
fn tidy_list(
    agent: &mut Agent<'_>,
    list: MdList,
    key: u32,
    rest: &mut u32,
    join: bool,
) -> Result<(), Conflict> {
    let (mut at, mut may_join) = (*rest, join);
    loop {
        let goal = if may_join && at == key { Goal::Mend } else { Goal::Leave };
        match reshape(agent, list, 0, at, goal)? {
            // Whoever splits an overflow directory takes on the rest of it.
            Reshaped::Split(pivot) => (at, *rest) = (pivot - 1, pivot - 1),
            Reshaped::Joined(is_thin) => may_join = is_thin,
            Reshaped::Nothing if at != key => at = key,
            Reshaped::Nothing | Reshaped::Dropped => return Ok(()),
        }
    }
}
