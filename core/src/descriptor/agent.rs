//! One handle's part in the protocol: committing its own transactions, and helping those it meets.
//!
//! A helper never searches or allocates, and it lets go of one descriptor before it takes up
//! another, so helping does not nest.

use txgraph_pool::sync::{Word, after_update, before_recheck, before_rewrite};

use super::status::Status;
use super::ticket::Ticket;
use super::{Claim, Claims, Descriptor, Figure, Figures, Request, Role, Validator};
use crate::Stats;
use crate::memory::gate::Gate;
use crate::memory::history::History;
use crate::memory::layout::{BLOCK_SHAPE, CLAIM, DESCRIPTOR, GATE};
use crate::memory::node::{Header, Hop, Link};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory, Seen};

/// One try in this many watches the gate. The others stay optimistic, because a watcher fails
/// whenever anything at all commits.
const TRIES_PER_WATCH: u8 = 4;

/// How often to look at a claim again before helping. On a host its owner is probably running, and
/// nearly done. On one core it cannot be.
const PATIENCE: usize =
    if cfg!(all(target_pointer_width = "64", not(any(txgraph_hooks, txgraph_loom)))) {
        32
    } else {
        0
    };

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Committed,
    /// It failed after it had moved each of its counters and ended guards once.
    Counted,
    Failed,
}

pub(crate) struct Agent<'g> {
    pub(crate) slots: Slots<'g>,
    pub(crate) stats: Stats,
    descriptor: &'g [Word; DESCRIPTOR as usize],
    /// Ours, and pinned by nobody who has seen one of its marks.
    ticket: Ticket,
    /// Failed tries since the last commit that changed keys.
    failures: u8,
}

impl<'g> Agent<'g> {
    pub(crate) fn new(slots: Slots<'g>, handle: u32) -> Self {
        let ticket = Ticket::acquire(slots.memory, handle);
        let descriptor = Descriptor::of(slots.memory, slots.block).words;
        Self { slots, stats: Stats::default(), descriptor, ticket, failures: 0 }
    }

    pub(crate) fn quit(&mut self) {
        self.slots.flush();
        self.ticket.unpin(self.memory());
    }

    #[inline(always)]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.slots.memory
    }

    #[inline(always)]
    pub(crate) fn descriptor(&self) -> Descriptor<'g> {
        Descriptor { memory: self.memory(), words: self.descriptor }
    }

    /// Reads the gate or a list's root, first finishing any transaction that has claimed it.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn settled(&mut self, addr: Addr) -> Link {
        loop {
            match Link(self.memory().word(addr).load()) {
                link if link.is_mark() => self.help(addr),
                link => return link,
            }
        }
    }

    #[inline(always)]
    pub(crate) fn gate(&mut self) -> Gate {
        Gate(self.settled(GATE).0)
    }

    #[cold]
    pub(crate) fn watch_gate(&mut self) -> Gate {
        loop {
            let (gate, word) = (self.gate(), self.memory().word(GATE));
            if gate.is_watched() || word.compare_and_swap(gate.0, gate.with_watch(true).0) {
                // A transaction that found the gate open has counted where we see it.
                after_update();
                return gate.with_watch(true);
            }
        }
    }

    /// The gate under which to build new nodes, and then to [`Agent::commit`] them.
    #[inline(always)]
    pub(crate) fn begin(&mut self) -> Gate {
        let watches = self.failures % TRIES_PER_WATCH == TRIES_PER_WATCH - 1;
        let gate = if watches { self.watch_gate() } else { self.gate() };
        self.slots.set_clock(gate);
        gate
    }

    /// Changes all the links, or none. `validate` checks whatever else the caller relies on.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn commit(
        &mut self,
        request: Request,
        growth: Figures,
        validate: &mut dyn FnMut(&mut Validator<'g>) -> bool,
    ) -> Outcome {
        if self.slots.is_stamping() {
            self.chain_versions(request.claims);
        }
        let outcome = if !request.gate.is_watched() {
            self.commit_optimistically(&request, growth, validate)
        } else if self.commit_through_gate(&{ request }, growth, validate) {
            Outcome::Committed
        } else {
            Outcome::Failed
        };
        let memory = self.memory();
        self.slots.unprotect();
        // We see a helper's pin, or it sees that the marks are gone.
        after_update();
        if self.ticket.pins(memory) != 1 {
            self.change_ticket();
        }
        before_rewrite();
        if outcome != Outcome::Committed {
            self.failures = self.failures.wrapping_add(1);
        } else if request.changes_keys {
            self.failures = 0;
        }
        outcome
    }

    /// One try at changing one link to `after`, while `guard` stands, and adding to the edges. Gives
    /// back whichever node is left over, and says whether it committed.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn commit_one(
        &mut self,
        gate: Gate,
        (guard, counter): (Seen, Addr),
        at: &Hop,
        after: Link,
        edges: i32,
    ) -> bool {
        let claims = Claims { start: self.slots.block + BLOCK_SHAPE, stride: CLAIM, len: 1 };
        let claim = claims.get(self.memory(), 0);
        claim.start(guard, counter, 0);
        claim.aim(at);
        claim.swap_for(after);
        claim.add(Role::Count);
        let request = Request {
            claims,
            gate,
            owner_only: false,
            changes_keys: true,
            counts_a_deletion: false,
        };
        if self.commit(request, [0, edges as u32, 0, 1], &mut |_| true) == Outcome::Committed {
            self.slots.retire(at.node().addr);
            return true;
        } else if after.node() != 0 {
            self.slots.discard(after.node());
        }
        false
    }

    #[inline(never)]
    fn chain_versions(&self, claims: Claims) {
        for claim in (0..claims.len).map(|index| claims.get(self.memory(), index)) {
            if claim.has(Role::Swap) {
                History(self.memory()).chain(claim.after().node(), claim.before());
            }
        }
    }

    #[cold]
    fn change_ticket(&mut self) {
        let (memory, handle) = (self.memory(), self.ticket.owner(self.memory()));
        self.ticket.unpin(memory);
        self.ticket = Ticket::acquire(memory, handle);
    }

    #[inline(always)]
    fn commit_optimistically(
        &mut self,
        request: &Request,
        growth: Figures,
        validate: &mut dyn FnMut(&mut Validator<'g>) -> bool,
    ) -> Outcome {
        let (memory, claims, descriptor) = (self.memory(), request.claims, self.descriptor());
        let status = descriptor.activate(self.ticket, request, growth);
        let (mut tried, mut valid, mut protected) = (0, true, 0);
        while valid && tried < claims.len {
            let claim = claims.get(memory, tried);
            if claim.has(Role::Swap) {
                let at = claim.hop();
                self.slots.protect(at.holder().addr, at.node().addr);
                let is_unchanged = memory.holds(at.holder()) && memory.holds(at.node());
                let mark = self.ticket.mark(tried).0;
                if !(is_unchanged && memory.word(at.link.addr).compare_and_swap(at.link.word, mark))
                {
                    (valid, protected) = (false, 0);
                    break;
                }
                // Whoever replaces the holder sees our mark, or we see its new version.
                after_update();
                debug_assert!(self.is_link(at.link.addr), "a slot was used after it was freed");
                (valid, protected) = (memory.holds(at.holder()), at.holder().addr);
            }
            tried += 1;
        }
        let counted = valid && descriptor.count(status, request, true);
        let valid = counted
            && memory.word(GATE).load() == request.gate.0
            && if request.owner_only {
                let validator = &mut Validator::new(memory, claims);
                validate(validator)
                    && guards_hold(memory, claims, |claim| validator.holds_guard(claim))
            } else {
                guards_hold(memory, claims, |claim| memory.holds(claim.guard()))
            };
        let committed = descriptor.decide(status, valid);
        self.release(claims, tried, protected, committed);
        match (committed, counted) {
            (true, _) => Outcome::Committed,
            (false, true) => Outcome::Counted,
            (false, false) => Outcome::Failed,
        }
    }

    #[cold]
    #[inline(never)]
    fn commit_through_gate(
        &mut self,
        request: &Request,
        growth: Figures,
        validate: &mut dyn FnMut(&mut Validator<'g>) -> bool,
    ) -> bool {
        let (memory, claims, descriptor) = (self.memory(), request.claims, self.descriptor());
        // Orders these reads after the watch, if it was another handle's.
        after_update();
        let is_current = |index| {
            let claim = claims.get(memory, index);
            memory.holds(claim.guard()) && (!claim.has(Role::Swap) || claim.is_current(memory))
        };
        let validator = &mut Validator::new(memory, Claims { len: 0, ..claims });
        if !((0..claims.len).all(is_current) && validate(validator)) {
            return false;
        }
        let status = descriptor.activate(self.ticket, request, growth);
        let (gate, mark) = (memory.word(GATE), self.ticket.mark(Ticket::GATE).0);
        if !gate.compare_and_swap(request.gate.0, mark) {
            return descriptor.decide(status, false);
        }
        while let Some(obstacle) = self.carry_through(descriptor, status, self.ticket, request) {
            self.help(obstacle);
        }
        self.release(claims, claims.len, 0, true);
        gate.compare_and_swap(mark, request.gate_after().0);
        true
    }

    /// Replaces the first `placed` marks, last first, since that one's holder is `protected`.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn release(&mut self, claims: Claims, placed: u32, mut protected: Addr, committed: bool) {
        let memory = self.memory();
        for index in (0..placed).rev() {
            let claim = claims.get(memory, index);
            if !claim.has(Role::Swap) {
                continue;
            }
            let link = claim.link_addr();
            let holder = memory.layout.directory_of(link);
            if holder != 0 && holder != protected {
                protected = 0;
                // A holder is retired only after its marks have been released.
                if !self.protect_directory(holder) {
                    continue;
                }
                protected = holder;
            }
            let outcome = claim.outcome(committed);
            memory.word(link).compare_and_swap(self.ticket.mark(index).0, outcome.0);
        }
    }

    /// Says whether the slot is a directory, and so stays one.
    fn protect_directory(&mut self, holder: Addr) -> bool {
        self.slots.protect(holder, 0);
        Header(self.memory().word(holder).load()).has_links()
    }

    /// Whether the word has not become part of a run.
    fn is_link(&self, link: Addr) -> bool {
        let header = Header(self.memory().word(self.memory().layout.directory_of(link)).staged());
        header.has_links() || header.len() == 0
    }

    /// Removes the mark that the caller has met at `link`. The caller then reads it again.
    #[cold]
    #[inline(never)]
    pub(crate) fn help(&mut self, link: Addr) {
        let word = self.memory().word(link);
        for _ in core::iter::repeat_n((), PATIENCE) {
            if !Link(word.peek()).is_mark() {
                return;
            }
            core::hint::spin_loop();
        }
        let mut next = Some(link);
        while let Some(link) = next {
            next = self.help_once(link);
        }
        self.slots.unprotect();
    }

    /// Returns a link whose mark must be removed first, if there is one.
    fn help_once(&mut self, link: Addr) -> Option<Addr> {
        let memory = self.memory();
        let (word, holder) = (memory.word(link), memory.layout.directory_of(link));
        let mark = Some(Link(word.load())).filter(|mark| mark.is_mark())?;
        let (ticket, index) = Ticket::of(memory, mark)?;
        let descriptor = || Descriptor::of(memory, memory.layout.block(ticket.owner(memory)));
        if let Some(obstacle) = self.see_decided(descriptor()) {
            return Some(obstacle);
        }
        ticket.pin(memory);
        // With the mark still in place, the pin came in time. So if the CAS finds it too, the
        // claim has stood throughout.
        if (holder == 0 || self.protect_directory(holder))
            && word.load() == mark.0
            && let Some(outcome) = descriptor().outcome(index)
        {
            before_recheck();
            word.compare_and_swap(mark.0, outcome.0);
        }
        ticket.unpin(memory);
        None
    }

    /// Decides the descriptor's present try, or returns a link whose mark is in the way.
    fn see_decided(&mut self, descriptor: Descriptor<'g>) -> Option<Addr> {
        let status = Some(descriptor.status()).filter(|status| status.is_active())?;
        let (ticket, request) = descriptor.request(status)?;
        if !request.gate.is_watched() {
            self.stats.helps += 1;
            descriptor.decide(status, descriptor.vouch_for(status, ticket, &request));
        } else if self.memory().word(GATE).load() == ticket.mark(Ticket::GATE).0 {
            self.stats.helps += 1;
            return self.carry_through(descriptor, status, ticket, &request);
        }
        // Otherwise it does not hold the gate, and has claimed nothing.
        None
    }

    /// Commits the holder of the gate, or returns a link whose mark is in the way.
    fn carry_through(
        &mut self,
        descriptor: Descriptor<'g>,
        status: Status,
        ticket: Ticket,
        request: &Request,
    ) -> Option<Addr> {
        let memory = self.memory();
        for index in 0..request.claims.len {
            let (claim, mark) = (request.claims.get(memory, index), ticket.mark(index).0);
            if claim.has(Role::Swap) {
                let at = claim.hop();
                self.slots.protect(at.holder().addr, at.node().addr);
                // Undecided, so both are still in the graph, and a late CAS will find another node.
                if !descriptor.stands(status) {
                    return None;
                }
                let link = memory.word(at.link.addr);
                if !link.compare_and_swap(at.link.word, mark) && link.load() != mark {
                    return Some(at.link.addr);
                }
            }
        }
        after_update();
        if descriptor.count(status, request, false) {
            descriptor.decide(status, true);
        }
        None
    }

    /// A descriptor's status once any try that may already count as committed is decided.
    pub(crate) fn settled_status(&mut self, descriptor: Descriptor<'g>) -> Status {
        if let Some(status) = Some(descriptor.status()).filter(|status| !status.is_active()) {
            return status;
        }
        while let Some(obstacle) = self.see_decided(descriptor) {
            self.help(obstacle);
        }
        self.slots.unprotect();
        descriptor.status()
    }

    /// Adds up everyone's figures. They are true if nothing committed meanwhile.
    pub(crate) fn census(&mut self) -> Figures {
        let (memory, mut sums) = (self.memory(), Figures::default());
        for descriptor in memory.layout.blocks().map(|block| Descriptor::of(memory, block)) {
            let figures = loop {
                let status = self.settled_status(descriptor);
                let all = [Figure::Vertices, Figure::Edges, Figure::Dead, Figure::Changes];
                let figures = all.map(|figure| descriptor.figure(status, figure).load());
                if descriptor.status() == status {
                    break figures;
                }
            };
            sums.iter_mut().zip(figures).for_each(|(sum, own)| *sum = sum.wrapping_add(own));
        }
        sums
    }
}

#[inline(always)]
fn guards_hold(
    memory: Memory<'_>,
    claims: Claims,
    mut holds: impl FnMut(Claim<'_>) -> bool,
) -> bool {
    for index in 0..claims.len {
        if !holds(claims.get(memory, index)) {
            return false;
        }
    }
    true
}
