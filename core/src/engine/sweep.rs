//! Emptying the lists of dead vertices: the paper's `FinishDelete`.
//!
//! A handle sweeps what it has ended before its call returns. It frees a run at a time, with
//! transactions, so that the ledger follows. If it stalls, anyone who needs the room sweeps instead.
//! Only the deleter frees the dead vertex's own slot.

use txgraph_pool::sync::after_update;

use super::{Attempt, Conflict, Store, Worker, commit, dead_list, rebalance};
use crate::descriptor::{Claims, settled_link};
use crate::ledger::{Account, Resource, Sums};
use crate::mdlist::{self, Goal, MdList, discard_tree};
use crate::memory::layout::shared::SWEEPERS;
use crate::memory::node::{Header, Position};
use crate::memory::{Addr, Observed};
use crate::vertex_list::{ListKind, Vertex};

/// Commits writes that end lists, and sweeps those.
#[inline(never)]
pub(super) fn commit_and_sweep(attempt: &mut Attempt<'_, '_>) -> Result<(), Conflict> {
    let sweepers = attempt.view.memory().shared::<SWEEPERS>();
    let leaves_dangling_halves = attempt.layout().endpoints().are_checked();
    if leaves_dangling_halves {
        sweepers.fetch_add(1);
        // A scan that sees the commit also sees the count, so no half dangles while that is zero
        // (invariant 10).
        after_update();
    }
    let outcome = commit::commit(attempt);
    if outcome.is_ok() {
        sweep_own_dead_list(attempt);
    }
    if leaves_dangling_halves {
        sweepers.fetch_add(1u32.wrapping_neg());
    }
    outcome
}

/// Whether any dead vertex may still have edges.
pub(super) fn is_due(store: &mut Store<'_, '_>) -> bool {
    dead_list::any(store.memory(), &mut |dead| !matches!(unswept_list(store, dead), Ok(None)))
}

/// Sweeps for any handle, until the graph has room for `wanted` half-edges, if that is given, or
/// nothing is left to sweep. The attempt's log is used up.
#[cold]
pub(super) fn make_room(attempt: &mut Attempt<'_, '_>, wanted: Option<i32>) {
    let memory = attempt.view.memory();
    while dead_list::any(memory, &mut |dead| !matches!(sweep_run(attempt, dead), Ok(false))) {
        let has_room = wanted.is_some_and(|wanted| {
            let sums = Sums::add_up(&mut attempt.view.store.worker.participant);
            Resource::Edges.room(memory.layout(), sums.count(Resource::Edges)) >= wanted
        });
        if has_room {
            break;
        }
    }
}

fn sweep_own_dead_list(attempt: &mut Attempt<'_, '_>) {
    let memory = attempt.view.memory();
    let block = attempt.view.store.worker.slots().block();
    // Each commit of the sweep makes the other copy of the totals current.
    let len = |worker: &Worker<'_>| {
        let status = worker.participant.descriptor().own_status();
        Account::of(memory, block).totals(status).dead_vertices()
    };
    for index in 0..len(attempt.view.store.worker).staged() {
        let entry = dead_list::entry(memory, block, index);
        let slot = entry.staged();
        // The header is read each time, since a late helper can bump it once more.
        let dead = || Vertex(memory.observe(slot));
        while !dead().is_bare(memory) && !matches!(sweep_run(attempt, dead()), Ok(false)) {}
        entry.store(0);
        retire_vertex(attempt.view.store.worker, slot);
    }
    len(attempt.view.store.worker).store(0);
}

/// Gives back a swept vertex, with its value and any empty cells, which are not in the ledger.
#[inline(never)]
fn retire_vertex(worker: &mut Worker<'_>, slot: Addr) {
    let memory = worker.memory();
    let disposal = worker.slots().disposal_of_last();
    let listed = Vertex(memory.observe(slot));
    if !listed.is_bare(memory) {
        // The roots go on naming the cells, for snapshots. A late sweeper that has read this header
        // would follow one after its cell has been reused, and empty another list (invariant 4).
        memory.word(slot).fetch_add(Header::VERSION);
        for &kind in ListKind::all(memory.layout().endpoints()) {
            let root = listed.list(kind).root;
            let cell = settled_link(&mut worker.participant, root);
            if cell.node() != 0 {
                let slots = worker.slots();
                slots.assert_unreachable(Observed { addr: root, word: cell.0 }, listed.0);
                if let Some(archive) = slots.archive_in_use() {
                    archive.pin(memory, slot, cell.node());
                }
                slots.retire(cell.node(), disposal);
            }
        }
    }
    worker.slots().retire(slot, disposal);
}

/// A list of the dead vertex that still has edges. Fails if the vertex has been freed.
fn unswept_list(store: &mut Store<'_, '_>, dead: Vertex) -> Result<Option<ListKind>, Conflict> {
    for &kind in ListKind::of_edges(store.endpoints()) {
        let list = dead.list(kind);
        let root = loop {
            match mdlist::find_root(store.memory(), &list) {
                Ok(root) => break root,
                Err(miss) => store.recover_in(&list, miss)?,
            }
        };
        if root.node_header.len() != 0 {
            return Ok(Some(kind));
        }
    }
    Ok(None)
}

/// Tries to free a dead vertex's first run, after the halves that dangle from it. Says whether there
/// was a run. Fails if the run or the vertex has been freed meanwhile.
fn sweep_run(attempt: &mut Attempt<'_, '_>, dead: Vertex) -> Result<bool, Conflict> {
    let store = &mut attempt.view.store;
    let Some(kind) = unswept_list(store, dead)? else { return Ok(false) };
    let list = dead.list(kind);
    let first = match mdlist::find_first_run(store.memory(), &list) {
        Ok(first) => first,
        Err(miss) => return store.recover_in(&list, miss).map(|()| true),
    };
    let freed = match store.worker.features.checked {
        Some(checked) => checked.sweep_mirrors(attempt, dead, kind, &first)?,
        None => first.node_header.len() as i32,
    };
    let worker = &mut *attempt.view.store.worker;
    if !first.is_root() {
        rebalance::reshape(worker, &list, 0, Goal::Drop(first.node()), freed)?;
    } else if freed != 0 {
        // An empty cell, which another sweeper has left, is for the deleter to retire.
        empty_list(worker, &list, &first, freed);
    }
    Ok(true)
}

/// One try at dropping a dead list's only run. Out of line, it is off the stack while mirrors are swept.
#[inline(never)]
fn empty_list(worker: &mut Worker<'_>, list: &MdList, run: &Position, freed: i32) {
    let gate = worker.begin_try();
    let (empty, _) = mdlist::new_list(worker.slots(), list, &|_| ());
    let disposal = list.supersede(worker.slots(), run, empty);
    let claim = &Claims::spare_in(worker.memory(), worker.slots().block())[0];
    claim.start(run, list.owner);
    claim.swap_for(empty);
    claim.bump_counter(list.counter());
    if worker.commit_upkeep(gate, Claims::of(core::slice::from_ref(claim)), freed, &|_| true) {
        worker.slots().retire_node(run, disposal);
    } else {
        discard_tree(worker.slots(), empty);
    }
}
