//! The handle, op lists, and the single-op helpers.

use core::fmt;
use core::num::NonZeroU32;

use crate::descriptor::Agent;
use crate::engine::{
    Attempt, Conflict, HAS_SHORT_CUTS, Retry, Scratch, Stop, Store, find_failure, glance,
};
use crate::ledger::Ledger;
use crate::vertex_list::Vertex;
use crate::{Abort, Config, Op, Reason, Stats};

/// One thread's, core's or interrupt level's access to a graph of any size.
///
/// Dropping it returns it to the graph. Forgetting it uses it up, and costs nothing else.
///
/// No method waits for another handle or allocates. Finding a vertex takes constant expected time.
/// Finding an edge takes a number of steps logarithmic in the degree for spread-out keys. In the
/// worst case it takes about one for each octal digit of a key.
pub struct Handle<'g> {
    pub(crate) agent: Agent<'g>,
    ledger: Ledger,
    /// Rises while over three quarters of its op lists fail.
    doubt: u8,
    pub(crate) attempt_limit: Option<NonZeroU32>,
}

impl<'g> Handle<'g> {
    pub(crate) fn new(agent: Agent<'g>) -> Self {
        Self { agent, ledger: Ledger::default(), doubt: 0, attempt_limit: None }
    }

    #[inline(always)]
    pub(crate) fn attempt<'a>(&'a mut self, scratch: Scratch<'a>) -> Attempt<'a, 'g> {
        Attempt::new(&mut self.agent, &mut self.ledger, scratch)
    }

    /// Runs `ops` as one transaction: all take effect at one instant, or none does.
    ///
    /// Conflicts with other handles are settled inside the call. Deleting a vertex also frees its
    /// edges before the call returns, in time linear in their number.
    ///
    /// # Errors
    ///
    /// If, at some instant of the call, the transaction could not have committed. Without
    /// concurrent writers, the [`Abort`] names exactly the first op that fails.
    #[inline]
    pub fn execute(&mut self, ops: &[Op]) -> Result<(), Abort> {
        let glanced = match ops {
            &[Op::FindEdge(v, w)] if HAS_SHORT_CUTS => self.glance_at_edge(v, w),
            [op] => self.glance_at(op),
            _ => None,
        };
        match glanced {
            Some(outcome) => outcome.map_err(|reason| Abort::new(0, reason)),
            None => self.execute_list(ops),
        }
    }

    #[inline(never)]
    fn glance_at_edge(&self, v: u32, w: u32) -> Option<Result<(), Reason>> {
        glance::find_edge(&self.agent, v, w)
    }

    #[inline(never)]
    fn glance_at(&mut self, op: &Op) -> Option<Result<(), Reason>> {
        glance::one(&mut self.agent, &mut self.ledger, op)
    }

    #[inline(never)]
    fn execute_list(&mut self, ops: &[Op]) -> Result<(), Abort> {
        let max_ops = self.config().max_ops();
        if ops.len() > max_ops {
            return Err(Abort::new(max_ops, Reason::TooManyOps));
        }
        // A list that goes on to commit has only searched twice.
        if HAS_SHORT_CUTS
            && self.doubt > u8::MAX / 2
            && let Some(abort) = find_failure(&mut self.agent, &self.ledger, ops)
        {
            self.doubt = self.doubt.saturating_add(8);
            return Err(abort);
        }
        let outcome = self.plan_and_commit(ops);
        self.doubt = self.doubt.saturating_add_signed(if outcome.is_ok() { -24 } else { 8 });
        outcome
    }

    #[inline(never)]
    fn plan_and_commit(&mut self, ops: &[Op]) -> Result<(), Abort> {
        let (attempt, mut retry) = (&mut self.attempt(Scratch::new(&mut [])), Retry::new(None));
        loop {
            let outcome = match attempt.plan_list(ops) {
                Err((_, Stop::Abort(Reason::VerticesFull | Reason::EdgesFull)))
                    if attempt.validate().is_err() =>
                {
                    Err(Stop::Conflict)
                }
                // That op's need was unmet at one instant, whatever became of the earlier reads.
                Err((index, Stop::Abort(reason))) => return Err(Abort::new(index, reason)),
                Err((_, stop)) => Err(stop),
                Ok(()) if !attempt.is_read_only() => attempt.commit().map_err(Stop::from),
                // One lookup is true at one instant as it is.
                Ok(()) if matches!(ops, [op] if !op.scans()) => Ok(()),
                Ok(()) => attempt.validate().map_err(Stop::from),
            };
            let Err(stop) = outcome else { return Ok(()) };
            let again = retry.after(stop, attempt);
            debug_assert!(again.is_ok(), "a handle's block holds the reads of any op list");
        }
    }

    /// Adds a vertex with value 0. Returns `false` if it was there already.
    ///
    /// # Errors
    ///
    /// `VerticesFull`.
    pub fn insert_vertex(&mut self, v: u32) -> Result<bool, Abort> {
        self.insert(Op::InsertVertex(v), Reason::VertexExists)
    }

    /// Adds v→w with value 0. Returns `false` if it was there already.
    ///
    /// # Errors
    ///
    /// `VertexMissing` or `EdgesFull`.
    pub fn insert_edge(&mut self, v: u32, w: u32) -> Result<bool, Abort> {
        self.insert(Op::InsertEdge(v, w), Reason::EdgeExists)
    }

    /// Removes a vertex, as [`Op::DeleteVertex`] does. Returns whether it was there.
    pub fn remove_vertex(&mut self, v: u32) -> bool {
        self.execute(&[Op::DeleteVertex(v)]).is_ok()
    }

    /// Removes v→w. Returns whether it was there.
    pub fn remove_edge(&mut self, v: u32, w: u32) -> bool {
        self.execute(&[Op::DeleteEdge(v, w)]).is_ok()
    }

    /// Whether the vertex is in the graph.
    pub fn contains_vertex(&mut self, v: u32) -> bool {
        // Only a reader of the past can fail to look a vertex up.
        Store::new(&mut self.agent).vertex(v).is_ok_and(Vertex::is_stored)
    }

    /// Whether v→w is in the graph.
    pub fn contains_edge(&mut self, v: u32, w: u32) -> bool {
        if HAS_SHORT_CUTS && let Some(outcome) = self.glance_at_edge(v, w) {
            return outcome.is_ok();
        }
        self.edge_value(v, w).is_some()
    }

    /// The vertex's value, if the vertex is in the graph.
    pub fn vertex_value(&mut self, v: u32) -> Option<u32> {
        Store::new(&mut self.agent).value(v).unwrap_or_else(|Conflict| self.look_again(v, None))
    }

    /// The value of v→w, if the edge is in the graph.
    pub fn edge_value(&mut self, v: u32, w: u32) -> Option<u32> {
        Store::new(&mut self.agent)
            .edge(v, w)
            .unwrap_or_else(|Conflict| self.look_again(v, Some(w)))
    }

    /// Sets a vertex's value.
    ///
    /// # Errors
    ///
    /// `VertexMissing`.
    pub fn set_vertex_value(&mut self, v: u32, value: u32) -> Result<(), Abort> {
        self.execute(&[Op::SetVertex(v, value)])
    }

    /// Sets the value of v→w.
    ///
    /// # Errors
    ///
    /// `VertexMissing` or `EdgeMissing`.
    pub fn set_edge_value(&mut self, v: u32, w: u32, value: u32) -> Result<(), Abort> {
        self.execute(&[Op::SetEdge(v, w, value)])
    }

    /// What the graph was declared to hold.
    #[inline]
    pub fn config(&self) -> Config {
        self.agent.memory().layout.config
    }

    /// How often this handle has helped and retried.
    pub fn stats(&self) -> Stats {
        self.agent.stats
    }

    fn insert(&mut self, op: Op, exists: Reason) -> Result<bool, Abort> {
        match self.execute(&[op]) {
            Ok(()) => Ok(true),
            Err(abort) if abort.reason() == exists => Ok(false),
            Err(abort) => Err(abort),
        }
    }

    /// Repeats a lookup whose vertex has ended under it: with history, in the past.
    #[cold]
    #[inline(never)]
    fn look_again(&mut self, v: u32, target: Option<u32>) -> Option<u32> {
        let (attempt, mut retry) = (&mut self.attempt(Scratch::new(&mut [])), Retry::new(None));
        loop {
            _ = retry.after(Stop::Conflict, attempt);
            if let Ok(value) = attempt.value(v, target) {
                return value;
            }
        }
    }
}

impl Drop for Handle<'_> {
    fn drop(&mut self) {
        self.ledger.close(&self.agent);
        self.agent.quit();
        self.agent.memory().word(self.agent.slots.block).store(0);
    }
}

impl fmt::Debug for Handle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
