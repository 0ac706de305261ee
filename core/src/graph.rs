//! A graph sized at run time, in a buffer that the caller supplies.

use core::fmt;
use core::mem::MaybeUninit;

use txgraph_pool::sync::Word;
#[cfg(feature = "haphazard")]
use txgraph_reclaim::HaphazardDomain;

use crate::engine::Features;
use crate::memory::Memory;
use crate::memory::layout::Layout;
use crate::{BuildError, Config, GraphRef, Handle, NoFreeHandle, Usage};

/// A graph in a buffer that the caller supplies, as a kernel does at boot.
///
/// ```
/// use core::mem::MaybeUninit;
/// use txgraph::{Config, Graph};
///
/// #[repr(align(4))]
/// struct Buffer([MaybeUninit<u8>; 32 * 1024]);
///
/// let mut buffer = Buffer([MaybeUninit::uninit(); 32 * 1024]);
/// let graph = Graph::new(Config::new(64, 256, 2), &mut buffer.0)?;
/// assert!(graph.handle()?.insert_vertex(7)?);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct Graph<'m> {
    words: &'m [Word],
    layout: Layout,
    #[cfg(feature = "haphazard")]
    haphazard: Option<HaphazardDomain>,
}

impl<'m> Graph<'m> {
    /// Builds an empty graph in the first [`Config::bytes`] of `buffer`, which it zeroes.
    ///
    /// # Errors
    ///
    /// If the configuration is impossible, or the buffer is misaligned or too short.
    #[expect(unsafe_code)]
    pub fn new(config: Config, buffer: &'m mut [MaybeUninit<u8>]) -> Result<Self, BuildError> {
        let layout = Layout::new(config)?;
        let buffer = buffer.get_mut(..layout.bytes()).ok_or(BuildError::BufferTooShort)?;
        if buffer.as_ptr().addr() % Config::ALIGN != 0 {
            return Err(BuildError::BufferMisaligned);
        }
        buffer.fill(MaybeUninit::new(0));
        // SAFETY: a `Word` is an atomic `u32`. The bytes are aligned, initialised and as many as
        // the words need, they are zero, and the exclusive borrow keeps all other access out.
        unsafe {
            let words = core::slice::from_raw_parts(buffer.as_mut_ptr().cast(), layout.words());
            Self::in_zeroed(config, words)
        }
    }

    /// Builds an empty graph without a pass over its memory. For `txgraph-std`. It keeps history in
    /// the words beyond [`Config::bytes`], if they come to at least one level.
    ///
    /// # Safety
    ///
    /// The words are zero, and nothing else writes them while the graph lives.
    #[doc(hidden)]
    #[expect(unsafe_code)]
    pub unsafe fn in_zeroed(config: Config, words: &'m [Word]) -> Result<Self, BuildError> {
        let layout = Layout::with_spare(config, words.len())?;
        Ok(Self {
            words: words.get(..layout.words()).ok_or(BuildError::BufferTooShort)?,
            layout,
            #[cfg(feature = "haphazard")]
            haphazard: None,
        })
    }

    /// Switches a new graph to the `haphazard` reclaimer. For `txgraph-std`.
    #[cfg(feature = "haphazard")]
    #[doc(hidden)]
    pub fn use_haphazard(&mut self) {
        self.haphazard.get_or_insert_default();
    }

    /// Takes one of the graph's handles. Each thread, core or interrupt level needs its own.
    ///
    /// # Errors
    ///
    /// If all [`Config::handles`] are in use.
    pub fn handle(&self) -> Result<Handle<'_>, NoFreeHandle> {
        self.as_graph_ref().handle()
    }

    /// What the graph was declared to hold.
    pub fn config(&self) -> Config {
        *self.layout.config()
    }

    /// Whether it keeps old versions, so that [long reads finish](crate#consistency).
    pub fn has_history(&self) -> bool {
        self.layout.has_history()
    }

    /// Counts the slots, in time linear in the capacity.
    pub fn usage(&self) -> Usage {
        self.as_graph_ref().usage()
    }

    /// This graph, for a function that takes any kind.
    pub fn as_graph_ref(&self) -> GraphRef<'_> {
        GraphRef {
            memory: Memory::new(self.words, &self.layout),
            features: Features::of(&self.layout),
            #[cfg(feature = "haphazard")]
            haphazard: self.haphazard.as_ref(),
        }
    }
}

impl<'g> From<&'g Graph<'_>> for GraphRef<'g> {
    fn from(graph: &'g Graph<'_>) -> Self {
        graph.as_graph_ref()
    }
}

impl fmt::Debug for Graph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph").field("config", &self.config()).finish_non_exhaustive()
    }
}
