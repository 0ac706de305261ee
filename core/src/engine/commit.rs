//! Committing a view's writes, over as many tries as its neighbours force.

use super::Conflict;
use super::draft::{Draft, tidy_flagged};
use super::view::View;
use super::write::Flag;
use crate::descriptor::{Claims, Outcome, Request, Validator};
use crate::ledger::{Budget, Resource};
use crate::memory::layout::WRITE;

enum Try {
    Committed { is_untidy: bool },
    Failed,
}

/// Fails only if a key, a scanned list, a vertex or the room that the attempt relies on has changed.
#[inline(never)]
pub(super) fn commit(view: &mut View<'_, '_>, budget: &mut Budget<'_>) -> Result<(), Conflict> {
    // Ending a list takes back what its deletions had made room for, until the sweep.
    if view.writes.ends_lists {
        budget.reserve(view.store.agent, Resource::Edges, view.writes.growth[1])?;
    }
    let (debt, result) = loop {
        match try_once(view, budget) {
            Ok(Try::Committed { is_untidy: false }) => return Ok(()),
            Ok(Try::Committed { is_untidy: true }) => break (Flag::Untidy, Ok(())),
            Ok(Try::Failed) if view.refresh().is_ok() => {}
            _ => break (Flag::Split, Err(Conflict)),
        }
    };
    tidy_flagged(view.store.agent, &view.writes, debt);
    result
}

#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
fn try_once(view: &mut View<'_, '_>, budget: &mut Budget<'_>) -> Result<Try, Conflict> {
    let (agent, writes, reads) = (&mut *view.store.agent, &view.writes, &mut view.reads);
    let (memory, gate) = (agent.memory(), agent.begin());
    if !budget.is_empty() && !budget.holds_under(agent, gate)? {
        return Ok(Try::Failed);
    }
    let draft = Draft::build(agent, writes);
    let (start, _) = memory.layout.plan(agent.slots.block);
    let claims = Claims { start, stride: WRITE, len: writes.len() };
    if draft.is_complete {
        let request = Request {
            claims,
            gate,
            owner_only: writes.ends_lists || !reads.is_empty(),
            changes_keys: true,
            counts_a_deletion: writes.ends_lists && memory.layout.endpoints().are_checked(),
        };
        let [vertices, edges] = writes.growth;
        budget.cover(agent, writes.growth);
        let growth = [vertices as u32, edges as u32, draft.dead, 1];
        let mut validate = |validator: &mut Validator<'_>| {
            let mut ended = writes.iter().filter(|write| write.is(Flag::Ended));
            ended.all(|write| validator.holds(write.claim().hop().version()))
                && reads.hold(memory, validator, request.counts_a_deletion)
        };
        match agent.commit(request, growth, &mut validate) {
            Outcome::Committed => {
                budget.ledger.book(agent, Resource::Vertices, vertices);
                budget.ledger.book(agent, Resource::Edges, edges);
                return Ok(Try::Committed { is_untidy: draft.settle(agent) });
            }
            Outcome::Counted if request.owner_only => {
                let own = &mut Validator::new(memory, claims);
                reads.excuse(memory, own);
                own.excuse_guards();
            }
            _ => {}
        }
    }
    draft.discard(&mut agent.slots);
    Ok(Try::Failed)
}
