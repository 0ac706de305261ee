//! The parts of the `txgraph-bench` binary, as a library for its tests and benches.

pub mod against;
mod child;
pub mod compare;
pub mod contenders;
mod each;
pub mod edge_list;
pub mod heap;
mod jobs;
mod measure;
mod output;
mod pages;
pub mod paper;
pub mod replay;
pub mod report;
pub mod scale;
#[cfg(txgraph_sim)]
#[doc(hidden)] // Only the tests of its model use it.
pub mod simulator;
pub mod stall;
mod studies;
mod sweep;
mod workloads;
