//! Exact capacities without a shared counter, by escrow.
//!
//! Each handle keeps its own net count of inserts, which changes at the instant of its commits. It
//! also publishes a *quota* that the count will stay under. A handle that has seen all quotas fit in
//! the capacity has a *permit*, and inserts up to its own quota without looking again.
//!
//! When the quotas leave no room, a handle starts serial mode and takes the exact sum of the counts.
//! If it then commits an insert, it revokes all permits first (invariant 9).
//!
//! Counts wrap, and one may be "negative". Only their sums and differences mean anything.

mod account;
mod reservation;

#[cfg(feature = "audit")]
pub(crate) use account::Totals;
pub(crate) use account::{Account, Sums};
pub(crate) use reservation::{Overtaken, Reservation};

use txgraph_pool::sync::{fence, pause};

use crate::descriptor::Participant;
use crate::memory::Memory;
use crate::memory::layout::Layout;

/// The most room that a handle sets aside beyond its need.
const MAX_SLACK: i32 = 256;

/// How often a handle backs off before it takes an exact sum. To the checkers that would only add
/// steps.
const BACK_OFFS: u32 = if cfg!(any(txgraph_hooks, txgraph_loom)) { 0 } else { 4 };
/// The longest back-off, for each handle that the graph has.
const PAUSES_PER_HANDLE: u32 = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Resource {
    Vertices,
    /// Counted in half-edges, those of dead vertices included until they are swept.
    Edges,
}

/// Indexed by [`Resource`].
pub(crate) type Amounts = [i32; 2];

impl Resource {
    pub(crate) const ALL: [Self; 2] = [Self::Vertices, Self::Edges];

    /// What one vertex or edge counts for.
    #[inline]
    pub(crate) fn unit(self, layout: &Layout) -> i32 {
        match self {
            Self::Vertices => 1,
            Self::Edges => layout.endpoints().halves() as i32,
        }
    }

    /// What is left of the capacity if this much is in use.
    pub(crate) fn room(self, layout: &Layout, in_use: u32) -> i32 {
        let capacity = match self {
            Self::Vertices => layout.config().vertices(),
            Self::Edges => layout.config().edges(),
        };
        (capacity as u32 * self.unit(layout) as u32).wrapping_sub(in_use) as i32
    }

    /// What all quotas leave of the capacity.
    fn unreserved(self, memory: Memory<'_>) -> i32 {
        let quotas = Account::all(memory).map(|account| account.quota(self).load());
        self.room(memory.layout(), quotas.fold(0, u32::wrapping_add))
    }
}

/// What one commit adds to its handle's totals.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    pub(crate) amounts: Amounts,
    pub(crate) dead_vertices: u32,
    /// Whether it changes any key, and not only the shape of a list.
    pub(crate) changes_keys: bool,
}

impl Growth {
    /// That of a transaction, before its writes are counted.
    pub(crate) const OF_KEYS: Self = Self { amounts: [0; 2], dead_vertices: 0, changes_keys: true };
}

/// A handle's own side of its [`Account`].
pub(crate) struct Ledger<'g> {
    account: &'g Account,
    /// Each quota less its count.
    headroom: Amounts,
    /// The headroom to keep beyond what a transaction needs.
    slack: Amounts,
}

impl<'g> Ledger<'g> {
    /// A handle's last user has left its quotas at its counts.
    pub(crate) fn new(participant: &Participant<'g>) -> Self {
        let account = Account::of(participant.memory(), participant.slots.block());
        Self { account, headroom: [0; 2], slack: [0; 2] }
    }

    /// Gives back all the room that it has set aside.
    pub(crate) fn close(&mut self, participant: &Participant<'g>) {
        for resource in Resource::ALL {
            self.set_headroom(participant, resource, 0);
        }
    }

    /// Before a try: prepares the totals that become current if it commits.
    #[inline]
    pub(crate) fn prepare(&self, participant: &Participant<'g>, growth: &Growth) {
        self.account.prepare(participant.descriptor().own_status(), growth);
    }

    /// After a commit: follows the counts, and lets go of room that others may need.
    #[inline]
    pub(crate) fn book(&mut self, participant: &Participant<'g>, growth: &Growth) {
        self.book_one(participant, Resource::Vertices, growth);
        self.book_one(participant, Resource::Edges, growth);
    }

    #[inline(always)]
    fn book_one(&mut self, participant: &Participant<'g>, resource: Resource, growth: &Growth) {
        let slack = self.slack[resource as usize];
        let headroom = &mut self.headroom[resource as usize];
        *headroom -= growth.amounts[resource as usize];
        debug_assert!(*headroom >= 0, "a count has passed its quota");
        if *headroom > 2 * slack && growth.changes_keys {
            self.set_headroom(participant, resource, slack);
        }
    }

    /// Whether the handle may insert up to its quota.
    #[inline(always)]
    fn has_permit(&self, resource: Resource) -> bool {
        self.account.permit(resource).load() != 0
    }

    /// Whether the handle may add this much, for which it raises its quota if need be.
    #[inline(always)]
    fn obtain_permit(
        &mut self,
        participant: &Participant<'g>,
        resource: Resource,
        need: i32,
    ) -> bool {
        need <= self.headroom[resource as usize] && self.has_permit(resource)
            || self.find_room(participant, resource, need)
    }

    /// In a nearly full graph, the quotas of inserts in flight crowd each other out. If all those
    /// handles took exact sums, each commit would spoil the sums of all others. So they back off.
    #[cold]
    fn find_room(&mut self, participant: &Participant<'g>, resource: Resource, need: i32) -> bool {
        let memory = participant.memory();
        let mut key_changes = None;
        #[allow(clippy::reversed_empty_ranges, reason = "the checkers never back off")]
        for _ in 0..BACK_OFFS {
            if self.raise_quota(participant, resource, need) {
                return true;
            }
            let latest = Account::key_changes_of_all(memory);
            if key_changes.replace(latest) == Some(latest) {
                // Nobody else is at work, so there is nothing to give way to.
                break;
            }
            let random = (latest ^ participant.slots.block()).wrapping_mul(0x9E37_79B1) >> 16;
            (0..random % (PAUSES_PER_HANDLE * memory.layout().handles())).for_each(|_| pause());
        }
        self.raise_quota(participant, resource, need)
    }

    fn raise_quota(
        &mut self,
        participant: &Participant<'g>,
        resource: Resource,
        need: i32,
    ) -> bool {
        let memory = participant.memory();
        let permit = self.account.permit(resource);
        let available =
            resource.unreserved(memory).saturating_add(self.headroom[resource as usize]);
        let spare = available.saturating_sub(need);
        if spare >= 0 {
            let slack = (spare / (2 * memory.layout().handles()) as i32).min(MAX_SLACK);
            self.slack[resource as usize] = slack;
            permit.swap(1);
            self.set_headroom(participant, resource, need + slack);
            // Of two handles that raise their quotas, at least one sees both. If the other is one
            // that revokes permits, and we miss its quota, it sees our permit.
            fence();
            if resource.unreserved(memory) >= 0 {
                return true;
            }
        }
        self.slack[resource as usize] = 0;
        // All who look for room read these words, so they are written only if they change.
        if permit.load() != 0 || self.headroom[resource as usize] != 0 {
            permit.swap(0);
            self.set_headroom(participant, resource, 0);
        }
        false
    }

    /// Before a try that relies on an exact sum: takes room that others' quotas may also cover.
    #[cold]
    fn overdraw(&mut self, participant: &Participant<'g>, resource: Resource, growth: i32) {
        self.set_headroom(participant, resource, growth);
        // See `raise_quota`.
        fence();
        for permit in Account::all(participant.memory()).map(|account| account.permit(resource)) {
            // Its handle looks at it after reading the gate, which our commit moves.
            if permit.load() != 0 {
                permit.swap(0);
            }
        }
    }

    fn set_headroom(&mut self, participant: &Participant<'g>, resource: Resource, headroom: i32) {
        self.headroom[resource as usize] = headroom;
        let count = self.account.totals(participant.descriptor().own_status()).count(resource);
        self.account.quota(resource).store(count.staged().wrapping_add_signed(headroom));
    }
}
