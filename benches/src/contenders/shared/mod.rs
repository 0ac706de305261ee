//! All that the threads of boosting, NOrec and the shards share.
//!
//! An ordinary build gets the real things. The simulator's build gets stand-ins of the same names,
//! which tell it of each access, as txgraph's words do.

#[cfg(txgraph_sim)]
mod atomics;
#[cfg(txgraph_sim)]
mod hash_maps;
#[cfg(txgraph_sim)]
pub mod locks;

#[cfg(not(txgraph_sim))]
pub use {
    super::hash_maps::HashMaps,
    crossbeam_utils::Backoff,
    parking_lot, spin,
    std::hint::spin_loop,
    std::sync::atomic::{AtomicU32, AtomicU64},
};
#[cfg(txgraph_sim)]
pub use {
    atomics::{AtomicU32, AtomicU64, Backoff},
    hash_maps::HashMaps,
    locks as parking_lot, locks as spin,
    txgraph_pool::sync::pause as spin_loop,
};
