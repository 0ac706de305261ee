//! One handle's state in the protocol.

use txgraph_pool::sync::{after_update, before_rewrite};

use super::tag::{Pins, Tag};
use super::{Descriptor, Gate, Request, help};
use crate::memory::Memory;
use crate::memory::layout::shared::GATE;
use crate::memory::node::Link;
use crate::memory::slots::Slots;

/// One try in this many may start serial mode. The others stay optimistic, because in serial mode a
/// try fails whenever anything at all commits.
const TRIES_PER_SERIAL_TRY: u8 = 4;

pub(crate) struct Participant<'g> {
    pub(crate) slots: Slots<'g>,
    descriptor: &'g Descriptor,
    /// Ours, and pinned by nobody who has seen one of its marks.
    tag: Tag,
    pins: &'g Pins,
    /// Failed tries since the last commit that would end serial mode.
    failures: u8,
    helps: u64,
}

impl<'g> Participant<'g> {
    pub(crate) fn new(slots: Slots<'g>, handle: u32) -> Self {
        let descriptor = Descriptor::of(slots.memory(), slots.block());
        let tag = Tag::acquire(slots.memory(), handle);
        let pins = tag.pins(slots.memory());
        Self { slots, descriptor, tag, pins, failures: 0, helps: 0 }
    }

    /// Gives back all that it holds.
    pub(crate) fn leave(&mut self) {
        self.slots.flush();
        self.pins.unpin();
    }

    #[inline(always)]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.slots.memory()
    }

    #[inline]
    pub(crate) fn descriptor(&self) -> &'g Descriptor {
        self.descriptor
    }

    #[inline]
    pub(super) fn tag(&self) -> Tag {
        self.tag
    }

    /// How often it has worked on another handle's undecided try.
    pub(crate) fn helps(&self) -> u64 {
        self.helps
    }

    pub(super) fn count_help(&mut self) {
        self.helps += 1;
    }

    /// Reads the gate, after finishing any try that has claimed it.
    #[inline(always)]
    pub(crate) fn gate(&mut self) -> Gate {
        loop {
            let gate = self.memory().shared::<GATE>().load();
            if !Link(gate).is_mark() {
                return Gate(gate);
            }
            help(self, GATE);
        }
    }

    /// Puts the gate in serial mode, unless it is already, and returns it.
    #[cold]
    pub(crate) fn serial_gate(&mut self) -> Gate {
        loop {
            let gate = self.gate();
            let serial = gate.with_serial(true);
            if gate == serial || self.memory().shared::<GATE>().compare_and_swap(gate.0, serial.0) {
                // An optimistic try sees the gate move, or we see the versions that it has bumped.
                after_update();
                return serial;
            }
        }
    }

    /// Whether so many tries have failed that the next one should consider serial mode.
    #[inline]
    pub(crate) fn keeps_failing(&self) -> bool {
        self.failures % TRIES_PER_SERIAL_TRY == TRIES_PER_SERIAL_TRY - 1
    }

    /// After a try has released its links: makes the descriptor fit for the next.
    #[inline]
    pub(super) fn end_try(&mut self, request: &Request<'_>, is_committed: bool) {
        self.slots.unprotect();
        // We see a helper's pin, or it sees that our marks have gone (invariant 6).
        after_update();
        if self.pins.count() != 1 {
            self.change_tag();
        }
        // A helper that sees the next try's claims must also see that this one was decided.
        before_rewrite();
        if !is_committed {
            self.failures = self.failures.wrapping_add(1);
        } else if request.ends_serial_mode {
            self.failures = 0;
        }
    }

    #[cold]
    fn change_tag(&mut self) {
        let handle = self.pins.owner();
        self.pins.unpin();
        self.tag = Tag::acquire(self.memory(), handle);
        self.pins = self.tag.pins(self.memory());
    }
}
