//! A multi-word compare-and-swap (MCAS) over links: the paper's descriptors.
//!
//! One run through the steps is a *try*. Its owner publishes a descriptor, claims each link, bumps
//! the versions that readers of those links rely on, validates what it has only read, and decides
//! by one CAS on the descriptor's status. Then it releases each link to its new node or its old
//! one. A claimed link means its old node until the status says committed, so a rollback has
//! nothing to undo.
//!
//! | File | Has |
//! |---|---|
//! | [`commit`] | The owner's steps, in order. Start here. |
//! | [`published`] | The steps that a helper can take in the owner's place. |
//! | [`help`] | What to do on meeting a claim. |
//! | [`gate`], [`serial`] | The fall-back that keeps tries from rolling each other back for ever. |
//!
//! This floor knows nothing of keys, counts or history.

mod claim;
mod commit;
mod gate;
mod help;
mod own_changes;
mod participant;
mod published;
mod serial;
mod status;
mod tag;
#[cfg(test)]
mod tests;

pub(crate) use claim::{Claim, Claims};
pub(crate) use commit::{Outcome, Validate, commit};
pub(crate) use gate::Gate;
pub(crate) use help::{help, settled_link, settled_status};
pub(crate) use own_changes::OwnChanges;
pub(crate) use participant::Participant;
pub(crate) use status::Status;
#[cfg(feature = "audit")]
pub(crate) use tag::count_pins;

use txgraph_pool::sync::{Word, before_recheck};

use crate::memory::layout::block;
use crate::memory::record::{Flag, Record, record};
use crate::memory::{Addr, Memory, sizing};
use tag::Tag;

/// What a try is to do.
#[derive(Clone, Copy)]
pub(crate) struct Request<'g> {
    pub(crate) claims: Claims<'g>,
    /// The gate as it was before the new nodes were built. The try fails if it has moved.
    pub(crate) gate: Gate,
    /// Whether the owner relies on more than the claims show, or bumps guards. A helper cannot
    /// validate such a try, so it rolls it back.
    pub(crate) needs_owner: bool,
    /// Whether a commit in serial mode is the progress that the mode was started for.
    pub(crate) ends_serial_mode: bool,
    /// One more change counter to bump, after the guards, or zero.
    pub(crate) extra_counter: Addr,
}

record! {
    /// A handle's latest [`Request`], as helpers find it: the paper's `Desc`.
    ///
    /// Only the status is written by others. The owner rewrites the rest for each try, so helpers
    /// read it as under a seqlock whose sequence number is the status.
    pub(crate) struct Descriptor {
        status: Word,
        tag: Word,
        gate: Word,
        claims_start: Word,
        claims_stride: Word,
        claims_words: Word,
        needs_owner: Flag,
        ends_serial_mode: Flag,
        extra_counter: Word,
    }
}
const _: () = assert!(Descriptor::WORDS == sizing::DESCRIPTOR);

impl Descriptor {
    #[inline]
    pub(crate) fn of(memory: Memory<'_>, block: Addr) -> &Self {
        memory.record(block + block::DESCRIPTOR)
    }

    /// The sum of all statuses, which changes whenever any try is published or decided.
    pub(crate) fn activity(memory: Memory<'_>) -> u32 {
        let statuses = memory.layout().blocks().map(|block| Self::of(memory, block).status().0);
        statuses.fold(0, u32::wrapping_add)
    }

    #[inline]
    pub(crate) fn status(&self) -> Status {
        Status(self.status.load())
    }

    /// The status, for the owner between two tries, when nobody else can change it.
    #[inline]
    pub(crate) fn own_status(&self) -> Status {
        Status(self.status.staged())
    }

    /// Starts a try, and returns its status.
    #[inline(always)]
    fn publish(&self, memory: Memory<'_>, tag: Tag, request: &Request<'_>) -> Status {
        self.tag.stage(tag.0);
        self.gate.stage(request.gate.0);
        self.claims_start.stage(memory.address_of(request.claims.words()));
        self.claims_stride.stage(request.claims.stride());
        self.claims_words.stage(request.claims.words().len() as u32);
        self.needs_owner.set(request.needs_owner);
        self.ends_serial_mode.set(request.ends_serial_mode);
        self.extra_counter.stage(request.extra_counter);
        let status = self.own_status().next_try();
        self.status.store(status.0);
        status
    }

    /// What was published for the try that has `status`, unless the status has moved on.
    fn read<'g>(&self, memory: Memory<'g>, status: Status) -> Option<(Tag, Request<'g>)> {
        let tag = Tag(self.tag.staged());
        let start = self.claims_start.staged();
        let words = self.claims_words.staged();
        let stride = self.claims_stride.staged();
        let request = Request {
            claims: Claims::NONE,
            gate: Gate(self.gate.staged()),
            needs_owner: self.needs_owner.get(),
            ends_serial_mode: self.ends_serial_mode.get(),
            extra_counter: self.extra_counter.staged(),
        };
        self.still_has(status)
            .then(|| (tag, Request { claims: Claims::at(memory, start, words, stride), ..request }))
    }

    /// Whether all that has been read of the descriptor and its claims belongs to that try.
    #[inline]
    fn still_has(&self, status: Status) -> bool {
        before_recheck();
        self.status() == status
    }
}
