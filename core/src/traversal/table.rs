//! The vertices that a traversal has met, in the caller's words.
//!
//! Each has a row, in the order in which they were met. The rows also hold a chained hash index
//! that doubles as they grow, so the words need no clearing, and most of any spare ones stay untouched.

use core::ops::{Index, IndexMut};

use crate::engine::Stop;

pub(super) const ROW_WORDS: usize = 8;
pub(super) type Row = [u32; ROW_WORDS];

/// In place of a row's number.
pub(super) const NO_ROW: u32 = u32::MAX;

pub(super) const KEY: usize = 0;
/// The row from which this one was reached.
pub(super) const PARENT: usize = 1;
/// In row `i`, the first row of bucket `i`.
const BUCKET: usize = 2;
/// The next row in the same bucket.
const CHAIN: usize = 3;
/// The four columns from this one on are the algorithm's own. The first and third start as zero.
pub(super) const OWN: usize = 4;

pub(super) struct Table<'w> {
    rows: &'w mut [Row],
    len: u32,
    /// At least `len`.
    buckets: u32,
    /// It is full at this many rows, even if there are more.
    pub(super) limit: u32,
}

impl<'w> Table<'w> {
    pub(super) fn new(work: &'w mut [u32]) -> Self {
        Self { rows: work.as_chunks_mut().0, len: 0, buckets: 0, limit: NO_ROW }
    }

    pub(super) fn clear(&mut self) {
        (self.len, self.buckets) = (0, 0);
    }

    pub(super) fn capacity(&self) -> u32 {
        self.rows.len().try_into().unwrap_or(NO_ROW)
    }

    pub(super) fn len(&self) -> u32 {
        self.len
    }

    #[inline(always)]
    pub(super) fn find(&self, key: u32) -> Option<u32> {
        let mut row = if self.len == 0 { NO_ROW } else { self[self.bucket_of(key)][BUCKET] };
        while row != NO_ROW {
            if self[row][KEY] == key {
                return Some(row);
            }
            row = self[row][CHAIN];
        }
        None
    }

    /// Gives a row to a key that has none.
    pub(super) fn add(&mut self, key: u32, parent: u32) -> Result<u32, Stop> {
        let row = self.len;
        if row == self.limit || row as usize == self.rows.len() {
            return Err(Stop::ScratchFull);
        }
        let new = &mut self[row];
        (new[KEY], new[PARENT], new[OWN], new[OWN + 2]) = (key, parent, 0, 0);
        self.len += 1;

        let mut unindexed = row;
        if self.len > self.buckets {
            self.buckets = self.len.saturating_mul(2).min(self.capacity());
            unindexed = 0;
            for bucket in 0..self.buckets {
                self[bucket][BUCKET] = NO_ROW;
            }
        }
        // The vertices that were met first tend to be met most often, so they head their chains.
        for row in (unindexed..self.len).rev() {
            let bucket = self.bucket_of(self[row][KEY]);
            self[row][CHAIN] = self[bucket][BUCKET];
            self[bucket][BUCKET] = row;
        }
        Ok(row)
    }

    /// Leaves the keys from `ancestor` down to `row` at the start of the words, and counts them.
    /// Like the next two, it leaves the table unusable until it is cleared.
    pub(super) fn path(&mut self, ancestor: u32, mut row: u32) -> usize {
        let mut len = 0;
        loop {
            self[len][BUCKET] = self[row][KEY];
            len += 1;
            if row == ancestor {
                return self.reversed(BUCKET, len);
            }
            row = self[row][PARENT];
        }
    }

    /// The path from the first row to `row`, turned so that its end comes first.
    pub(super) fn cycle(&mut self, row: u32) -> usize {
        let (last, len) = (self[row][KEY], self.path(0, row));
        let words = self.rows.as_flattened_mut();
        words.copy_within(..len - 1, 1);
        words[0] = last;
        len
    }

    /// Leaves the top of a column at the start of the words, last first, and returns its length.
    pub(super) fn reversed(&mut self, column: usize, len: u32) -> usize {
        let (words, len) = (self.rows.as_flattened_mut(), len as usize);
        for at in 0..len {
            words[at] = words[at * ROW_WORDS + column];
        }
        words[..len].reverse();
        len
    }

    /// Keeps a word of a result, which may have two for each row. They overwrite the index, so no key
    /// can be found afterwards.
    pub(super) fn set_aside(&mut self, at: usize, word: u32) {
        self.rows[at / 2][BUCKET + at % 2] = word;
    }

    /// Moves the words that were set aside to the start, which leaves the table unusable.
    pub(super) fn gather(&mut self, len: usize) {
        for at in 0..len {
            self.rows.as_flattened_mut()[at] = self.rows[at / 2][BUCKET + at % 2];
        }
    }

    /// Not the vertex list's hash: vertices arrive in that one's order, and would crowd together.
    #[inline(always)]
    fn bucket_of(&self, key: u32) -> u32 {
        let mixed = key.wrapping_mul(0x2C1B_3C6D);
        let mixed = (mixed ^ mixed >> 16).wrapping_mul(0x297A_2D39);
        ((u64::from(mixed) * u64::from(self.buckets)) >> 32) as u32
    }
}

impl Index<u32> for Table<'_> {
    type Output = Row;

    #[inline(always)]
    fn index(&self, row: u32) -> &Row {
        &self.rows[row as usize]
    }
}

impl IndexMut<u32> for Table<'_> {
    #[inline(always)]
    fn index_mut(&mut self, row: u32) -> &mut Row {
        &mut self.rows[row as usize]
    }
}
