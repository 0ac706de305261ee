//! Transactions that read, decide and write.

use core::fmt;
use core::num::NonZeroU32;

use crate::engine::{Attempt, Place, Retry, Scratch, Stop};
use crate::vertex_list::ListKind;
use crate::{Error, Handle, Op, Reason};

impl<'g> Handle<'g> {
    /// Runs `body` as one transaction, and returns its value.
    ///
    /// `body` sees its own writes, and never a state that did not exist. It runs again after a
    /// conflict, so it should have no other effects. If it fails or panics, nothing changes.
    ///
    /// `scratch` remembers what was read: see [`Transaction::scratch_words`]. A body that makes no
    /// more calls than [`Config::max_ops`](crate::Config::max_ops) needs none.
    ///
    /// ```
    /// # static GRAPH: txgraph::StaticGraph<8, 8, 1> = txgraph::StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// # graph.insert_vertex(1)?;
    /// let hits = graph.transact(&mut [], |tx| {
    ///     tx.insert_edge(1, 2)?;
    ///     let hits = tx.edge_value(1, 2)?.unwrap_or(0) + 1;
    ///     tx.set_edge_value(1, 2, hits)?;
    ///     Ok(hits)
    /// })?;
    /// assert_eq!(hits, 1);
    /// # Ok::<(), Box<dyn core::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// What `body` returns, `ScratchTooSmall`, or `TooManyAttempts`.
    pub fn transact<T>(
        &mut self,
        scratch: &mut [u32],
        body: impl FnMut(&mut Transaction<'_, 'g>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.try_transact(scratch, body)
    }

    /// [`Handle::transact`] for a body with its own error type.
    ///
    /// # Errors
    ///
    /// What `body` returns, `ScratchTooSmall`, or `TooManyAttempts`.
    pub fn try_transact<T, E: From<Error>>(
        &mut self,
        scratch: &mut [u32],
        body: impl FnMut(&mut Transaction<'_, 'g>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.run(Scratch::new(scratch), body)
    }

    pub(crate) fn run<T, E: From<Error>>(
        &mut self,
        scratch: Scratch<'_>,
        mut body: impl FnMut(&mut Transaction<'_, 'g>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut retry = Retry::new(self.worker.attempt_limit);
        let mut tx = Transaction { attempt: Attempt::new(&mut self.worker, scratch), doomed: None };
        loop {
            let result = body(&mut tx);
            let stop = match tx.doomed.take() {
                Some(stop) => stop,
                // Each call has validated all reads so far.
                None if result.is_err() || tx.attempt.is_read_only() => return result,
                None if tx.attempt.commit().is_ok() => return result,
                None => Stop::Conflict,
            };
            retry.after(stop, &mut tx.attempt)?;
        }
    }

    /// Makes closure transactions, snapshots and traversals on this handle fail with
    /// [`Error::TooManyAttempts`] once this many attempts, or rounds of repairing a search, have met a
    /// conflict. `None`, the default, is no limit. [`Handle::execute`] and the single-op helpers
    /// never give up.
    ///
    /// An insert that needs the room of a deleted vertex's edges may take one further attempt.
    pub fn set_attempt_limit(&mut self, limit: Option<NonZeroU32>) {
        self.worker.attempt_limit = limit;
    }
}

/// One attempt of a [`Handle::transact`].
///
/// Besides the errors that it names, any method can return [`Error::Conflict`] or
/// [`Error::ScratchTooSmall`]; pass them on with `?`. One that changes something can return
/// `TooManyOps`. After [`Error::Aborted`] the transaction may go on as if the op had only looked.
///
/// Each call checks all earlier reads again, unless no transaction has written since. In a graph with
/// history, a long closure moves to one instant of the past instead, and checks nothing until it
/// inserts or commits.
pub struct Transaction<'a, 'g> {
    attempt: Attempt<'a, 'g>,
    /// Why this attempt can no longer commit, whatever the body does with the error.
    doomed: Option<Stop>,
}

impl<'a, 'g> Transaction<'a, 'g> {
    /// Scratch words that suffice for this many calls on any graph. Listing a vertex's neighbours,
    /// or all vertices, is one call however many there are.
    pub const fn scratch_words(calls: usize) -> usize {
        calls.saturating_mul(8)
    }

    /// Adds one op.
    ///
    /// # Errors
    ///
    /// [`Error::Aborted`] if the op's need is not met.
    pub fn apply(&mut self, op: Op) -> Result<(), Error> {
        self.observe(|attempt| attempt.apply(&op))
    }

    /// As [`Handle::insert_vertex`].
    pub fn insert_vertex(&mut self, v: u32) -> Result<bool, Error> {
        self.unless(Op::InsertVertex(v), &[Reason::VertexExists])
    }

    /// As [`Handle::insert_edge`].
    pub fn insert_edge(&mut self, v: u32, w: u32) -> Result<bool, Error> {
        self.unless(Op::InsertEdge(v, w), &[Reason::EdgeExists])
    }

    /// As [`Handle::remove_vertex`].
    pub fn remove_vertex(&mut self, v: u32) -> Result<bool, Error> {
        self.unless(Op::DeleteVertex(v), &[Reason::VertexMissing])
    }

    /// As [`Handle::remove_edge`].
    pub fn remove_edge(&mut self, v: u32, w: u32) -> Result<bool, Error> {
        self.unless(Op::DeleteEdge(v, w), &[Reason::VertexMissing, Reason::EdgeMissing])
    }

    /// As [`Handle::contains_vertex`].
    pub fn contains_vertex(&mut self, v: u32) -> Result<bool, Error> {
        self.unless(Op::FindVertex(v), &[Reason::VertexMissing])
    }

    /// As [`Handle::contains_edge`].
    pub fn contains_edge(&mut self, v: u32, w: u32) -> Result<bool, Error> {
        Ok(self.edge_value(v, w)?.is_some())
    }

    /// As [`Handle::vertex_value`].
    pub fn vertex_value(&mut self, v: u32) -> Result<Option<u32>, Error> {
        Ok(self.observe(|attempt| attempt.read(Place::value(v)))?.into_value())
    }

    /// As [`Handle::edge_value`].
    pub fn edge_value(&mut self, v: u32, w: u32) -> Result<Option<u32>, Error> {
        Ok(self.observe(|attempt| attempt.read(Place::edge(v, w)))?.into_value())
    }

    /// As [`Handle::set_vertex_value`].
    pub fn set_vertex_value(&mut self, v: u32, value: u32) -> Result<(), Error> {
        self.apply(Op::SetVertex(v, value))
    }

    /// As [`Handle::set_edge_value`].
    pub fn set_edge_value(&mut self, v: u32, w: u32, value: u32) -> Result<(), Error> {
        self.apply(Op::SetEdge(v, w, value))
    }

    /// Starts to bring the neighbours of the first 16 of these vertices into the cache, on x86-64.
    ///
    /// It is only a hint. In a large graph, it speeds up a closure that is about to list them in turn.
    ///
    /// ```
    /// # static GRAPH: txgraph::StaticGraph<8, 8, 1> = txgraph::StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// # graph.insert_vertex(1)?;
    /// # graph.insert_vertex(2)?;
    /// let edges = graph.transact(&mut [], |tx| {
    ///     tx.prefetch_neighbors(&[1, 2]);
    ///     Ok(tx.degree(1)? + tx.degree(2)?)
    /// })?;
    /// # assert_eq!(edges, 0);
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn prefetch_neighbors(&self, vertices: &[u32]) {
        self.attempt.prefetch_scans(ListKind::Out, vertices.iter().copied());
    }

    /// Says whether the op was applied, if it was or failed for one of these reasons.
    fn unless(&mut self, op: Op, expected: &[Reason]) -> Result<bool, Error> {
        match self.apply(op) {
            Ok(()) => Ok(true),
            Err(Error::Aborted(reason)) if expected.contains(&reason) => Ok(false),
            Err(error) => Err(error),
        }
    }

    pub(crate) fn endpoints(&self) -> crate::Endpoints {
        self.attempt.layout().endpoints()
    }

    /// Runs `step`, which may see a mixed state, and lets its outcome out only if it did not.
    pub(crate) fn observe<T>(
        &mut self,
        step: impl FnOnce(&mut Attempt<'a, 'g>) -> Result<T, Stop>,
    ) -> Result<T, Error> {
        // The closure may have taken long enough for writers to cancel its snapshot.
        if self.attempt.is_in_snapshot() && self.doomed.is_none() {
            self.check(None)?;
        }
        let outcome = self.doomed.map_or_else(|| step(&mut self.attempt), Err);
        self.check(outcome.as_ref().err().copied())?;
        outcome.map_err(|stop| match stop {
            Stop::Abort(reason) => Error::Aborted(reason),
            _ => Error::Conflict,
        })
    }

    /// Validates all reads after a step that ended with `stop`, and dooms the attempt if need be.
    fn check(&mut self, stop: Option<Stop>) -> Result<(), Error> {
        self.doomed = match stop {
            None | Some(Stop::Abort(_)) => self.attempt.revalidate().err().map(Stop::from),
            // A mixed state can look larger than any real one.
            Some(Stop::ScratchFull) => self.attempt.revalidate().err().map(Stop::from).or(stop),
            Some(Stop::Conflict | Stop::Unswept) => stop,
        };
        match self.doomed {
            None => Ok(()),
            Some(Stop::ScratchFull) => Err(Error::ScratchTooSmall),
            Some(_) => Err(Error::Conflict),
        }
    }
}

impl fmt::Debug for Transaction<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").finish_non_exhaustive()
    }
}
