//! The paper's shape as sequential code, for its two rivals to synchronise.
//!
//! Vertices hang in sorted lists from one bucket per vertex of capacity. Each has an MDList of
//! 8 dimensions, one edge per node. All of it lives in one array of words, and a node
//! is known by the address of its first word, which holds its key.

mod digits;
mod pool;

use std::convert::Infallible;
use std::sync::atomic::Ordering;

use anyhow::Context;

use super::shared::AtomicU32;
use super::{Size, spread};
use digits::{DIMENSIONS, Digits};
pub use pool::Cache;
use pool::Pool;

const NIL: u32 = u32::MAX;

const NEXT: u32 = 1;
const ROOT: u32 = 2;
const VERTEX_WORDS: usize = 3;
const EDGE_WORDS: usize = 1 + DIMENSIONS as usize;

/// The last dimensions are the busiest, so they come first, most likely in the key's cache line.
fn child(node: u32, dimension: u32) -> u32 {
    node + DIMENSIONS - dimension
}

/// A way to the words: straight, or through an STM's logs.
pub trait Memory {
    type Conflict;

    fn load(&mut self, address: u32) -> Result<u32, Self::Conflict>;
    fn store(&mut self, address: u32, value: u32);
}

/// Where a key is, or would go.
#[derive(Clone, Copy)]
pub struct Place {
    link: u32,
    dimension: u32,
    /// What `link` points at: the key's node, a greater one, or nothing.
    pub node: u32,
    pub found: bool,
}

pub struct Arena {
    words: Box<[AtomicU32]>,
    buckets: usize,
    vertices: Pool,
    edges: Pool,
}

// Acquire and Release: a NOrec reader that sees a new word must also see the clock that moved
// before it was written.
impl Memory for &Arena {
    type Conflict = Infallible;

    fn load(&mut self, address: u32) -> Result<u32, Infallible> {
        Ok(self.words[address as usize].load(Ordering::Acquire))
    }

    fn store(&mut self, address: u32, value: u32) {
        self.words[address as usize].store(value, Ordering::Release);
    }
}

impl Arena {
    pub fn new(size: Size) -> anyhow::Result<Self> {
        let reserve = size.threads * (pool::MOST_CACHED + size.ops);
        let vertices_end = size.vertices + (size.vertices + reserve) * VERTEX_WORDS;
        let end = vertices_end + (size.edges + reserve) * EDGE_WORDS;
        let end = u32::try_from(end).context("too many nodes for 32-bit links")?;
        Ok(Self {
            words: (0..end).map(|_| AtomicU32::new(NIL)).collect(),
            buckets: size.vertices,
            vertices: Pool::new(size.vertices as u32..vertices_end as u32, VERTEX_WORDS),
            edges: Pool::new(vertices_end as u32..end, EDGE_WORDS),
        })
    }

    pub fn nodes(&self) -> Nodes<'_> {
        Nodes {
            arena: self,
            vertices: self.vertices.cache(),
            edges: self.edges.cache(),
            pending: Vec::new(),
        }
    }

    pub fn bucket(&self, vertex: u32) -> usize {
        spread(vertex, self.buckets)
    }
}

/// One thread's source of nodes. Nobody else can reach a node it hands out or takes back, so it
/// goes straight to memory.
pub struct Nodes<'a> {
    arena: &'a Arena,
    pub vertices: Cache<'a>,
    pub edges: Cache<'a>,
    pending: Vec<(u32, u32)>,
}

impl Nodes<'_> {
    pub fn new_vertex(&mut self, key: u32) -> u32 {
        let node = self.vertices.take();
        self.arena.store(node, key);
        self.arena.store(node + ROOT, NIL);
        node
    }

    pub fn new_edge(&mut self, key: u32) -> u32 {
        let node = self.edges.take();
        self.arena.store(node, key);
        (0..DIMENSIONS).for_each(|dimension| self.arena.store(child(node, dimension), NIL));
        node
    }

    /// Frees an unlinked vertex and its edges.
    pub fn free_vertex(&mut self, vertex: u32) {
        let Ok(()) = walk(&mut self.arena, vertex, &mut self.pending, |node, _| {
            self.edges.give(node);
        });
        self.vertices.give(vertex);
    }

    /// Appends the neighbours of a vertex node.
    pub fn scan<M: Memory>(
        &mut self,
        memory: &mut M,
        vertex: u32,
        out: &mut Vec<u32>,
    ) -> Result<(), M::Conflict> {
        walk(memory, vertex, &mut self.pending, |_, key| out.push(key))
    }
}

#[inline]
fn locate<M: Memory>(
    memory: &mut M,
    mut link: u32,
    key: u32,
    onward: impl Fn(u32, u32) -> (u32, u32),
) -> Result<Place, M::Conflict> {
    let mut dimension = 0;
    loop {
        let node = memory.load(link)?;
        let node_key = (node != NIL).then(|| memory.load(node)).transpose()?;
        match node_key {
            Some(smaller) if smaller < key => (link, dimension) = onward(node, smaller),
            _ => {
                return Ok(Place { link, dimension, node, found: node_key == Some(key) });
            }
        }
    }
}

#[inline]
pub fn locate_vertex<M: Memory>(
    memory: &mut M,
    bucket: usize,
    key: u32,
) -> Result<Place, M::Conflict> {
    locate(memory, bucket as u32, key, |node, _| (node + NEXT, 0))
}

#[inline]
pub fn locate_edge<M: Memory>(memory: &mut M, vertex: u32, key: u32) -> Result<Place, M::Conflict> {
    let digits = Digits::of(key);
    locate(memory, vertex + ROOT, key, |node, node_key| {
        let dimension = digits.first_difference(node_key);
        (child(node, dimension), dimension)
    })
}

impl Place {
    /// Links a vertex node that nobody else can reach.
    pub fn link_vertex(self, memory: &mut impl Memory, mut arena: &Arena, new: u32) {
        arena.store(new + NEXT, self.node);
        memory.store(self.link, new);
    }

    /// Unlinks the vertex that was found, and with it all its edges.
    pub fn unlink_vertex<M: Memory>(self, memory: &mut M) -> Result<(), M::Conflict> {
        let next = memory.load(self.node + NEXT)?;
        memory.store(self.link, next);
        Ok(())
    }

    /// Links a new edge node, which adopts the lower children of the node it displaces. Those
    /// words go stale, but no search reads a dimension below the one it arrived by.
    pub fn link_edge<M: Memory>(
        self,
        memory: &mut M,
        mut arena: &Arena,
        new: u32,
    ) -> Result<(), M::Conflict> {
        if self.node != NIL {
            let Ok(key) = arena.load(new);
            let below = Digits::of(memory.load(self.node)?).first_difference(key);
            for dimension in self.dimension..below {
                let adopted = memory.load(child(self.node, dimension))?;
                arena.store(child(new, dimension), adopted);
            }
            arena.store(child(new, below), self.node);
        }
        memory.store(self.link, new);
        Ok(())
    }

    /// Unlinks the edge that was found. Its highest child takes its place and its other children.
    pub fn unlink_edge<M: Memory>(self, memory: &mut M) -> Result<(), M::Conflict> {
        let mut heir = NIL;
        for dimension in (self.dimension..DIMENSIONS).rev() {
            let orphan = memory.load(child(self.node, dimension))?;
            if heir == NIL {
                heir = orphan;
            } else {
                memory.store(child(heir, dimension), orphan);
            }
        }
        memory.store(self.link, heir);
        Ok(())
    }
}

/// Shows `visit` each edge node of a vertex with its key, after the last read of that node.
fn walk<M: Memory>(
    memory: &mut M,
    vertex: u32,
    pending: &mut Vec<(u32, u32)>,
    mut visit: impl FnMut(u32, u32),
) -> Result<(), M::Conflict> {
    pending.clear();
    let root = memory.load(vertex + ROOT)?;
    if root != NIL {
        pending.push((root, 0));
    }
    while let Some((node, lowest)) = pending.pop() {
        for dimension in lowest..DIMENSIONS {
            let next = memory.load(child(node, dimension))?;
            if next != NIL {
                pending.push((next, dimension));
            }
        }
        visit(node, memory.load(node)?);
    }
    Ok(())
}

/// Why an attempt at a transaction ended early.
pub enum Halt {
    Abort(txgraph::Reason),
    Retry,
}

impl From<txgraph::Reason> for Halt {
    fn from(reason: txgraph::Reason) -> Self {
        Self::Abort(reason)
    }
}
