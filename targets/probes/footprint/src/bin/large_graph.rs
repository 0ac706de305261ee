//! The same with 512 times the edges.

#![no_std]
#![no_main]

use txgraph::StaticGraph;

static GRAPH: StaticGraph<4096, 32768, 8> = StaticGraph::new();

#[cortex_m_rt::entry]
fn main() -> ! {
    footprint::execute_anything(GRAPH.handle());
    footprint::stop()
}
