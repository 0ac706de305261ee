//! Finds locks that are taken in orders that could deadlock, before they do.
//!
//! A *pair* says that one lock was taken while another was held. A pair that would close a cycle is an
//! *inversion*. A lock is any `u64`, such as its address, and a *site* is any `u32` that tells you where
//! it was taken. The checker takes no lock itself, so an interrupt handler or a forked child can use it.
//!
//! ```
//! use txgraph::lock_order::{StaticLockOrder, Verdict};
//!
//! static ORDER: StaticLockOrder<64, 256, 2> = StaticLockOrder::new(); // locks, pairs, checkers
//!
//! let mut checker = ORDER.checker()?;
//! assert_eq!(checker.record(0xa0, 0xb0, 10)?, Verdict::Consistent);
//!
//! let Verdict::Inversion(inversion) = checker.record(0xb0, 0xa0, 20)? else { panic!() };
//! assert!(inversion.steps().eq([(0xb0, 20), (0xa0, 10)]));
//! assert_eq!(
//!     inversion.to_string(),
//!     "lock order inversion, which can deadlock:
//!   now, site 20 took 0xa0 while holding 0xb0
//!   earlier, site 10 took 0xb0 while holding 0xa0"
//! );
//! assert_eq!(checker.record(0xb0, 0xa0, 30)?, Verdict::Reported);
//!
//! checker.forget(0xa0);
//! assert_eq!(checker.record(0xb0, 0xa0, 40)?, Verdict::Consistent);
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! A mutex wrapper keeps a [`HeldLocks`] for each task. It calls [`Checker::acquire`] before it waits,
//! and [`HeldLocks::release`] when it unlocks. Read locks count as exclusive, so a cycle of read locks is
//! reported even if your kind of lock would let the readers through.
//!
//! # Consistency
//!
//! Each [`record`](Checker::record) takes effect at one instant. So every inversion names a cycle that
//! existed, and of racing calls that close a cycle together, the last is told. All calls are lock-free.
//!
//! A known pair is recognised by a fingerprint of 94 bits. That is exact if all addresses agree in their
//! top 17 bits, as they do on a 32-bit machine, and in an x86-64 process or kernel with four levels of
//! page tables. Otherwise a new pair whose fingerprint equals a recorded one's would pass as known.
//!
//! # Memory
//!
//! `L` locks, `P` pairs and `C` checkers take 588 + 360 `L` + 88 `P` + `C` (11,104 + 196 `L`) bytes, and
//! under 128 more for alignment. The capacities are exact. A lock counts from its first pair until it is
//! forgotten, and an inversion that is remembered counts as a pair.

#[cfg(feature = "audit")]
mod audit;
mod budget;
mod change;
mod checker;
mod held;
mod key;
mod levels;
mod lift;
mod locks;
mod order;
mod pairs;
mod record;
mod scratch;
mod search;
mod size;
mod static_order;
mod unsettled;
mod verdict;

pub use checker::Checker;
pub use held::HeldLocks;
pub use order::LockOrder;
pub use static_order::StaticLockOrder;
pub use verdict::{Full, Inversion, Verdict};
