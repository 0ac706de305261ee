//! The shipped code under loom's weak memory. Run it with `.ci/loom`.

#![cfg(txgraph_loom)]

mod endpoints;
mod explore;
mod hazards;
mod ledger;
mod lists;
mod past;
mod pool;
mod race;
mod reuse;
mod transactions;
