//! A handle that keeps its graph alive.

use std::fmt;
use std::sync::Arc;

use txgraph::{Handle, NoFreeHandle};

use crate::HeapGraph;

/// A [`Handle`] with a share in its [`HeapGraph`]. It borrows nothing, so it can be kept in a struct
/// or a thread-local, or sent to any thread.
///
/// ```
/// use std::sync::Arc;
/// use txgraph_std::{Config, HeapGraph, OwnedHandle};
///
/// struct Worker {
///     tasks: OwnedHandle,
/// }
///
/// let graph = Arc::new(HeapGraph::new(Config::new(100, 400, 2))?);
/// let mut worker = Worker { tasks: OwnedHandle::new(graph.clone())? };
/// let thread = std::thread::spawn(move || worker.tasks.with(|tasks| tasks.insert_vertex(7)));
/// assert!(thread.join().unwrap()?);
/// assert!(graph.handle()?.contains_vertex(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct OwnedHandle {
    // Dropped before the graph that it borrows. Boxed, because a reference inside an argument must
    // stay valid for the whole call, and a call that takes `Self` may free the graph.
    handle: Box<Handle<'static>>,
    graph: Arc<HeapGraph>,
}

impl OwnedHandle {
    /// Takes one of the graph's handles, until this is dropped.
    ///
    /// # Errors
    ///
    /// If all are in use.
    #[expect(unsafe_code)]
    pub fn new(graph: Arc<HeapGraph>) -> Result<Self, NoFreeHandle> {
        // SAFETY: our share keeps the graph alive, in place and never exclusively borrowed until the
        // handle has been dropped. Only `with` lends the handle out, and it hides the `'static`.
        let handle = unsafe { &*Arc::as_ptr(&graph) }.handle()?;
        Ok(Self { handle: Box::new(handle), graph })
    }

    /// Lends the handle to `work`, at no cost.
    ///
    /// A plain `&mut Handle` would let the handle be swapped out, and outlive its graph. Inside a
    /// closure it cannot pass to another owner:
    ///
    /// ```compile_fail,E0521
    /// fn swap(a: &mut txgraph_std::OwnedHandle, b: &mut txgraph_std::OwnedHandle) {
    ///     a.with(|a| b.with(|b| std::mem::swap(a, b)));
    /// }
    /// ```
    ///
    /// Nor can it be taken away:
    ///
    /// ```compile_fail
    /// # use txgraph_std::{Handle, OwnedHandle};
    /// fn take(owner: &mut OwnedHandle, spare: Handle<'static>) -> Handle<'static> {
    ///     owner.with(|handle| std::mem::replace(handle, spare))
    /// }
    /// ```
    #[inline]
    pub fn with<T>(&mut self, work: impl for<'g> FnOnce(&mut Handle<'g>) -> T) -> T {
        work(&mut self.handle)
    }

    /// The graph, from which to take further handles.
    ///
    /// ```
    /// # use txgraph_std::{Config, HeapGraph, OwnedHandle};
    /// let first = OwnedHandle::new(HeapGraph::new(Config::new(100, 400, 2))?.into())?;
    /// let second = OwnedHandle::new(first.graph().clone())?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn graph(&self) -> &Arc<HeapGraph> {
        &self.graph
    }
}

impl fmt::Debug for OwnedHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnedHandle").field("stats", &self.handle.stats()).finish_non_exhaustive()
    }
}
