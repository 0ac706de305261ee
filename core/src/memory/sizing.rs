//! How much memory a graph needs. `docs/memory.md` explains the formula and the reserves.
//!
//! All sizes are in words.

use super::layout::LINE;
use super::node::MIN_FILL;
use crate::{Config, Endpoints};

/// A header, a key and a value.
pub(super) const CELL: u32 = 3;
/// A root link and its change counter.
pub(crate) const BUCKET: u32 = 2;
/// What one key of a long list can take: its share of a run that is only just full enough, and of a
/// directory.
const KEY: u32 = 2 * LINE / MIN_FILL as u32;

// The records that the upper floors keep in a handle's block. Each asserts its size.
pub(crate) const DESCRIPTOR: u32 = 9;
pub(crate) const ACCOUNT: u32 = 12;
pub(crate) const READER: u32 = 3;
pub(crate) const CLAIM: u32 = 9;
pub(crate) const WRITE: u32 = CLAIM + 5;
pub(crate) const READ: u32 = 8;
/// The most nodes that one split or join replaces, and the list's root.
pub(crate) const RESHAPE_CLAIMS: u32 = 6;

/// Beside each slot of a graph with history.
pub(crate) const STAMP: u32 = 4;
/// How many times the graph's own size each level of history adds.
pub(crate) const HISTORY_FACTOR: usize = 2;

/// What a handle can hold beyond its transaction, with the smallest cache: a split or join, and
/// what is parked beside its two hazard pointers.
const LINES_PER_HANDLE: u64 = 9;
const CELLS_PER_HANDLE: u64 = 4;

pub(super) const fn vertex_words(endpoints: Endpoints) -> u32 {
    4 * endpoints.halves()
}

/// The words of a handle's log for each op. An op logs its writes, one for each half, or else one read.
/// **With checked endpoints it cannot log both**, and an op list has no scratch space to spill into.
/// The words to spare there are for the read with which a failing op or a sweep begins.
pub(super) const fn log_words(endpoints: Endpoints) -> u32 {
    if endpoints.are_checked() { 2 * WRITE + 6 } else { WRITE + READ }
}

pub(super) const fn bucket_count(config: &Config) -> u32 {
    1 + config.vertices() as u32 / (2 + config.endpoints().halves())
}

/// The terms of the published sizing formula. They may never grow, and a test shows that they are
/// enough for every layout.
#[derive(Clone, Copy)]
pub(crate) struct Rates {
    pub(crate) fixed: u32,
    pub(crate) vertex: u32,
    pub(crate) edge: u32,
    pub(crate) handle: u32,
    /// For each op of each handle.
    pub(crate) op: u32,
}

impl Rates {
    pub(crate) const fn of(endpoints: Endpoints) -> Self {
        // A key's share is counted apart, since the checkers' small nodes make it larger.
        if endpoints.are_checked() {
            Self { fixed: 68, vertex: 14 + KEY, edge: 7 + 2 * KEY, handle: 283, op: 82 + 2 * KEY }
        } else {
            Self { fixed: 68, vertex: 11 + KEY, edge: 3 + KEY, handle: 279, op: 47 + KEY }
        }
    }
}

/// What the formula gives for a graph without history.
pub(super) const fn formula(config: &Config) -> u64 {
    let rates = Rates::of(config.endpoints());
    let per_handle = rates.handle as u64 + rates.op as u64 * config.max_ops() as u64;
    let words = rates.fixed as u64
        + rates.vertex as u64 * config.vertices() as u64
        + rates.edge as u64 * config.edges() as u64
        + per_handle * config.handles() as u64;
    words.next_multiple_of(LINE as u64)
}

/// The lines, vertices and cells that the capacities and the reserves need, if each handle retires
/// `batch` slots between scans of the hazard pointers.
pub(super) const fn slots_needed(config: &Config, batch: u64) -> [u64; 3] {
    let halves = config.endpoints().halves() as u64;
    let handles = config.handles() as u64;
    let vertices = config.vertices() as u64;
    let half_edges = halves * config.edges() as u64;
    let ops = handles * config.max_ops() as u64;
    let cached = 2 * (batch - 1);
    let retired = batch - 1;

    // Each op can hold a shadow for each half, and add a key beyond the capacity.
    let shadows = halves * ops;
    let keys = vertices + half_edges + halves * ops;
    // A bucket's first key takes a whole line.
    let key_words = KEY as u64 * keys + (LINE - KEY) as u64 * bucket_count(config) as u64;
    let lists = halves * (vertices + ops);
    let lists_of_one_key = if lists < half_edges { lists } else { half_edges };
    [
        key_words.div_ceil(LINE as u64) + shadows + handles * (LINES_PER_HANDLE + cached + retired),
        vertices + ops + handles * (1 + cached),
        vertices + lists_of_one_key + shadows + handles * (CELLS_PER_HANDLE + cached + retired),
    ]
}

/// Likewise with history, for which each pool grows by so many sixteenths.
pub(super) const fn slots_with_history(config: &Config, batch: u64, sixteenths: u64) -> [u64; 3] {
    let [lines, vertices, cells] = slots_needed(config, batch);
    // While old versions are kept, any list may be left with an empty cell.
    let empty_cells = config.endpoints().halves() as u64 * vertices + bucket_count(config) as u64;
    [
        lines + lines * sixteenths / 16,
        vertices + vertices * sixteenths / 16,
        cells + cells * sixteenths / 16 + empty_cells,
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formula_is_enough_however_the_sizes_round() {
        let sizes = (0..12).flat_map(|vertices| (0..12).map(move |edges| (vertices, edges)));
        for (vertices, edges) in sizes.chain([(1_000, 0), (0, 1_000)]) {
            for (handles, max_ops) in [1, 2, 3, 4_096]
                .into_iter()
                .flat_map(|handles| (1..=33).map(move |max_ops| (handles, max_ops)))
            {
                for endpoints in [Endpoints::Unchecked, Endpoints::Directed] {
                    let config = Config::new(vertices, edges, handles).with_max_ops(max_ops);
                    let config = config.with_endpoints(endpoints);
                    // Laying it out panics if it does not fit.
                    assert_eq!(config.bytes(), Ok(4 * formula(&config) as usize));
                }
            }
        }
    }
}
