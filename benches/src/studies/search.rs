//! Breadth-first search of the R-MAT graph, on one thread. An op is a vertex reached.

use anyhow::ensure;
use txgraph::Op::{InsertEdge, InsertVertex};
use txgraph::{Config, traversal_words};
use txgraph_std::HeapGraph;

use super::locked::{Locked, Scratch};
use super::{Reading, Row, Setting, load, rate};
use crate::contenders::Contender::{RwLock, Txgraph};
use crate::workloads::rmat;

pub fn measure(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let bench = setting.bench;
    let edges = rmat::generate(bench.scaled(rmat::VERTICES), bench.seed);
    let setup = || {
        let vertices = (0..edges.vertices as u32).map(InsertVertex);
        vertices.chain(edges.pairs.iter().map(|&(v, w)| InsertEdge(v, w)))
    };
    let graph = HeapGraph::new(Config::new(edges.vertices, edges.pairs.len(), 1))?;
    load(&graph, setup())?;
    let locked = Locked::new(edges.vertices, setup())?;

    let (mut handle, mut words) = (graph.handle()?, vec![0; traversal_words(edges.vertices)]);
    let mut scratch = Scratch::default();
    // An edge's source is most likely a hub, which reaches all that can be reached.
    let (from, _) = edges.pairs[0];
    let mut search = |contender| match contender {
        Txgraph => anyhow::Ok(handle.breadth_first(from, &mut words)?.len()),
        _ => Ok(locked.breadth_first(from, &mut scratch)),
    };
    // This also brings the buffers into memory before any clock starts.
    ensure!(search(Txgraph)? == search(RwLock)?, "the two searches disagree");

    let mut rows = setting.repeat(|round| {
        let [own, lock] = round.both([Txgraph, RwLock], |c| rate(bench.duration, || search(c)))?;
        Ok(vec![Reading::new("", own), Reading::new("", lock).of(RwLock).beside("txgraph", own)])
    })?;
    rows.retain(|row| setting.contenders.contains(&row.contender));
    Ok(rows)
}
