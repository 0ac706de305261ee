//! Reads that take one search, and so are true at one instant without a log.
//!
//! Each gives up if anything is in its way. The caller then makes the read as any other.

use super::store::search;
use super::{Answer, Place, Store, Worker};
use crate::mdlist::{self, Run};
use crate::vertex_list::{self, ListKind};

/// What the list of `v` says about v→w. With checked endpoints, `EdgeMissing` may stand for a
/// missing `w`.
#[inline(always)]
pub(crate) fn edge(worker: &mut Worker<'_>, v: u32, w: u32) -> Option<Answer> {
    if may_dangle(worker) {
        return None;
    }
    search(worker.memory(), None, &Place::edge(v, w)).ok().map(|lookup| lookup.answer)
}

/// Counts the edges in a list of `v` that is one run, and copies as many as fit.
#[inline]
pub(crate) fn neighbors(
    worker: &mut Worker<'_>,
    v: u32,
    kind: ListKind,
    out: &mut [(u32, u32)],
) -> Option<usize> {
    let memory = worker.memory();
    let (vertex, _) =
        vertex_list::find(memory, None, v).ok().filter(|(vertex, _)| vertex.is_stored())?;
    let list = vertex.list(kind);
    let root =
        mdlist::find_root(memory, &list).ok().filter(|root| !root.node_header.has_links())?;
    // If no half dangles now, and the run is unchanged afterwards, these are the edges now.
    if may_dangle(worker) {
        return None;
    }
    let mut run = Run::new();
    run.load(memory, &root).ok().filter(|()| memory.is_unchanged(list.owner))?;
    out.iter_mut().zip(run.entries()).for_each(|(slot, entry)| *slot = entry);
    Some(run.len())
}

#[inline(always)]
fn may_dangle(worker: &mut Worker<'_>) -> bool {
    Store::new(worker).may_dangle()
}
