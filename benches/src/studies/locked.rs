//! The `rw-lock` contender's hash maps, with long reads that hold the lock throughout.

use anyhow::anyhow;
use parking_lot::RwLock;
use rustc_hash::FxHashSet;
use txgraph::Op;

use crate::contenders::{HashMaps, Store, UndoLog};

pub struct Locked(RwLock<HashMaps>);

/// The buffers that searches reuse.
#[derive(Default)]
pub struct Scratch {
    seen: FxHashSet<u32>,
    queue: Vec<u32>,
    neighbors: Vec<u32>,
}

impl Locked {
    pub fn new(vertices: usize, setup: impl IntoIterator<Item = Op>) -> anyhow::Result<Self> {
        let (graph, mut log) = (Self(HashMaps::with_capacity(vertices).into()), UndoLog::default());
        setup.into_iter().try_for_each(|op| graph.write(op, &mut log))?;
        Ok(graph)
    }

    /// Runs an op that must commit.
    pub fn write(&self, op: Op, log: &mut UndoLog) -> anyhow::Result<()> {
        self.0.write().apply(op, log).map_err(|reason| anyhow!("{op:?}: {reason}"))
    }

    /// A copy of the edges from these vertices.
    pub fn edges(&self, sources: impl Iterator<Item = u32>) -> Vec<(u32, u32)> {
        let (maps, mut edges, mut neighbors) = (self.0.read(), Vec::new(), Vec::new());
        for v in sources {
            maps.scan(v, &mut neighbors);
            edges.extend(neighbors.drain(..).map(|w| (v, w)));
        }
        edges
    }

    pub fn count_present(&self, edges: &[(u32, u32)]) -> usize {
        let maps = self.0.read();
        edges.iter().filter(|&&(v, w)| maps.find(Op::FindEdge(v, w)).is_ok()).count()
    }

    /// The number of vertices that `from` reaches.
    pub fn breadth_first(&self, from: u32, scratch: &mut Scratch) -> usize {
        let Scratch { seen, queue, neighbors } = scratch;
        seen.clear();
        seen.insert(from);
        queue.clear();
        queue.push(from);
        let (maps, mut scanned) = (self.0.read(), 0);
        while let Some(&vertex) = queue.get(scanned) {
            maps.scan(vertex, neighbors);
            queue.extend(neighbors.drain(..).filter(|&neighbor| seen.insert(neighbor)));
            scanned += 1;
        }
        scanned
    }
}
