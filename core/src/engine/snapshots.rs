//! Moving an attempt to a snapshot, in a graph that keeps history.
//!
//! What it reads there is still logged, in case it goes on to write. Evidence from an old version is
//! never unchanged, so each such question is asked again in the present before a commit.

use core::panic::RefUnwindSafe;

use txgraph_pool::sync::pause;

use super::lookup::Lookup;
use super::{Attempt, Conflict, Place, Store};
use crate::descriptor::{Gate, Participant};
use crate::history::{VersionChains, clock, kept, readers};
use crate::memory::archive::{Archive, Snapshot};
use crate::memory::layout::shared::DELETIONS;
use crate::memory::slots::Slots;

/// How often to try for an instant at which no half-edge dangles, which makes scans much faster.
const TRIES_FOR_A_SWEPT_INSTANT: u32 = 4;

/// How often to look for a pause in the sweeping before each of those tries. To the checkers that
/// would only add steps.
const LOOKS_FOR_A_PAUSE: usize = if cfg!(any(txgraph_hooks, txgraph_loom)) { 0 } else { 128 };

/// A snapshot, and the shared words about deletions as they were at its instant.
pub(super) struct Past {
    pub(super) snapshots: &'static dyn Snapshots,
    pub(super) snapshot: Snapshot,
    pub(super) deletions: u32,
    pub(super) may_dangle: bool,
}

/// Where the engine's steps differ for a graph with history.
pub(super) trait Snapshots: Sync + RefUnwindSafe {
    fn archive(&self) -> &'static dyn Archive;

    /// Sets the stamp for the nodes of a try under `gate`. Fails if the gate has moved already.
    fn set_clock(&self, slots: &mut Slots<'_>, gate: Gate) -> bool;

    /// Makes the present instant the one that the attempt reads from now on. Fails if the room that
    /// it was granted has gone.
    fn enter(&self, attempt: &mut Attempt<'_, '_>) -> Result<(), Conflict>;

    /// [`Store::locate`], for a store that is in a snapshot.
    fn locate(&self, store: &mut Store<'_, '_>, place: &Place) -> Lookup;

    fn leave(&self, participant: &mut Participant<'_>);
}

pub(super) struct History;

impl Snapshots for History {
    fn archive(&self) -> &'static dyn Archive {
        &VersionChains
    }

    fn set_clock(&self, slots: &mut Slots<'_>, gate: Gate) -> bool {
        let now = clock::time_of(slots.memory(), gate);
        slots.set_clock(now.filter(|_| gate.has_readers()));
        now.is_some()
    }

    fn enter(&self, attempt: &mut Attempt<'_, '_>) -> Result<(), Conflict> {
        let memory = attempt.view.memory();
        let mut tries = 0;
        while !attempt.view.store.is_in_snapshot() {
            for _ in core::iter::repeat_n((), LOOKS_FOR_A_PAUSE) {
                if !attempt.view.store.may_dangle() {
                    break;
                }
                pause();
            }
            let start = readers::Start::new(&mut attempt.view.store.worker.participant);
            if !attempt.has_room_under(start.gate())? {
                continue;
            }
            let store = &mut attempt.view.store;
            let deletions = memory.observe(DELETIONS);
            let was_swept = !store.may_dangle();
            tries += 1;
            if let Some(snapshot) = start.take_snapshot(memory, store.worker.slots().block()) {
                // A deletion that began after we looked for sweepers has bumped the count.
                let may_dangle = !(was_swept && memory.is_unchanged(deletions));
                store.enter_snapshot(Past {
                    snapshots: &Self,
                    snapshot,
                    deletions: deletions.word,
                    may_dangle,
                });
                if may_dangle && tries < TRIES_FOR_A_SWEPT_INSTANT {
                    store.leave_snapshot();
                }
            }
        }
        Ok(())
    }

    fn locate(&self, store: &mut Store<'_, '_>, place: &Place) -> Lookup {
        store.locate_in_snapshot(place)
    }

    fn leave(&self, participant: &mut Participant<'_>) {
        readers::leave(participant);
        kept::collect_if_due(&mut participant.slots);
    }
}
