//! Breadth-first search. The table's rows, in order, are its queue.

use super::expand;
use super::table::{KEY, NO_ROW, OWN, Table};
use crate::engine::{Attempt, Stop, prefetch};
use crate::vertex_list::ListKind;

pub(super) const DEPTH: usize = OWN;

/// How many vertices each end of a search may meet in its first turn, and how that grows.
const FIRST_TURN: u32 = 4;
const TURN_GROWTH: u32 = 8;

/// Few, since they do not count against the attempt limit.
const RESCANS: u32 = 2;

/// A search that meets fewer vertices than this is likely to find them in the cache.
const PREFETCH_FROM: u32 = 2048;

pub(super) struct Search<'w> {
    pub(super) table: Table<'w>,
    kind: ListKind,
    goal: Option<u32>,
    /// The first row that has not been scanned.
    next: u32,
    /// Whether it has edges that no read validates, so that a path through them means nothing.
    pub(super) is_doubtful: bool,
}

impl<'w> Search<'w> {
    pub(super) fn new(work: &'w mut [u32]) -> Self {
        Self {
            table: Table::new(work),
            kind: ListKind::Out,
            goal: None,
            next: 0,
            is_doubtful: false,
        }
    }

    /// Searches from `start` outwards, and stops early with the goal's row if it meets it.
    pub(super) fn run(
        &mut self,
        attempt: &mut Attempt<'_, '_>,
        kind: ListKind,
        start: u32,
        goal: Option<u32>,
    ) -> Result<Option<u32>, Stop> {
        self.table.clear();
        (self.kind, self.goal, self.next, self.is_doubtful) = (kind, goal, 0, false);
        let row = self.table.add(start, NO_ROW)?;
        if goal == Some(start) { Ok(Some(row)) } else { self.resume(attempt) }
    }

    /// Finds a shortest path, as `run` does. Where incoming lists exist, it shows that there is
    /// none from whichever end reaches less.
    pub(super) fn connect(
        &mut self,
        attempt: &mut Attempt<'_, '_>,
        from: u32,
        to: u32,
    ) -> Result<Option<u32>, Stop> {
        if let Some(incoming) = ListKind::incoming(attempt.layout().endpoints()) {
            let mut limit = FIRST_TURN;
            let mut has_path = false;
            while !has_path && limit < self.table.capacity() / 2 {
                for (kind, start, goal) in [(ListKind::Out, from, to), (incoming, to, from)] {
                    self.table.limit = limit;
                    let found = attempt.tentatively(|attempt| {
                        match self.run(attempt, kind, start, Some(goal)) {
                            Err(Stop::ScratchFull) => None,
                            // The path is wanted from the front, so it takes a search from there.
                            Ok(Some(_)) if start != from => {
                                has_path = true;
                                None
                            }
                            found => Some(found),
                        }
                    });
                    self.table.limit = NO_ROW;
                    if let Some(found) = found {
                        return found;
                    }
                }
                limit = limit.saturating_mul(TURN_GROWTH);
            }
        }
        self.run(attempt, ListKind::Out, from, Some(to))
    }

    /// After a conflict, for a search that did not meet its goal: scans what has changed, and goes
    /// on from there. Says whether it still does not, even with edges that have gone since.
    pub(super) fn repair(&mut self, attempt: &mut Attempt<'_, '_>) -> bool {
        for index in (0..attempt.reads()).rev() {
            if let Some(row) =
                attempt.forget_unless_current_scan(index).and_then(|v| self.table.find(v))
                && self.scan(attempt, row) != Ok(None)
            {
                return false;
            }
        }
        self.resume(attempt) == Ok(None)
    }

    fn resume(&mut self, attempt: &mut Attempt<'_, '_>) -> Result<Option<u32>, Stop> {
        let mut prefetched = PREFETCH_FROM;
        while self.next < self.table.len() {
            if self.next >= prefetched {
                prefetched = self.table.len().min(self.next + prefetch::BATCH as u32);
                attempt.prefetch_scans(
                    self.kind,
                    (self.next..prefetched).map(|row| self.table[row][KEY]),
                );
            }
            if let Some(goal) = self.scan(attempt, self.next)? {
                return Ok(Some(goal));
            }
            self.next += 1;
        }
        Ok(None)
    }

    #[inline]
    fn scan(&mut self, attempt: &mut Attempt<'_, '_>, row: u32) -> Result<Option<u32>, Stop> {
        let (table, goal, mut outcome) = (&mut self.table, self.goal, Ok(None));
        let (v, depth) = (table[row][KEY], table[row][DEPTH] + 1);
        let visit = &mut |key, _| {
            if table.find(key).is_some() {
                return true;
            }
            outcome = table.add(key, row).map(|met| {
                table[met][DEPTH] = depth;
                (goal == Some(key)).then_some(met)
            });
            outcome == Ok(None)
        };
        if attempt.is_repairable() {
            // A vertex that comes or goes under its scan is no reason to start the search again.
            let mut rescans = 0..RESCANS;
            while let Err(stop) = attempt.scan(v, self.kind, 0, visit) {
                if stop != Stop::Conflict || attempt.is_in_snapshot() || rescans.next().is_none() {
                    return Err(stop);
                }
                self.is_doubtful = true;
            }
        } else {
            expand(attempt, v, self.kind, visit)?;
        }
        outcome
    }
}
