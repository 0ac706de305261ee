//! Graph transactions. `docs/design.md` follows one through these steps, under the same names.
//!
//! | Step | File | Does |
//! |---|---|---|
//! | apply | [`ops`] | Checks each op's need against the [`view`]'s [`answer`], and logs a [`read`] or a [`write`]. |
//! | build | [`shadows`] | Copies each run that the writes change. |
//! | commit | [`commit`] | Has the descriptor floor link the shadows in. |
//! | refresh | [`refresh`] | After a failed try, asks the log's questions again. |
//! | clean up | [`rebalance`], [`sweep`] | Splits and joins runs, and frees deleted vertices. |
//!
//! An [`Attempt`] is one run of an op list or a closure through those steps. It makes as many
//! *tries* at committing as its neighbours force. It ends in a [`Conflict`] only if an answer that
//! it was given has changed.

mod answer;
mod attempt;
mod checked;
mod commit;
mod count;
mod cursor;
mod dead_list;
mod execute;
mod features;
pub(crate) mod lone_read;
mod lookup;
mod ops;
mod place;
pub(crate) mod prefetch;
mod read;
mod read_set;
mod rebalance;
mod refresh;
mod retry;
mod room;
mod scan;
mod shadows;
mod snapshots;
mod store;
mod sweep;
mod view;
mod worker;
mod write;
mod write_set;

pub(crate) use answer::{Answer, Presence};
pub(crate) use attempt::Attempt;
pub(crate) use count::count;
pub(crate) use cursor::{NeighborCursor, VertexCursor};
pub(crate) use execute::execute;
pub(crate) use features::Features;
pub(crate) use place::Place;
pub(crate) use read_set::{SEARCH_READ, Scratch};
pub(crate) use retry::Retry;
pub(crate) use store::Store;
pub(crate) use worker::Worker;

use crate::Reason;
use crate::ledger::Overtaken;

/// Something that the attempt was told is no longer true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict;

/// Why an attempt cannot go on with an op.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The op's need is not met. That is true of a real state only if the attempt then validates.
    Abort(Reason),
    Conflict,
    /// Edges of dead vertices take the room that the op needs. Sweep, and start again.
    Unswept,
    /// The read set has outgrown the caller's scratch space.
    ScratchFull,
}

impl From<Conflict> for Stop {
    fn from(Conflict: Conflict) -> Self {
        Self::Conflict
    }
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Self {
        Self::Abort(reason)
    }
}

impl From<Overtaken> for Conflict {
    fn from(Overtaken: Overtaken) -> Self {
        Self
    }
}
