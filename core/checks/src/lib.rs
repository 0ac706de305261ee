//! The oracles that txgraph is checked against.
//!
//! A [`Generator`] makes [`Call`]s. A [`Model`] says what each must return when it runs alone. A
//! [`Recorder`] runs them concurrently, and its [`History`] must have a serial order.

mod call;
mod generate;
mod history;
mod lock_model;
mod model;
mod owned;
mod search;
mod seeds;
mod traversal;

pub use call::{Answer, Call, Outcome, Query, Step, yield_with};
pub use generate::{ENDPOINTS, Generator, KEYS, Scenario, colliding_keys, every_kind};
pub use history::{Event, History, Recorder};
pub use lock_model::{LockAnswer, LockCall, LockModel, OwnedLockOrder};
pub use model::{Contents, Model};
pub use owned::OwnedGraph;
pub use search::Verdict;
pub use seeds::{effort, for_each_seed, for_each_seed_in_parallel, scaled};
pub use traversal::Witness;
