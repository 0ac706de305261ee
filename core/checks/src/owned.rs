//! A graph that owns its buffer, so that one check serves every way to build a graph.

use std::mem::MaybeUninit;
use std::ops::Deref;
use std::{panic, slice, thread};

use txgraph::{Config, Graph, Handle, NoFreeHandle};

/// A [`Graph`] with whatever holds its memory.
pub struct OwnedGraph(Box<dyn Deref<Target = Graph<'static>> + Send + Sync>);

/// Unlike a heap graph, it keeps only the history that it is asked to.
struct ExactGraph {
    // Dropped before the buffer that it borrows.
    graph: Graph<'static>,
    _buffer: Vec<u32>,
}

impl ExactGraph {
    #[expect(unsafe_code)]
    fn new(config: Config) -> Self {
        let bytes = config.bytes().expect("a possible capacity");
        let mut buffer = Vec::<u32>::with_capacity(bytes / size_of::<u32>());
        let start = buffer.as_mut_ptr().cast::<MaybeUninit<u8>>();
        // SAFETY: the allocation has this many bytes, does not move, and outlives the graph, which
        // lends it out only for as long as it is borrowed itself.
        let graph = Graph::new(config, unsafe { slice::from_raw_parts_mut(start, bytes) });
        Self { graph: graph.expect("the buffer fits"), _buffer: buffer }
    }
}

impl Deref for ExactGraph {
    type Target = Graph<'static>;

    fn deref(&self) -> &Graph<'static> {
        &self.graph
    }
}

impl OwnedGraph {
    /// In exactly [`Config::bytes`], with the default reclaimer.
    pub fn new(config: Config) -> Self {
        Self::holding(ExactGraph::new(config))
    }

    /// The same, with the `haphazard` reclaimer.
    pub fn with_haphazard(config: Config) -> Self {
        let mut exact = ExactGraph::new(config);
        exact.graph.use_haphazard();
        Self::holding(exact)
    }

    /// A graph that was built elsewhere, such as a `HeapGraph`.
    pub fn holding(graph: impl Deref<Target = Graph<'static>> + Send + Sync + 'static) -> Self {
        Self(Box::new(graph))
    }

    /// Runs `work` on this many threads, each with its index and a handle.
    pub fn run<T: Send>(
        &self,
        threads: usize,
        work: impl Fn(usize, &mut Handle<'_>) -> T + Sync,
    ) -> Result<Vec<T>, NoFreeHandle> {
        let handles: Vec<_> = (0..threads).map(|_| self.handle()).collect::<Result<_, _>>()?;
        let work = &work;
        Ok(thread::scope(|scope| {
            let start = |(index, mut handle)| scope.spawn(move || work(index, &mut handle));
            let running: Vec<_> = handles.into_iter().enumerate().map(start).collect();
            let ended = running.into_iter().map(|thread| thread.join());
            ended.map(|result| result.unwrap_or_else(|cause| panic::resume_unwind(cause))).collect()
        }))
    }
}

impl Deref for OwnedGraph {
    type Target = Graph<'static>;

    fn deref(&self) -> &Graph<'static> {
        &self.0
    }
}
