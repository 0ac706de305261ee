//! Reading whole lists, as the attempt sees them.
//!
//! A scan relies on its list's change counter, which it reads first. What it visits may be a mixed
//! state, until the attempt validates.

use super::cursor::{Cursor, VertexCursor};
use super::place::{Place, Subject};
use super::read::Read;
use super::view::{Incarnation, View};
use super::write::{Fact, Write};
use super::{Attempt, Conflict, Stop};
use crate::memory::Observed;
use crate::vertex_list::{self, ListKind};

/// Is given each key and value, and says whether to go on.
pub(crate) type Visit<'v> = &'v mut dyn FnMut(u32, u32) -> bool;

/// Visits the edges in one of `v`'s lists from a key on. Says whether `v` is there.
pub(super) fn neighbors(
    attempt: &mut Attempt<'_, '_>,
    v: u32,
    kind: ListKind,
    from: u32,
    visit: Visit<'_>,
) -> Result<bool, Stop> {
    let view = &mut attempt.view;
    let memory = view.memory();
    let mut own = OwnWrites { next: view.writes.first_from(Place::key_in(kind, v, from)) };
    match view.incarnation(kind, v) {
        Incarnation::Stored => {}
        Incarnation::Restarted => {
            own.visit_below(view, None, visit);
            return Ok(true);
        }
        Incarnation::Deleted => return Ok(false),
    }
    let lookup = view.store.locate(&Place::vertex(memory.layout(), v));
    if !lookup.vertex.is_stored() {
        view.log(&Read::of_vertex(v, &lookup))?;
        return Ok(false);
    }

    let if_may_dangle =
        view.store.worker.features.checked.filter(|checked| checked.begin_scan(view));
    let list = lookup.vertex.list(kind);
    let counter = Observed { addr: list.counter(), word: memory.counter(list.counter()).watch() };
    let mut cursor = Cursor::new(from);
    'runs: loop {
        if !cursor.next_run(&mut view.store, &list)? {
            own.visit_below(view, None, visit);
            break;
        }
        // A long scan that has been overtaken gives up early, unless its caller can use it anyway.
        if !(memory.is_unchanged(counter) || attempt.is_repairable || view.store.is_in_snapshot()) {
            return Err(Stop::Conflict);
        }
        while let Some((key, value)) = cursor.next_in_run() {
            if !own.visit_below(view, Some(key), visit) {
                break 'runs;
            }
            let is_hidden = own.is_at(key)
                || if_may_dangle
                    .is_some_and(|checked| checked.dangles(view, Place::key_in(kind, v, key)));
            if !is_hidden && !visit(key, value) {
                break 'runs;
            }
        }
    }
    // In a cancelled snapshot, halves would seem to dangle.
    view.store.check_snapshot()?;
    let counter = if cursor.is_old() { Observed::STALE } else { counter };
    view.log(&Read::of_scan(v, kind, lookup.vertex, counter))?;
    Ok(true)
}

/// The attempt's writes to the list that is being scanned, which take the place of stored keys.
struct OwnWrites<'g> {
    next: Option<&'g Write>,
}

impl<'g> OwnWrites<'g> {
    /// Visits those below a key, or all that are left. Says whether to go on.
    #[inline]
    fn visit_below(&mut self, view: &View<'_, 'g>, end: Option<u32>, visit: Visit<'_>) -> bool {
        while let Some(write) = self.next
            && end.is_none_or(|end| write.place().key < end)
        {
            self.next = view.writes.next_in_list(write);
            if write.value().is_some_and(|value| !visit(write.place().key, value)) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn is_at(&self, key: u32) -> bool {
        self.next.is_some_and(|write| write.place().key == key)
    }
}

/// Visits every vertex, in no particular order, and relies on there being no others.
pub(super) fn vertices(
    view: &mut View<'_, '_>,
    visit: &mut dyn FnMut(u32),
) -> Result<(), Conflict> {
    /// No sum of counters is odd.
    const STALE: u32 = 1;
    let memory = view.memory();
    view.reads.vertex_changes.get_or_insert_with(|| vertex_list::watch_changes(memory));
    let mut cursor = VertexCursor::new(memory.layout());
    while let Some(v) = cursor.next(&mut view.store)? {
        if view.own_vertex(v).is_none() {
            visit(v);
        }
    }
    if cursor.is_old() {
        view.reads.vertex_changes = Some(STALE);
    }
    for write in view.writes.all() {
        if write.subject() == Subject::VERTEX && write.is(Fact::IsPresent) {
            visit(write.place().key);
        }
    }
    Ok(())
}
