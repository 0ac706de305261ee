//! A graph that threads, cores and interrupt handlers change together, in atomic transactions,
//! with no lock and no allocator.
//!
//! Vertices are `u32` keys, and each vertex and edge carries a `u32` value. A thread that stops at
//! any instruction blocks nobody, wherever 32-bit compare-and-swap is native.
//!
//! # A static graph
//!
//! Declare the capacities, and take a [`Handle`] for each thread, core or interrupt level. A new
//! [`StaticGraph`] is all zero bytes and needs no set-up.
//!
//! ```
//! use txgraph::StaticGraph;
//!
//! static GRAPH: StaticGraph<256, 1024, 4> = StaticGraph::new(); // vertices, edges, handles
//!
//! let mut graph = GRAPH.handle()?;
//! graph.insert_vertex(1)?;
//! graph.insert_edge(1, 2)?;
//! assert!(graph.contains_edge(1, 2));
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! To choose the size at run time, build a [`Graph`] in a buffer of your own, or use `HeapGraph`
//! from the `txgraph-std` crate. All three give out the same `Handle`, and a function
//! can take any of them as a [`GraphRef`].
//!
//! # Interrupts
//!
//! A handler uses the graph like any thread, with a handle of its own, and nobody masks interrupts.
//! It can keep that handle, or take one each time it runs, since taking and dropping one never waits.
//!
//! A long search in the main loop starts again whenever the handler changes what it has read. To be
//! sure that it finishes, give the graph [history](#consistency): enable the `history` feature, and
//! set the type's last parameter.
//!
//! ```
//! # #[cfg(feature = "history")] {
//! use txgraph::{Op::*, StaticDiGraph, traversal_words};
//!
//! // Vertices, edges, handles, ops in a transaction, levels of history.
//! static ROUTES: StaticDiGraph<64, 256, 2, 16, 1> = StaticDiGraph::new();
//!
//! fn on_link_change() { // the interrupt handler
//!     let mut routes = ROUTES.handle().expect("one handle is for this handler");
//!     _ = routes.execute(&[DeleteEdge(1, 3), InsertEdgeWith(2, 3, 10)]);
//! }
//!
//! let (mut routes, mut scratch) = (ROUTES.handle()?, [0; traversal_words(64)]);
//! routes.execute(&[1, 2, 3].map(InsertVertex))?;
//! routes.execute(&[InsertEdgeWith(1, 2, 5), InsertEdgeWith(1, 3, 20)])?;
//!
//! // Wherever the interrupt lands, the search sees the old link or the new one.
//! # on_link_change();
//! let route = routes.shortest_path(1, 3, &mut scratch)?.expect("there is always a route");
//! assert!(matches!(route.cost(), 15 | 20));
//! # }
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! # Op lists
//!
//! [`Handle::execute`] applies a list of [`Op`]s at one instant. If one op's need is not met, none
//! takes effect, and the [`Abort`] says which and why.
//!
//! ```
//! use txgraph::{Op::*, Reason};
//! # static GRAPH: txgraph::StaticGraph<8, 8, 1> = txgraph::StaticGraph::new();
//! # let mut graph = GRAPH.handle()?;
//!
//! graph.execute(&[InsertVertex(1), InsertEdge(1, 2)])?;
//!
//! // Move an edge. Nobody sees both, or neither.
//! graph.execute(&[DeleteEdge(1, 2), InsertEdge(1, 3)])?;
//!
//! // Delete a vertex only if it has no edges.
//! let abort = graph.execute(&[NoEdgesFrom(1), DeleteVertex(1)]).unwrap_err();
//! assert_eq!((abort.index(), abort.reason()), (0, Reason::EdgeExists));
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! [`Handle::execute_each`] runs many ops as a transaction each, which is the fast way to load or
//! query a large graph.
//!
//! # Closures
//!
//! When what you write depends on what you read, use [`Handle::transact`]. The closure runs again
//! after a conflict, so it should have no other effects. The first argument is scratch space for
//! remembering reads, which a short closure does not need.
//!
//! ```
//! # static GRAPH: txgraph::StaticGraph<8, 8, 1> = txgraph::StaticGraph::new();
//! # let mut graph = GRAPH.handle()?;
//! # graph.insert_vertex(1)?;
//! # graph.insert_vertex(2)?;
//! # graph.set_vertex_value(1, 7)?;
//! // Vertex 1 has 7 credits. Give half of them to vertex 2.
//! let given = graph.transact(&mut [], |tx| {
//!     let ours = tx.vertex_value(1)?.unwrap_or(0);
//!     let theirs = tx.vertex_value(2)?.unwrap_or(0);
//!     tx.set_vertex_value(1, ours - ours / 2)?;
//!     tx.set_vertex_value(2, theirs + ours / 2)?;
//!     Ok(ours / 2)
//! })?;
//! assert_eq!((given, graph.vertex_value(1)), (3, Some(4)));
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! # Snapshots
//!
//! [`Handle::neighbors`] and [`Handle::vertices`] fill your buffer with a sorted list that was true
//! at one instant. The iterators need no buffer, and [promise less](#consistency). They are
//! [`iter_vertices`](Handle::iter_vertices), [`iter_edges`](Handle::iter_edges),
//! [`iter_neighbors`](Handle::iter_neighbors) and [`iter_in_neighbors`](Handle::iter_in_neighbors).
//! A loop that changes the graph steps with [`next_vertex`](Handle::next_vertex) or
//! [`next_neighbor`](Handle::next_neighbor) instead.
//!
//! ```
//! # use txgraph::Op::*;
//! # static GRAPH: txgraph::StaticGraph<8, 8, 1> = txgraph::StaticGraph::new();
//! # let mut graph = GRAPH.handle()?;
//! graph.execute(&[InsertVertex(1), InsertEdge(1, 9), InsertEdge(1, 4), SetEdge(1, 4, 70)])?;
//!
//! let mut buffer = [(0, 0); 8];
//! assert_eq!(graph.neighbors(1, &mut buffer)?, [(4, 70), (9, 0)]); // target, value
//! assert_eq!(graph.iter_neighbors(1).count(), 2);
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! # Checked endpoints
//!
//! So far an edge has belonged to its source, and its target could be any key. In a graph declared
//! [`Directed`](Endpoints::Directed) or [`Undirected`](Endpoints::Undirected), an edge needs both
//! its vertices and is deleted with either, at twice the memory per edge. [`StaticDiGraph`] and
//! [`StaticUnGraph`] are static graphs of those two kinds.
//!
//! ```
//! use txgraph::{Op::*, StaticDiGraph};
//!
//! static GRAPH: StaticDiGraph<64, 256, 4> = StaticDiGraph::new();
//!
//! let mut graph = GRAPH.handle()?;
//! graph.execute(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 2)])?;
//! assert_eq!(graph.in_degree(2)?, 1);
//!
//! graph.remove_vertex(2);
//! assert_eq!(graph.degree(1)?, 0);
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! # Deadlock detection
//!
//! Let tasks and locks be vertices. An edge from a task means "waits for", an edge from a lock means
//! "is held by", and a deadlock is a cycle. [`Handle::insert_edge_acyclic`] searches and inserts in
//! one transaction, so of several racing waits that would close a cycle together, exactly one is
//! refused.
//!
//! ```
//! use txgraph::{AcyclicInsert, Op::*, StaticDiGraph, traversal_words};
//!
//! static WAITS: StaticDiGraph<32, 32, 4> = StaticDiGraph::new();
//!
//! let mut waits = WAITS.handle()?;
//! let mut scratch = [0; traversal_words(32)];
//! let (first, second, disk, net) = (1, 2, 70, 71);
//! waits.execute(&[first, second, disk, net].map(InsertVertex))?;
//! waits.execute(&[InsertEdge(disk, first), InsertEdge(net, second)])?;
//!
//! assert_eq!(waits.insert_edge_acyclic(first, net, &mut scratch)?, AcyclicInsert::Inserted);
//! let AcyclicInsert::Refused(cycle) = waits.insert_edge_acyclic(second, disk, &mut scratch)? else {
//!     panic!("this wait would deadlock");
//! };
//! assert_eq!(cycle.vertices(), [second, disk, first, net]);
//!
//! // The refused task gives up its lock. The other stops waiting and takes it, at one instant.
//! waits.remove_edge(net, second);
//! waits.execute(&[NoEdgesFrom(net), DeleteEdge(first, net), InsertEdge(net, first)])?;
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! An edge must go when it stops being true, or it can cause a false refusal. So remove a lock's edge
//! before you unlock it. Edges straight from task to task also work, but then whoever unlocks must
//! first remove the edges of all who wait for that lock.
//!
//! If waits are inserted without a check,
//! [`strongly_connected_components`](Handle::strongly_connected_components) finds all deadlocks at once:
//! they are the components with several vertices, or with a self-loop.
//!
//! If locks are known by their addresses, a [`StaticAddressTable`] gives each a vertex id.
//! To check the order in which locks are taken, use [`lock_order`].
//!
//! The other traversals are [`reachable`](Handle::reachable),
//! [`breadth_first`](Handle::breadth_first) and its [reverse](Handle::breadth_first_incoming),
//! [`shortest_path`](Handle::shortest_path) and its [tree](Handle::shortest_path_tree),
//! [`find_cycle`](Handle::find_cycle) and [`topological_order`](Handle::topological_order). None
//! recurses or allocates. Each is on [`Transaction`] too, to be combined with other reads and writes.
//!
//! # Consistency
//!
//! Op lists, closures, snapshots and traversals are strictly serializable: each takes effect at one
//! instant between its call and its return. One that fails changes nothing. A closure never sees a
//! state that did not exist, even in an attempt that is then discarded.
//!
//! The graph is lock-free, not wait-free. Some call always finishes, but a given one starts again
//! when it meets a conflict.
//!
//! | Call | Conflicts with a write to | Then | Can be capped |
//! |---|---|---|---|
//! | `execute`, and single ops such as `insert_edge` | what its ops name | starts again | no |
//! | `transact` | anything that it has read | starts again | yes |
//! | `neighbors`, `degree` and their `in_` forms | that vertex or its edges | starts again | yes |
//! | `vertices` | the set of vertices | starts again | yes |
//! | `breadth_first`, `shortest_path` and their kin | a vertex that it has scanned, or its edges | starts again | yes |
//! | `reachable`, `insert_edge_acyclic` | the same | scans only what changed, or starts again if it had found a path | yes |
//! | `find_cycle`, `topological_order`, `strongly_connected_components` | the set of vertices, or any edge | starts again | yes |
//! | `vertex_count`, `edge_count` | anything | starts again | yes |
//! | the `iter_` calls, `next_vertex` | nothing | | no need |
//!
//! Some conflicts are wider. `DeleteEdgesFrom(v)` and `DeleteEdgesTo(v)` conflict with all that
//! names `v`. An insert into a nearly full graph conflicts with every other writer.
//!
//! A graph with *history* keeps old versions of its nodes while somebody reads them. `HeapGraph::new`
//! adds history if it can get the memory, and [`Graph::has_history`] says whether it did. Other graphs
//! need the `history` feature, and then ask for it with `Config::with_history` or with the last
//! parameter of [`StaticGraph`].
//!
//! **With history, a call that only reads starts again at most once,** at any rate of writes, because
//! it then reads one instant of the past. An op list that only reads may first try three more times
//! in the present, unless its handle has an attempt limit. The exception is when writers replace so
//! much of a nearly full graph during that one call that its old versions fill
//! [their room](Config::history). Then the call starts again, whatever it has read.
//!
//! **Calls that write, and all calls without history, can be starved.** One that takes a time *t*
//! starts to suffer at about 1/*t* conflicting writes a second, and at ten times that hardly ever
//! finishes: for a search of a millisecond, a thousand and ten thousand. An accepted
//! `insert_edge_acyclic` repeats only its last check, which looks at each vertex that it has met but
//! not at their edges, and so bears many times as many. An op list that has a write counts as a call
//! that writes, even if it aborts.
//!
//! [`Handle::set_attempt_limit`] sets the cap, past which a call fails with
//! [`Error::TooManyAttempts`]. The iterators are weakly consistent instead: they yield all that
//! is present throughout, and may or may not yield what comes or goes meanwhile.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `history` | `Config::with_history`, and history for a [`StaticGraph`] |
//! | `defmt` | `defmt::Format` for the errors, ops and figures |

#![no_std]

mod address_table;
#[cfg(feature = "audit")]
mod audit;
mod config;
mod descriptor;
mod each;
pub mod endpoints;
mod engine;
mod error;
mod graph;
mod graph_ref;
mod handle;
mod history;
mod iter;
mod ledger;
pub mod lock_order;
mod mdlist;
mod memory;
mod op;
mod snapshot;
mod sort;
mod static_graph;
mod static_storage;
mod transaction;
mod traversal;
mod usage;
mod vertex_list;

pub use address_table::{AddressHandle, AddressTable, StaticAddressTable};
pub use config::Config;
pub use each::ExecuteEach;
pub use endpoints::Endpoints;
pub use error::{BuildError, Error, NoFreeHandle};
pub use graph::Graph;
pub use graph_ref::GraphRef;
pub use handle::Handle;
pub use iter::{Edges, Neighbors, Vertices};
pub use op::{Abort, Op, Reason};
pub use static_graph::{StaticDiGraph, StaticGraph, StaticUnGraph};
pub use transaction::Transaction;
pub use traversal::{
    AcyclicInsert, BreadthFirst, Components, Cycle, Path, ShortestPathTree, traversal_words,
};
pub use usage::{Stats, Usage};
