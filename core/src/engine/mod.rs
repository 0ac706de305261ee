//! The transaction layer. `docs/design.md` gives the protocol as a whole.
//!
//! A transaction runs as a series of [`Attempt`]s. Each first plans, reading only ([`view`],
//! [`apply`], [`scan`], into [`plan`]), and then publishes its writes ([`commit`]).

mod apply;
mod commit;
mod entry;
mod gate;
mod help;
mod ledger;
mod plan;
mod recent;
mod retry;
mod scan;
mod screen;
mod sweep;
mod view;
mod write;

#[cfg(feature = "audit")]
pub(crate) use ledger::RESOURCES;
pub(crate) use ledger::Resource;
pub(crate) use plan::{Attempt, Stop};
pub(crate) use retry::Retry;
pub(crate) use scan::{NeighborScan, VertexScan};

use txgraph_reclaim::Participant;

use crate::Stats;
use crate::descriptor::Descriptor;
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory};

/// Whether to build paths that only save time. Small targets would rather keep the flash.
const SHORT_CUTS: bool = cfg!(target_pointer_width = "64");

/// What a handle keeps between transactions.
pub(crate) struct Worker<'g> {
    slots: Slots<'g>,
    /// Ours, and pinned by nobody who could act on its contents.
    descriptor: Descriptor<'g>,
    accounts: [ledger::Account; 2],
    recent: recent::Recent,
    /// How many op lists have committed since one failed, as a guess at the next.
    commits_in_a_row: u8,
    pub(crate) stats: Stats,
}

impl<'g> Worker<'g> {
    pub(crate) fn new(memory: Memory<'g>, block: Addr, reclaimer: Participant<'g>) -> Self {
        let mut worker = Self {
            slots: Slots::new(memory, block, reclaimer),
            descriptor: Descriptor::acquire(memory),
            accounts: Default::default(),
            recent: Default::default(),
            commits_in_a_row: 0,
            stats: Stats::default(),
        };
        worker.open_accounts();
        worker
    }

    #[inline]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.slots.memory
    }

    /// Gives everything back. Returns the handle's block, for the caller to give back last.
    pub(crate) fn quit(&mut self) -> Addr {
        self.slots.flush();
        self.leave_descriptor();
        self.slots.block
    }

    /// Moves to another descriptor, because a helper is still reading this one.
    #[cold]
    fn switch_descriptor(&mut self) {
        self.leave_descriptor();
        self.descriptor = Descriptor::acquire(self.memory());
        self.open_accounts();
    }

    fn leave_descriptor(&mut self) {
        self.close_accounts();
        self.descriptor.unpin();
    }
}
