//! Transactional boosting (Herlihy and Koskinen, 2008).
//!
//! Each op takes an abstract lock that only ops it does not commute with conflict on, and keeps it
//! until the transaction ends. An abort runs the inverse ops. Locks are taken op by op, so an early
//! abort pays for few, and a timeout breaks deadlocks.

use txgraph::{Op, Reason};

use super::linked::{Arena, Halt, Nodes, Place, locate_edge, locate_vertex};
use super::shared::spin::{Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard};
use super::shared::{Backoff, spin_loop};
use super::{Graph, Outcome, Size, Worker, require, source, spread};
use crate::stall::Stall;

const EDGE_LOCKS: usize = 48;
const PATIENCE: u32 = 64;

/// The locks of one bucket of the vertex index, in one cache line.
#[repr(align(64))]
struct Locks {
    /// Exclusive to insert or delete a vertex, shared by the ops on its edges.
    vertex: RwLock<()>,
    /// Striped by the edge's target.
    edges: [Mutex<()>; EDGE_LOCKS],
    /// Held for a single op, which makes the MDList linearizable.
    latch: Mutex<()>,
}

impl Locks {
    fn new() -> Self {
        Self {
            vertex: RwLock::new(()),
            edges: [const { Mutex::new(()) }; EDGE_LOCKS],
            latch: Mutex::new(()),
        }
    }
}

pub struct Boosted {
    arena: Arena,
    locks: Box<[Locks]>,
}

impl Boosted {
    pub fn new(size: Size) -> anyhow::Result<Self> {
        Ok(Self {
            arena: Arena::new(size)?,
            locks: (0..size.vertices).map(|_| Locks::new()).collect(),
        })
    }
}

impl Graph for Boosted {
    fn worker(&self) -> Box<dyn Worker + '_> {
        Box::new(BoostedWorker {
            arena: &self.arena,
            locks: &self.locks,
            nodes: self.arena.nodes(),
            shared: Vec::new(),
            exclusive: Vec::new(),
            edges: Vec::new(),
            deleted: Vec::new(),
            must_not_share: false,
            jitter: fastrand::Rng::new(),
        })
    }
}

struct BoostedWorker<'g> {
    arena: &'g Arena,
    locks: &'g [Locks],
    nodes: Nodes<'g>,
    shared: Vec<(usize, RwLockReadGuard<'g, ()>)>,
    exclusive: Vec<(usize, RwLockWriteGuard<'g, ()>)>,
    edges: Vec<(usize, MutexGuard<'g, ()>)>,
    /// The vertex nodes unlinked so far, each still with its edges.
    deleted: Vec<u32>,
    /// Set once an attempt has had to upgrade a lock.
    must_not_share: bool,
    jitter: fastrand::Rng,
}

fn holds<G>(guards: &[(usize, G)], lock: usize) -> bool {
    guards.iter().any(|(held, _)| *held == lock)
}

fn with_timeout<G>(try_lock: impl Fn() -> Option<G>) -> Result<G, Halt> {
    for _ in 0..PATIENCE {
        if let Some(guard) = try_lock() {
            return Ok(guard);
        }
        spin_loop();
    }
    Err(Halt::Retry)
}

/// Yields after a while, since the holder may be waiting for this core.
fn without_timeout<G>(try_lock: impl Fn() -> Option<G>) -> G {
    let backoff = Backoff::new();
    loop {
        match try_lock() {
            Some(guard) => return guard,
            None => backoff.snooze(),
        }
    }
}

impl BoostedWorker<'_> {
    fn lock(&mut self, op: Op, bucket: usize) -> Result<(), Halt> {
        let locks = &self.locks[bucket];
        if holds(&self.exclusive, bucket) {
            return Ok(());
        }
        let is_shared = holds(&self.shared, bucket);
        if self.must_not_share || matches!(op, Op::InsertVertex(_) | Op::DeleteVertex(_)) {
            if is_shared {
                self.must_not_share = true;
                return Err(Halt::Retry);
            }
            let guard = with_timeout(|| locks.vertex.try_write())?;
            self.exclusive.push((bucket, guard));
        } else if !is_shared {
            let guard = with_timeout(|| locks.vertex.try_read())?;
            self.shared.push((bucket, guard));
        }
        Ok(())
    }

    fn lock_edge(&mut self, bucket: usize, target: u32) -> Result<(), Halt> {
        let stripe = spread(target, EDGE_LOCKS);
        let (id, locks) = (bucket * EDGE_LOCKS + stripe, self.locks);
        if !holds(&self.edges, id) {
            let guard = with_timeout(|| locks[bucket].edges[stripe].try_lock())?;
            self.edges.push((id, guard));
        }
        Ok(())
    }

    fn vertex(&mut self, bucket: usize, key: u32) -> Place {
        let Ok(place) = locate_vertex(&mut self.arena, bucket, key);
        place
    }

    #[inline]
    fn apply(&mut self, op: Op) -> Result<(), Halt> {
        let (arena, key) = (self.arena, source(op));
        let bucket = arena.bucket(key);
        self.lock(op, bucket)?;
        let vertex = self.vertex(bucket, key);
        if let Op::InsertVertex(_) = op {
            require(!vertex.found, Reason::VertexExists)?;
            vertex.link_vertex(&mut self.arena, arena, self.nodes.new_vertex(key));
            return Ok(());
        }
        require(vertex.found, Reason::VertexMissing)?;
        match op {
            Op::DeleteVertex(_) => {
                let Ok(()) = vertex.unlink_vertex(&mut self.arena);
                self.deleted.push(vertex.node);
            }
            Op::InsertEdge(_, w) | Op::DeleteEdge(_, w) | Op::FindEdge(_, w) => {
                self.lock_edge(bucket, w)?;
                self.edit_edge(op, bucket, vertex.node, w)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn edit_edge(&mut self, op: Op, bucket: usize, vertex: u32, key: u32) -> Result<(), Reason> {
        let (arena, locks) = (self.arena, self.locks);
        let _latch = without_timeout(|| locks[bucket].latch.try_lock());
        let Ok(edge) = locate_edge(&mut self.arena, vertex, key);
        if let Op::InsertEdge(..) = op {
            require(!edge.found, Reason::EdgeExists)?;
            let Ok(()) = edge.link_edge(&mut self.arena, arena, self.nodes.new_edge(key));
            return Ok(());
        }
        require(edge.found, Reason::EdgeMissing)?;
        if let Op::DeleteEdge(..) = op {
            let Ok(()) = edge.unlink_edge(&mut self.arena);
            self.nodes.edges.give(edge.node);
        }
        Ok(())
    }

    fn undo(&mut self, op: Op) {
        let (arena, key) = (self.arena, source(op));
        let bucket = arena.bucket(key);
        let vertex = self.vertex(bucket, key);
        let inverse = match op {
            Op::InsertVertex(_) => {
                let Ok(()) = vertex.unlink_vertex(&mut self.arena);
                return self.nodes.vertices.give(vertex.node);
            }
            Op::DeleteVertex(_) => {
                let node = self.deleted.pop().expect("a vertex was deleted");
                return vertex.link_vertex(&mut self.arena, arena, node);
            }
            Op::InsertEdge(v, w) => self.edit_edge(Op::DeleteEdge(v, w), bucket, vertex.node, w),
            Op::DeleteEdge(v, w) => self.edit_edge(Op::InsertEdge(v, w), bucket, vertex.node, w),
            _ => return,
        };
        inverse.expect("the edge is still locked");
    }

    fn unlock(&mut self) {
        self.edges.clear();
        self.shared.clear();
        self.exclusive.clear();
    }
}

impl Worker for BoostedWorker<'_> {
    fn execute(&mut self, ops: &[Op], stall: Option<&Stall>) -> Outcome {
        self.must_not_share = false;
        let backoff = Backoff::new();
        loop {
            let mut indexed = ops.iter().enumerate();
            let halt = indexed.find_map(|(index, &op)| Some((index, self.apply(op).err()?)));
            Stall::here(stall);
            let Some((failed, halt)) = halt else { break };
            ops[..failed].iter().rev().for_each(|&op| self.undo(op));
            self.unlock();
            if let Halt::Abort(reason) = halt {
                return Err((failed, reason));
            }
            // Two transactions that timed out on each other must not come back in step.
            (0..self.jitter.u32(..PATIENCE)).for_each(|_| spin_loop());
            backoff.snooze();
        }
        self.unlock();
        while let Some(vertex) = self.deleted.pop() {
            self.nodes.free_vertex(vertex);
        }
        Ok(())
    }

    fn scan(&mut self, vertex: u32, out: &mut Vec<u32>) {
        out.clear();
        let (bucket, locks) = (self.arena.bucket(vertex), self.locks);
        // A scan commutes with no change to any of the edges.
        let _guard = without_timeout(|| locks[bucket].vertex.try_write());
        let place = self.vertex(bucket, vertex);
        if place.found {
            let Ok(()) = self.nodes.scan(&mut self.arena, place.node, out);
        }
    }
}
