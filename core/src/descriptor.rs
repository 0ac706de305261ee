//! The descriptor: all that another thread needs to finish a transaction.
//!
//! A transaction claims the cells it writes, counts a change on their lists, validates what it only
//! read, and is decided by one CAS on its status. Any thread may take these steps, any number of
//! times. A claimed cell means its old state until the status says committed, so an abort has
//! nothing to undo.
//!
//! A descriptor's contents stay put while anyone but its owner has it pinned.

use txgraph_pool::sync::{Word, fence};

use crate::memory::layout::{CLAIM, DELETIONS, DESCRIPTOR_FIELDS, READ};
use crate::memory::state::{ONE_CHANGE, Seen, State, Tag};
use crate::memory::{Addr, Memory};

/// How many handles own or pin the descriptor.
const PINS: usize = 0;
const STATUS: usize = 1;
/// The ledger's words, one for each resource. See `engine::ledger`.
const CEILINGS: usize = 2;
/// Two sets of counts. The status says which is current, and a commit switches to the other.
const COUNTS: usize = 4;
const CLAIMS_LEN: usize = 8;
const READS_LEN: usize = 9;
const FLAGS: usize = 10;

/// A claimed cell's payload is the descriptor's index above the claim's.
const CLAIM_INDEX_BITS: u32 = 16;

/// An outcome, which set of counts is current, and a sequence number. Every change increases it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Status(u32);

impl Status {
    const ACTIVE: u32 = 1;
    const ABORTED: u32 = 2;
    const COMMITTED: u32 = 3;
    const OUTCOME: u32 = 3;
    /// Flips with each commit.
    const PARITY: u32 = 4;
    /// The step of the sequence number. Its wrap could hide commits from a reader only if exactly
    /// 2^28 attempts pass between two of that reader's reads.
    const ATTEMPT: u32 = 16;

    pub(crate) fn is_active(self) -> bool {
        self.0 & Self::OUTCOME == Self::ACTIVE
    }

    fn is_committed(self) -> bool {
        self.0 & Self::OUTCOME == Self::COMMITTED
    }

    fn parity(self) -> usize {
        usize::from(self.0 & Self::PARITY != 0)
    }

    fn next_attempt(self) -> Self {
        let sequence = (self.0 & !(Self::ATTEMPT - 1)).wrapping_add(Self::ATTEMPT);
        Self(sequence | self.0 & Self::PARITY | Self::ACTIVE)
    }

    fn decided(self, commit: bool) -> Self {
        let outcome = if commit { Self::COMMITTED + Self::PARITY } else { Self::ABORTED };
        // Adding flips the parity, and carries into the spare bit above it.
        Self(self.0 - Self::ACTIVE + outcome)
    }

    pub(crate) fn word(self) -> u32 {
        self.0
    }
}

/// One write: the paper's `NodeDesc`, with the states before and after.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) before: Seen,
    pub(crate) after: State,
    /// The change counter of the cell's list, or zero.
    pub(crate) counter: Addr,
}

/// What is in a descriptor besides its claims and reads.
#[derive(Clone, Copy, Default)]
pub(crate) struct Contents {
    pub(crate) claims: u32,
    pub(crate) reads: u32,
    /// Helpers cannot validate this transaction, so one that it obstructs aborts the attempt.
    pub(crate) owner_only: bool,
    pub(crate) counts_a_deletion: bool,
}

/// Why a step could not be taken.
pub(crate) enum Obstacle {
    /// A word is not what the transaction saw, or another undecided transaction holds it.
    Conflict,
    /// A decided transaction's claim is still on this cell. Clear it and try again.
    Leftover(Addr),
}

#[derive(Clone, Copy)]
pub(crate) struct Descriptor<'g> {
    memory: Memory<'g>,
    index: u32,
    addr: Addr,
}

impl<'g> Descriptor<'g> {
    #[inline]
    pub(crate) fn nth(memory: Memory<'g>, index: u32) -> Self {
        Self { memory, index, addr: memory.layout.descriptor(index) }
    }

    pub(crate) fn all(memory: Memory<'g>) -> impl Iterator<Item = Self> {
        (0..memory.layout.descriptors()).map(move |index| Self::nth(memory, index))
    }

    /// The descriptor that a claimed cell names.
    pub(crate) fn behind(memory: Memory<'g>, claimed: State) -> Self {
        Self::nth(memory, claimed.payload() >> CLAIM_INDEX_BITS)
    }

    /// Takes a descriptor that nobody owns or pins. There are enough for one to exist at all times.
    #[cold]
    pub(crate) fn acquire(memory: Memory<'g>) -> Self {
        loop {
            if let Some(free) = Self::all(memory).find(|d| d.field(PINS).compare_and_swap(0, 1)) {
                return free;
            }
        }
    }

    pub(crate) fn pin(&self) {
        self.field(PINS).fetch_add(1);
    }

    pub(crate) fn unpin(&self) {
        self.field(PINS).fetch_add(u32::MAX);
    }

    /// Whether the owner, having released all claims, may write its next transaction here.
    ///
    /// A CAS, not a load: a later pin then acquires the releases, and finds no claim to act on.
    #[inline]
    pub(crate) fn is_unshared(&self) -> bool {
        self.field(PINS).compare_and_swap(1, 1)
    }

    #[inline]
    pub(crate) fn status(&self) -> Status {
        Status(self.field(STATUS).load())
    }

    #[inline]
    pub(crate) fn ceiling(&self, resource: usize) -> &'g Word {
        self.field(CEILINGS + resource % 2)
    }

    #[inline]
    pub(crate) fn count(&self, status: Status, resource: usize) -> u32 {
        self.field(COUNTS + 2 * status.parity() + resource % 2).load()
    }

    #[inline]
    pub(crate) fn set_claim(&self, index: u32, claim: Claim) {
        let [cell, before, after, counter] = self.claim_words(index);
        cell.stage(claim.before.addr);
        before.stage(claim.before.word);
        after.stage(claim.after.word());
        counter.stage(claim.counter);
    }

    #[inline]
    pub(crate) fn claim(&self, index: u32) -> Claim {
        let [cell, before, after, counter] = self.claim_words(index);
        Claim {
            before: Seen { addr: cell.staged(), word: before.staged() },
            after: State::from_word(after.staged()),
            counter: counter.staged(),
        }
    }

    #[inline]
    pub(crate) fn set_read(&self, index: u32, seen: Seen) {
        let [addr, word] = self.read_words(index);
        addr.stage(seen.addr);
        word.stage(seen.word);
    }

    #[inline]
    pub(crate) fn read(&self, index: u32) -> Seen {
        let [addr, word] = self.read_words(index);
        Seen { addr: addr.staged(), word: word.staged() }
    }

    /// Starts an attempt that, if it commits, makes `counts` the descriptor's counts.
    pub(crate) fn activate(&self, contents: Contents, counts: [u32; 2]) -> Status {
        let flags = u32::from(contents.owner_only) | u32::from(contents.counts_a_deletion) << 1;
        self.field(CLAIMS_LEN).stage(contents.claims);
        self.field(READS_LEN).stage(contents.reads);
        self.field(FLAGS).stage(flags);
        let status = self.status().next_attempt();
        for (resource, &count) in counts.iter().enumerate() {
            self.field(COUNTS + 2 * (1 - status.parity()) + resource).store(count);
        }
        self.field(STATUS).store(status.0);
        status
    }

    pub(crate) fn contents(&self) -> Contents {
        let flags = self.field(FLAGS).staged();
        Contents {
            claims: self.field(CLAIMS_LEN).staged(),
            reads: self.field(READS_LEN).staged(),
            owner_only: flags & 1 != 0,
            counts_a_deletion: flags & 2 != 0,
        }
    }

    /// Places every claim. One that lands after the decision is harmless: it can only land on the
    /// state that [`Descriptor::release`] puts back.
    pub(crate) fn claim_all(&self, contents: Contents) -> Result<(), Obstacle> {
        for index in 0..contents.claims {
            let (before, mark) = (self.claim(index).before, self.mark(index));
            while !self.memory.advance(before, mark) {
                let now = self.memory.state(before.addr);
                if now == mark {
                    break;
                } else if now != before.state() {
                    return Err(self.obstacle(before.addr, now));
                }
            }
        }
        Ok(())
    }

    /// Tells those who read these lists for what is *not* in them. A reader that comes after the
    /// count finds the claims instead.
    pub(crate) fn count_changes(&self, contents: Contents) {
        for index in 0..contents.claims {
            match self.claim(index).counter {
                0 => {}
                counter => _ = self.memory.word(counter).fetch_add(ONE_CHANGE),
            }
        }
        if contents.counts_a_deletion {
            self.memory.word(DELETIONS).fetch_add(ONE_CHANGE);
        }
        // Of two transactions that each write what the other reads, at least one must notice.
        fence();
    }

    pub(crate) fn validate_reads(&self, contents: Contents) -> Result<(), Obstacle> {
        (0..contents.reads).try_for_each(|index| self.validate(self.read(index)))
    }

    /// Checks one read, seeing through this transaction's own claims.
    #[inline]
    pub(crate) fn validate(&self, read: Seen) -> Result<(), Obstacle> {
        let now = self.memory.state(read.addr);
        if now == read.state() { Ok(()) } else { self.validate_changed(read, now) }
    }

    fn validate_changed(&self, read: Seen, now: State) -> Result<(), Obstacle> {
        let index = now.payload() % (1 << CLAIM_INDEX_BITS);
        if now != self.mark(index) {
            return Err(self.obstacle(read.addr, now));
        }
        if self.claim(index).before == read { Ok(()) } else { Err(Obstacle::Conflict) }
    }

    #[cold]
    fn obstacle(&self, cell: Addr, now: State) -> Obstacle {
        // Unpinned, the status may be a later attempt's; the cell has then changed.
        let stands = || Self::behind(self.memory, now).status().is_active();
        if now.is(Tag::Claimed) && !(stands() && self.memory.state(cell) == now) {
            Obstacle::Leftover(cell)
        } else {
            Obstacle::Conflict
        }
    }

    /// The linearization of the outcome: the first call decides.
    pub(crate) fn decide(&self, active: Status, commit: bool) {
        self.field(STATUS).compare_and_swap(active.0, active.decided(commit).0);
    }

    /// Replaces a decided transaction's claims with what they mean. Says whether it committed.
    pub(crate) fn release(&self, contents: Contents) -> bool {
        let committed = self.status().is_committed();
        for index in 0..contents.claims {
            let claim = self.claim(index);
            let state = if committed { claim.after } else { claim.before.state() };
            self.memory.advance(Seen::new(claim.before.addr, self.mark(index)), state);
        }
        committed
    }

    /// The state of a cell under this descriptor's claim.
    #[inline]
    fn mark(&self, claim: u32) -> State {
        State::new(Tag::Claimed, self.index << CLAIM_INDEX_BITS | claim)
    }

    #[inline]
    fn field(&self, field: usize) -> &'g Word {
        self.memory.word(self.addr + field as u32)
    }

    #[inline]
    fn claim_words(&self, index: u32) -> &'g [Word; CLAIM as usize] {
        let claims = self.addr + DESCRIPTOR_FIELDS + self.memory.layout.max_reads * READ;
        self.memory.array(claims + index * CLAIM)
    }

    #[inline]
    fn read_words(&self, index: u32) -> &'g [Word; READ as usize] {
        self.memory.array(self.addr + DESCRIPTOR_FIELDS + index * READ)
    }

    #[cfg(feature = "audit")]
    pub(crate) fn pins(&self) -> u32 {
        self.field(PINS).load()
    }
}
