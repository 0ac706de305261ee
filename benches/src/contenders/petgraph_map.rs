//! petgraph's `DiGraphMap`, made to behave as txgraph's default graph does.

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use txgraph::{Op, Reason};

use super::store::{Store, UndoLog};
use super::{require, untimed};

pub struct PetgraphMap {
    edges: DiGraphMap<u32, (), FxBuildHasher>,
    /// To petgraph the target of an edge is a node, while here it need not be a vertex.
    vertices: FxHashSet<u32>,
}

impl PetgraphMap {
    pub fn with_capacity(vertices: usize, edges: usize) -> Self {
        Self {
            edges: DiGraphMap::with_capacity(vertices, edges),
            vertices: FxHashSet::with_capacity_and_hasher(vertices, FxBuildHasher),
        }
    }

    fn vertex(&self, vertex: u32) -> Result<(), Reason> {
        require(self.vertices.contains(&vertex), Reason::VertexMissing)
    }

    /// An edge implies its source, so only a miss has to look at the vertices.
    fn edge_was_found(&self, vertex: u32, found: bool) -> Result<(), Reason> {
        if found {
            return Ok(());
        }
        self.vertex(vertex).and(Err(Reason::EdgeMissing))
    }
}

impl Store for PetgraphMap {
    #[inline]
    fn find(&self, op: Op) -> Result<(), Reason> {
        match op {
            Op::FindVertex(v) => self.vertex(v),
            Op::FindEdge(v, w) => self.edge_was_found(v, self.edges.contains_edge(v, w)),
            _ => untimed(op),
        }
    }

    #[inline]
    fn apply(&mut self, op: Op, log: &mut UndoLog) -> Result<(), Reason> {
        match op {
            Op::InsertVertex(v) => require(self.vertices.insert(v), Reason::VertexExists),
            Op::DeleteVertex(v) => {
                require(self.vertices.remove(&v), Reason::VertexMissing)?;
                let mut targets = log.empty_set();
                targets.extend(self.edges.neighbors(v));
                for &w in &targets {
                    self.edges.remove_edge(v, w);
                }
                log.detach(targets);
                Ok(())
            }
            Op::InsertEdge(v, w) => {
                self.vertex(v)?;
                require(self.edges.add_edge(v, w, ()).is_none(), Reason::EdgeExists)
            }
            Op::DeleteEdge(v, w) => {
                // `remove_edge` searches both adjacency vectors even when there is no such edge.
                self.find(Op::FindEdge(v, w))?;
                self.edges.remove_edge(v, w);
                Ok(())
            }
            _ => self.find(op),
        }
    }

    #[inline]
    fn undo(&mut self, op: Op, log: &mut UndoLog) {
        match op {
            Op::InsertVertex(v) => drop(self.vertices.remove(&v)),
            Op::DeleteVertex(v) => {
                self.vertices.insert(v);
                let targets = log.reattach();
                for &w in &targets {
                    self.edges.add_edge(v, w, ());
                }
                log.recycle(targets);
            }
            Op::InsertEdge(v, w) => drop(self.edges.remove_edge(v, w)),
            Op::DeleteEdge(v, w) => drop(self.edges.add_edge(v, w, ())),
            _ => {}
        }
    }

    fn scan(&self, vertex: u32, out: &mut Vec<u32>) {
        out.extend(self.edges.neighbors(vertex));
    }
}
