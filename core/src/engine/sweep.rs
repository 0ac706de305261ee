//! Emptying the lists of dead vertices.
//!
//! A handle sweeps what it has ended before its call returns, a run at a time, with transactions,
//! so that the ledger follows. If it stalls, anyone who needs the room sweeps instead.

use txgraph_pool::sync::after_update;

use super::commit::commit;
use super::view::View;
use super::write::{Place, Stage};
use super::{Conflict, Stop, Store, dead, tidy};
use crate::descriptor::{Agent, Figure};
use crate::ledger::{Budget, Resource};
use crate::mdlist::{Form, Goal, Run};
use crate::memory::Addr;
use crate::memory::history::History;
use crate::memory::layout::SWEEPERS;
use crate::memory::node::{Header, Hop};
use crate::vertex_list::{Part, Vertex};

/// Commits writes that end lists. Leaves the view empty, if it does.
#[inline(never)]
pub(super) fn commit_and_sweep(
    view: &mut View<'_, '_>,
    budget: &mut Budget<'_>,
) -> Result<(), Conflict> {
    let sweepers = view.endpoints().are_checked().then(|| view.memory().word(SWEEPERS));
    sweepers.inspect(|count| _ = count.fetch_add(1));
    after_update();
    let result = commit(view, budget);
    if result.is_ok() {
        budget.clear();
        sweep_own(view, budget);
        budget.ledger.book_sweep(view.store.agent);
    }
    sweepers.inspect(|count| _ = count.fetch_add(u32::MAX));
    result
}

fn sweep_own(view: &mut View<'_, '_>, budget: &mut Budget<'_>) {
    let (memory, descriptor) = (view.memory(), view.store.agent.descriptor());
    for index in 0..descriptor.own(Figure::Dead).staged() {
        let entry = dead::entry(memory, view.store.agent.slots.block, index);
        let slot = entry.staged();
        // A late helper can move the header once more.
        while !Vertex::is_bare(memory, slot)
            && !matches!(sweep_run(view, budget, Vertex(memory.see(slot))), Ok(false))
        {}
        entry.store(0);
        if !Vertex::is_bare(memory, slot) {
            retire_cells(view.store.agent, slot);
        }
        view.store.agent.slots.retire(slot);
    }
    descriptor.own(Figure::Dead).store(0);
}

/// A swept vertex's value and empty cells, which are not in the ledger.
#[cfg_attr(target_pointer_width = "64", inline(never))]
fn retire_cells(agent: &mut Agent<'_>, slot: Addr) {
    let memory = agent.memory();
    let listed = memory.see(slot);
    // The roots go on naming the cells, for readers of the past. A late sweeper that has read this
    // header would follow one after its cell has been reused, and empty another vertex's list.
    memory.word(slot).fetch_add(Header::VERSION);
    for root in Vertex(listed).roots(memory.layout) {
        let cell = agent.settled(root).node();
        if cell != 0 {
            debug_assert!(!memory.holds(listed), "a valid word names a retired slot");
            History(memory).pin(slot, cell);
            agent.slots.retire(cell);
        }
    }
}

/// Whether a dead vertex may still have edges.
pub(super) fn is_due(store: &mut Store<'_, '_>) -> bool {
    dead::any(store.memory(), &mut |dead| !matches!(unswept_part(store, dead), Ok(None)))
}

/// Sweeps for any handle, until the graph has room for `edges` halves, or nothing is left to sweep.
#[cold]
pub(super) fn make_room(view: &mut View<'_, '_>, budget: &mut Budget<'_>, edges: i32) {
    let memory = view.memory();
    while dead::any(memory, &mut |dead| !matches!(sweep_run(view, budget, dead), Ok(false)))
        && (edges == i32::MAX
            || Resource::Edges.room(memory.layout, &view.store.agent.census()) < edges)
    {}
    budget.ledger.book_sweep(view.store.agent);
    view.writes.clear();
    view.reads.clear();
}

#[inline]
fn unswept_part(store: &mut Store<'_, '_>, dead: Vertex) -> Result<Option<Part>, Conflict> {
    for &part in Part::of_edges(store.memory().layout.endpoints()) {
        if store.root(dead.list(part))?.header.len() != 0 {
            return Ok(Some(part));
        }
    }
    Ok(None)
}

/// Tries to free a dead vertex's first run, after the mirrors that dangle from it. Says whether
/// there was one.
#[inline(never)]
fn sweep_run(
    view: &mut View<'_, '_>,
    budget: &mut Budget<'_>,
    dead: Vertex,
) -> Result<bool, Conflict> {
    let Some(part) = unswept_part(&mut view.store, dead)? else { return Ok(false) };
    let (list, is_checked) = (dead.list(part), view.endpoints().are_checked());
    let first = view.store.find(list, 0)?.at;
    let halves = if is_checked {
        remove_mirrors(view, budget, dead, part, &first)?
    } else {
        first.header.len() as u32
    };
    let agent = &mut *view.store.agent;
    if !first.is_root() {
        tidy::reshape(agent, list, halves, 0, Goal::Drop(first.node()))?;
    } else if first.header.len() != 0 {
        // An empty root is for the vertex's deleter to retire.
        let gate = agent.begin();
        let empty = Form::at(&agent.slots, list, list.root).emptied(&mut agent.slots);
        agent.commit_one(gate, (dead.0, list.counter()), &first, empty, -(halves as i32));
    }
    Ok(true)
}

/// For one run of a dead list. Returns what the run's own halves count for.
#[inline(never)]
fn remove_mirrors(
    view: &mut View<'_, '_>,
    budget: &mut Budget<'_>,
    dead: Vertex,
    part: Part,
    at: &Hop,
) -> Result<u32, Conflict> {
    let (memory, endpoints, run) = (view.memory(), view.endpoints(), &mut Run::new());
    let (v, mut halves) = (dead.key(memory), 0);
    if run.load(memory, at).is_err() || !memory.holds(dead.0) {
        return Err(Conflict);
    }
    for (key, _) in run.entries() {
        halves += Place::new(part, Stage::Stored, v, key).weight(endpoints) as u32;
        while let Some(mirror) = part.mirror(endpoints, v, key) {
            match plan_removal(view, key, mirror, v) {
                Ok(dangles) if !dangles || commit(view, budget).is_ok() => break,
                _ => {}
            }
        }
    }
    Ok(halves)
}

/// Plans to remove the half under `key` in a list of `v`, if it dangles, and says whether it does.
#[inline(never)]
fn plan_removal(view: &mut View<'_, '_>, v: u32, part: Part, key: u32) -> Result<bool, Stop> {
    view.writes.clear();
    view.reads.clear();
    let mirror = part.mirror(view.endpoints(), v, key).unwrap_or(part);
    match view.vertex(key)? {
        None => view.keep_vertex(key, None)?,
        Some(other) => match &view.entry(key, other, mirror, v)? {
            mirror if mirror.value.is_none() => view.keep(mirror, Vertex::NONE)?,
            _ => return Ok(false),
        },
    }
    let Some(vertex) = view.vertex(v)? else { return Ok(false) };
    let half = &view.entry(v, vertex, part, key)?;
    Ok(half.value.inspect(|_| _ = view.put(half, None)).is_some())
}
