//! The handle, op lists, and the single-op helpers.

use core::fmt;
use core::hint::select_unpredictable;

use crate::engine::{self, Answer, Place, Store, Worker, lone_read};
use crate::memory::layout::block;
use crate::{Abort, Config, Op, Reason, Stats};

/// One thread's, core's or interrupt level's access to a graph of any size.
///
/// Dropping it returns it to the graph. Forgetting it uses it up, and costs nothing else.
///
/// No method waits for another handle or allocates. Finding a vertex takes constant expected time.
/// Finding an edge takes a number of steps logarithmic in the degree for spread-out keys. In the
/// worst case it takes about one for each octal digit of a key.
pub struct Handle<'g> {
    pub(crate) worker: Worker<'g>,
}

impl<'g> Handle<'g> {
    pub(crate) fn new(worker: Worker<'g>) -> Self {
        Self { worker }
    }

    /// Runs `ops` as one transaction: all take effect at one instant, or none does.
    ///
    /// Conflicts with other handles are settled inside the call. Deleting a vertex also frees its
    /// edges before the call returns, in time linear in their number.
    ///
    /// # Errors
    ///
    /// The [`Abort`] names the first op that fails at one instant of the call, and that op's reason.
    #[inline]
    pub fn execute(&mut self, ops: &[Op]) -> Result<(), Abort> {
        let config = self.worker.memory().layout().config();
        match *ops {
            [Op::FindEdge(v, w)] if !config.endpoints().are_checked() => {
                let presence = self.edge(v, w).presence;
                // Whether an edge is there is hard to predict, and the caller need not branch on it.
                let abort = Abort::new(0, presence.reason());
                select_unpredictable(presence.exists(), Ok(()), Err(abort))
            }
            _ if ops.len() > config.max_ops() => {
                Err(Abort::new(config.max_ops(), Reason::TooManyOps))
            }
            _ => engine::execute(&mut self.worker, ops),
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
        self.look_up(Place::vertex(self.worker.memory().layout(), v)).exists()
    }

    /// Whether v→w is in the graph.
    pub fn contains_edge(&mut self, v: u32, w: u32) -> bool {
        self.edge_value(v, w).is_some()
    }

    /// The vertex's value, if the vertex is in the graph.
    pub fn vertex_value(&mut self, v: u32) -> Option<u32> {
        self.look_up(Place::value(v)).into_value()
    }

    /// The value of v→w, if the edge is in the graph.
    pub fn edge_value(&mut self, v: u32, w: u32) -> Option<u32> {
        self.edge(v, w).into_value()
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
        *self.worker.memory().layout().config()
    }

    /// How often this handle has helped and retried.
    pub fn stats(&self) -> Stats {
        self.worker.stats()
    }

    #[inline(always)]
    fn insert(&mut self, op: Op, exists: Reason) -> Result<bool, Abort> {
        match self.execute(&[op]) {
            Ok(()) => Ok(true),
            Err(abort) if abort.reason() == exists => Ok(false),
            Err(abort) => Err(abort),
        }
    }

    #[inline(never)]
    fn edge(&mut self, v: u32, w: u32) -> Answer {
        lone_read::edge(&mut self.worker, v, w).unwrap_or_else(|| self.look_up(Place::edge(v, w)))
    }

    fn look_up(&mut self, place: Place) -> Answer {
        Store::new(&mut self.worker).look_up(place)
    }
}

impl Drop for Handle<'_> {
    fn drop(&mut self) {
        self.worker.leave();
        let block = self.worker.participant.slots.block();
        self.worker.memory().word(block + block::IS_TAKEN).store(0);
    }
}

impl fmt::Debug for Handle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
