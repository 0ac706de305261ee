//! How much memory a lock order needs: a graph, and scratch space for each checker.

use crate::{BuildError, Config, Transaction};

/// The most ops in a change. A lock takes up to eight, a pair two, a move one, and the version three.
pub(super) const MAX_OPS: usize = 24;

/// A lock has two vertices, and may be alone in its region.
pub(super) const VERTICES_PER_LOCK: usize = 3;
/// Two in the index, and one for its address.
pub(super) const EDGES_PER_LOCK: usize = 3;
pub(super) const EDGES_PER_PAIR: usize = 2;
pub(super) const FIXED_VERTICES: usize = 3;
/// Those that name an unsettled pair.
pub(super) const FIXED_EDGES: usize = 2;

/// A search reads a lock's level and pairs, and a report its site and the two halves of its address.
pub(super) const READ_WORDS_PER_LOCK: usize = Transaction::scratch_words(5);
/// The reads, two edges of two words, an entry of the queue, and a step of a cycle.
pub(super) const WORDS_PER_LOCK: usize = READ_WORDS_PER_LOCK + 4 + 2 + 3;
/// Scratch space is sized for this many more locks, which pays for each transaction's fixed calls.
pub(super) const SPARE_LOCKS: usize = 24;

/// The most locks and pairs that a lock order holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity {
    pub(super) locks: u32,
    pub(super) pairs: u32,
}

pub(super) const fn config(locks: usize, pairs: usize, checkers: usize) -> Config {
    let vertices = locks.saturating_mul(VERTICES_PER_LOCK).saturating_add(FIXED_VERTICES);
    let lock_edges = locks.saturating_mul(EDGES_PER_LOCK).saturating_add(FIXED_EDGES);
    let edges = pairs.saturating_mul(EDGES_PER_PAIR).saturating_add(lock_edges);
    Config::new(vertices, edges, checkers).with_max_ops(MAX_OPS)
}

/// One checker's scratch space, and the word before it that says whether it is taken.
pub(super) const fn checker_words(locks: usize) -> usize {
    1 + (locks + SPARE_LOCKS) * WORDS_PER_LOCK
}

/// The bytes of the graph, and of the whole.
pub(super) const fn bytes(
    locks: usize,
    pairs: usize,
    checkers: usize,
) -> Result<(usize, usize), BuildError> {
    let graph = match config(locks, pairs, checkers).bytes() {
        Ok(bytes) => bytes,
        Err(error) => return Err(error),
    };
    // The graph's own limits keep this within 64 bits.
    let scratch = 4 * checker_words(locks) as u64 * checkers as u64;
    let whole = (graph as u64 + scratch).next_multiple_of(64);
    if whole > isize::MAX as u64 {
        return Err(BuildError::ImpossibleCapacity);
    }
    Ok((graph, whole as usize))
}
