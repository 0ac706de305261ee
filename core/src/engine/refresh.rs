//! Finding out whether all that an attempt was told is true at one instant.
//!
//! Where the evidence has changed, the question is asked again. The same answer only renews the
//! evidence, so a write to a neighbouring key never reruns a closure. Another answer is a conflict.

use super::place::Subject;
use super::read::{Evidence, Read};
use super::view::View;
use super::write::{Fact, Write};
use super::{Conflict, Store, rebalance};
use crate::vertex_list::{self, Vertex};

/// How many passes a refresh makes before it lets its caller think of a better way.
const PASSES: u32 = 8;

/// Goes through the log until one pass finds all its evidence unchanged, and says whether one has.
/// In a snapshot one pass is enough, since all answers are of its instant.
///
/// The writes and the hot reads come first, in a short pass of their own. All is true at the start
/// of that, if the cold reads are unchanged afterwards. So a busy neighbour need not pause for as
/// long as all the reads take.
#[inline]
pub(super) fn refresh(view: &mut View<'_, '_>) -> Result<bool, Conflict> {
    if view.store.is_in_snapshot() {
        refresh_hot(view)?;
        refresh_cold(view)?;
        return view.store.check_snapshot().map(|()| true);
    }
    for _ in 0..PASSES {
        if refresh_once(view)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Makes one pass, and says whether that found all the evidence unchanged.
#[inline]
pub(super) fn refresh_once(view: &mut View<'_, '_>) -> Result<bool, Conflict> {
    Ok(refresh_hot(view)? && (view.reads.is_empty() || refresh_cold(view)?))
}

/// Says whether nothing had changed.
#[inline]
pub(super) fn refresh_hot(view: &mut View<'_, '_>) -> Result<bool, Conflict> {
    let memory = view.memory();
    let mut is_unchanged = true;
    for write in view.writes.all() {
        if !(memory.is_unchanged(write.claim.guard()) && write.claim.is_current(memory)) {
            locate_again(&mut view.store, write)?;
            is_unchanged = false;
        }
    }
    let hot = view.reads.hot_len();
    Ok((hot == 0 || refresh_reads(view, 0, hot)?) && is_unchanged)
}

/// Says whether nothing had changed.
#[inline]
fn refresh_cold(view: &mut View<'_, '_>) -> Result<bool, Conflict> {
    // This comes before the lists' change counters: a sweep that has finished by now has moved the
    // counter of each list in which a half dangled.
    let has_no_new_deletion = view.reads.deletions.is_none() || refresh_deletions(view)?;
    let is_unchanged = refresh_reads(view, view.reads.hot_len(), view.reads.len())?;
    if view.reads.vertex_changes.is_some_and(|sum| sum != vertex_list::changes(view.memory())) {
        return Err(Conflict);
    }
    Ok(has_no_new_deletion && is_unchanged)
}

/// Says whether nothing had changed.
#[inline]
fn refresh_reads(view: &mut View<'_, '_>, start: u32, end: u32) -> Result<bool, Conflict> {
    let mut is_unchanged = true;
    for index in start..end {
        if !view.reads.evidence(index).is_unchanged(view.memory()) {
            ask_again(view, index)?;
            is_unchanged = false;
        }
    }
    Ok(is_unchanged)
}

#[cold]
fn ask_again(view: &mut View<'_, '_>, index: u32) -> Result<(), Conflict> {
    let old = view.reads.get(index);
    let new = if old.subject.is_whole_list() {
        renew_scan(&mut view.store, &old)?
    } else if old.subject == Subject::VERTEX || view.reads.has_details() {
        view.store.ask(old.place(view.memory().layout()))
    } else {
        return Err(Conflict);
    };
    if new.answer != old.answer {
        return Err(Conflict);
    }
    view.reads.renew(index, &new);
    Ok(())
}

/// A scan is not made again. But its vertex's header also changes when a deletion is rolled back, or
/// its other list is cleared, and the same slot with the same counter still has the same list
/// (invariant 14).
fn renew_scan(store: &mut Store<'_, '_>, old: &Read) -> Result<Read, Conflict> {
    let vertex = store.vertex(old.vertex);
    let counter = old.evidence.version;
    if vertex.slot() != old.evidence.vertices[0] || !store.memory().is_unchanged(counter) {
        return Err(Conflict);
    }
    Ok(Read { evidence: Evidence::new(vertex, Vertex::NONE, counter), ..*old })
}

/// Aims a write at where its place is now, unless its key or its vertex has come or gone.
#[cold]
fn locate_again(store: &mut Store<'_, '_>, write: &Write) -> Result<(), Conflict> {
    let place = write.place();
    let lookup = if !place.subject.is_whole_list() {
        store.locate(&place)
    } else if store.vertex(place.list).is_stored() {
        // In a snapshot the vertex must be there too, but the root to replace is the present one.
        Store::new(store.worker).locate(&place)
    } else {
        return Err(Conflict);
    };
    let has_its_vertex = lookup.vertex.is_stored() || place.subject == Subject::VERTEX;
    let has_same_key = lookup.exists() == write.is(Fact::WasPresent);
    if !has_its_vertex || !has_same_key {
        return Err(Conflict);
    }
    if write.is(Fact::HasSplitRun) && lookup.vertex != write.vertex() {
        // The split may be in a list that has ended, which the write will now never fill.
        rebalance::rebalance_for(store.worker, write);
        write.note(Fact::HasSplitRun, false);
    }
    write.move_to(&lookup);
    Ok(())
}

/// With checked endpoints, a deletion changes what a scan sees without touching the scanned list.
/// Says whether there was no need to look at the lists.
fn refresh_deletions(view: &mut View<'_, '_>) -> Result<bool, Conflict> {
    let deletions = view.store.deletions();
    // A deletion can come between a snapshot's reading of the count and its instant, but the present
    // count includes it. Taking a snapshot fails all tries, so a needless conflict here is a livelock.
    let is_count_exact = !(view.store.is_in_snapshot() && view.store.may_dangle());
    let at_most =
        if is_count_exact { deletions } else { Store::new(view.store.worker).deletions() };
    if view.reads.deletions == Some(at_most) {
        return Ok(true);
    }
    let may_dangle = view.store.may_dangle();
    if let Some(checked) = view.store.worker.features.checked.filter(|_| may_dangle) {
        checked.check_scans(view)?;
    }
    view.reads.deletions = Some(deletions);
    Ok(!may_dangle)
}
