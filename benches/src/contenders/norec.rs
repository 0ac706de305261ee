//! The NOrec STM (Dalessandro, Spear and Scott, 2010).
//!
//! One global sequence lock orders the commits. Writes are buffered, and reads are logged with
//! their values and checked again whenever the lock has moved.

use std::sync::atomic::Ordering;

use crossbeam_utils::CachePadded;
use txgraph::{Op, Reason};

use super::linked::{Arena, Halt, Memory, Nodes, locate_edge, locate_vertex};
use super::shared::{AtomicU64, Backoff};
use super::{Graph, Outcome, Size, Worker, require, source};
use crate::stall::Stall;

pub struct Stm {
    arena: Arena,
    /// Odd while a commit writes back.
    clock: CachePadded<AtomicU64>,
}

impl Stm {
    pub fn new(size: Size) -> anyhow::Result<Self> {
        Ok(Self { arena: Arena::new(size)?, clock: CachePadded::default() })
    }
}

impl Graph for Stm {
    fn worker(&self) -> Box<dyn Worker + '_> {
        Box::new(StmWorker {
            log: Log {
                arena: &self.arena,
                clock: &self.clock,
                snapshot: 0,
                reads: Vec::new(),
                writes: Vec::new(),
                written: 0,
            },
            nodes: self.arena.nodes(),
            inserted: Vec::new(),
            deleted: Vec::new(),
        })
    }
}

/// One attempt's view of memory.
struct Log<'g> {
    arena: &'g Arena,
    clock: &'g AtomicU64,
    /// A time at which all of `reads` held.
    snapshot: u64,
    reads: Vec<(u32, u32)>,
    writes: Vec<(u32, u32)>,
    /// A Bloom filter of the addresses in `writes`.
    written: u64,
}

fn filter_bit(address: u32) -> u64 {
    1 << (address % u64::BITS)
}

impl Log<'_> {
    fn begin(&mut self) {
        self.reads.clear();
        self.writes.clear();
        self.written = 0;
        self.snapshot = self.time_between_commits();
    }

    /// Acquire: the caller must see all that the commits so far wrote.
    fn time(&self) -> u64 {
        self.clock.load(Ordering::Acquire)
    }

    fn time_between_commits(&self) -> u64 {
        let backoff = Backoff::new();
        loop {
            match self.time() {
                time if time & 1 == 0 => return time,
                _ => backoff.snooze(),
            }
        }
    }

    #[cold]
    fn validate(&mut self) -> Result<(), Halt> {
        loop {
            self.snapshot = self.time_between_commits();
            let mut reads = self.reads.iter();
            if !reads.all(|&(address, value)| self.arena.load(address) == Ok(value)) {
                return Err(Halt::Retry);
            }
            if self.time() == self.snapshot {
                return Ok(());
            }
        }
    }

    fn commit(&mut self, stall: Option<&Stall>) -> Result<(), Halt> {
        if self.writes.is_empty() {
            return Ok(());
        }
        // Acquire and Release as for any lock.
        let (clock, taken, lost) = (self.clock, Ordering::Acquire, Ordering::Relaxed);
        while clock.compare_exchange(self.snapshot, self.snapshot + 1, taken, lost).is_err() {
            self.validate()?;
        }
        for &(address, value) in &self.writes {
            self.arena.store(address, value);
        }
        Stall::here(stall);
        clock.store(self.snapshot + 2, Ordering::Release);
        Ok(())
    }
}

impl Memory for Log<'_> {
    type Conflict = Halt;

    #[inline]
    fn load(&mut self, address: u32) -> Result<u32, Halt> {
        if self.written & filter_bit(address) != 0
            && let Some(&(_, value)) = self.writes.iter().rfind(|write| write.0 == address)
        {
            return Ok(value);
        }
        loop {
            let Ok(value) = self.arena.load(address);
            if self.time() == self.snapshot {
                self.reads.push((address, value));
                return Ok(value);
            }
            self.validate()?;
        }
    }

    fn store(&mut self, address: u32, value: u32) {
        self.written |= filter_bit(address);
        self.writes.push((address, value));
    }
}

#[derive(Clone, Copy)]
enum Node {
    Vertex(u32),
    Edge(u32),
}

struct StmWorker<'g> {
    log: Log<'g>,
    nodes: Nodes<'g>,
    /// To be freed if the attempt fails.
    inserted: Vec<Node>,
    /// To be freed if it commits. Stale readers revalidate before they trust what they read.
    deleted: Vec<Node>,
}

impl StmWorker<'_> {
    #[inline]
    fn apply(&mut self, op: Op) -> Result<(), Halt> {
        let (arena, log, key) = (self.log.arena, &mut self.log, source(op));
        let vertex = locate_vertex(log, arena.bucket(key), key)?;
        if let Op::InsertVertex(_) = op {
            require(!vertex.found, Reason::VertexExists)?;
            let node = self.nodes.new_vertex(key);
            self.inserted.push(Node::Vertex(node));
            vertex.link_vertex(log, arena, node);
            return Ok(());
        }
        require(vertex.found, Reason::VertexMissing)?;
        match op {
            Op::DeleteVertex(_) => {
                self.deleted.push(Node::Vertex(vertex.node));
                vertex.unlink_vertex(log)
            }
            Op::InsertEdge(_, w) => {
                let edge = locate_edge(log, vertex.node, w)?;
                require(!edge.found, Reason::EdgeExists)?;
                let node = self.nodes.new_edge(w);
                self.inserted.push(Node::Edge(node));
                edge.link_edge(log, arena, node)
            }
            Op::DeleteEdge(_, w) => {
                let edge = locate_edge(log, vertex.node, w)?;
                require(edge.found, Reason::EdgeMissing)?;
                self.deleted.push(Node::Edge(edge.node));
                edge.unlink_edge(log)
            }
            Op::FindEdge(_, w) => {
                let edge = locate_edge(log, vertex.node, w)?;
                Ok(require(edge.found, Reason::EdgeMissing)?)
            }
            _ => Ok(()),
        }
    }

    fn attempt(&mut self, ops: &[Op], stall: Option<&Stall>) -> Result<(), (usize, Halt)> {
        self.log.begin();
        for (index, &op) in ops.iter().enumerate() {
            self.apply(op).map_err(|halt| (index, halt))?;
        }
        self.log.commit(stall).map_err(|halt| (ops.len(), halt))
    }

    fn try_scan(&mut self, key: u32, out: &mut Vec<u32>) -> Result<(), Halt> {
        out.clear();
        self.log.begin();
        let bucket = self.log.arena.bucket(key);
        let vertex = locate_vertex(&mut self.log, bucket, key)?;
        if vertex.found {
            self.nodes.scan(&mut self.log, vertex.node, out)?;
        }
        Ok(())
    }
}

impl Worker for StmWorker<'_> {
    fn execute(&mut self, ops: &[Op], stall: Option<&Stall>) -> Outcome {
        loop {
            let result = self.attempt(ops, stall);
            let garbage = match result {
                Ok(()) => &self.deleted,
                Err(_) => &self.inserted,
            };
            for &node in garbage {
                match node {
                    Node::Vertex(node) => self.nodes.free_vertex(node),
                    Node::Edge(node) => self.nodes.edges.give(node),
                }
            }
            self.inserted.clear();
            self.deleted.clear();
            match result {
                Ok(()) => return Ok(()),
                Err((index, Halt::Abort(reason))) => return Err((index, reason)),
                Err((_, Halt::Retry)) => {}
            }
        }
    }

    fn scan(&mut self, vertex: u32, out: &mut Vec<u32>) {
        while self.try_scan(vertex, out).is_err() {}
    }
}
