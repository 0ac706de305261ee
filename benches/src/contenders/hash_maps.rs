//! A hash map from each vertex to the hash set of its neighbours.

use std::collections::hash_map::Entry;

use rustc_hash::{FxBuildHasher, FxHashMap};
use txgraph::{Op, Reason};

use super::store::{EdgeSet, Store, UndoLog};
use super::{require, untimed};

pub struct HashMaps(FxHashMap<u32, EdgeSet>);

impl HashMaps {
    pub fn with_capacity(vertices: usize) -> Self {
        Self(FxHashMap::with_capacity_and_hasher(vertices, FxBuildHasher))
    }

    pub(super) fn edges(&self, vertex: u32) -> Result<&EdgeSet, Reason> {
        self.0.get(&vertex).ok_or(Reason::VertexMissing)
    }

    fn edges_mut(&mut self, vertex: u32) -> Result<&mut EdgeSet, Reason> {
        self.0.get_mut(&vertex).ok_or(Reason::VertexMissing)
    }
}

impl Store for HashMaps {
    #[inline]
    fn find(&self, op: Op) -> Result<(), Reason> {
        match op {
            Op::FindVertex(v) => self.edges(v).map(drop),
            Op::FindEdge(v, w) => require(self.edges(v)?.contains(&w), Reason::EdgeMissing),
            _ => untimed(op),
        }
    }

    #[inline]
    fn apply(&mut self, op: Op, log: &mut UndoLog) -> Result<(), Reason> {
        match op {
            Op::InsertVertex(v) => match self.0.entry(v) {
                Entry::Occupied(_) => Err(Reason::VertexExists),
                Entry::Vacant(entry) => {
                    entry.insert(EdgeSet::default());
                    Ok(())
                }
            },
            Op::DeleteVertex(v) => {
                log.detach(self.0.remove(&v).ok_or(Reason::VertexMissing)?);
                Ok(())
            }
            Op::InsertEdge(v, w) => {
                let edges = self.edges_mut(v)?;
                if edges.capacity() == 0 {
                    *edges = log.empty_set();
                }
                require(edges.insert(w), Reason::EdgeExists)
            }
            Op::DeleteEdge(v, w) => require(self.edges_mut(v)?.remove(&w), Reason::EdgeMissing),
            _ => self.find(op),
        }
    }

    #[inline]
    fn undo(&mut self, op: Op, log: &mut UndoLog) {
        match op {
            Op::InsertVertex(v) => log.recycle(self.0.remove(&v).expect("it was inserted")),
            Op::DeleteVertex(v) => drop(self.0.insert(v, log.reattach())),
            Op::InsertEdge(v, w) => drop(self.edges_mut(v).map(|edges| edges.remove(&w))),
            Op::DeleteEdge(v, w) => drop(self.edges_mut(v).map(|edges| edges.insert(w))),
            _ => {}
        }
    }

    fn scan(&self, vertex: u32, out: &mut Vec<u32>) {
        if let Ok(edges) = self.edges(vertex) {
            out.extend(edges);
        }
    }
}
