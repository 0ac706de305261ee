//! A copy of a whole graph.

use txgraph::{Endpoints, Error, Handle, Transaction};

/// How many vertices [`Transaction::prefetch_neighbors`] serves at a time.
const PREFETCHED: usize = 16;

/// Room for new vertices that even the copy of an empty graph starts with.
const SPARE_VERTICES: usize = 64;

/// All of a graph's vertices, edges and values as they were at one instant.
///
/// ```
/// use txgraph_std::{Config, HeapGraph, Op::*, Snapshot};
///
/// let graph = HeapGraph::new(Config::new(8, 8, 1))?;
/// let mut handle = graph.handle()?;
/// handle.execute(&[InsertVertex(1), InsertEdge(1, 2), SetEdge(1, 2, 40)])?;
///
/// let snapshot = Snapshot::take(&mut handle)?;
/// assert!(snapshot.edges().eq([(1, 2, 40)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    endpoints: Endpoints,
    vertices: Vec<(u32, u32)>,
    edges: Vec<(u32, u32, u32)>,
}

impl Snapshot {
    /// Copies the handle's graph in one read-only transaction. Writers can starve it only in a
    /// graph without [history](txgraph#consistency).
    ///
    /// The memory that it takes depends on the graph's contents, and not on its capacity.
    ///
    /// # Errors
    ///
    /// `OutOfMemory` if the allocator refuses, or `TooManyAttempts`.
    pub fn take(handle: &mut Handle<'_>) -> Result<Self, Error> {
        let capacity = handle.config().vertices();
        let count = handle.vertex_count()?;
        // Writers may add vertices before the copy starts.
        let mut room = capacity.min(count + count / 8 + SPARE_VERTICES);
        loop {
            match Self::take_within(handle, room) {
                // The capacity bounds the doublings, so writers cannot keep this up.
                Err(Error::ScratchTooSmall) if room < capacity => room = capacity.min(2 * room),
                outcome => return outcome,
            }
        }
    }

    /// Fails with `ScratchTooSmall` if there are more than `room` vertices.
    fn take_within(handle: &mut Handle<'_>, room: usize) -> Result<Self, Error> {
        let endpoints = handle.config().endpoints();
        // One call lists the vertices, two read each, and two more go with each doubling of a buffer.
        let calls = 1 + 2 * room + 2 * u32::BITS as usize;
        let mut scratch = zeroes(Transaction::scratch_words(calls))?;
        let mut keys = zeroes(room)?;
        let mut neighbors = Vec::new();
        handle.transact(&mut scratch, |tx| {
            let keys = tx.vertices(&mut keys)?;
            let mut vertices = with_capacity(keys.len())?;
            let mut edges = Vec::new();
            for (index, &v) in keys.iter().enumerate() {
                if index % PREFETCHED == 0 {
                    tx.prefetch_neighbors(&keys[index..]);
                }
                vertices.extend(tx.vertex_value(v)?.map(|value| (v, value)));
                let listed = list_neighbors(tx, v, &mut neighbors)?.iter();
                let once = listed.filter(|&&(w, _)| endpoints != Endpoints::Undirected || v <= w);
                edges.try_reserve(once.clone().count()).map_err(|_| Error::OutOfMemory)?;
                edges.extend(once.map(|&(w, value)| (v, w, value)));
            }
            Ok(Self { endpoints, vertices, edges })
        })
    }

    /// The kind of graph that it was taken from.
    pub fn endpoints(&self) -> Endpoints {
        self.endpoints
    }

    /// Each `(vertex, value)`, in ascending order.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = (u32, u32)> {
        self.vertices.iter().copied()
    }

    /// Each `(source, target, value)`, in ascending order. An undirected edge appears once, from its
    /// smaller end.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (u32, u32, u32)> {
        self.edges.iter().copied()
    }

    /// The vertex's value, if the vertex was in the graph.
    pub fn vertex_value(&self, v: u32) -> Option<u32> {
        let at = self.vertices.binary_search_by_key(&v, |&(key, _)| key).ok()?;
        Some(self.vertices[at].1)
    }
}

/// Lists the neighbours of `v` in `buffer`, which at least doubles if it is too short.
fn list_neighbors<'b>(
    tx: &mut Transaction<'_, '_>,
    v: u32,
    buffer: &'b mut Vec<(u32, u32)>,
) -> Result<&'b [(u32, u32)], Error> {
    let len = match tx.neighbors(v, buffer) {
        Err(Error::ScratchTooSmall) => {
            *buffer = zeroes(tx.degree(v)?.max(2 * buffer.len()))?;
            tx.neighbors(v, buffer)?.len()
        }
        listed => listed?.len(),
    };
    Ok(&buffer[..len])
}

/// Unlike `Vec::with_capacity`, this does not end the process if memory is refused.
fn with_capacity<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| Error::OutOfMemory)?;
    Ok(items)
}

fn zeroes<T: Clone + Default>(len: usize) -> Result<Vec<T>, Error> {
    let mut items = with_capacity(len)?;
    items.resize(len, T::default());
    Ok(items)
}
