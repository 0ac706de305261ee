//! What each handle publishes about its share of the capacities.

use txgraph_pool::sync::Word;

use super::{Growth, Resource};
use crate::descriptor::{Descriptor, Participant, Status, settled_status};
use crate::memory::layout::block;
use crate::memory::record::{Record, record};
use crate::memory::{Addr, Memory, sizing};

record! {
    /// What a handle's commits add up to. All of it wraps.
    pub(crate) struct Totals {
        /// Inserts less deletes, by [`Resource`].
        counts: [Word; 2],
        /// The length of the handle's list of dead vertices.
        dead_vertices: Word,
        /// The commits that have changed keys.
        key_changes: Word,
    }
}

impl Totals {
    #[inline]
    pub(crate) fn count(&self, resource: Resource) -> &Word {
        &self.counts[resource as usize]
    }

    #[inline]
    pub(crate) fn dead_vertices(&self) -> &Word {
        &self.dead_vertices
    }
}

record! {
    pub(crate) struct Account {
        /// The [parity](Status::parity) of the handle's status says which is current.
        totals: [Totals; 2],
        quotas: [Word; 2],
        /// Not zero while the handle may insert up to its quota. Others only ever clear it.
        permits: [Word; 2],
    }
}
const _: () = assert!(Account::WORDS == sizing::ACCOUNT);

impl Account {
    #[inline]
    pub(crate) fn of(memory: Memory<'_>, block: Addr) -> &Self {
        memory.record(block + block::ACCOUNT)
    }

    pub(super) fn all(memory: Memory<'_>) -> impl Iterator<Item = &Self> {
        memory.layout().blocks().map(move |block| Self::of(memory, block))
    }

    /// How many commits have changed keys. It may be wrong while they go on, but not afterwards.
    pub(crate) fn key_changes_of_all(memory: Memory<'_>) -> u32 {
        let mut sum: u32 = 0;
        for block in memory.layout().blocks() {
            let totals = Self::of(memory, block).totals(Descriptor::of(memory, block).status());
            sum = sum.wrapping_add(totals.key_changes.load());
        }
        sum
    }

    /// What is read from these is good only if the handle's status is still `status` afterwards.
    #[inline]
    pub(crate) fn totals(&self, status: Status) -> &Totals {
        &self.totals[status.parity()]
    }

    #[inline]
    pub(crate) fn quota(&self, resource: Resource) -> &Word {
        &self.quotas[resource as usize]
    }

    #[inline]
    pub(super) fn permit(&self, resource: Resource) -> &Word {
        &self.permits[resource as usize]
    }

    /// Fills in the totals that are not current.
    #[inline]
    pub(super) fn prepare(&self, status: Status, growth: &Growth) {
        let now = &self.totals[status.parity()];
        let next = &self.totals[1 - status.parity()];
        let [vertices, edges] = growth.amounts;
        next.counts[0].stage(now.counts[0].staged().wrapping_add_signed(vertices));
        next.counts[1].stage(now.counts[1].staged().wrapping_add_signed(edges));
        next.dead_vertices.stage(now.dead_vertices.staged() + growth.dead_vertices);
        next.key_changes.stage(now.key_changes.staged().wrapping_add(growth.changes_keys.into()));
    }
}

/// The sums of all handles' totals. They are exact if nothing committed while they were added up.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    counts: [u32; 2],
    pub(super) key_changes: u32,
}

impl Sums {
    pub(crate) fn add_up(participant: &mut Participant<'_>) -> Self {
        let memory = participant.memory();
        let mut sums = Self::default();
        for block in memory.layout().blocks() {
            let descriptor = Descriptor::of(memory, block);
            sums = loop {
                let status = settled_status(participant, descriptor);
                let with_block = sums.plus(Account::of(memory, block).totals(status));
                if descriptor.status() == status {
                    break with_block;
                }
            };
        }
        sums
    }

    fn plus(&self, totals: &Totals) -> Self {
        Self {
            counts: [0, 1]
                .map(|index| self.counts[index].wrapping_add(totals.counts[index].load())),
            key_changes: self.key_changes.wrapping_add(totals.key_changes.load()),
        }
    }

    pub(crate) fn count(&self, resource: Resource) -> u32 {
        self.counts[resource as usize]
    }
}
