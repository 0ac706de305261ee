//! A graph that threads, cores and interrupt handlers change together, in atomic transactions,
//! with no lock and no allocator.

#![no_std]

#[cfg(feature = "audit")]
mod audit;
mod config;
mod descriptor;
pub mod endpoints;
mod engine;
mod error;
mod graph;
mod handle;
mod iter;
mod mdlist;
mod memory;
mod op;
mod snapshot;
mod sort;
#[cfg(not(txgraph_loom))]
mod static_graph;
mod transaction;
mod traversal;
mod usage;
mod vertex_list;

pub use config::Config;
pub use endpoints::Endpoints;
pub use error::{BuildError, Error, NoFreeHandle};
pub use graph::Graph;
pub use handle::Handle;
pub use iter::{Neighbors, Vertices};
pub use op::{Abort, Op, Reason};
#[cfg(not(txgraph_loom))]
pub use static_graph::StaticGraph;
pub use transaction::Transaction;
pub use traversal::{AcyclicInsert, BreadthFirst, Cycle, Path, traversal_words};
pub use usage::{Stats, Usage};
