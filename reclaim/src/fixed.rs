//! The default back end.
//!
//! A scan that finds a retired slot protected does not keep it. It parks the slot beside the hazard
//! that protects it, and carries on with whatever was parked there before. So the domain holds at
//! most one slot per hazard beyond the batches: linear in the participants, not quadratic.

use txgraph_pool::sync::{Word, fence};

use crate::{Backend, HAZARDS, Participant};

/// Offsets in one participant's words. The hazards come first.
const PARKED: usize = HAZARDS;
const RETIRED_LEN: usize = 2 * HAZARDS;
const RETIRED: usize = RETIRED_LEN + 1;

const WORDS_PER_CACHE_LINE: usize = 16;

/// Hazard pointers and retired slots for a fixed number of participants.
///
/// Each participant accounts for at most `batch` + [`HAZARDS`] unfreed slots, however long any of
/// them stalls.
#[derive(Clone, Copy, Debug)]
pub struct FixedDomain<'d> {
    words: &'d [Word],
    batch: usize,
}

impl<'d> FixedDomain<'d> {
    /// The words that each participant needs, if it scans once per `batch` retirements.
    pub const fn words_each(batch: u8) -> usize {
        let batch = if batch == 0 { 1 } else { batch as usize };
        (RETIRED + batch).next_multiple_of(WORDS_PER_CACHE_LINE)
    }

    /// Views `words` as a domain of as many participants as fit. Zeroed words are an empty domain.
    pub fn new(words: &'d [Word], batch: u8) -> Self {
        Self { words, batch: batch.max(1).into() }
    }

    /// The participant with this index, if there is one. Use each index in one place at a time.
    ///
    /// Its state is in the domain's words, so dropping or forgetting it loses nothing.
    pub fn join(&self, index: usize) -> Option<Participant<'d>> {
        let (own, retired) = self.shares().nth(index)?.split_first_chunk()?;
        let retired = retired.get(..self.batch)?;
        Some(Participant(Backend::Fixed(Member { all: self.words, own, retired })))
    }

    /// Visits each slot that is retired and not yet freed. Exact while no participant is at work.
    pub fn for_each_retired(&self, visit: &mut dyn FnMut(u32)) {
        for share in self.shares() {
            let parked = share[PARKED..RETIRED_LEN].iter().map(Word::load);
            let len = share[RETIRED_LEN].get() as usize;
            let batched = share[RETIRED..].iter().take(len).map(Word::get);
            parked.chain(batched).filter(|&slot| slot != 0).for_each(&mut *visit);
        }
    }

    fn shares(&self) -> impl Iterator<Item = &'d [Word]> + use<'d> {
        self.words.chunks_exact(Self::words_each(self.batch as u8))
    }
}

#[derive(Debug)]
pub(crate) struct Member<'d> {
    /// The whole domain's words.
    all: &'d [Word],
    own: &'d [Word; RETIRED],
    /// Room for one batch.
    retired: &'d [Word],
}

impl Member<'_> {
    #[inline]
    pub(crate) fn protect(&mut self, hazard: usize, slot: u32) {
        if let Some(word) = self.own.get(hazard) {
            word.store(slot);
        }
    }

    #[inline(always)]
    pub(crate) fn retire(&mut self, slot: u32, free: &mut dyn FnMut(u32)) {
        let len = self.own[RETIRED_LEN].get();
        if let Some(word) = self.retired.get(len as usize) {
            word.set(slot);
            self.own[RETIRED_LEN].set(len + 1);
        }
        if len as usize + 1 >= self.retired.len() {
            self.collect(free);
        }
    }

    #[inline(never)]
    pub(crate) fn collect(&mut self, free: &mut dyn FnMut(u32)) {
        let batch = self.retired.get(..self.own[RETIRED_LEN].get() as usize).unwrap_or(&[]);
        // Pairs with the protector's fence: we see its hazard, or it sees that the slot is retired.
        fence();
        for share in FixedDomain::new(self.all, self.retired.len() as u8).shares() {
            for (hazard, parked) in share.iter().zip(share.iter().skip(PARKED)).take(HAZARDS) {
                park_if_protected(batch, hazard, parked);
            }
        }
        self.own[RETIRED_LEN].set(0);
        batch.iter().map(Word::get).filter(|&slot| slot != 0).for_each(free);
    }

    pub(crate) fn flush(&mut self, free: &mut dyn FnMut(u32)) {
        for parked in &self.own[PARKED..RETIRED_LEN] {
            match parked.swap(0) {
                0 => {}
                slot => self.retire(slot, free),
            }
        }
        self.collect(free);
    }
}

/// Leaves `batch` without the slot that `hazard` protects.
///
/// A slot taken over from `parked` has already been checked against all earlier hazards, by the
/// scan that parked it, so it may simply continue with this scan.
fn park_if_protected(batch: &[Word], hazard: &Word, parked: &Word) {
    loop {
        let protected = hazard.load();
        if protected == 0 {
            return;
        }
        let Some(entry) = batch.iter().find(|entry| entry.get() == protected) else {
            return;
        };
        // Go round again: the hazard may have moved to the slot that comes out.
        entry.set(parked.swap(protected));
    }
}
