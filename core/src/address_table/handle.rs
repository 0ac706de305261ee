//! The table's calls, as transactions on its graph.
//!
//! - An address is an edge, with its id as the value. Its two halves give the source and the target.
//! - The value of vertex `id` is that source while the id is in use, and otherwise names the next
//!   free id. The value of vertex `capacity` is the first free id, or `capacity` if there is none.
//!
//! One use has the edges and the other the values, so a vertex can serve both.

use core::fmt;

use crate::{Config, Error, Handle, Op, Reason, Transaction};

/// An intern can add three vertices and an edge, and set two values.
pub(super) const MAX_OPS: usize = 6;
/// The most calls that either transaction makes.
const CALLS: usize = 9;

/// Each address may take its id's vertex, a source and an edge.
pub(super) const fn config(capacity: usize, handles: usize) -> Config {
    Config::new(capacity.saturating_mul(2).saturating_add(1), capacity, handles)
        .with_max_ops(MAX_OPS)
}

/// One thread's, core's or interrupt level's access to an [`AddressTable`](crate::AddressTable) of
/// any kind and size.
///
/// Each call takes effect at one instant, and none waits, allocates or gives up. Looking up an
/// address or an id takes constant expected time. Calls that give out or release ids take turns at
/// one list of free ids.
///
/// # Ids and vertices
///
/// The table and your graph change in separate transactions, so keep to this order:
///
/// 1. **Intern, then insert the vertex.** Every caller inserts it, because a racing caller that got
///    the same id may not have done so yet.
/// 2. **Remove the vertex, then release the address.** The other way round, a new address can get
///    the id while the old vertex is there, inherit its edges, and then lose it. Declare the graph
///    [`Directed`](crate::Endpoints::Directed), so that incoming edges go with the vertex.
/// 3. **Release as you would free:** when nobody else is using the address, and before its memory
///    can be reused. Ids are not counted, so one release undoes any number of interns.
///
/// An id that you hold without keeping its address alive, as one in a [`Cycle`](crate::Cycle) may be,
/// can come to name nothing, or another address.
///
/// ```
/// use txgraph::{StaticAddressTable, StaticGraph, endpoints::Directed};
///
/// static IDS: StaticAddressTable<32, 2> = StaticAddressTable::new();
/// static ORDER: StaticGraph<32, 64, 2, Directed> = StaticGraph::new();
/// let (mut ids, mut order) = (IDS.handle()?, ORDER.handle()?);
/// let lock = 0xffff_8880_0123_4000;
///
/// // Whenever the lock is taken:
/// order.insert_vertex(ids.intern(lock)?)?;
///
/// // When it is destroyed:
/// if let Some(id) = ids.id(lock) {
///     order.remove_vertex(id);
///     ids.release(lock);
/// }
/// # assert_eq!((order.vertex_count()?, ids.id(lock)), (0, None));
/// # Ok::<(), txgraph::Error>(())
/// ```
pub struct AddressHandle<'t> {
    graph: Handle<'t>,
}

impl<'t> AddressHandle<'t> {
    pub(super) fn new(graph: Handle<'t>) -> Self {
        Self { graph }
    }

    /// The address's id, which it is given if it has none. Racing callers get the same id.
    ///
    /// ```
    /// # static TABLE: txgraph::StaticAddressTable<8, 1> = txgraph::StaticAddressTable::new();
    /// # let mut table = TABLE.handle()?;
    /// let id = table.intern(0x1_0000_1000)?;
    /// assert_eq!(table.intern(0x1_0000_1000)?, id);
    /// assert_ne!(table.intern(0x2_0000_1000)?, id);
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `VerticesFull` if the address is new and every id is in use.
    pub fn intern(&mut self, address: u64) -> Result<u32, Error> {
        if let Some(id) = self.id(address) {
            return Ok(id);
        }
        let ((source, target), free) = (edge_of(address), self.free_ids());
        self.transact(&mut |tx| {
            if let Some(id) = tx.edge_value(source, target)? {
                return Ok(id);
            }
            let id = free.pop(tx)?;
            store(tx, id, source)?;
            tx.insert_vertex(source)?;
            tx.apply(Op::InsertEdgeWith(source, target, id))?;
            Ok(id)
        })
    }

    /// The address's id, if it has one.
    ///
    /// ```
    /// # static TABLE: txgraph::StaticAddressTable<8, 1> = txgraph::StaticAddressTable::new();
    /// # let mut table = TABLE.handle()?;
    /// let id = table.intern(0x1000)?;
    /// assert_eq!((table.id(0x1000), table.id(0x2000)), (Some(id), None));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn id(&mut self, address: u64) -> Option<u32> {
        let (source, target) = edge_of(address);
        self.graph.edge_value(source, target)
    }

    /// The address that has this id, if any.
    ///
    /// ```
    /// # static TABLE: txgraph::StaticAddressTable<8, 1> = txgraph::StaticAddressTable::new();
    /// # let mut table = TABLE.handle()?;
    /// let id = table.intern(u64::MAX)?;
    /// assert_eq!(table.address(id), Some(u64::MAX));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn address(&mut self, id: u32) -> Option<u64> {
        // No transaction is needed. Any edge with this value was the answer at some instant, and
        // the search misses only if the id was free at some instant.
        let source = self.graph.vertex_value(id)?;
        let (target, _) = self.graph.iter_neighbors(source).find(|&(_, value)| value == id)?;
        Some(address_of(source, target))
    }

    /// Forgets the address, and returns the id that it had. The next intern may reuse that id, so
    /// [remove its vertex first](AddressHandle#ids-and-vertices).
    ///
    /// ```
    /// # static TABLE: txgraph::StaticAddressTable<8, 1> = txgraph::StaticAddressTable::new();
    /// # let mut table = TABLE.handle()?;
    /// let id = table.intern(0x1000)?;
    /// assert_eq!(table.release(0x1000), Some(id));
    /// assert_eq!((table.release(0x1000), table.address(id)), (None, None));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn release(&mut self, address: u64) -> Option<u32> {
        const UNKNOWN: Error = Error::Aborted(Reason::EdgeMissing);
        let ((source, target), free) = (edge_of(address), self.free_ids());
        let released = self.transact(&mut |tx| {
            let id = tx.edge_value(source, target)?.ok_or(UNKNOWN)?;
            tx.remove_edge(source, target)?;
            if source > free.capacity && tx.next_neighbor(source, 0)?.is_none() {
                tx.remove_vertex(source)?;
            }
            free.push(tx, id)?;
            Ok(id)
        });
        debug_assert!(matches!(released, Ok(_) | Err(UNKNOWN)), "a release needs no room");
        released.ok()
    }

    fn free_ids(&self) -> FreeIds {
        FreeIds { capacity: self.graph.config().edges() as u32 }
    }

    /// The body is `dyn`, so that firmware holds one copy of the retry loop.
    fn transact(
        &mut self,
        body: &mut dyn FnMut(&mut Transaction<'_, 't>) -> Result<u32, Error>,
    ) -> Result<u32, Error> {
        self.graph.transact(&mut [0; Transaction::scratch_words(CALLS)], body)
    }
}

impl fmt::Debug for AddressHandle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AddressHandle").finish_non_exhaustive()
    }
}

/// A stack. Each id holds how many ids to skip to reach the next, so an empty graph lists them all.
#[derive(Clone, Copy)]
struct FreeIds {
    capacity: u32,
}

impl FreeIds {
    fn pop(self, tx: &mut Transaction<'_, '_>) -> Result<u32, Error> {
        let id = load(tx, self.capacity)?;
        if id == self.capacity {
            return Err(Reason::VerticesFull.into());
        }
        let next = load(tx, id)?.wrapping_add(id + 1);
        store(tx, self.capacity, next)?;
        Ok(id)
    }

    fn push(self, tx: &mut Transaction<'_, '_>, id: u32) -> Result<(), Error> {
        let next = load(tx, self.capacity)?;
        tx.set_vertex_value(id, next.wrapping_sub(id + 1))?;
        tx.set_vertex_value(self.capacity, id)
    }
}

fn load(tx: &mut Transaction<'_, '_>, vertex: u32) -> Result<u32, Error> {
    Ok(tx.vertex_value(vertex)?.unwrap_or(0))
}

fn store(tx: &mut Transaction<'_, '_>, vertex: u32, value: u32) -> Result<(), Error> {
    tx.insert_vertex(vertex)?;
    tx.set_vertex_value(vertex, value)
}

/// Odd, so that addresses that differ only in their high halves never share a source.
const SPREAD: u32 = 0x9E37_79B1;

fn edge_of(address: u64) -> (u32, u32) {
    let high = (address >> u32::BITS) as u32;
    (address as u32 ^ high.wrapping_mul(SPREAD), high)
}

fn address_of(source: u32, high: u32) -> u64 {
    u64::from(high) << u32::BITS | u64::from(source ^ high.wrapping_mul(SPREAD))
}
