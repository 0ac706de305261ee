//! Where everything is, and how much of it there must be. `docs/memory.md` explains the reserves.

use core::ops::Range;

use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::FixedDomain;

use super::Addr;
use super::node::MIN_FILL;
use crate::{BuildError, Config, Endpoints};

// All sizes are in words.
pub(crate) const LINE: u32 = 16;
const CELL: u32 = 3;
/// A root link and its change counter.
pub(crate) const BUCKET: u32 = 2;
/// What one key of a long list can take: its share of a thin run and of a directory.
const KEY: u32 = 2 * LINE / MIN_FILL as u32;

const MAX_HANDLES: usize = 4096;
const MAX_OPS: usize = 4096;
/// A link has 30 bits for an address.
const MAX_WORDS: u64 = if usize::BITS > 32 { 1 << 30 } else { 1 << 29 };
const MAX_BATCH: u8 = 32;

// The first line is seldom written. Its other words stay zero, so it reads as
// an empty run, and as a vertex without edges.
pub(crate) const GATE: Addr = 1;
/// The high part of the clock.
pub(crate) const ERA: Addr = 3;
/// The low part of the latest instant that a reader has taken.
pub(crate) const LATEST_INSTANT: Addr = 4;
/// With checked endpoints: a change counter of deletions, and how many handles are sweeping.
pub(crate) const DELETIONS: Addr = LINE;
pub(crate) const SWEEPERS: Addr = LINE + 1;
/// Roughly how many slots are kept for readers of the past.
pub(crate) const KEPT: Addr = LINE + 2;
pub(crate) const LINES: Addr = 2 * LINE;

// A handle's block: whether it is taken, and then these.
pub(crate) const DESCRIPTOR: u32 = 16;
pub(crate) const CLAIM: u32 = 9;
pub(crate) const WRITE: u32 = CLAIM + 5;
pub(crate) const READ: u32 = 8;
/// The most nodes that one split or join replaces, and the list's root.
pub(crate) const SHAPE_CLAIMS: u32 = 6;
pub(crate) const BLOCK_DESCRIPTOR: u32 = 1;
pub(crate) const BLOCK_CEILINGS: u32 = BLOCK_DESCRIPTOR + DESCRIPTOR;
pub(crate) const BLOCK_READER: u32 = BLOCK_CEILINGS + 2;
pub(crate) const BLOCK_SHAPE: u32 = BLOCK_READER + 3;
const BLOCK_CACHES: u32 = BLOCK_SHAPE + SHAPE_CLAIMS * CLAIM;

/// Beside each slot of a graph with history.
pub(crate) const STAMP: u32 = 4;
/// How many times the graph's own size each level of history adds.
pub(crate) const HISTORY_FACTOR: usize = 2;

/// What a handle can hold beyond its transaction, with the smallest cache: a split or join, and
/// what is parked beside its two hazard pointers.
const LINES_PER_HANDLE: u32 = 9;
const CELLS_PER_HANDLE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SlotKind {
    /// A run or a directory.
    Line,
    /// One life of a vertex.
    Vertex,
    /// A run of one key.
    Cell,
}

impl SlotKind {
    /// In address order.
    pub(crate) const ALL: [Self; 3] = [Self::Line, Self::Vertex, Self::Cell];
}

const fn vertex_words(endpoints: Endpoints) -> u32 {
    4 * endpoints.halves()
}

/// The words for each op's writes and read. The two share them.
const fn plan_words(endpoints: Endpoints) -> u32 {
    if endpoints.are_checked() { 2 * WRITE + 6 } else { WRITE + READ }
}

/// The sizing formula, in words. It bounds what [`Layout::new`] places.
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
    pub(crate) const fn of(endpoints: Endpoints) -> Self {
        let (halves, vertex) = (endpoints.halves(), vertex_words(endpoints));
        let slots = LINES_PER_HANDLE * LINE + CELLS_PER_HANDLE * CELL + vertex;
        let block = BLOCK_CACHES + 3 * Cache::words(1) as u32 + LINE - 1;
        Self {
            // Alignment, and rounding up the buckets, lines and bitmaps.
            fixed: LINES + (LINE - 1) + (BUCKET + LINE + 3),
            // The last term is for its share of a bucket, the bitmaps and the batch.
            vertex: vertex + CELL + KEY + (5 - halves),
            edge: halves * (KEY + CELL) + (halves - 1),
            // The last terms are two tickets, and the bitmaps.
            handle: slots + block + FixedDomain::words_each(1) as u32 + 2 + 1,
            // The last terms are the list of dead vertices, and the bitmaps.
            op: halves * (LINE + KEY + CELL) + vertex + plan_words(endpoints) + 1 + 1,
        }
    }

    const fn total(self, config: &Config) -> u64 {
        let per_handle = self.handle as u64 + self.op as u64 * config.max_ops() as u64;
        let words = self.fixed as u64
            + self.vertex as u64 * config.vertices() as u64
            + self.edge as u64 * config.edges() as u64
            + per_handle * config.handles() as u64;
        words.next_multiple_of(LINE as u64)
    }
}

/// One pool.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub(crate) start: Addr,
    pub(crate) slots: u32,
    pub(crate) bitmap: Addr,
    /// With history: a bitmap of the kept slots, followed by every slot's stamp.
    pub(crate) history: Addr,
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) config: Config,
    /// How many slots a handle retires between scans. Its caches hold up to twice as many.
    pub(crate) batch: u8,
    pub(crate) hazards: Addr,
    pub(crate) tickets: Addr,
    pub(crate) buckets: Addr,
    pub(crate) bucket_count: u32,
    blocks: Addr,
    block_stride: u32,
    cache_words: u32,
    regions: [Region; 3],
    end: u32,
    words: u32,
}

impl Layout {
    pub(crate) const fn new(config: Config) -> Result<Self, BuildError> {
        match Self::words_for(&config, config.history() as usize) {
            Some(words) if words < MAX_WORDS => Ok(Self::within(config, words)),
            _ => Err(BuildError::ImpossibleCapacity),
        }
    }

    /// With as much history as this many words hold, and links can address.
    pub(crate) const fn with_spare(config: Config, words: usize) -> Result<Self, BuildError> {
        let (layout, words, most) = (Self::new(config), words as u64, MAX_WORDS - LINE as u64);
        match (&layout, Self::words_for(&config, config.history() as usize + 1)) {
            (Ok(own), Some(_)) if words >= most && most > own.words as u64 => {
                Ok(Self::within(config, most))
            }
            (Ok(_), Some(least)) if words >= least => Ok(Self::within(config, words)),
            _ => layout,
        }
    }

    const fn words_for(config: &Config, history: usize) -> Option<u64> {
        if !matches!((config.handles(), config.max_ops()), (1..=MAX_HANDLES, 1..=MAX_OPS))
            || (config.vertices() | config.edges() | history) as u64 >= MAX_WORDS
            || history > 0 && !cfg!(feature = "history")
        {
            return None;
        }
        let copies = 1 + HISTORY_FACTOR as u64 * history as u64;
        Rates::of(config.endpoints()).total(config).checked_mul(copies)
    }

    /// What the formula leaves over goes to the batch, and what is beyond it to history. From the
    /// second level on, the batch may take half, since many handles make its scans long.
    const fn within(config: Config, words: u64) -> Self {
        let (own, mut batch) = (Rates::of(config.endpoints()).total(&config), MAX_BATCH);
        let for_batch = own + words.saturating_sub(own * (1 + HISTORY_FACTOR as u64)) / 2;
        let mut layout = loop {
            match Self::place(config, batch, None, for_batch) {
                Some(layout) => break layout,
                None if batch > 1 => batch /= 2,
                None => panic!("the formula bounds the layout"),
            }
        };
        let (mut least, mut most) = (0, if words > own { 16 * words / own } else { 0 });
        while cfg!(feature = "history") && least < most {
            let spare = (least + most) / 2;
            match Self::place(config, batch, Some(spare), words) {
                Some(larger) => (layout, least) = (larger, spare + 1),
                None => most = spare,
            }
        }
        layout.words = words as u32;
        layout
    }

    /// The slots of each kind that the capacities and the reserves need.
    const fn demand(config: &Config, buckets: u64, batch: u64) -> [u64; 3] {
        let (halves, handles) = (config.endpoints().halves() as u64, config.handles() as u64);
        let (vertices, entries) = (config.vertices() as u64, halves * config.edges() as u64);
        let (ops, line, key) = (handles * config.max_ops() as u64, LINE as u64, KEY as u64);
        let lists = halves * (vertices + ops);
        let shares = key * (vertices + entries + halves * ops) + (line - key) * buckets;
        let (cached, retired) = (2 * (batch - 1), batch - 1);
        [
            shares.div_ceil(line)
                + halves * ops
                + handles * (LINES_PER_HANDLE as u64 + cached + retired),
            vertices + ops + handles * (1 + cached),
            vertices
                + if lists < entries { lists } else { entries }
                + halves * ops
                + handles * (CELLS_PER_HANDLE as u64 + cached + retired),
        ]
    }

    /// `spare` is the room for history, in sixteenths of each pool.
    const fn place(config: Config, batch: u8, spare: Option<u64>, words: u64) -> Option<Self> {
        let (endpoints, handles) = (config.endpoints(), config.handles() as u64);
        let bucket_count = 1 + config.vertices() as u32 / (2 + endpoints.halves());
        let mut slots = Self::demand(&config, bucket_count as u64, batch as u64);
        if let Some(spare) = spare {
            let [lines, vertices, cells] = slots;
            // Any list may be left with an empty cell.
            let empties = endpoints.halves() as u64 * vertices + bucket_count as u64;
            slots = [lines, vertices, cells + empties];
            slots[0] += lines * spare / 16;
            slots[1] += vertices * spare / 16;
            slots[2] += cells * spare / 16;
        }

        let cache_words = Cache::words(2 * batch as usize - 1) as u32;
        let plan = config.max_ops() as u32 * (1 + plan_words(endpoints));
        let block_stride = (BLOCK_CACHES + 3 * cache_words + plan).next_multiple_of(LINE);
        // What must start on a line comes first.
        let blocks = LINES as u64 + slots[0] * LINE as u64;
        let hazards = blocks + handles * block_stride as u64;
        let vertices = hazards + handles * FixedDomain::words_each(batch) as u64;
        let buckets = vertices + slots[1] * vertex_words(endpoints) as u64;
        let tickets = buckets + (bucket_count * BUCKET) as u64;
        let cells = tickets + 2 * handles;
        let mut end = cells + slots[2] * CELL as u64;

        let starts = [LINES as u64, vertices, cells];
        let mut regions = [Region { start: 0, slots: 0, bitmap: 0, history: 0 }; 3];
        let mut index = 0;
        while index < regions.len() {
            let (start, count) = (starts[index] as u32, slots[index] as u32);
            regions[index] = Region { start, slots: count, bitmap: end as u32, history: 0 };
            end += Pool::words(count) as u64;
            if spare.is_some() {
                regions[index].history = end as u32;
                end += Pool::words(count) as u64 + STAMP as u64 * slots[index];
            }
            index += 1;
        }
        if end + (LINE - 1) as u64 > words {
            return None;
        }
        Some(Self {
            config,
            batch,
            hazards: hazards as u32,
            tickets: tickets as u32,
            buckets: buckets as u32,
            bucket_count,
            blocks: blocks as u32,
            block_stride,
            cache_words,
            regions,
            end: end as u32,
            words: words as u32,
        })
    }

    /// The words in use.
    #[inline(always)]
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

    #[inline(always)]
    pub(crate) const fn endpoints(&self) -> Endpoints {
        self.config.endpoints()
    }

    #[inline(always)]
    pub(crate) const fn handles(&self) -> u32 {
        self.config.handles() as u32
    }

    #[inline(always)]
    pub(crate) const fn has_history(&self) -> bool {
        cfg!(feature = "history") && self.regions[0].history != 0
    }

    /// A handle's block. Its first word says whether the handle is taken.
    #[inline(always)]
    pub(crate) const fn block(&self, handle: u32) -> Addr {
        self.blocks + handle * self.block_stride
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = Addr> {
        (0..self.handles()).map(|handle| self.block(handle))
    }

    pub(crate) const fn buckets(&self) -> Range<Addr> {
        self.buckets..self.tickets
    }

    /// Where a block's cache is, and its length.
    #[inline(always)]
    pub(crate) const fn cache(&self, block: Addr, kind: SlotKind) -> (Addr, u32) {
        (block + BLOCK_CACHES + kind as u32 * self.cache_words, self.cache_words)
    }

    /// A block's list of dead vertices: a word for each op.
    #[inline(always)]
    pub(crate) const fn dead_list(&self, block: Addr) -> Addr {
        block + BLOCK_CACHES + 3 * self.cache_words
    }

    /// The rest of a block, for its transaction's writes and reads.
    #[inline(always)]
    pub(crate) const fn plan(&self, block: Addr) -> (Addr, u32) {
        let start = self.dead_list(block) + self.config.max_ops() as u32;
        (start, block + self.block_stride - start)
    }

    #[inline(always)]
    pub(crate) const fn region(&self, kind: SlotKind) -> &Region {
        &self.regions[kind as usize]
    }

    #[inline(always)]
    pub(crate) const fn slot(&self, kind: SlotKind, index: u32) -> Addr {
        let stride = match kind {
            SlotKind::Line => LINE,
            SlotKind::Vertex => vertex_words(self.endpoints()),
            SlotKind::Cell => CELL,
        };
        self.region(kind).start + index * stride
    }

    /// The pool and the index of the slot at `addr`.
    #[inline(always)]
    pub(crate) const fn locate(&self, addr: Addr) -> (SlotKind, u32) {
        let [_, vertices, cells] = &self.regions;
        if addr < self.blocks {
            (SlotKind::Line, (addr - LINES) / LINE)
        } else if addr < cells.start {
            (SlotKind::Vertex, (addr - vertices.start) >> (1 + self.endpoints().halves()))
        } else {
            (SlotKind::Cell, (addr - cells.start) / CELL)
        }
    }

    /// The directory that holds a link, or zero for a list's root and for the gate.
    #[inline(always)]
    pub(crate) const fn directory_of(&self, link: Addr) -> Addr {
        if link < self.blocks { link & !(LINE - 1) } else { 0 }
    }
}
