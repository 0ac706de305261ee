//! txgraph on hosts with `std`: a [`HeapGraph`] with threads to work on it, an [`OwnedHandle`] to
//! store, a [`Snapshot`] of a whole graph from which another can be
//! [built](HeapGraph::from_snapshot), and a [`HeapAddressTable`].
//!
//! Everything in [`txgraph`] is re-exported, and its front page is the guide.
//!
//! | Feature | Adds |
//! |---|---|
//! | `petgraph` | `Snapshot::to_graph_map` and `HeapGraph::from_graph_map`, for petgraph 0.8 |
//! | `dot` | `Snapshot::dot`, for Graphviz |
//! | `haphazard` | `HeapGraph::with_haphazard`, another reclaimer |

mod address_table;
#[cfg(feature = "dot")]
mod dot;
#[cfg(feature = "petgraph")]
mod graph_map;
mod heap;
mod import;
mod owned;
mod snapshot;
mod words;

pub use address_table::HeapAddressTable;
#[cfg(feature = "dot")]
pub use dot::Dot;
pub use heap::HeapGraph;
pub use import::ImportError;
pub use owned::OwnedHandle;
pub use snapshot::Snapshot;
pub use txgraph::*;
