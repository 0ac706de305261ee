//! The parts of the `txgraph-bench` binary, as a library for its tests and benches.

pub mod edge_list;
pub mod replay;
