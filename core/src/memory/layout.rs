//! Where everything is, and how much of it there must be. `docs/memory.md` explains the reserves.

use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::{FixedDomain, HAZARDS};

use super::Addr;
use super::state::PAYLOAD_LIMIT;
use crate::{BuildError, Config, Endpoints};

// All sizes are in words.
pub(crate) const CACHE_LINE: u32 = 16;

/// Of an edge MDList.
pub(crate) const DIMENSIONS: u32 = 8;
pub(crate) const MAX_DIMENSIONS: usize = if cfg!(feature = "tuning") { 32 } else { 8 };

pub(crate) const MAX_HANDLES: usize = 4096;
pub(crate) const MAX_OPS: usize = 4096;
/// A link has 30 bits for an address.
const MAX_WORDS: u64 = 1 << 30;

/// The gate's cell, on a line that otherwise stays zero. To a glance, address 0 is then a node with
/// no cell and no successor.
pub(crate) const GATE: Addr = 1;
/// Counts vertex deletions in a graph with checked endpoints.
pub(crate) const DELETIONS: Addr = CACHE_LINE;
const DESCRIPTORS: Addr = 2 * CACHE_LINE;

/// A cell: its state, then its value.
const CELL: u32 = 2;
/// A list's head: the root link, then the change counter.
pub(crate) const HEAD: u32 = 2;
/// A node before its children: header, key, link to the cell.
pub(crate) const NODE_FIELDS: u32 = 3;
const LIST_NODE: u32 = NODE_FIELDS + 1;

pub(crate) const DESCRIPTOR_FIELDS: u32 = 11;
pub(crate) const CLAIM: u32 = 4;
pub(crate) const READ: u32 = 2;
/// An op reads at most two words for each list entry that it could write.
const READS_PER_WRITE: u32 = 2;
/// The gate, read for room and again to commit.
const GATE_READS: u32 = 2;
pub(crate) const WRITE: u32 = 9;

/// A handle's block before its caches: whether it is taken, and how many sweeps it lists.
const BLOCK_FIELDS: u32 = 2;

/// Caches and retired lists grow by a slot for each this many vertices and edges per handle. One
/// spare word per vertex and edge pays for that, and for the bitmaps.
const ITEMS_PER_BATCH_SLOT: u32 = 80;
const MAX_BATCH: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SlotKind {
    /// The state and value of an edge, or of a vertex's value.
    Cell,
    /// One life of a vertex: a header, its cell, and the heads of its lists.
    Vertex,
    /// A node of a one-dimensional list.
    ListNode,
    /// A node of an edge MDList.
    EdgeNode,
}

impl SlotKind {
    /// In address order.
    pub(crate) const ALL: [Self; 4] = [Self::Cell, Self::Vertex, Self::ListNode, Self::EdgeNode];

    const fn stride(self, endpoints: Endpoints, dimensions: u32) -> u32 {
        match self {
            Self::Cell => CELL,
            // A checked vertex adds its incoming list, and its key for those who sweep it.
            Self::Vertex => 2 + 2 * HEAD + if endpoints.are_checked() { HEAD + 1 } else { 0 },
            Self::ListNode => LIST_NODE,
            Self::EdgeNode => NODE_FIELDS + dimensions,
        }
    }

    /// How many slots of this kind a graph needs.
    const fn demand(self, endpoints: Endpoints) -> Rates {
        let halves = endpoints.halves();
        // Per handle: parked beside the hazards that can name this kind, and in hand during one
        // insertion or unlinking.
        let (vertex, edge, op, parked, in_hand) = match self {
            // A deleted vertex keeps its value while a sweep holds a full write set of edges.
            Self::Cell => (1, halves, halves + 1, 1, 1),
            Self::Vertex => (1, 0, 1, 2, 1),
            Self::ListNode => (2, 0, 2, 3, 1),
            Self::EdgeNode => (0, halves, halves, HAZARDS as u32, 2),
        };
        Rates { fixed: 0, vertex, edge, handle: parked + in_hand, op }
    }
}

/// A quantity that is linear in each capacity.
#[derive(Clone, Copy)]
pub(crate) struct Rates {
    pub(crate) fixed: u32,
    pub(crate) vertex: u32,
    pub(crate) edge: u32,
    pub(crate) handle: u32,
    /// Per handle and op.
    pub(crate) op: u32,
}

impl Rates {
    /// The sizing formula, in words. It bounds what [`Layout::new`] places.
    pub(crate) const fn of(endpoints: Endpoints) -> Self {
        Self::with_dimensions(endpoints, DIMENSIONS)
    }

    const fn with_dimensions(endpoints: Endpoints, dimensions: u32) -> Self {
        let halves = endpoints.halves();
        let spare = dimensions.div_ceil(DIMENSIONS);
        let padding = CACHE_LINE - 1;
        let descriptor = DESCRIPTOR_FIELDS + CLAIM + GATE_READS * READ + padding;
        let block = BLOCK_FIELDS + 4 * Cache::words(1) as u32 + padding;
        let mut words = Self {
            // Aligning the buffer, the bitmaps' last words, and aligning the buckets.
            fixed: DESCRIPTORS + padding + 4 + padding,
            vertex: HEAD + spare,
            edge: halves * spare,
            // The last terms are the reserve's bits in the bitmaps.
            handle: 2 * descriptor + block + (2 * HAZARDS as u32 + 2 + padding) + 1,
            op: halves * (2 * (CLAIM + READS_PER_WRITE * READ) + WRITE + 1) + 1,
        };
        let mut index = 0;
        while index < SlotKind::ALL.len() {
            let kind = SlotKind::ALL[index];
            let (stride, slots) = (kind.stride(endpoints, dimensions), kind.demand(endpoints));
            words.vertex += stride * slots.vertex;
            words.edge += stride * slots.edge;
            // A cache and a retired list, at the smallest batch.
            words.handle += stride * (slots.handle + 2);
            words.op += stride * slots.op;
            index += 1;
        }
        words
    }

    const fn total(self, config: &Config) -> u64 {
        let per_handle = self.handle as u64 + self.op as u64 * config.max_ops() as u64;
        self.fixed as u64
            + self.vertex as u64 * config.vertices() as u64
            + self.edge as u64 * config.edges() as u64
            + per_handle * config.handles() as u64
    }
}

/// One pool.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub(crate) start: Addr,
    pub(crate) stride: u32,
    pub(crate) slots: u32,
    pub(crate) bitmap: Addr,
}

impl Region {
    #[inline]
    pub(crate) const fn addr(&self, index: u32) -> Addr {
        self.start + index * self.stride
    }

    #[inline]
    pub(crate) const fn index(&self, addr: Addr) -> u32 {
        (addr - self.start) / self.stride
    }
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) config: Config,
    /// The size of each cache and retired list.
    pub(crate) batch: u8,
    /// The most list entries that a transaction writes.
    pub(crate) max_writes: u32,
    /// The most reads that a descriptor holds.
    pub(crate) max_reads: u32,
    pub(crate) hazards: Addr,
    pub(crate) buckets: Addr,
    pub(crate) bucket_count: u32,
    descriptor_stride: u32,
    blocks: Addr,
    block_stride: u32,
    /// Offset of the write set in a block.
    block_writes: u32,
    regions: [Region; 4],
    end: u32,
    words: u32,
}

impl Layout {
    pub(crate) const fn new(config: Config) -> Result<Self, BuildError> {
        let (endpoints, dimensions) = (config.endpoints(), config.dimensions());
        if !matches!((config.handles(), config.max_ops()), (1..=MAX_HANDLES, 1..=MAX_OPS))
            || !matches!(dimensions, 2 | 4 | 8 | 16 | 32)
            || config.vertices() as u64 >= MAX_WORDS
            || config.edges() as u64 >= MAX_WORDS
        {
            return Err(BuildError::ImpossibleCapacity);
        }
        let words = Rates::with_dimensions(endpoints, dimensions).total(&config);
        let words = words.next_multiple_of(CACHE_LINE as u64);
        if words >= MAX_WORDS || words > isize::MAX as u64 / 4 {
            return Err(BuildError::ImpossibleCapacity);
        }

        let handles = config.handles() as u32;
        let items = (config.vertices() + config.edges()) as u32;
        let batch = 1 + items / (ITEMS_PER_BATCH_SLOT * handles);
        let batch = if batch < MAX_BATCH { batch } else { MAX_BATCH } as u8;
        let max_writes = endpoints.halves() * config.max_ops() as u32;
        let max_reads = READS_PER_WRITE * max_writes + GATE_READS;

        // One more claim, for the gate.
        let descriptor = DESCRIPTOR_FIELDS + (max_writes + 1) * CLAIM + max_reads * READ;
        let descriptor_stride = descriptor.next_multiple_of(CACHE_LINE);
        let blocks = DESCRIPTORS + 2 * handles * descriptor_stride;
        let block_writes = BLOCK_FIELDS + max_writes + 4 * Cache::words(batch as usize) as u32;
        let block_stride = (block_writes + max_writes * WRITE).next_multiple_of(CACHE_LINE);
        let hazards = blocks + handles * block_stride;

        let mut end = hazards + handles * FixedDomain::words_each(batch) as u32;
        let mut regions = [Region { start: 0, stride: 0, slots: 0, bitmap: 0 }; 4];
        let mut index = 0;
        while index < regions.len() {
            let kind = SlotKind::ALL[index];
            let slots = kind.demand(endpoints).total(&config) as u32 + 2 * batch as u32 * handles;
            let stride = kind.stride(endpoints, dimensions);
            regions[index] = Region { start: 0, stride, slots, bitmap: end };
            end += Pool::words(slots) as u32;
            index += 1;
        }

        let buckets = end.next_multiple_of(CACHE_LINE);
        let bucket_count = if config.vertices() == 0 { 1 } else { config.vertices() as u32 };
        end = buckets + bucket_count * HEAD;
        index = 0;
        while index < regions.len() {
            regions[index].start = end;
            end = regions[index].addr(regions[index].slots);
            index += 1;
        }
        assert!((end + CACHE_LINE - 1) as u64 <= words, "the formula bounds the layout");
        // A forwarded cell names its successor in a state's payload.
        if regions[SlotKind::ListNode as usize].start > PAYLOAD_LIMIT {
            return Err(BuildError::ImpossibleCapacity);
        }

        Ok(Self {
            config,
            batch,
            max_writes,
            max_reads,
            hazards,
            buckets,
            bucket_count,
            descriptor_stride,
            blocks,
            block_stride,
            block_writes,
            regions,
            end,
            words: words as u32,
        })
    }

    /// The words in use.
    #[inline]
    pub(crate) const fn end(&self) -> usize {
        self.end as usize
    }

    /// The words that the sizing formula asks for.
    pub(crate) const fn words(&self) -> usize {
        self.words as usize
    }

    pub(crate) const fn bytes(&self) -> usize {
        self.words() * 4
    }

    #[inline]
    pub(crate) const fn endpoints(&self) -> Endpoints {
        self.config.endpoints()
    }

    #[inline]
    pub(crate) const fn handles(&self) -> u32 {
        self.config.handles() as u32
    }

    /// Each handle owns one descriptor and pins at most one other.
    #[inline]
    pub(crate) const fn descriptors(&self) -> u32 {
        2 * self.handles()
    }

    #[inline]
    pub(crate) const fn descriptor(&self, index: u32) -> Addr {
        DESCRIPTORS + index * self.descriptor_stride
    }

    /// A handle's block. Its first word says whether the handle is taken.
    #[inline]
    pub(crate) const fn block(&self, handle: u32) -> Addr {
        self.blocks + handle * self.block_stride
    }

    /// A block's list of vertices to sweep: a length, then a word for each write.
    #[inline]
    pub(crate) const fn sweeps(&self, block: Addr) -> Addr {
        block + 1
    }

    #[inline]
    pub(crate) const fn cache(&self, block: Addr, kind: SlotKind) -> Addr {
        let before = kind as u32 * Cache::words(self.batch as usize) as u32;
        block + BLOCK_FIELDS + self.max_writes + before
    }

    #[inline]
    pub(crate) const fn writes(&self, block: Addr) -> Addr {
        block + self.block_writes
    }

    #[inline]
    pub(crate) const fn region(&self, kind: SlotKind) -> &Region {
        &self.regions[kind as usize]
    }

    /// The kind of the slot that contains `addr`.
    #[inline]
    pub(crate) fn kind_of(&self, addr: Addr) -> SlotKind {
        let later = self.regions[1..].iter().filter(|region| addr >= region.start).count();
        SlotKind::ALL[later % SlotKind::ALL.len()]
    }
}
