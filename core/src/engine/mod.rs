//! Graph transactions. `docs/design.md` follows one from start to end.
//!
//! An [`Attempt`] makes a [`plan`] by applying ops to a [`view`] of the graph: the [`store`], under
//! its own [`writes`], with its [`reads`] remembered. Then it builds a [`draft`], [`commit`]s that,
//! and cleans up ([`tidy`], [`sweep`]).

mod attempt;
mod commit;
mod count;
mod cursor;
mod dead;
mod draft;
mod failure;
pub(crate) mod glance;
mod plan;
mod read;
mod reads;
mod retry;
mod store;
mod sweep;
mod tidy;
mod verb;
mod view;
mod write;
mod writes;

pub(crate) use attempt::Attempt;
pub(crate) use count::try_count;
pub(crate) use cursor::{Cursor, VertexCursor};
pub(crate) use failure::find_failure;
pub(crate) use reads::{SEARCH_READ, Scratch};
pub(crate) use retry::Retry;
pub(crate) use store::Store;

use crate::Reason;

/// Whether the usual cases get code of their own. Small targets keep the flash.
pub(crate) const HAS_SHORT_CUTS: bool = cfg!(target_pointer_width = "64");

/// Something that the attempt relied on has changed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict;

/// Why an attempt cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// At one instant, this op's need was not met.
    Abort(Reason),
    Conflict,
    /// Edges of dead vertices take the room that it needs. Sweep, and try again.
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
