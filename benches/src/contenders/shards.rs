//! Hash maps split by source vertex over 256 locks, which a transaction takes in ascending order.

use crossbeam_utils::CachePadded;
use txgraph::Op;

use super::shared::HashMaps;
use super::shared::parking_lot::{RwLock, RwLockReadGuard, RwLockWriteGuard};
use super::store::{Store, UndoLog};
use super::{Graph, Outcome, Size, Worker, in_order, is_read_only, source, spread};
use crate::stall::Stall;

const SHARDS: usize = 256;

pub struct Shards([CachePadded<RwLock<HashMaps>>; SHARDS]);

impl Shards {
    pub fn new(size: Size) -> Self {
        let shard = |_| RwLock::new(HashMaps::with_capacity(size.vertices / SHARDS)).into();
        Self(std::array::from_fn(shard))
    }
}

impl Graph for Shards {
    fn worker(&self) -> Box<dyn Worker + '_> {
        Box::new(ShardWorker {
            shards: self,
            readers: Guards::new(),
            writers: Guards::new(),
            log: UndoLog::default(),
        })
    }
}

fn shard_of(vertex: u32) -> usize {
    spread(vertex, SHARDS)
}

/// The locks of one transaction.
struct Guards<G> {
    held: Vec<G>,
    /// Where in `held` each shard's guard is.
    position: [u8; SHARDS],
}

impl<G> Guards<G> {
    fn new() -> Self {
        Self { held: Vec::new(), position: [0; SHARDS] }
    }

    fn acquire(&mut self, ops: &[Op], lock: impl Fn(usize) -> G) {
        // A bit set sorts and deduplicates without a comparison to mispredict.
        let mut wanted = [0u64; SHARDS / 64];
        let mut words_in_use = 0u32;
        for &op in ops {
            let shard = shard_of(source(op));
            wanted[shard / 64] |= 1 << (shard % 64);
            words_in_use |= 1 << (shard / 64);
        }
        while words_in_use != 0 {
            let word = words_in_use.trailing_zeros() as usize;
            let shard = word * 64 + wanted[word].trailing_zeros() as usize;
            wanted[word] &= wanted[word] - 1;
            words_in_use &= !(u32::from(wanted[word] == 0) << word);
            self.position[shard] = self.held.len() as u8;
            self.held.push(lock(shard));
        }
    }

    fn of(&mut self, op: Op) -> &mut G {
        &mut self.held[usize::from(self.position[shard_of(source(op))])]
    }
}

struct ShardWorker<'g> {
    shards: &'g Shards,
    readers: Guards<RwLockReadGuard<'g, HashMaps>>,
    writers: Guards<RwLockWriteGuard<'g, HashMaps>>,
    log: UndoLog,
}

impl Worker for ShardWorker<'_> {
    fn execute(&mut self, ops: &[Op], stall: Option<&Stall>) -> Outcome {
        let shards = &self.shards.0;
        let outcome;
        if let [op] = *ops {
            let shard = &shards[shard_of(source(op))];
            if is_read_only(ops) {
                return in_order(ops, |op| shard.read().find(op));
            }
            let mut store = shard.write();
            outcome = in_order(ops, |op| store.apply(op, &mut self.log));
            Stall::here(stall);
        } else if is_read_only(ops) {
            self.readers.acquire(ops, |shard| shards[shard].read());
            outcome = in_order(ops, |op| self.readers.of(op).find(op));
            self.readers.held.clear();
        } else {
            self.writers.acquire(ops, |shard| shards[shard].write());
            outcome = in_order(ops, |op| self.writers.of(op).apply(op, &mut self.log));
            if let Err((failed, _)) = outcome {
                for &op in ops[..failed].iter().rev() {
                    self.writers.of(op).undo(op, &mut self.log);
                }
            }
            Stall::here(stall);
            self.writers.held.clear();
        }
        self.log.clear();
        outcome
    }

    fn scan(&mut self, vertex: u32, out: &mut Vec<u32>) {
        out.clear();
        self.shards.0[shard_of(vertex)].read().scan(vertex, out);
    }
}
