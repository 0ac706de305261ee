//! One attempt at a transaction. Until it commits, dropping it leaves no trace.

use super::place::Place;
use super::room::{self, Room};
use super::scan::{self, Visit};
use super::view::View;
use super::{
    Answer, Conflict, Scratch, Stop, Store, Worker, commit, ops, prefetch, refresh, sweep,
};
use crate::descriptor::{Descriptor, Gate};
use crate::ledger::{Reservation, Resource};
use crate::memory::layout::Layout;
use crate::vertex_list::ListKind;
use crate::{Op, Reason};

/// From this many reads on, a call would rather move to a snapshot than validate them again.
const LONG_READ: u32 = if cfg!(any(txgraph_hooks, txgraph_loom)) { 3 } else { 64 };

pub(crate) struct Attempt<'a, 'g> {
    pub(super) view: View<'a, 'g>,
    pub(super) reservation: Reservation,
    /// How many vertices, vertex values, edges and whole lists it has changed.
    changes: u32,
    /// The [activity](Descriptor::activity) just before it was last validated.
    validated_at: Option<u32>,
    /// Whether its caller scans again what has changed, rather than start again.
    pub(super) is_repairable: bool,
    /// Whether its caller may do more after an op has failed, as a closure may.
    pub(super) may_go_on_after_abort: bool,
}

impl<'a, 'g> Attempt<'a, 'g> {
    #[inline(always)]
    pub(crate) fn new(worker: &'a mut Worker<'g>, scratch: Scratch<'a>) -> Self {
        Self {
            view: View::new(worker, scratch),
            reservation: Reservation::default(),
            changes: 0,
            validated_at: None,
            is_repairable: false,
            may_go_on_after_abort: true,
        }
    }

    #[inline]
    pub(crate) fn layout(&self) -> &'g Layout {
        self.view.memory().layout()
    }

    /// The graph without the attempt's writes. What is read there is not logged.
    pub(crate) fn store(&mut self) -> &mut Store<'a, 'g> {
        &mut self.view.store
    }

    #[inline]
    pub(crate) fn is_read_only(&self) -> bool {
        self.view.writes.len() == 0
    }

    #[inline]
    pub(crate) fn is_in_snapshot(&self) -> bool {
        self.view.store.is_in_snapshot()
    }

    /// Adds an op, if its need is met.
    #[inline]
    pub(crate) fn apply(&mut self, op: &Op) -> Result<(), Stop> {
        ops::apply(self, op)
    }

    /// Returns what is at a place, and relies on that.
    pub(crate) fn read(&mut self, place: Place) -> Result<Answer, Stop> {
        ops::read(self, place)
    }

    /// See [`scan::neighbors`].
    #[inline]
    pub(crate) fn scan(
        &mut self,
        v: u32,
        kind: ListKind,
        from: u32,
        visit: Visit<'_>,
    ) -> Result<bool, Stop> {
        scan::neighbors(self, v, kind, from, visit)
    }

    /// See [`prefetch::for_scans`].
    pub(crate) fn prefetch_scans(&self, kind: ListKind, vertices: impl Iterator<Item = u32>) {
        prefetch::for_scans(self.view.memory(), kind, vertices);
    }

    /// See [`scan::vertices`].
    pub(crate) fn scan_vertices(&mut self, visit: &mut dyn FnMut(u32)) -> Result<(), Stop> {
        Ok(scan::vertices(&mut self.view, visit)?)
    }

    /// Commits the writes, and sweeps up after them.
    #[inline(always)]
    pub(crate) fn commit(&mut self) -> Result<(), Conflict> {
        self.view.store.leave_snapshot();
        if self.view.ends_lists() { sweep::commit_and_sweep(self) } else { commit::commit(self) }
    }

    /// Checks that all that the attempt was told, room included, was true at one instant.
    pub(crate) fn validate(&mut self) -> Result<(), Conflict> {
        if self.is_in_snapshot() && self.view.store.check_snapshot().is_ok() {
            return Ok(());
        }
        // A reader whose snapshot was cancelled can go on if what it has read holds in the present.
        self.view.store.leave_snapshot();
        loop {
            if refresh::refresh(&mut self.view)? {
                if self.has_kept_its_room()? {
                    return Ok(());
                }
            } else if self.is_read_only() && self.layout().has_history() {
                // Writers of neighbouring keys could keep this up for ever.
                return self.validate_in_snapshot();
            }
        }
    }

    /// Says whether all that the attempt was told has stayed true from then until now.
    pub(super) fn refresh_once(&mut self) -> Result<bool, Conflict> {
        if self.is_in_snapshot() {
            return self.view.store.check_snapshot().map(|()| true);
        } else if self.is_read_only() && self.view.reads.is_empty() {
            return Ok(true);
        }
        Ok(refresh::refresh_once(&mut self.view)? && self.has_kept_its_room()?)
    }

    /// The room was there before the reads were checked, and must have stayed until after.
    #[inline]
    fn has_kept_its_room(&mut self) -> Result<bool, Conflict> {
        if self.reservation.is_empty() {
            return Ok(true);
        }
        let gate = self.view.store.worker.participant.gate();
        self.has_room_under(gate)
    }

    /// [`Attempt::validate`], for a call that may go on reading. To keep a long read linear, it is
    /// spared the checks while nothing is written, and moves to a snapshot once something is.
    pub(crate) fn revalidate(&mut self) -> Result<(), Conflict> {
        let layout = self.layout();
        // Two buckets cost about as much to check as one read, and so does one handle's status.
        let buckets = self.view.reads.vertex_changes.map_or(0, |_| layout.bucket_count());
        let cost = self.view.reads.len() + self.view.writes.len() + buckets / 2;
        if self.is_in_snapshot() || cost <= layout.handles().min(LONG_READ - 1) {
            return self.validate();
        }
        let activity = Descriptor::activity(self.view.memory());
        match self.validated_at.replace(activity) {
            Some(earlier) if earlier == activity => Ok(()),
            Some(_) if cost >= LONG_READ && layout.has_history() => self.validate_in_snapshot(),
            _ => self.validate(),
        }
    }

    /// Moves to a snapshot, and checks that all that the attempt was told is true there.
    #[cold]
    fn validate_in_snapshot(&mut self) -> Result<(), Conflict> {
        self.validated_at = None;
        self.enter_snapshot()?;
        refresh::refresh(&mut self.view).map(drop)
    }

    /// In a graph with history, makes the present instant the one that the attempt reads.
    pub(crate) fn enter_snapshot(&mut self) -> Result<(), Conflict> {
        self.view.store.worker.features.snapshots.map_or(Ok(()), |snapshots| snapshots.enter(self))
    }

    /// Counts a change against the limit on ops, if it `is_new`. That succeeds if the log has room
    /// for its `new_writes`, and the graph has any `room` that it needs.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        is_new: bool,
        new_writes: u32,
        room: Option<Room>,
    ) -> Result<(), Stop> {
        let changes = self.changes + u32::from(is_new);
        if changes > self.layout().max_ops() {
            return Err(Reason::TooManyOps.into());
        } else if !self.view.has_room_for(new_writes) {
            return Err(Stop::ScratchFull);
        } else if let Some(room) = room {
            room::reserve(self, room)?;
        }
        self.changes = changes;
        Ok(())
    }

    /// See [`Reservation::reserve`].
    #[inline(always)]
    pub(super) fn reserve(&mut self, resource: Resource, need: i32) -> Result<i32, Conflict> {
        let worker = &mut *self.view.store.worker;
        Ok(self.reservation.reserve(&mut worker.ledger, &mut worker.participant, resource, need)?)
    }

    /// Whether the room that the attempt was granted stays while `gate` stands. If not, the room has
    /// been granted again, and the caller reads the gate again. Fails if the room has gone.
    #[inline(always)]
    pub(super) fn has_room_under(&mut self, gate: Gate) -> Result<bool, Conflict> {
        let worker = &mut *self.view.store.worker;
        if self.reservation.holds_under(&worker.ledger, gate) {
            return Ok(true);
        }
        self.reservation.renew(&mut worker.ledger, &mut worker.participant)?;
        Ok(false)
    }

    /// Starts the next attempt, in the present.
    pub(crate) fn restart(&mut self) {
        self.forget_writes();
        self.view.reads.clear();
    }

    /// Forgets the writes, and comes back to the present.
    pub(crate) fn forget_writes(&mut self) {
        self.view.store.leave_snapshot();
        self.view.forget_writes();
        self.reservation = Reservation::default();
        self.changes = 0;
        self.validated_at = None;
    }

    /// How many reads it has logged.
    pub(crate) fn reads(&self) -> u32 {
        self.view.reads.len()
    }

    pub(crate) fn forget_reads(&mut self) {
        self.view.reads.truncate(0);
    }

    /// Runs `search`, and forgets its reads unless it gives a result.
    pub(crate) fn tentatively<T>(
        &mut self,
        search: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let earlier_reads = self.reads();
        self.view.reads.keeps_order = true;
        let result = search(self);
        self.view.reads.keeps_order = false;
        if result.is_none() {
            self.view.reads.truncate(earlier_reads);
        }
        result
    }

    pub(crate) fn make_repairable(&mut self) {
        self.is_repairable = true;
    }

    pub(crate) fn is_repairable(&self) -> bool {
        self.is_repairable
    }

    /// For a search that only needs each vertex's neighbours to be among those that it has seen.
    pub(crate) fn ignore_deletions(&mut self) {
        self.view.reads.deletions = None;
    }

    /// Forgets a read, unless it is of a scan whose evidence is unchanged. The last read takes its
    /// place. If that forgets a scan, returns the vertex to scan again.
    pub(crate) fn forget_unless_current_scan(&mut self, index: u32) -> Option<u32> {
        let memory = self.view.memory();
        let reads = &mut self.view.reads;
        let is_scan = reads.shows_all_neighbors(index);
        if is_scan && reads.evidence(index).is_unchanged(memory) {
            return None;
        }
        let vertex = reads.get(index).vertex;
        reads.remove(index);
        is_scan.then_some(vertex)
    }
}

impl Drop for Attempt<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.view.store.leave_snapshot();
    }
}
