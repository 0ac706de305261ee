//! What things cost when no cache line moves. The price of a transfer is an option.
//!
//! Instructions that touch no shared word are not seen, so each price includes a share of them.

/// In picoseconds.
pub type Time = u64;

pub const NANOSECOND: Time = 1000;

/// A load or store of a shared word, with the comparison and the branch that go with it.
pub const SHARED_ACCESS: Time = 3 * NANOSECOND;

/// A load or store of a word that is the core's own for now. These come in runs, which overlap.
pub const OWN_ACCESS: Time = NANOSECOND / 2;

/// A locked instruction, or a fence.
pub const LOCKED: Time = 8 * NANOSECOND;

/// x86's `pause`.
pub const PAUSE: Time = 27 * NANOSECOND;

/// Fetching a workload's next step, and calling the graph.
pub const STEP: Time = 15 * NANOSECOND;

/// How long a reader of an unchanged line holds up the next core that wants it.
pub const COPY: Time = 4 * NANOSECOND;

/// How many misses are in flight at once, in a scan whose loads are a constant distance apart.
pub const MISSES_IN_A_SCAN: Time = 4;
