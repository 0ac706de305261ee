//! A graph on the heap.

use std::ops::Deref;
use std::{fmt, panic, thread};

use txgraph::{BuildError, Config, Graph, GraphRef, Handle, NoFreeHandle};

use crate::words::ZeroedWords;

/// The levels of history that `HeapGraph::new` reserves, unless it is asked for more.
const HISTORY: u8 = 2;
const LARGE_BYTES: usize = 256 << 20;
/// As much as a graph can address.
const MOST_BYTES: usize = if usize::BITS > 32 { (1u64 << 32) as usize } else { (1 << 31) - 64 };

/// A graph sized at run time, in one allocation that never passes through the stack.
///
/// Share it by reference, or in an `Arc` with an [`OwnedHandle`](crate::OwnedHandle) for each user.
///
/// [`HeapGraph::new`] reserves extra memory for [history](txgraph#consistency), and
/// [`HeapGraph::exact`] does not. With the default allocator, the operating system backs the pages as
/// they are first used. Under `mlockall`, or with an allocator that zeroes memory by writing to it,
/// all of [`HeapGraph::bytes`] is resident from the start.
///
/// ```
/// use txgraph_std::{Config, HeapGraph};
///
/// let graph = HeapGraph::new(Config::new(1_000, 100_000, 4))?;
/// graph.run(4, |thread, handle| handle.insert_vertex(thread as u32))?;
/// assert_eq!(graph.handle()?.vertex_count()?, 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct HeapGraph {
    // Dropped before the words that it borrows.
    graph: Graph<'static>,
    words: ZeroedWords,
}

impl HeapGraph {
    /// An empty graph that keeps [history](txgraph#consistency), so that long reads finish.
    ///
    /// It reserves two levels of history, or more if `config` asks for more. Two levels take five times
    /// the bytes of a graph without any, up to 4 GiB. If the allocator refuses, it tries fewer, down to
    /// those that `config` asks for. [`Graph::has_history`] says whether any are left. To make a lack of
    /// history an error, pass [`Config::with_history`].
    ///
    /// # Errors
    ///
    /// If the configuration is impossible, or the allocation fails.
    pub fn new(config: Config) -> Result<Self, BuildError> {
        let least = config.bytes()?;
        let with_spare = |levels: u8| {
            ZeroedWords::new(config.with_history(levels).bytes().unwrap_or(MOST_BYTES).max(least))
        };
        let words = (0..=HISTORY).rev().find_map(with_spare).ok_or(BuildError::OutOfMemory)?;
        Self::in_words(config, words)
    }

    /// An empty graph that takes just [`Config::bytes`], with only the history that `config` asks for.
    ///
    /// ```
    /// use txgraph_std::{Config, HeapGraph};
    ///
    /// let config = Config::new(1_000, 10_000, 4);
    /// let graph = HeapGraph::exact(config)?;
    /// assert_eq!((graph.bytes(), graph.has_history()), (config.bytes()?, false));
    /// # Ok::<(), txgraph_std::BuildError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`HeapGraph::new`].
    pub fn exact(config: Config) -> Result<Self, BuildError> {
        let words = ZeroedWords::new(config.bytes()?).ok_or(BuildError::OutOfMemory)?;
        Self::in_words(config, words)
    }

    #[expect(unsafe_code)]
    fn in_words(config: Config, words: ZeroedWords) -> Result<Self, BuildError> {
        let least = config.bytes()?;
        // Runs come first. The other parts would each round up to a huge page.
        words.prefer_huge_pages(if least < LARGE_BYTES { least / 2 } else { usize::MAX });
        // SAFETY: the words are zero and ours, do not move, and outlive the graph. `Graph` lends
        // them out only for as long as it is borrowed itself, so the `'static` cannot escape.
        let graph = unsafe { Graph::in_zeroed(config, words.as_ptr().as_ref()) }?;
        Ok(Self { graph, words })
    }

    /// An empty graph whose slots are reclaimed by the `haphazard` crate.
    ///
    /// That reclaimer allocates and takes short locks, and a stalled thread can hold back any
    /// number of slots. So this graph is not lock-free, and not for use in signal handlers.
    ///
    /// # Errors
    ///
    /// As [`HeapGraph::new`].
    #[cfg(feature = "haphazard")]
    pub fn with_haphazard(config: Config) -> Result<Self, BuildError> {
        let mut heap = Self::new(config)?;
        heap.graph.use_haphazard();
        Ok(heap)
    }

    /// The bytes that the graph has reserved, history included. The number never changes.
    pub fn bytes(&self) -> usize {
        self.words.bytes()
    }

    /// New scratch space that is enough for any traversal of this graph, however full it gets. It has
    /// [`Config::scratch_words`] words, so keep one for each thread rather than make one for each call.
    ///
    /// ```
    /// # use txgraph_std::{Config, HeapGraph, Op::*};
    /// let graph = HeapGraph::new(Config::new(100, 400, 1))?;
    /// let mut scratch = graph.scratch();
    /// let mut handle = graph.handle()?;
    /// handle.execute(&[InsertVertex(1), InsertEdge(1, 2)])?;
    /// assert!(handle.reachable(1, 2, &mut scratch)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn scratch(&self) -> Vec<u32> {
        vec![0; self.config().scratch_words()]
    }

    /// Runs `work` on this many threads, each with its index and a handle, and returns the results
    /// in index order. A panic in `work` is passed on once all threads have ended.
    ///
    /// # Errors
    ///
    /// If there are not enough free handles. No thread has started then.
    ///
    /// # Panics
    ///
    /// Like [`std::thread::spawn`], if the operating system refuses a thread.
    pub fn run<T: Send>(
        &self,
        threads: usize,
        work: impl Fn(usize, &mut Handle<'_>) -> T + Sync,
    ) -> Result<Vec<T>, NoFreeHandle> {
        let handles = (0..threads).map(|_| self.handle()).collect::<Result<Vec<_>, _>>()?;
        let work = &work;
        Ok(thread::scope(|scope| {
            let start = |(index, mut handle)| scope.spawn(move || work(index, &mut handle));
            let running: Vec<_> = handles.into_iter().enumerate().map(start).collect();
            let results = running.into_iter().map(|thread| thread.join());
            results
                .map(|result| result.unwrap_or_else(|cause| panic::resume_unwind(cause)))
                .collect()
        }))
    }
}

impl Deref for HeapGraph {
    type Target = Graph<'static>;

    fn deref(&self) -> &Graph<'static> {
        &self.graph
    }
}

impl<'g> From<&'g HeapGraph> for GraphRef<'g> {
    fn from(graph: &'g HeapGraph) -> Self {
        graph.as_graph_ref()
    }
}

impl fmt::Debug for HeapGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeapGraph").field("config", &self.config()).finish_non_exhaustive()
    }
}
