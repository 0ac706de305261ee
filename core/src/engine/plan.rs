//! What one attempt has read, and what it means to write.

use txgraph_pool::sync::Word;

use super::Worker;
use super::ledger::Budget;
use super::write::{Home, Place, Write};
use crate::Reason;
use crate::descriptor::Descriptor;
use crate::mdlist::Gone;
use crate::memory::Memory;
use crate::memory::layout::WRITE;
use crate::memory::state::Seen;

/// How many of the latest reads a new one is compared with, so as not to be recorded twice.
const RECENT_READS: u32 = 4;

/// Why an attempt cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// At one instant, this op's need was not met.
    Abort(Reason),
    Conflict,
    /// Whether there is room depends on edges of deleted vertices. Try again, counting those.
    Recount,
    /// The read set has outgrown the caller's scratch space.
    ScratchFull,
}

impl From<Gone> for Stop {
    fn from(Gone: Gone) -> Self {
        Self::Conflict
    }
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Self {
        Self::Abort(reason)
    }
}

/// One try at a transaction. Until it commits, dropping it leaves no trace.
pub(crate) struct Attempt<'a, 'g> {
    pub(super) worker: &'a mut Worker<'g>,
    /// Reads go in the descriptor, and then here.
    overflow: &'a mut [u32],
    pub(super) reads: u32,
    /// Whether any read is of a change counter.
    pub(super) reads_a_counter: bool,
    /// The sum of all buckets' counters, if the attempt has listed the vertices.
    pub(super) all_vertices: Option<u32>,
    /// The sum of all statuses before the last validation.
    validated_at: Option<u32>,
    write_set: &'g [[Word; WRITE as usize]],
    pub(super) writes: u32,
    /// How many more vertices, vertex values and edges may be changed.
    pub(super) changes_left: u32,
    /// A filter over the vertices of the writes.
    written: u32,
    pub(super) budget: Budget,
}

impl<'a, 'g> Attempt<'a, 'g> {
    #[inline]
    pub(crate) fn new(worker: &'a mut Worker<'g>, overflow: &'a mut [u32], recount: bool) -> Self {
        let (memory, layout) = (worker.memory(), worker.memory().layout);
        let len = (layout.max_writes * WRITE) as usize;
        let (write_set, _) = memory.words(layout.writes(worker.slots.block), len).as_chunks();
        worker.recent.clear();
        Self {
            worker,
            overflow,
            reads: 0,
            reads_a_counter: false,
            all_vertices: None,
            validated_at: None,
            write_set,
            writes: 0,
            changes_left: layout.config.max_ops() as u32,
            written: 0,
            budget: Budget::new(recount),
        }
    }

    #[inline]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.worker.memory()
    }

    #[inline]
    pub(crate) fn is_read_only(&self) -> bool {
        self.writes == 0
    }

    /// Makes the attempt depend on a word staying as it was seen.
    #[inline]
    pub(super) fn record(&mut self, seen: Seen) -> Result<(), Stop> {
        if self.reads < self.memory().layout.max_reads / 2 {
            self.worker.descriptor.set_read(self.reads, seen);
            self.reads += 1;
            Ok(())
        } else {
            self.record_sparingly(seen)
        }
    }

    #[inline(never)]
    fn record_sparingly(&mut self, seen: Seen) -> Result<(), Stop> {
        if (self.reads.saturating_sub(RECENT_READS)..self.reads).any(|at| self.read(at) == seen) {
            return Ok(());
        }
        if let Some(spilled) = self.reads.checked_sub(self.memory().layout.max_reads)
            && spilled as usize >= self.overflow.len() / 2
        {
            return Err(Stop::ScratchFull);
        }
        self.set_read(self.reads, seen);
        self.reads = self.reads.checked_add(1).ok_or(Stop::ScratchFull)?;
        Ok(())
    }

    #[inline]
    pub(super) fn record_counter(&mut self, counter: Seen) -> Result<(), Stop> {
        self.reads_a_counter = true;
        self.record(counter)
    }

    pub(super) fn read(&self, index: u32) -> Seen {
        match index.checked_sub(self.memory().layout.max_reads) {
            None => self.worker.descriptor.read(index),
            Some(spilled) => {
                let [addr, word] = self.overflow.as_chunks().0[spilled as usize];
                Seen { addr, word }
            }
        }
    }

    pub(super) fn set_read(&mut self, index: u32, seen: Seen) {
        match index.checked_sub(self.memory().layout.max_reads) {
            None => self.worker.descriptor.set_read(index, seen),
            Some(spilled) => {
                self.overflow.as_chunks_mut().0[spilled as usize] = [seen.addr, seen.word];
            }
        }
    }

    #[inline]
    pub(super) fn write_set(&self) -> impl DoubleEndedIterator<Item = Write<'g>> + use<'g> {
        self.write_set[..self.writes as usize].iter().map(Write)
    }

    #[inline]
    pub(super) fn write(&self, index: u32) -> Write<'g> {
        Write(&self.write_set[index as usize])
    }

    #[inline]
    pub(super) fn next_write(&mut self, vertex: u32) -> Write<'g> {
        self.written |= filter_bit(vertex);
        self.writes += 1;
        self.write(self.writes - 1)
    }

    #[inline]
    pub(super) fn may_have_written(&self, vertex: u32) -> bool {
        self.written & filter_bit(vertex) != 0
    }

    /// This attempt's write with the smallest key, from `place`'s key on, in `place`'s list.
    #[inline(never)]
    pub(super) fn own_write_from(&self, place: &Place) -> Result<Option<Write<'g>>, Stop> {
        let mut first: Option<(u32, Write<'g>)> = None;
        for write in self.write_set().filter(|write| write.vertex() == place.vertex) {
            let other = write.place();
            if (other.part, other.home) != (place.part, place.home) {
                continue;
            }
            if place.home == Home::Live && other.owner != place.owner {
                // The vertex was replaced between two of our ops.
                return Err(Stop::Conflict);
            }
            if other.key >= place.key && first.is_none_or(|(key, _)| other.key < key) {
                first = Some((other.key, write));
            }
        }
        Ok(first.map(|(_, write)| write))
    }

    /// Checks that everything read so far is still true, and so was true all at once.
    #[inline(never)]
    pub(crate) fn validate(&mut self) -> Result<(), Stop> {
        let valid = (0..self.reads).all(|index| self.worker.still(self.read(index)))
            && self.write_set().all(|write| self.worker.still(write.seen()))
            && self.all_vertices.is_none_or(|sum| sum == self.vertex_list_changes());
        if valid { Ok(()) } else { Err(Stop::Conflict) }
    }

    /// [`Attempt::validate`], skipped for a large read set if no transaction has run since.
    pub(crate) fn revalidate(&mut self) -> Result<(), Stop> {
        if self.budget.generation.is_some() {
            // Our inserts may no longer fit, and must not be seen on top of a full graph.
            self.rely_on_gate()?;
        }
        if self.reads <= self.memory().layout.descriptors() && self.all_vertices.is_none() {
            return self.validate();
        }
        let activity = Some(activity(self.memory()));
        if self.validated_at != activity {
            self.validate()?;
            self.validated_at = activity;
        }
        Ok(())
    }
}

/// Changes whenever any transaction is published or decided.
pub(super) fn activity(memory: Memory<'_>) -> u32 {
    Descriptor::all(memory).fold(0, |sum, descriptor| descriptor.status().word().wrapping_add(sum))
}

#[inline]
fn filter_bit(vertex: u32) -> u32 {
    1 << (vertex.wrapping_mul(0x9E37_79B1) >> 27)
}
