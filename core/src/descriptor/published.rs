//! A try that has been published, and the steps that its owner and its helpers both take.
//!
//! A helper may be stopped anywhere in these while the try is decided and the descriptor reused. So
//! nothing here writes a word that a claim names until it has seen the status again.

use txgraph_pool::sync::after_update;

use super::tag::Tag;
use super::{Claims, Descriptor, Gate, OwnChanges, Participant, Request, Status, Validate};
use crate::memory::layout::shared::GATE;
use crate::memory::node::{Header, Link};
use crate::memory::{Addr, Memory, Observed};

#[derive(Clone, Copy)]
pub(super) struct Published<'r, 'g> {
    memory: Memory<'g>,
    descriptor: &'g Descriptor,
    /// Its status while it is undecided.
    status: Status,
    tag: Tag,
    request: &'r Request<'g>,
}

impl<'r, 'g> Published<'r, 'g> {
    /// Starts a try of the participant's own.
    #[inline(always)]
    pub(super) fn publish(participant: &Participant<'g>, request: &'r Request<'g>) -> Self {
        let descriptor = participant.descriptor();
        let status = descriptor.publish(participant.memory(), participant.tag(), request);
        Self::new(participant.memory(), descriptor, status, participant.tag(), request)
    }

    #[inline]
    pub(super) fn new(
        memory: Memory<'g>,
        descriptor: &'g Descriptor,
        status: Status,
        tag: Tag,
        request: &'r Request<'g>,
    ) -> Self {
        Self { memory, descriptor, status, tag, request }
    }

    #[inline]
    pub(super) fn claims(&self) -> Claims<'g> {
        self.request.claims
    }

    /// The offset beyond the last claim.
    #[inline]
    pub(super) fn end(&self) -> u32 {
        self.claims().words().len() as u32
    }

    #[inline]
    pub(super) fn mark(&self, offset: u32) -> Link {
        self.tag.mark(offset)
    }

    /// Whether the try is undecided, so that all that has been read of its claims is its own.
    #[inline]
    pub(super) fn is_undecided(&self) -> bool {
        self.descriptor.still_has(self.status)
    }

    /// Whether the owner has claimed every link, and no directory has been copied meanwhile.
    pub(super) fn has_all_links(&self) -> bool {
        self.claims().iter().all(|(offset, claim)| {
            let mark = Observed { addr: claim.link(), word: self.mark(offset).0 };
            !claim.swaps()
                || self.memory.is_unchanged(mark) && self.memory.is_unchanged(claim.parent())
        })
    }

    /// Tells those who have read the old nodes, or scanned their lists. A reader that comes later
    /// meets the marks (invariant 3).
    ///
    /// Returns the offset that it has come to, which is the end unless it has seen that the try has
    /// been decided.
    #[inline(always)]
    pub(super) fn bump_versions(&self) -> u32 {
        for (offset, claim) in self.claims().iter() {
            if !claim.swaps() {
                continue;
            }
            let old_node = claim.before().node();
            let counter = claim.counter();
            // An owner with reads must be able to tell its own bumps from those of others. And a
            // root's next empty link is made from its counter (invariant 2).
            let must_count = self.request.needs_owner || claim.is_at_root();
            if !self.bump_header(old_node) {
                return offset;
            }
            // A late bump does no harm: a counter stays a counter when its slot is reused
            // (invariant 14).
            match counter {
                0 => {}
                _ if must_count => _ = self.memory.counter(counter).bump(),
                _ => self.memory.counter(counter).make_dirty(),
            }
        }
        self.end()
    }

    /// Bumps the header of a slot, if `slot` is one. Says whether the try was still undecided.
    #[inline(always)]
    fn bump_header(&self, slot: Addr) -> bool {
        let word = self.memory.word(slot);
        loop {
            let header = Header(word.load());
            // The slot cannot be retired while a try that can still commit is undecided. So the header
            // is of the right life, and a late CAS finds another version. A try whose vertex has been
            // swept may bump a later life, which only makes others search again.
            if !self.is_undecided() {
                return false;
            }
            if slot == 0 || word.compare_and_swap(header.0, header.bumped().0) {
                return true;
            }
        }
    }

    /// Stops all others who rely on the guards that the try bumps (invariant 7). Fails if one of
    /// those has changed.
    ///
    /// The bucket's run must be bumped first. Otherwise a reader could find the vertex through that
    /// run, record its header after our bump, and so miss the deletion.
    #[inline(always)]
    pub(super) fn bump_guards(&self) -> bool {
        !self.request.needs_owner || self.bump_each_guard()
    }

    fn bump_each_guard(self) -> bool {
        for (_, claim) in self.claims().iter() {
            if claim.bumps_guard() && !self.bump_guard(claim.guard()) {
                return false;
            }
        }
        if self.request.extra_counter != 0 {
            self.memory.counter(self.request.extra_counter).bump();
        }
        true
    }

    fn bump_guard(&self, guard: Observed) -> bool {
        if self.request.gate.is_serial() {
            // The try can no longer fail, though a doomed optimistic one may have bumped the guard.
            self.bump_header(guard.addr)
        } else {
            // If the header has changed, its slot may have been freed, and must not be written.
            self.memory.word(guard.addr).compare_and_swap(guard.word, Header(guard.word).bumped().0)
        }
    }

    /// Checks the gate, the guards, and for an owner whatever else it has read.
    #[inline(always)]
    pub(super) fn validate(&self, validate_reads: Option<Validate<'_>>) -> bool {
        // Of two tries that each write what the other has read, at least one sees the other's bump.
        after_update();
        if Gate(self.memory.shared::<GATE>().load()) != self.request.gate {
            return false;
        }
        for (offset, claim) in self.claims().iter() {
            let guard = claim.guard();
            if !self.memory.is_unchanged(guard) && !self.has_bumped(guard, offset) {
                return false;
            }
        }
        !self.request.needs_owner
            || validate_reads.is_some_and(|validate| validate(&mut self.own_changes()))
    }

    /// Whether the try's own bump is the only change to a guard, which is that of the claim at `offset`.
    #[cold]
    fn has_bumped(self, guard: Observed, offset: u32) -> bool {
        self.own_changes().starting_at(offset).is_otherwise_unchanged(guard)
    }

    #[inline]
    fn own_changes(&self) -> OwnChanges<'g> {
        OwnChanges::new(self.memory, self.request.claims)
    }

    /// Tries to commit or to roll back. The first CAS on the status decides, whoever makes it.
    ///
    /// To the owner, it says whether the try has committed.
    #[inline(always)]
    pub(super) fn decide(&self, commits: bool) -> bool {
        let decided = self.status.decided(commits);
        if self.descriptor.status.compare_and_swap(self.status.0, decided.0) {
            commits
        } else {
            self.descriptor.status().is_committed()
        }
    }
}
