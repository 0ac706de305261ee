//! Committing an attempt's writes, over as many tries as its neighbours force.

use super::read_set::ReadSet;
use super::shadows::{self, Shadows};
use super::view::View;
use super::write::Fact;
use super::write_set::WriteSet;
use super::{Attempt, Conflict, Store, rebalance, refresh};
use crate::descriptor::{Claims, Outcome, OwnChanges, Request};
use crate::ledger::Resource;
use crate::memory::Memory;
use crate::memory::layout::shared::{DELETIONS, SWEEPERS};
use crate::memory::node::ONE_CHANGE;
use crate::vertex_list;

/// Fails only if an answer that the attempt was given has changed.
pub(super) fn commit(attempt: &mut Attempt<'_, '_>) -> Result<(), Conflict> {
    // Ending a list takes back the room that deletes from it had made, until it is swept.
    if attempt.view.ends_lists() {
        attempt.reserve(Resource::Edges, attempt.view.growth.amounts[Resource::Edges as usize])?;
    }
    let (outcome, owes_rebalancing) = loop {
        match try_once(attempt) {
            Ok(Try::Committed) => return Ok(()),
            Ok(Try::CommittedUnbalanced) => break (Ok(()), Fact::IsUnbalanced),
            Ok(Try::Failed) if prepare_next_try(attempt).is_ok() => {}
            Ok(Try::Failed) | Err(Conflict) => break (Err(Conflict), Fact::HasSplitRun),
        }
    };
    rebalance::rebalance_each(attempt.view.store.worker, &attempt.view.writes, owes_rebalancing);
    outcome
}

enum Try {
    Committed,
    /// It has committed a run that is underfull or overflows.
    CommittedUnbalanced,
    Failed,
}

/// Out of line, so that it is off the stack during the rebalancing.
#[inline(never)]
fn try_once(attempt: &mut Attempt<'_, '_>) -> Result<Try, Conflict> {
    let gate = attempt.view.store.worker.begin_try();
    if !attempt.has_room_under(gate)? {
        return Ok(Try::Failed);
    }
    let view = &mut attempt.view;
    let replaces_lists = view.replaces_lists();
    let shadows = Shadows::build(view.store.worker, &view.writes, replaces_lists);
    if !shadows.is_complete() {
        shadows::discard(view.store.worker.slots(), &view.writes);
        return Ok(Try::Failed);
    }
    view.growth.dead_vertices = shadows.dead_vertices();

    let ends_lists = view.ends_lists();
    let View { store: Store { worker, .. }, reads, writes, growth, .. } = view;
    let is_deletion = ends_lists && worker.features.checked.is_some();
    let request = Request {
        claims: Claims::of(writes.all()),
        gate,
        needs_owner: ends_lists || !reads.is_empty(),
        ends_serial_mode: true,
        extra_counter: if is_deletion { DELETIONS } else { 0 },
    };
    attempt.reservation.cover(&mut worker.ledger, &worker.participant, &growth.amounts);
    let outcome = worker.commit(&request, growth, &|own_changes| {
        validate_ended_lists(writes, own_changes) && validate_reads(reads, own_changes, is_deletion)
    });

    match outcome {
        Outcome::Committed => {
            let is_unbalanced = shadows::retire_old_runs(worker.slots(), writes);
            Ok(if is_unbalanced { Try::CommittedUnbalanced } else { Try::Committed })
        }
        Outcome::RolledBack { bumped } => {
            forgive_own_bumps(worker.memory(), reads, &request, bumped);
            shadows::discard(worker.slots(), writes);
            Ok(Try::Failed)
        }
    }
}

/// Finds out whether another try could succeed, and aims it.
#[cold]
#[inline(never)]
fn prepare_next_try(attempt: &mut Attempt<'_, '_>) -> Result<(), Conflict> {
    while !refresh::refresh(&mut attempt.view)? {}
    // The cold reads may have taken long enough for the hot ones to change again.
    refresh::refresh_hot(&mut attempt.view).map(drop)
}

/// A write to a list that the attempt went on to end claims no link, but has still read its key.
fn validate_ended_lists(writes: &WriteSet<'_>, own_changes: &mut OwnChanges<'_>) -> bool {
    writes.all().iter().all(|write| {
        !write.is(Fact::IsRestarted)
            || own_changes.is_otherwise_unchanged(write.claim.position().version())
    })
}

/// Whether all the evidence is unchanged, but for what this try has done.
fn validate_reads(
    reads: &ReadSet<'_>,
    own_changes: &mut OwnChanges<'_>,
    is_deletion: bool,
) -> bool {
    let memory = own_changes.memory();
    // A deletion may have left a half dangling in a scanned list. This check comes before those of the
    // lists' change counters: a sweep that has finished by now has moved the counter of that list.
    if let Some(deletions) = reads.deletions {
        let own_deletion = u32::from(is_deletion && !own_changes.is_empty()) * ONE_CHANGE;
        let has_no_other_sweeper = memory.shared::<SWEEPERS>().load() == u32::from(is_deletion);
        if !has_no_other_sweeper
            && memory.shared::<DELETIONS>().load() != deletions.wrapping_add(own_deletion)
        {
            return false;
        }
    }
    for index in 0..reads.len() {
        if !reads.evidence(index).is_otherwise_unchanged(own_changes) {
            return false;
        }
    }
    reads.vertex_changes.is_none_or(|sum| {
        let own_bumps = own_changes.added_to_counters(memory.layout().buckets());
        sum.wrapping_add(own_bumps) == vertex_list::changes(memory)
    })
}

/// A try that was rolled back may have bumped the counters of lists that the attempt has scanned.
/// Scans cannot be asked again, so those bumps must not pass for the changes of others. No bump is
/// ever lost (invariant 14), so a counter that is ahead by just our bump has had no other.
#[cold]
#[inline(never)]
fn forgive_own_bumps(
    memory: Memory<'_>,
    reads: &mut ReadSet<'_>,
    request: &Request<'_>,
    bumped: u32,
) {
    let own_changes = &mut OwnChanges::new(memory, request.claims).until(bumped);
    if request.extra_counter == DELETIONS && bumped == Outcome::ALL_BUMPS {
        reads.deletions = reads.deletions.map(|count| count.wrapping_add(ONE_CHANGE));
    }
    for index in 0..reads.len() {
        let counter = reads.evidence(index).version;
        let now = memory.observe(counter.addr);
        if now != counter && own_changes.undo(now) == counter.word {
            let mut read = reads.get(index);
            if read.subject.is_whole_list() {
                read.evidence.version = now;
                reads.set(index, &read);
            }
        }
    }
    if let Some(sum) = &mut reads.vertex_changes {
        *sum = sum.wrapping_add(own_changes.added_to_counters(memory.layout().buckets()));
    }
}
