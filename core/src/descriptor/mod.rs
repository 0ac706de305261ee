//! Descriptors: changing several links at one instant.
//!
//! A transaction claims its links, moves the versions that readers of those links rely on,
//! validates what it only read, and is decided by one CAS on its status. A claimed link means its
//! old node until the status says committed, so a rollback has nothing to undo.

mod agent;
mod claim;
mod status;
#[cfg(test)]
mod tests;
mod ticket;
mod validator;

pub(crate) use agent::{Agent, Outcome};
pub(crate) use claim::{Claim, Claims, Role};
pub(crate) use validator::Validator;

use txgraph_pool::sync::{Word, after_update, before_recheck};

use crate::memory::gate::Gate;
use crate::memory::layout::{BLOCK_DESCRIPTOR, DELETIONS, DESCRIPTOR, GATE};
use crate::memory::node::{Header, Link, ONE_CHANGE};
use crate::memory::{Addr, Memory, Seen};
use status::Status;
use ticket::Ticket;

const STATUS: usize = 0;
const TICKET: usize = 1;
const GATE_SEEN: usize = 2;
const START: usize = 3;
const STRIDE: usize = 4;
const LEN: usize = 5;
const FLAGS: usize = 6;
/// Two sets. The status says which is current, and a commit switches to the other.
const FIGURES: usize = 8;

/// A running total that changes at the instant of its handle's commits. It wraps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Figure {
    Vertices,
    /// In list entries, those of dead vertices included until they are swept.
    Edges,
    /// The length of the handle's list of dead vertices.
    Dead,
    /// Commits that changed keys, as opposed to a list's shape. Only those end a watch.
    Changes,
}

/// Indexed by [`Figure`].
pub(crate) type Figures = [u32; 4];

/// A transaction, as its owner hands it in and as helpers find it.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) claims: Claims,
    pub(crate) gate: Gate,
    /// Helpers cannot validate it, so one that it obstructs rolls this try back.
    pub(crate) owner_only: bool,
    pub(crate) changes_keys: bool,
    pub(crate) counts_a_deletion: bool,
}

/// One handle's descriptor, as anyone sees it.
#[derive(Clone, Copy)]
pub(crate) struct Descriptor<'g> {
    memory: Memory<'g>,
    words: &'g [Word; DESCRIPTOR as usize],
}

impl<'g> Descriptor<'g> {
    #[inline(always)]
    pub(crate) fn of(memory: Memory<'g>, block: Addr) -> Self {
        Self { memory, words: memory.array(block + BLOCK_DESCRIPTOR) }
    }

    /// Changes whenever any transaction is published or decided.
    pub(crate) fn activity(memory: Memory<'g>) -> u32 {
        let statuses = memory.layout.blocks().map(|block| Self::of(memory, block).status().0);
        statuses.fold(0, u32::wrapping_add)
    }

    #[inline(always)]
    pub(crate) fn status(self) -> Status {
        Status(self.words[STATUS].load())
    }

    /// Good only if the status is still `status` afterwards.
    #[inline(always)]
    pub(crate) fn figure(self, status: Status, figure: Figure) -> &'g Word {
        &self.words[FIGURES + 4 * status.parity() + figure as usize]
    }

    /// The owner's figure.
    #[inline(always)]
    pub(crate) fn own(self, figure: Figure) -> &'g Word {
        self.figure(Status(self.words[STATUS].staged()), figure)
    }

    /// Starts a try that, if it commits, adds `growth` to the figures.
    #[inline(always)]
    fn activate(self, ticket: Ticket, request: &Request, growth: Figures) -> Status {
        let words = self.words;
        words[TICKET].stage(ticket.0);
        words[GATE_SEEN].stage(request.gate.0);
        words[START].stage(request.claims.start);
        words[STRIDE].stage(request.claims.stride);
        words[LEN].stage(request.claims.len);
        words[FLAGS].stage(
            u32::from(request.owner_only)
                | u32::from(request.changes_keys) << 1
                | u32::from(request.counts_a_deletion) << 2,
        );
        let status = Status(words[STATUS].staged()).next_try();
        let (now, next) = (FIGURES + 4 * status.parity(), FIGURES + 4 * (1 - status.parity()));
        for (at, growth) in growth.into_iter().enumerate() {
            words[next + at].stage(words[now + at].staged().wrapping_add(growth));
        }
        words[STATUS].store(status.0);
        status
    }

    /// What was activated with `status`, unless the status has moved on.
    fn request(self, status: Status) -> Option<(Ticket, Request)> {
        let field = |at: usize| self.words[at].staged();
        let request = Request {
            claims: Claims { start: field(START), stride: field(STRIDE), len: field(LEN) },
            gate: Gate(field(GATE_SEEN)),
            owner_only: field(FLAGS) & 1 != 0,
            changes_keys: field(FLAGS) & 2 != 0,
            counts_a_deletion: field(FLAGS) & 4 != 0,
        };
        let ticket = Ticket(field(TICKET));
        self.stands(status).then_some((ticket, request))
    }

    /// Whether what has been read of the claims belongs to the try with this status.
    #[inline(always)]
    fn stands(self, status: Status) -> bool {
        before_recheck();
        self.status() == status
    }

    /// Tells those who have read the claimed links. A reader that comes later finds the claims.
    /// Says whether it did so in full, as an owner does even if it has been rolled back.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn count(self, status: Status, request: &Request, is_owner: bool) -> bool {
        let (memory, mut ends) = (self.memory, false);
        for index in 0..request.claims.len {
            let claim = request.claims.get(memory, index);
            let roles = claim.roles();
            ends |= roles.has(Role::End);
            if roles.has(Role::Swap)
                && !self.move_version(status, claim.before().node())
                && !is_owner
            {
                return false;
            }
            if roles.has(Role::Count) {
                let counter = claim.counter();
                if !is_owner && !self.stands(status) {
                    return false;
                }
                memory.word(counter).fetch_add(ONE_CHANGE);
            }
        }
        let goes_on = !ends || Self::count_ends(&{ self }, status, &{ *request });
        // Of two transactions that each write what the other reads, at least one must notice.
        after_update();
        goes_on
    }

    /// After the nodes through which readers reach these, so that none takes the new version for
    /// one that stands.
    #[inline(never)]
    fn count_ends(&self, status: Status, request: &Request) -> bool {
        let ended = (0..request.claims.len).all(|index| {
            let claim = request.claims.get(self.memory, index);
            let Seen { addr, word } = claim.guard();
            !claim.has(Role::End)
                || if request.gate.is_watched() {
                    self.move_version(status, addr)
                } else {
                    self.memory.word(addr).compare_and_swap(word, Header(word).moved_on().0)
                }
        });
        if ended && request.counts_a_deletion {
            self.memory.word(DELETIONS).fetch_add(ONE_CHANGE);
        }
        ended
    }

    /// The try holds the node, so a header that is read while it stands is of the right life.
    #[inline(always)]
    fn move_version(self, status: Status, node: Addr) -> bool {
        if node == 0 {
            return true;
        }
        let Some(header) = self.memory.try_word(node) else { return true };
        loop {
            let version = Header(header.load());
            if !self.stands(status) {
                return false;
            } else if header.compare_and_swap(version.0, version.moved_on().0) {
                return true;
            }
        }
    }

    /// Steps 4 and 5 for another handle's optimistic try. Says whether it may commit.
    fn vouch_for(self, status: Status, ticket: Ticket, request: &Request) -> bool {
        let memory = self.memory;
        let holds = |seen: Seen| memory.try_word(seen.addr).is_some_and(|w| w.load() == seen.word);
        let mut claims = (0..request.claims.len).map(|at| (at, request.claims.get(memory, at)));
        let is_placed = |(index, claim): (u32, Claim<'_>)| {
            let at = claim.hop();
            let mark = Seen { word: ticket.mark(index).0, ..at.link };
            !claim.has(Role::Swap) || holds(mark) && holds(at.holder())
        };
        !request.owner_only
            && claims.clone().all(is_placed)
            && self.count(status, request, false)
            && claims.all(|(_, claim)| holds(claim.guard()))
            && memory.word(GATE).load() == request.gate.0
    }

    /// The first call decides. Says whether that was a commit, if the caller is the owner.
    #[inline(always)]
    fn decide(self, status: Status, commit: bool) -> bool {
        let ours = self.words[STATUS].compare_and_swap(status.0, status.decided(commit).0);
        if ours { commit } else { self.status().is_committed() }
    }

    /// What a claim of the decided try leaves behind, unless its owner has moved on.
    fn outcome(self, index: u32) -> Option<Link> {
        let status = self.status();
        let (_, request) = self.request(status).filter(|_| !status.is_active())?;
        if index == Ticket::GATE {
            return Some(Link(request.gate_after().0));
        }
        let claim = (index < request.claims.len).then(|| request.claims.get(self.memory, index))?;
        Some(claim.outcome(status.is_committed()))
    }
}

impl Request {
    fn gate_after(&self) -> Gate {
        self.gate.next().with_watch(!self.changes_keys)
    }
}

/// How many handles own or pin a ticket.
#[cfg(feature = "audit")]
pub(crate) fn pins(memory: Memory<'_>) -> u32 {
    (0..2 * memory.layout.handles()).map(|ticket| Ticket(ticket).pins(memory)).sum()
}
