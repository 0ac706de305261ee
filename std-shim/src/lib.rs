//! txgraph on hosts with `std`: a graph on the heap, and threads to work on it.
//!
//! Everything in [`txgraph`] is re-exported, and its front page is the guide.

mod heap;

pub use heap::HeapGraph;
pub use txgraph::*;
