//! The calls that are counted.

use txgraph::{AcyclicInsert, Handle, Op, traversal_words};

pub const VERTICES: usize = 64;
pub const EDGES: usize = 256;

/// A graph that interrupts can share. Each call says whether it found or changed what it names.
pub trait Contender {
    fn insert_vertex(&mut self, v: u32) -> bool;
    fn remove_vertex(&mut self, v: u32) -> bool;
    fn contains_edge(&mut self, v: u32, w: u32) -> bool;
    fn insert_edge(&mut self, v: u32, w: u32) -> bool;
    fn remove_edge(&mut self, v: u32, w: u32) -> bool;
    fn move_edge(&mut self, v: u32, from: u32, to: u32) -> bool;
    fn insert_edge_acyclic(&mut self, v: u32, w: u32) -> bool;
}

pub struct LockFree {
    graph: Handle<'static>,
    scratch: [u32; traversal_words(VERTICES)],
}

impl LockFree {
    pub fn new(graph: Handle<'static>) -> Self {
        Self { graph, scratch: [0; traversal_words(VERTICES)] }
    }
}

impl Contender for LockFree {
    fn insert_vertex(&mut self, v: u32) -> bool {
        matches!(self.graph.insert_vertex(v), Ok(true))
    }

    fn remove_vertex(&mut self, v: u32) -> bool {
        self.graph.remove_vertex(v)
    }

    fn contains_edge(&mut self, v: u32, w: u32) -> bool {
        self.graph.contains_edge(v, w)
    }

    fn insert_edge(&mut self, v: u32, w: u32) -> bool {
        matches!(self.graph.insert_edge(v, w), Ok(true))
    }

    fn remove_edge(&mut self, v: u32, w: u32) -> bool {
        self.graph.remove_edge(v, w)
    }

    fn move_edge(&mut self, v: u32, from: u32, to: u32) -> bool {
        self.graph.execute(&[Op::DeleteEdge(v, from), Op::InsertEdge(v, to)]).is_ok()
    }

    fn insert_edge_acyclic(&mut self, v: u32, w: u32) -> bool {
        let outcome = self.graph.insert_edge_acyclic(v, w, &mut self.scratch);
        matches!(outcome, Ok(AcyclicInsert::Inserted))
    }
}
