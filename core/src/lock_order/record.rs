//! Records a pair that its fingerprint did not show to be known.

use super::budget::Budget;
use super::change::{Change, atomically};
use super::key::{Key, Side, Tag};
use super::locks;
use super::pairs::{Kind, Pair};
use super::scratch::{Scratch, Workspace};
use super::search::{self, Found};
use super::size::Capacity;
use super::verdict::{Inversion, Verdict, pack_step};
use super::{levels, lift, unsettled};
use crate::{Error, Handle, Reason};

pub(super) const NO_ROOM_FOR_LOCK: Error = Error::Aborted(Reason::VerticesFull);
pub(super) const NO_ROOM_FOR_PAIR: Error = Error::Aborted(Reason::EdgesFull);

/// The arguments of a call to [`Checker::record`](super::Checker::record).
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub(super) before: u64,
    pub(super) after: u64,
    pub(super) site: u32,
    pub(super) capacity: Capacity,
}

/// How one transaction ended.
enum Outcome {
    Consistent,
    /// The pair is recorded, and locks must move before it keeps the rule of levels.
    Unsettled,
    Inversion,
    Reported,
    /// Another pair must be settled first.
    Blocked,
    /// It takes a search, or a longer one.
    Undecided,
}

impl Request {
    pub(super) fn run<'s>(
        self,
        graph: &mut Handle<'_>,
        mut scratch: Scratch<'s>,
    ) -> Result<Verdict<'s>, Error> {
        let mut budget = None;
        loop {
            let mut cycle_len = None;
            let outcome = atomically(graph, scratch.reads, &mut |change| {
                cycle_len = None;
                let outcome = self.attempt(change, budget, &mut scratch.space, &mut cycle_len)?;
                if matches!(outcome, Outcome::Blocked | Outcome::Undecided) {
                    // A new lock comes only with its pair, which may yet find no room.
                    change.drop_writes_from(0);
                }
                Ok(outcome)
            });
            match (outcome, cycle_len) {
                // An inversion is told even if there is no room to remember it.
                (Ok(Outcome::Inversion) | Err(NO_ROOM_FOR_LOCK | NO_ROOM_FOR_PAIR), Some(len)) => {
                    return Ok(Verdict::Inversion(Inversion::new(&scratch.space.steps[..len])));
                }
                (Ok(Outcome::Consistent), _) => return Ok(Verdict::Consistent),
                (Ok(Outcome::Reported), _) => return Ok(Verdict::Reported),
                (Ok(Outcome::Unsettled), _) => {
                    return unsettled::settle(graph, &mut scratch).map(|()| Verdict::Consistent);
                }
                (Ok(Outcome::Blocked), _) => unsettled::settle(graph, &mut scratch)?,
                (Ok(_), _) => budget = Some(budget.map_or(Budget::FIRST, Budget::next)),
                (Err(error), _) => return Err(error),
            }
        }
    }

    /// Without a budget it does not search. It finds the locks by their addresses each time, because a
    /// key from an earlier transaction may have gone to another lock since.
    fn attempt(
        self,
        change: &mut Change<'_, '_, '_>,
        budget: Option<Budget>,
        space: &mut Workspace<'_>,
        cycle_len: &mut Option<usize>,
    ) -> Result<Outcome, Error> {
        if self.before == self.after {
            space.steps[0] = pack_step(self.before, self.site);
            *cycle_len = Some(1);
        }
        let pair = self.find_or_add_locks(change)?;
        if pair.is(change, Kind::Recorded)? {
            return Ok(Outcome::Consistent);
        } else if pair.is(change, Kind::Reported)? {
            return Ok(Outcome::Reported);
        } else if cycle_len.is_some() {
            return self.add(change, pair, Kind::Reported).map(|()| Outcome::Inversion);
        }

        // Levels prove nothing while a pair breaks their rule: a cycle could pass through it.
        if unsettled::pair(change)?.is_some() {
            return Ok(Outcome::Blocked);
        }
        if levels::keeps_rule(change, pair)?
            || (budget.is_none() && lift::make_room(change, pair, space)?)
        {
            return self.add(change, pair, Kind::Recorded).map(|()| Outcome::Consistent);
        }

        let Some(budget) = budget else { return Ok(Outcome::Undecided) };
        match search::for_cycle(change, pair, self.site, budget, space)? {
            Found::OverBudget => Ok(Outcome::Undecided),
            Found::Cycle(len) => {
                *cycle_len = Some(len);
                self.add(change, pair, Kind::Reported).map(|()| Outcome::Inversion)
            }
            Found::NoCycle => {
                self.add(change, pair, Kind::Recorded)?;
                unsettled::mark(change, pair);
                Ok(Outcome::Unsettled)
            }
        }
    }

    /// A new lock starts on the right side of the other one.
    fn find_or_add_locks(self, change: &mut Change<'_, '_, '_>) -> Result<Pair, Error> {
        let capacity = self.capacity.locks;
        let known_after = locks::find(change, self.after)?;
        let before = match (locks::find(change, self.before)?, known_after) {
            (Some(before), _) => before,
            (None, None) => locks::add(change, self.before, 0, capacity)?,
            (None, Some(after)) => {
                let level = levels::beside(change, after, Side::Before)?;
                locks::add(change, self.before, level, capacity)?
            }
        };
        let after = match known_after {
            Some(after) => after,
            None if self.after == self.before => before,
            None => {
                let level = levels::beside(change, before, Side::After)?;
                locks::add(change, self.after, level, capacity)?
            }
        };
        Ok(Pair { before, after })
    }

    fn add(self, change: &mut Change<'_, '_, '_>, pair: Pair, kind: Kind) -> Result<(), Error> {
        let homes = Pair { before: Key::home(self.before), after: Key::home(self.after) };
        let tag = if pair == homes { Tag::of(self.before, self.after) } else { Tag::NONE };
        pair.add(change, kind, (tag, self.site), self.capacity.pairs)
    }
}
