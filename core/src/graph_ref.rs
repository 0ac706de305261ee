//! A reference to a graph of any kind and size.

use core::fmt;

#[cfg(feature = "haphazard")]
use txgraph_reclaim::HaphazardDomain;

use crate::engine::{Features, Worker};
use crate::history::kept;
use crate::memory::Memory;
use crate::memory::layout::block;
use crate::{Config, Handle, NoFreeHandle, Usage};

/// A reference to a static, buffer-backed or heap graph, so that one plain function serves them all.
///
/// ```
/// use txgraph::{Error, GraphRef, StaticGraph};
///
/// fn register(graph: GraphRef<'_>, task: u32) -> Result<bool, Error> {
///     Ok(graph.handle()?.insert_vertex(task)?)
/// }
///
/// static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
/// assert!(register(GRAPH.as_graph_ref(), 7)?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct GraphRef<'g> {
    pub(crate) memory: Memory<'g>,
    pub(crate) features: &'static Features,
    #[cfg(feature = "haphazard")]
    pub(crate) haphazard: Option<&'g HaphazardDomain>,
}

impl<'g> GraphRef<'g> {
    /// Takes one of the graph's handles. Each thread, core or interrupt level needs its own.
    ///
    /// # Errors
    ///
    /// If all [`Config::handles`] are in use.
    #[inline(never)]
    pub fn handle(self) -> Result<Handle<'g>, NoFreeHandle> {
        let memory = self.memory;
        let is_taken = |handle| memory.word(memory.layout().block(handle) + block::IS_TAKEN);
        // From the first block up, one of `n` takers finds one of the first `n` free.
        let take = |&handle: &u32| is_taken(handle).compare_and_swap(0, 1);
        let index = (0..memory.layout().handles()).find(take).ok_or(NoFreeHandle)?;
        let reclaimer = memory.hazard_domain().join(index as usize).ok_or(NoFreeHandle)?;
        #[cfg(feature = "haphazard")]
        let reclaimer = self.haphazard.map_or(reclaimer, HaphazardDomain::join);
        Ok(Handle::new(Worker::new(memory, self.features, index, reclaimer)))
    }

    /// What the graph was declared to hold.
    pub fn config(self) -> Config {
        *self.memory.layout().config()
    }

    /// Counts the slots, in time linear in the capacity.
    pub fn usage(self) -> Usage {
        let mut retired = 0;
        self.for_each_retired(&mut |_| retired += 1);
        Usage::measure(self.memory, retired)
    }

    pub(crate) fn for_each_retired(self, visit: &mut dyn FnMut(u32)) {
        self.memory.hazard_domain().for_each_retired(visit);
        if self.memory.layout().has_history() {
            kept::for_each(self.memory, visit);
        }
        #[cfg(feature = "haphazard")]
        self.haphazard.inspect(|domain| domain.for_each_retired(visit));
    }
}

impl fmt::Debug for GraphRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GraphRef").field("config", &self.config()).finish_non_exhaustive()
    }
}
