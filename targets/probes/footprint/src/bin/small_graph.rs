//! A small graph, with `handle` and `execute`.

#![no_std]
#![no_main]

use txgraph::StaticGraph;

static GRAPH: StaticGraph<32, 64, 2> = StaticGraph::new();

#[cortex_m_rt::entry]
fn main() -> ! {
    footprint::execute_anything(GRAPH.handle());
    footprint::stop()
}
