//! An acyclic graph of about ten edges a vertex, and endless writes that keep it so.
//!
//! A path runs through the vertices in order. The other edges lead a short way forwards, or to the
//! hub, so a search meets nearly every vertex before it meets the last.

use fastrand::Rng;
use txgraph::Op::{self, DeleteEdge, InsertEdge, InsertVertex};
use txgraph::{Config, Endpoints, Graph};
use txgraph_std::HeapGraph;

use super::load;

pub const VERTICES: u32 = 10_000;
const SHORT_CUTS: usize = 8;
const LONGEST_SHORT_CUT: u32 = 100;

/// Room to spare, since a graph that is nearly full is another case.
const HEADROOM: usize = 1024;

pub struct Dag {
    /// Those on the path, which are `0..vertices`.
    pub vertices: u32,
    pub edges: Vec<(u32, u32)>,
    /// Each edge off the path is deleted and put back, so at most one is missing at a time.
    pub writes: Vec<Op>,
}

impl Dag {
    /// No edge joins one of the equal `parts` to another.
    pub fn generate(vertices: u32, parts: u32, rng: &mut Rng) -> Self {
        let (length, hub) = (vertices.div_ceil(parts), vertices);
        let (mut path, mut others) = (Vec::new(), Vec::new());
        for v in 0..vertices {
            let end = (v + 1).next_multiple_of(length).min(vertices);
            path.extend((v + 1 < end).then_some((v, v + 1)));
            let ahead = v + 2..end.min(v + LONGEST_SHORT_CUT);
            let targets = rng.choose_multiple(ahead, SHORT_CUTS).into_iter().chain([hub]);
            others.extend(targets.map(|w| (v, w)));
        }
        rng.shuffle(&mut others);
        let writes =
            others.iter().flat_map(|&(v, w)| [DeleteEdge(v, w), InsertEdge(v, w)]).collect();
        let mut edges = [path, others].concat();
        rng.shuffle(&mut edges);
        Self { vertices, edges, writes }
    }

    /// The vertex that all those on the path have an edge to.
    pub fn hub(&self) -> u32 {
        self.vertices
    }

    /// A vertex without edges.
    pub fn loner(&self) -> u32 {
        self.vertices + 1
    }

    pub fn config(&self, endpoints: Endpoints) -> Config {
        let (vertices, edges) = (self.vertices as usize + HEADROOM, self.edges.len() + HEADROOM);
        Config::new(vertices, edges, 2).with_endpoints(endpoints)
    }

    pub fn setup(&self) -> impl Iterator<Item = Op> {
        let edges = self.edges.iter().map(|&(v, w)| InsertEdge(v, w));
        (0..=self.loner()).map(InsertVertex).chain(edges)
    }

    pub fn build(&self, endpoints: Endpoints) -> anyhow::Result<HeapGraph> {
        let graph = HeapGraph::new(self.config(endpoints))?;
        load(&graph, self.setup())?;
        Ok(graph)
    }
}

/// A function that commits the next of `ops`, round and round, on a handle of its own.
pub fn writer<'a>(
    graph: &'a Graph<'_>,
    ops: &'a [Op],
) -> anyhow::Result<impl FnMut() -> anyhow::Result<()> + Send + 'a> {
    let (mut handle, mut ops) = (graph.handle()?, ops.chunks(1).cycle());
    Ok(move || Ok(handle.execute(ops.next().unwrap_or_default())?))
}
