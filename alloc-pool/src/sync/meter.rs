//! Lets a simulator put a price on each access. Built with `--cfg txgraph_sim`.
//!
//! Unlike `txgraph_hooks`, that flag changes no size and no algorithm.

extern crate std;

use core::panic::Location;
use std::sync::OnceLock;

/// Something that takes time. Most have the address of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    /// A load of a word that others may write at any time.
    Load(usize),
    /// A store that others may be watching for.
    Store(usize),
    /// A read-modify-write.
    Update(usize),
    /// A load of a word that stays put while the caller needs it.
    OwnLoad(usize),
    /// A store that nobody looks for until a later write publishes it.
    OwnStore(usize),
    /// A full fence.
    Fence,
    /// One turn of a spin loop.
    Pause,
}

/// The place in the source that has asked for a write or a pause.
pub type Site = &'static Location<'static>;

static METER: OnceLock<fn(Cost, Site)> = OnceLock::new();

/// Installs the process's meter. Only the first call has an effect.
pub fn install(meter: fn(Cost, Site)) {
    METER.get_or_init(|| meter);
}

/// Tells the meter what is about to happen. Other simulated cores may run before this returns.
#[inline]
#[track_caller]
pub fn charge(cost: Cost) {
    if let Some(meter) = METER.get() {
        meter(cost, Location::caller());
    }
}
