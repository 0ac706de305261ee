//! The small graph and one of another size.

#![no_std]
#![no_main]

use txgraph::StaticGraph;

static GRAPH: StaticGraph<32, 64, 2> = StaticGraph::new();
static OTHER: StaticGraph<100, 300, 3> = StaticGraph::new();

#[cortex_m_rt::entry]
fn main() -> ! {
    footprint::execute_anything(GRAPH.handle());
    footprint::execute_anything(OTHER.handle());
    footprint::stop()
}
