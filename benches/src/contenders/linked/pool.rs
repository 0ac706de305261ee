//! Preallocated nodes, handed out through a cache per thread.

use crate::contenders::shared::parking_lot::Mutex;

/// How many nodes move between a cache and its pool at once.
const BATCH: usize = 64;

/// The most free nodes that one thread keeps to itself.
pub const MOST_CACHED: usize = 2 * BATCH;

pub struct Pool(Mutex<Free>);

struct Free {
    untouched: std::iter::StepBy<std::ops::Range<u32>>,
    returned: Vec<u32>,
}

impl Pool {
    /// A pool of the nodes of `node_words` words each that tile `words`.
    pub fn new(words: std::ops::Range<u32>, node_words: usize) -> Self {
        Self(Mutex::new(Free { untouched: words.step_by(node_words), returned: Vec::new() }))
    }

    pub fn cache(&self) -> Cache<'_> {
        Cache { pool: self, nodes: Vec::with_capacity(MOST_CACHED) }
    }
}

pub struct Cache<'p> {
    pool: &'p Pool,
    nodes: Vec<u32>,
}

impl Cache<'_> {
    pub fn take(&mut self) -> u32 {
        if self.nodes.is_empty() {
            self.refill();
        }
        self.nodes.pop().expect("the workload fits the stated size")
    }

    pub fn give(&mut self, node: u32) {
        if self.nodes.len() == MOST_CACHED {
            self.spill(BATCH);
        }
        self.nodes.push(node);
    }

    #[cold]
    fn refill(&mut self) {
        let mut free = self.pool.0.lock();
        let kept = free.returned.len().saturating_sub(BATCH);
        self.nodes.extend(free.returned.drain(kept..));
        if self.nodes.is_empty() {
            self.nodes.extend(free.untouched.by_ref().take(BATCH));
            self.nodes.reverse();
        }
    }

    #[cold]
    fn spill(&mut self, keep: usize) {
        self.pool.0.lock().returned.extend(self.nodes.drain(keep..));
    }
}

impl Drop for Cache<'_> {
    fn drop(&mut self) {
        self.spill(0);
    }
}
