//! All that a handle keeps between its calls.

use core::num::NonZeroU32;

use txgraph_pool::sync::Word;
use txgraph_reclaim::Participant as Reclaimer;

use super::Features;
use crate::Stats;
use crate::descriptor::{self, Claims, Gate, Outcome, Participant, Request, Validate};
use crate::ledger::{Account, Growth, Ledger};
use crate::memory::Memory;
use crate::memory::slots::Slots;

pub(crate) struct Worker<'g> {
    pub(crate) participant: Participant<'g>,
    pub(super) ledger: Ledger<'g>,
    pub(super) features: &'static Features,
    /// The part of the handle's block that holds its transaction's writes and reads.
    log: &'g [Word],
    /// What [`Worker::is_graph_stuck`] last added up.
    key_changes: u32,
    retries: u64,
    pub(crate) attempt_limit: Option<NonZeroU32>,
}

impl<'g> Worker<'g> {
    /// For the handle with this number, which the caller has taken.
    pub(crate) fn new(
        memory: Memory<'g>,
        features: &'static Features,
        handle: u32,
        reclaimer: Reclaimer<'g>,
    ) -> Self {
        let archive = features.snapshots.map(|snapshots| snapshots.archive());
        let slots = Slots::new(memory, memory.layout().block(handle), reclaimer, archive);
        let participant = Participant::new(slots, handle);
        let range = memory.layout().log(participant.slots.block());
        let log = memory.words(range.start, range.len());
        let ledger = Ledger::new(&participant);
        Self { participant, ledger, features, log, key_changes: 0, retries: 0, attempt_limit: None }
    }

    /// Gives back all that it holds.
    pub(crate) fn leave(&mut self) {
        self.ledger.close(&self.participant);
        self.participant.leave();
    }

    #[inline(always)]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.participant.memory()
    }

    #[inline]
    pub(super) fn slots(&mut self) -> &mut Slots<'g> {
        &mut self.participant.slots
    }

    #[inline]
    pub(super) fn log(&self) -> &'g [Word] {
        self.log
    }

    pub(crate) fn stats(&self) -> Stats {
        Stats { helps: self.participant.helps(), retries: self.retries }
    }

    pub(super) fn count_retry(&mut self) {
        self.retries += 1;
    }

    /// Reads the gate for a try, and with it the time at which that try's nodes are built.
    #[inline(always)]
    pub(super) fn begin_try(&mut self) -> Gate {
        loop {
            let gate = if self.participant.keeps_failing() && self.is_graph_stuck() {
                self.participant.serial_gate()
            } else {
                self.participant.gate()
            };
            self.slots().set_clock(None);
            let needs_clock = gate.has_readers() | gate.is_serial();
            match self.features.snapshots.filter(|_| needs_clock) {
                Some(snapshots) if !snapshots.set_clock(self.slots(), gate) => {}
                _ => return gate,
            }
        }
    }

    /// Whether no handle has changed a key since this one last asked.
    ///
    /// Serial mode is the cure for a livelock, and only makes mere contention worse: each commit in
    /// it fails every other try, whose handles would then start it again.
    #[cold]
    fn is_graph_stuck(&mut self) -> bool {
        let key_changes = Account::key_changes_of_all(self.memory());
        core::mem::replace(&mut self.key_changes, key_changes) == key_changes
    }

    /// Makes one try, whose commit also adds `growth` to the handle's totals.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(super) fn commit(
        &mut self,
        request: &Request<'g>,
        growth: &Growth,
        validate: Validate<'_>,
    ) -> Outcome {
        self.ledger.prepare(&self.participant, growth);
        let outcome = descriptor::commit(&mut self.participant, request, validate);
        if outcome == Outcome::Committed {
            self.ledger.book(&self.participant, growth);
        }
        outcome
    }

    /// Likewise for a split, a join or a step of a sweep, which drops `freed` half-edges. Says
    /// whether it has committed.
    pub(super) fn commit_upkeep(
        &mut self,
        gate: Gate,
        claims: Claims<'g>,
        freed: i32,
        validate: Validate<'_>,
    ) -> bool {
        let changes_keys = freed != 0;
        let growth = Growth { amounts: [0, -freed], dead_vertices: 0, changes_keys };
        let request = Request {
            claims,
            gate,
            needs_owner: true,
            ends_serial_mode: changes_keys,
            extra_counter: 0,
        };
        self.commit(&request, &growth, validate) == Outcome::Committed
    }
}
