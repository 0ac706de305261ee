//! The real code under chosen interleavings. `.ci/schedules` runs these, with `--cfg txgraph_hooks`.
//!
//! A *step* is one shared access. Steps are sequentially consistent here; weak memory is loom's job.

#![cfg(txgraph_hooks)]

mod aborts;
mod actor;
mod commutativity;
mod crossings;
mod dangling;
mod explorer;
mod histories;
mod hook;
mod iterators;
mod kept;
mod late_sweepers;
mod leftovers;
mod livelock;
mod lock_order;
mod paper_faults;
mod past;
mod race;
mod repairs;
mod reserve;
mod room;
mod scans;
mod scenarios;
mod shapes;
mod sharing;
mod stage;
mod stalls;
mod stops;
mod traversals;
mod worst_shape;

use std::sync::Arc;

use txgraph::Config;
use txgraph_checks::OwnedGraph;

fn new_graph(config: Config) -> Arc<OwnedGraph> {
    Arc::new(OwnedGraph::new(config))
}
