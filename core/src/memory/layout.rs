//! Where everything is in a graph's memory. All addresses and sizes are in words.
//!
//! In order, it has two lines of shared words, the pool of lines, a *block* of its own for each
//! handle, the hazard pointers, the pools of vertices and of cells, the buckets, the descriptor
//! tags, and each pool's bitmap and history.

use core::ops::Range;

use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::FixedDomain;

use super::Addr;
use super::sizing::{self, BUCKET, CELL, HISTORY_FACTOR, STAMP};
use crate::{BuildError, Config, Endpoints};

/// One cache line.
pub(crate) const LINE: u32 = 16;

const MAX_HANDLES: usize = 4096;
const MAX_OPS: usize = 4096;
/// A link has 30 bits for an address, and a 32-bit target's objects are under 2 GiB.
const MAX_WORDS: u64 = if usize::BITS > 32 { 1 << 30 } else { 1 << 29 };
const MAX_BATCH: u8 = 32;

/// The words that all handles share.
pub(crate) mod shared {
    use super::{Addr, LINE};

    // The first line is seldom written. Its word 0 stays zero, so it reads as a run without keys.
    pub(crate) const GATE: Addr = 1;
    /// The high part of the clock.
    pub(crate) const ERA: Addr = 3;
    /// The low word of the latest snapshot's instant.
    pub(crate) const LATEST_INSTANT: Addr = 4;
    /// With checked endpoints: a change counter of the transactions that end lists.
    pub(crate) const DELETIONS: Addr = LINE;
    /// With checked endpoints: how many handles are ending lists or sweeping them.
    pub(crate) const SWEEPERS: Addr = LINE + 1;
    /// Roughly how many slots have been kept for snapshots since the last collection.
    pub(crate) const KEPT: Addr = LINE + 2;
}
pub(super) const FIRST_SLOT: Addr = 2 * LINE;

/// Offsets in a handle's block. Its caches, its dead list and its log follow these.
pub(crate) mod block {
    use super::sizing;

    /// Whether the handle is in use.
    pub(crate) const IS_TAKEN: u32 = 0;
    pub(crate) const DESCRIPTOR: u32 = IS_TAKEN + 1;
    pub(crate) const ACCOUNT: u32 = DESCRIPTOR + sizing::DESCRIPTOR;
    pub(crate) const READER: u32 = ACCOUNT + sizing::ACCOUNT;
    /// The claims of a split, a join or one step of a sweep.
    pub(crate) const CLAIMS: u32 = READER + sizing::READER;
    pub(super) const CACHES: u32 = CLAIMS + sizing::RESHAPE_CLAIMS * sizing::CLAIM;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SlotKind {
    /// A run or a directory.
    Line,
    /// One incarnation of a vertex.
    Vertex,
    /// A run of one key.
    Cell,
}

impl SlotKind {
    /// In address order.
    pub(crate) const ALL: [Self; 3] = [Self::Line, Self::Vertex, Self::Cell];
}

/// One pool.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub(crate) start: Addr,
    pub(crate) slots: u32,
    pub(crate) bitmap: Addr,
    /// With history: a bitmap of the kept slots, followed by every slot's stamp. Otherwise zero.
    pub(crate) history: Addr,
}

#[derive(Debug)]
pub(crate) struct Layout {
    config: Config,
    batch: u8,
    blocks: Addr,
    block_words: u32,
    cache_words: u32,
    hazards: Addr,
    buckets: Addr,
    bucket_count: u32,
    tags: Addr,
    regions: [Region; 3],
    last_word: Addr,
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
        let words = words as u64;
        let addressable = MAX_WORDS - LINE as u64;
        let as_asked = Self::new(config);
        match (&as_asked, Self::words_for(&config, config.history() as usize + 1)) {
            (Ok(asked), Some(_)) if words >= addressable && addressable > asked.words as u64 => {
                Ok(Self::within(config, addressable))
            }
            (Ok(_), Some(one_more_level)) if words >= one_more_level => {
                Ok(Self::within(config, words))
            }
            _ => as_asked,
        }
    }

    const fn words_for(config: &Config, levels: usize) -> Option<u64> {
        if !matches!((config.handles(), config.max_ops()), (1..=MAX_HANDLES, 1..=MAX_OPS))
            || (config.vertices() | config.edges() | levels) as u64 >= MAX_WORDS
            || levels > 0 && !cfg!(feature = "history")
        {
            return None;
        }
        sizing::formula(config).checked_mul(1 + HISTORY_FACTOR as u64 * levels as u64)
    }

    /// What the formula leaves over goes to the batch, and what is beyond the formula to history.
    const fn within(config: Config, words: u64) -> Self {
        let formula = sizing::formula(&config);
        // From the second level of history on, the batch may take half, since many handles make
        // its scans long.
        let beyond_first_level = words.saturating_sub(formula * (1 + HISTORY_FACTOR as u64));
        let mut batch = MAX_BATCH;
        let mut layout = loop {
            match Self::place(config, batch, None, formula + beyond_first_level / 2) {
                Some(layout) => break layout,
                None if batch > 1 => batch /= 2,
                None => panic!("the formula bounds the layout"),
            }
        };
        // A binary search for the most history that fits.
        let mut least = 0;
        let mut most = if words > formula { 16 * words / formula } else { 0 };
        while cfg!(feature = "history") && least < most {
            let sixteenths = (least + most) / 2;
            if let Some(larger) = Self::place(config, batch, Some(sixteenths), words) {
                layout = larger;
                least = sixteenths + 1;
            } else {
                most = sixteenths;
            }
        }
        layout.words = words as u32;
        layout
    }

    /// Lays a graph out, if it fits in `words`. `history` is in sixteenths of each pool.
    const fn place(config: Config, batch: u8, history: Option<u64>, words: u64) -> Option<Self> {
        let handles = config.handles() as u64;
        let bucket_count = sizing::bucket_count(&config);
        let slots = match history {
            Some(sixteenths) => sizing::slots_with_history(&config, batch as u64, sixteenths),
            None => sizing::slots_needed(&config, batch as u64),
        };
        let cache_words = Cache::words(2 * batch as usize - 1) as u32;
        let op_words = config.max_ops() as u32 * (1 + sizing::log_words(config.endpoints()));
        let block_words = (block::CACHES + 3 * cache_words + op_words).next_multiple_of(LINE);

        // What must start on a cache line comes first.
        let blocks = FIRST_SLOT as u64 + slots[0] * LINE as u64;
        let hazards = blocks + handles * block_words as u64;
        let vertices = hazards + handles * FixedDomain::words_each(batch) as u64;
        let cells = vertices + slots[1] * sizing::vertex_words(config.endpoints()) as u64;
        let buckets = (cells + slots[2] * CELL as u64).next_multiple_of(BUCKET as u64);
        let tags = buckets + (bucket_count * BUCKET) as u64;
        let mut end = tags + 2 * handles;

        let starts = [FIRST_SLOT as u64, vertices, cells];
        let mut regions = [Region { start: 0, slots: 0, bitmap: 0, history: 0 }; 3];
        let mut kind = 0;
        while kind < regions.len() {
            let bitmap_words = Pool::words(slots[kind] as u32) as u64;
            regions[kind].start = starts[kind] as Addr;
            regions[kind].slots = slots[kind] as u32;
            regions[kind].bitmap = end as Addr;
            end += bitmap_words;
            if history.is_some() {
                regions[kind].history = end as Addr;
                end += bitmap_words + STAMP as u64 * slots[kind];
            }
            kind += 1;
        }
        // A search reads any node as a line, even the last cell.
        let last_cell = cells + (slots[2] - 1) * CELL as u64;
        if end < last_cell + LINE as u64 {
            end = last_cell + LINE as u64;
        }
        // `Memory` may skip words to reach a cache line boundary.
        if end + (LINE - 1) as u64 > words {
            return None;
        }
        Some(Self {
            config,
            batch,
            blocks: blocks as Addr,
            block_words,
            cache_words,
            hazards: hazards as Addr,
            buckets: buckets as Addr,
            bucket_count,
            tags: tags as Addr,
            regions,
            last_word: end as Addr - 1,
            words: words as u32,
        })
    }

    #[inline]
    pub(crate) const fn config(&self) -> &Config {
        &self.config
    }

    #[inline]
    pub(crate) const fn endpoints(&self) -> Endpoints {
        self.config.endpoints()
    }

    #[inline]
    pub(crate) const fn handles(&self) -> u32 {
        self.config.handles() as u32
    }

    #[inline]
    pub(crate) const fn max_ops(&self) -> u32 {
        self.config.max_ops() as u32
    }

    pub(crate) const fn has_history(&self) -> bool {
        cfg!(feature = "history") && self.regions[0].history != 0
    }

    /// How many slots a handle retires between scans. Its caches hold up to twice as many.
    pub(super) const fn batch(&self) -> u8 {
        self.batch
    }

    /// The first word that is not in use.
    #[inline]
    pub(super) const fn end(&self) -> Addr {
        self.last_word + 1
    }

    #[inline]
    pub(super) const fn last_word(&self) -> Addr {
        self.last_word
    }

    /// The words that the sizing formula asks for.
    pub(crate) const fn words(&self) -> usize {
        self.words as usize
    }

    pub(crate) const fn bytes(&self) -> usize {
        self.words() * 4
    }

    #[inline]
    pub(crate) const fn block(&self, handle: u32) -> Addr {
        self.blocks + handle * self.block_words
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = Addr> {
        (0..self.handles()).map(|handle| self.block(handle))
    }

    /// Where one of a block's caches is, and its length.
    pub(super) const fn cache(&self, block: Addr, kind: SlotKind) -> (Addr, u32) {
        (block + block::CACHES + kind as u32 * self.cache_words, self.cache_words)
    }

    /// A block's list of dead vertices, which has a word for each op.
    #[inline]
    pub(crate) const fn dead_list(&self, block: Addr) -> Addr {
        block + block::CACHES + 3 * self.cache_words
    }

    /// The rest of a block, for its transaction's writes and reads.
    #[inline]
    pub(crate) const fn log(&self, block: Addr) -> Range<Addr> {
        self.dead_list(block) + self.max_ops()..block + self.block_words
    }

    pub(super) const fn hazards(&self) -> Addr {
        self.hazards
    }

    #[inline]
    pub(crate) const fn buckets(&self) -> Range<Addr> {
        self.buckets..self.tags
    }

    #[inline]
    pub(crate) const fn bucket_count(&self) -> u32 {
        self.bucket_count
    }

    /// The first of the descriptor tags, of which there are two for each handle.
    #[inline]
    pub(crate) const fn tags(&self) -> Addr {
        self.tags
    }

    #[inline]
    pub(crate) const fn region(&self, kind: SlotKind) -> &Region {
        &self.regions[kind as usize]
    }

    #[inline(always)]
    pub(crate) const fn slot(&self, kind: SlotKind, index: u32) -> Addr {
        let words = match kind {
            SlotKind::Line => LINE,
            SlotKind::Vertex => sizing::vertex_words(self.endpoints()),
            SlotKind::Cell => CELL,
        };
        self.region(kind).start + index * words
    }

    /// Whether a slot is in the pool of vertices.
    #[inline]
    pub(super) const fn holds_vertex(&self, slot: Addr) -> bool {
        self.blocks < slot && slot < self.region(SlotKind::Cell).start
    }

    /// The pool and the index of a slot.
    #[inline]
    pub(crate) const fn locate(&self, slot: Addr) -> (SlotKind, u32) {
        if slot < self.blocks {
            (SlotKind::Line, (slot - FIRST_SLOT) / LINE)
        } else if slot < self.region(SlotKind::Cell).start {
            let offset = slot - self.region(SlotKind::Vertex).start;
            (SlotKind::Vertex, offset >> sizing::vertex_words(self.endpoints()).trailing_zeros())
        } else {
            (SlotKind::Cell, (slot - self.region(SlotKind::Cell).start) / CELL)
        }
    }

    /// The directory that has a link, or zero for a list's root and for the gate.
    #[inline]
    pub(crate) const fn directory_of(&self, link: Addr) -> Addr {
        if link < self.blocks { link & !(LINE - 1) } else { 0 }
    }
}
