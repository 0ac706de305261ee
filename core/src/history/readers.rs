//! The handles that are reading snapshots, and how they start and stop.

use core::num::NonZeroU64;

use txgraph_pool::sync::{Word, after_update};

use super::{VersionChains, clock};
use crate::descriptor::{Gate, Participant};
use crate::memory::archive::{Snapshot, Time};
use crate::memory::layout::block;
use crate::memory::layout::shared::{GATE, LATEST_INSTANT};
use crate::memory::record::{Record, record};
use crate::memory::{Addr, Memory, sizing};

record! {
    /// What a handle tells others about its snapshot.
    struct Announcement {
        /// A number above [`STANDS`] and [`IS_TAKEN`]. The number is new for each snapshot, so that
        /// cancelling hits only one.
        ticket: Word,
        instant_low: Word,
        instant_high: Word,
    }
}
const _: () = assert!(Announcement::WORDS == sizing::READER);

/// Set from the announcement until the reader leaves or is cancelled.
const STANDS: u32 = 1;
/// Set once the reader has advanced the gate. Before that, its instant may be long past.
const IS_TAKEN: u32 = 2;

fn announcement(memory: Memory<'_>, block: Addr) -> &Announcement {
    memory.record(block + block::READER)
}

/// Another handle's snapshot, as it was found. The instant is right only if it still stands.
#[derive(Clone, Copy)]
pub(super) struct Reader<'g> {
    pub(super) instant: Time,
    ticket_word: &'g Word,
    ticket: u32,
}

impl Reader<'_> {
    /// Whether it is known to have stood since its instant.
    pub(super) fn has_taken_snapshot(&self) -> bool {
        self.ticket & IS_TAKEN != 0
    }

    pub(super) fn still_stands(&self) -> bool {
        self.ticket_word.load() == self.ticket
    }
}

pub(super) fn all(memory: Memory<'_>) -> impl Iterator<Item = Reader<'_>> {
    memory.layout().blocks().filter_map(move |block| {
        let announcement = announcement(memory, block);
        let ticket = Some(announcement.ticket.load()).filter(|ticket| ticket & STANDS != 0)?;
        let low = Time::from(announcement.instant_low.load());
        let high = Time::from(announcement.instant_high.load());
        Some(Reader { instant: high << 32 | low, ticket_word: &announcement.ticket, ticket })
    })
}

/// Whether the snapshot has not been cancelled, so that all that was read of it was still kept.
#[inline]
pub(crate) fn stands(memory: Memory<'_>, snapshot: &Snapshot) -> bool {
    announcement(memory, snapshot.block).ticket.load() & STANDS != 0
}

pub(super) fn cancel_oldest(memory: Memory<'_>) {
    if let Some(oldest) = all(memory).min_by_key(|reader| reader.instant) {
        oldest.ticket_word.compare_and_swap(oldest.ticket, oldest.ticket & !STANDS);
        // A reader that finds one of its nodes reused also finds that it has been cancelled.
        after_update();
    }
}

/// The first half of taking a snapshot: a reading of the gate, which the caller can look at.
pub(crate) struct Start {
    /// Read before the gate, so that a late reader cannot set that word back.
    latest_instant: u32,
    gate: Gate,
}

impl Start {
    pub(crate) fn new(participant: &mut Participant<'_>) -> Self {
        let latest_instant = participant.memory().shared::<LATEST_INSTANT>().load();
        Self { latest_instant, gate: participant.gate() }
    }

    pub(crate) fn gate(&self) -> Gate {
        self.gate
    }

    /// Advances the gate, which is the snapshot's instant. Fails if another handle moves it first.
    ///
    /// Each try in progress then fails, and builds its nodes again with stamps.
    pub(crate) fn take_snapshot(self, memory: Memory<'_>, block: Addr) -> Option<Snapshot> {
        let instant = NonZeroU64::MIN.saturating_add(clock::time_of(memory, self.gate)?);
        let announcement = announcement(memory, block);
        announcement.instant_low.store(instant.get() as u32);
        announcement.instant_high.store((instant.get() >> 32) as u32);
        // Announced first, so that whoever sees the gate move also sees whom to keep nodes for.
        announcement
            .ticket
            .swap((announcement.ticket.load() | STANDS | IS_TAKEN).wrapping_add(1) | STANDS);
        let is_taken = memory
            .shared::<LATEST_INSTANT>()
            .compare_and_swap(self.latest_instant, instant.get() as u32)
            && memory
                .shared::<GATE>()
                .compare_and_swap(self.gate.0, self.gate.next().with_readers(true).0);
        // A try sees the gate move and fails, or our searches meet its marks and decide it.
        after_update();
        if is_taken {
            announcement.ticket.fetch_or(IS_TAKEN);
        } else {
            announcement.ticket.fetch_and(!STANDS);
        }
        is_taken.then_some(Snapshot { archive: &VersionChains, instant, block })
    }
}

/// Ends the participant's snapshot. The last reader to leave lets writers stop stamping.
pub(crate) fn leave(participant: &mut Participant<'_>) {
    let memory = participant.memory();
    announcement(memory, participant.slots.block()).ticket.fetch_and(!STANDS);
    // Of two readers that leave together, at least one sees that the other has gone.
    after_update();
    // Serial mode moves the gate too. If we gave up then, writers would go on stamping for nobody.
    loop {
        let gate = participant.gate();
        if !gate.has_readers() || all(memory).next().is_some() {
            return;
        }
        // A reader that starts after we have looked moves the gate, which fails the CAS.
        let without_readers = gate.next().with_readers(false);
        if clock::time_of(memory, gate).is_some()
            && memory.shared::<GATE>().compare_and_swap(gate.0, without_readers.0)
        {
            return;
        }
    }
}
