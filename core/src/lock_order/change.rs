//! One atomic change to a lock order.
//!
//! Every change adds one to a *version*. So a first try can use plain lookups, which cost a third of a
//! closure's, and then commit one op list that checks the version. That fails if anything at all has
//! changed. So the second try is a closure, which conflicts only with changes to what it has read, and
//! with any change during its commit. Both run the same body.
//!
//! Like the graph's own counters, the version can mislead only a call that stalls in its middle while
//! an exact multiple of 2^32 changes commit.

use super::locks;
use super::size::MAX_OPS;
use crate::{Error, Handle, Op, Transaction};

/// The vertex whose value is the version.
pub(super) const VERSION: u32 = 3;
/// The vertex whose value is the version less the number of pairs. Most changes add one pair, and so
/// count it without a further write.
const VERSION_LESS_PAIRS: u32 = 5;

/// What a body reads and writes through. It may be shown a mixed state, and then its result is dropped.
///
/// It sees the vertices, edges and values that it has added, but lists of edges and deletions only as
/// they were. So a body lists what it needs before it changes that.
pub(super) struct Change<'a, 't, 'g> {
    route: Route<'a, 't, 'g>,
    writes: heapless::Vec<Op, MAX_OPS, u8>,
    added_pairs: i32,
}

enum Route<'a, 't, 'g> {
    Lookups { graph: &'a mut Handle<'g>, version: u32 },
    Closure(&'a mut Transaction<'t, 'g>),
}

/// Runs `body` so that all its reads and writes take effect at one instant. If it fails, none does.
pub(super) fn atomically<'g, T>(
    graph: &mut Handle<'g>,
    reads: &mut [u32],
    body: &mut dyn FnMut(&mut Change<'_, '_, 'g>) -> Result<T, Error>,
) -> Result<T, Error> {
    let version = graph.vertex_value(VERSION).unwrap_or_else(|| {
        // A new graph is all zeroes. If this aborts, a racing caller has added the fixed vertices.
        _ = graph.execute(&[locks::INDEX, VERSION, VERSION_LESS_PAIRS].map(Op::InsertVertex));
        0
    });
    let mut change = Change::new(Route::Lookups { graph, version });
    let result = body(&mut change);
    if result.is_err() {
        change.drop_writes_from(0);
    }
    if change.commit().is_ok() {
        return result;
    }
    drop(change);

    graph.transact(reads, |tx| {
        let mut change = Change::new(Route::Closure(tx));
        let result = body(&mut change)?;
        change.commit().map(|()| result)
    })
}

impl<'a, 't, 'g> Change<'a, 't, 'g> {
    fn new(route: Route<'a, 't, 'g>) -> Self {
        Self { route, writes: heapless::Vec::new(), added_pairs: 0 }
    }

    pub(super) fn write_count(&self) -> usize {
        self.writes.len()
    }

    /// Takes back the later writes. It does not take back [`Change::count_pairs`], which comes last.
    pub(super) fn drop_writes_from(&mut self, count: usize) {
        self.writes.truncate(count);
    }

    /// The pairs that there were before this change. All other changes conflict with this, so a long
    /// body asks last.
    pub(super) fn pair_count(&mut self) -> Result<u32, Error> {
        Ok(self.version()?.wrapping_sub(self.vertex_value(VERSION_LESS_PAIRS)?.unwrap_or(0)))
    }

    /// Notes that the writes add this many pairs.
    pub(super) fn count_pairs(&mut self, added: i32) {
        self.added_pairs += added;
    }

    /// Adds a write, whose need the body must have seen to be met.
    pub(super) fn write(&mut self, op: Op) {
        let added = self.writes.push(op);
        debug_assert!(added.is_ok(), "no change has more than `MAX_OPS` ops");
    }

    pub(super) fn vertex_value(&mut self, v: u32) -> Result<Option<u32>, Error> {
        let written = self.writes.iter().rev().find_map(|op| match *op {
            Op::InsertVertexWith(key, value) | Op::SetVertex(key, value) if key == v => Some(value),
            _ => None,
        });
        match &mut self.route {
            _ if written.is_some() => Ok(written),
            Route::Lookups { graph, .. } => Ok(graph.vertex_value(v)),
            Route::Closure(tx) => tx.vertex_value(v),
        }
    }

    pub(super) fn edge_value(&mut self, v: u32, w: u32) -> Result<Option<u32>, Error> {
        let written = self.writes.iter().find_map(|op| match *op {
            Op::InsertEdgeWith(source, target, value) if (source, target) == (v, w) => Some(value),
            _ => None,
        });
        match &mut self.route {
            _ if written.is_some() => Ok(written),
            Route::Lookups { graph, .. } => Ok(graph.edge_value(v, w)),
            Route::Closure(tx) => tx.edge_value(v, w),
        }
    }

    /// The target and value of the first edge of `v` whose target is not below `from`.
    pub(super) fn next_edge(&mut self, v: u32, from: u32) -> Result<Option<(u32, u32)>, Error> {
        match &mut self.route {
            Route::Lookups { graph, .. } => Ok(graph.next_neighbor(v, from)),
            Route::Closure(tx) => tx.next_neighbor(v, from),
        }
    }

    /// All edges of `v`. A vertex that this change adds has none yet.
    pub(super) fn edges<'b>(
        &mut self,
        v: u32,
        buffer: &'b mut [(u32, u32)],
    ) -> Result<&'b [(u32, u32)], Error> {
        let listed = match &mut self.route {
            Route::Lookups { graph, .. } => graph.neighbors(v, buffer),
            Route::Closure(tx) => tx.neighbors(v, buffer),
        };
        match listed {
            Err(Error::Aborted(_)) => Ok(&[]),
            listed => listed,
        }
    }

    fn version(&mut self) -> Result<u32, Error> {
        match &mut self.route {
            Route::Lookups { version, .. } => Ok(*version),
            Route::Closure(tx) => Ok(tx.vertex_value(VERSION)?.unwrap_or(0)),
        }
    }

    /// Makes the writes, if there are any. It fails if lookups may have seen a mixed state.
    fn commit(&mut self) -> Result<(), Error> {
        if self.writes.is_empty() {
            let Route::Lookups { graph, version } = &mut self.route else { return Ok(()) };
            let is_unchanged = graph.vertex_value(VERSION) == Some(*version);
            return if is_unchanged { Ok(()) } else { Err(Error::Conflict) };
        }
        let version = self.version()?;
        self.write(Op::VertexIs(VERSION, version));
        self.write(Op::SetVertex(VERSION, version.wrapping_add(1)));
        if self.added_pairs != 1 {
            let old = self.vertex_value(VERSION_LESS_PAIRS)?.unwrap_or(0);
            self.write(Op::SetVertex(
                VERSION_LESS_PAIRS,
                old.wrapping_add_signed(1 - self.added_pairs),
            ));
        }
        match &mut self.route {
            Route::Lookups { graph, .. } => Ok(graph.execute(&self.writes)?),
            Route::Closure(tx) => self.writes.iter().try_for_each(|&op| tx.apply(op)),
        }
    }
}
