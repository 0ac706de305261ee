//! Splits and joins, each as a small transaction of its own.
//!
//! Whoever leaves a run underfull or overflowing rebalances it before its call returns, even if the
//! list has ended meanwhile. The reserve of lines rests on that (invariant 11).

use super::place::{Place, Subject};
use super::write::{Fact, Write};
use super::write_set::WriteSet;
use super::{Conflict, Store, Worker, dead_list};
use crate::mdlist::{Goal, MdList, Miss, Reshape, Reshaped};
use crate::vertex_list::{self, Vertex};

/// Rebalances the runs of the writes of which `fact` is true.
#[cold]
pub(super) fn rebalance_each(worker: &mut Worker<'_>, writes: &WriteSet<'_>, fact: Fact) {
    for write in writes.all().iter().filter(|write| write.is(fact)) {
        rebalance_for(worker, write);
    }
}

pub(super) fn rebalance_for(worker: &mut Worker<'_>, write: &Write) {
    rebalance(worker, write.place(), write.vertex(), Goal::Fill);
}

/// Splits the run that `write` was found in, to make room for it.
#[cold]
pub(super) fn split_for(worker: &mut Worker<'_>, write: &Write, pivot: u32) {
    let goal = Goal::Split(write.claim.position().node());
    if matches!(reshape(worker, &write.stored_list(), pivot, goal, 0), Ok(Reshaped::Nothing)) {
        // The run may be under the overflow directory of a handle that has stalled.
        rebalance(worker, write.place(), write.vertex(), Goal::Keep);
    }
}

/// Leaves the run at `place` not overflowing, and if that is the `goal`, not underfull. `vertex` is
/// the place's vertex as it was last seen.
fn rebalance(worker: &mut Worker<'_>, place: Place, mut vertex: Vertex, goal: Goal) {
    let mut job = Job { key: place.key, goal, rest_of_overflow: place.key };
    if place.subject == Subject::VERTEX {
        // A bucket never ends, so this cannot fail.
        _ = job.run(worker, &vertex_list::bucket(place.list));
        return;
    }
    let kind = place.subject.list_kind();
    let mut may_have_ended = !vertex.is_stored();
    loop {
        let current = with_store(worker, |store| store.vertex(place.list));
        may_have_ended |= current != vertex;
        vertex = current;
        if !vertex.is_stored() || job.run(worker, &vertex.list(kind)).is_ok() {
            break;
        }
    }
    // The run may be in a dead list now, and count against the reserve until a stalled sweep ends.
    // A list that changes hands while we look for it makes us look again.
    while may_have_ended {
        may_have_ended = dead_list::any(worker.memory(), &mut |dead| {
            let mut job_for_this_list = job;
            job_for_this_list.run(worker, &dead.list(kind)).is_err()
        });
    }
}

/// The rebalancing that is owed for one key.
#[derive(Clone, Copy)]
struct Job {
    key: u32,
    goal: Goal,
    /// A key of what remains of the overflow directory that was split last.
    rest_of_overflow: u32,
}

impl Job {
    /// Fails if the list ends meanwhile.
    fn run(&mut self, worker: &mut Worker<'_>, list: &MdList) -> Result<(), Conflict> {
        let mut key = self.rest_of_overflow;
        let mut goal = self.goal;
        loop {
            match reshape(worker, list, key, if key == self.key { goal } else { Goal::Keep }, 0)? {
                // Whoever splits an overflow directory takes on the rest of it.
                Reshaped::Split { pivot } => {
                    key = pivot - 1;
                    self.rest_of_overflow = key;
                }
                // Stopping without another look is what makes joins run out, whatever others split.
                Reshaped::Joined { is_underfull: false } => goal = Goal::Keep,
                Reshaped::Joined { is_underfull: true } => {}
                Reshaped::Nothing if key != self.key => key = self.key,
                Reshaped::Nothing | Reshaped::Dropped => return Ok(()),
            }
        }
    }
}

/// Plans and commits one split or join, until it commits or has nothing to do. If it drops a run,
/// `freed` is what that run counts for. Fails if the list ends meanwhile.
#[inline(never)]
pub(super) fn reshape(
    worker: &mut Worker<'_>,
    list: &MdList,
    key: u32,
    goal: Goal,
    freed: i32,
) -> Result<Reshaped, Conflict> {
    loop {
        let gate = worker.begin_try();
        let mut reshape = Reshape::new(*list);
        let planned = reshape.plan(worker.slots(), key, goal);
        let is_committed = match planned {
            Ok(Reshaped::Nothing) => return Ok(Reshaped::Nothing),
            Ok(done) => {
                let claims = reshape.claims(worker.slots());
                let freed = if done == Reshaped::Dropped { freed } else { 0 };
                worker.commit_upkeep(gate, claims, freed, &|own_changes| {
                    reshape.validate(own_changes)
                })
            }
            Err(_) => false,
        };
        reshape.finish(worker.slots(), is_committed);
        match planned {
            Ok(done) if is_committed => return Ok(done),
            _ => with_store(worker, |store| {
                store.recover_in(list, planned.err().unwrap_or(Miss::Moved))
            })?,
        }
    }
}

/// Out of line, so that the store is off the stack during a split or join, which goes deepest of all.
#[inline(never)]
fn with_store<T>(worker: &mut Worker<'_>, call: impl FnOnce(&mut Store<'_, '_>) -> T) -> T {
    call(&mut Store::new(worker))
}
