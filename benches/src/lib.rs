//! The parts of the `txgraph-bench` binary, as a library for its tests and benches.

pub mod compare;
pub mod contenders;
pub mod edge_list;
pub mod heap;
mod measure;
mod output;
pub mod paper;
pub mod replay;
pub mod report;
pub mod stall;
mod sweep;
mod workloads;
