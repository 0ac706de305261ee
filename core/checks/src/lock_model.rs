//! What a lock-order checker must answer, and a lock order that tests can own.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::MaybeUninit;
use std::ops::Deref;
use std::slice;

use txgraph::lock_order::{Checker, Full, LockOrder, Verdict};

/// A call on a checker.
#[derive(Clone, Copy, Debug)]
pub enum LockCall {
    /// The first lock, the second, and the site.
    Record(u64, u64, u32),
    /// One lock.
    Forget(u64),
    /// The first and last address.
    ForgetRange(u64, u64),
}

/// What a [`LockCall`] returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LockAnswer {
    /// The pair is consistent, or the locks are forgotten.
    Done,
    /// With its steps.
    Inversion(Vec<(u64, u32)>),
    /// As [`Verdict::Reported`].
    Reported,
    /// There was no room.
    Full(Full),
}

impl LockCall {
    /// Makes the call.
    pub fn run(self, checker: &mut Checker<'_>) -> LockAnswer {
        match self {
            Self::Record(before, after, site) => match checker.record(before, after, site) {
                Ok(Verdict::Consistent) => {}
                Ok(Verdict::Inversion(cycle)) => {
                    return LockAnswer::Inversion(cycle.steps().collect());
                }
                Ok(Verdict::Reported) => return LockAnswer::Reported,
                Ok(verdict) => panic!("an unknown verdict: {verdict:?}"),
                Err(full) => return LockAnswer::Full(full),
            },
            Self::Forget(lock) => checker.forget(lock),
            Self::ForgetRange(first, last) => checker.forget_range(first..=last),
        }
        LockAnswer::Done
    }
}

/// A lock order as plain sets, with a full search for each pair.
#[derive(Clone, Debug, Default)]
pub struct LockModel {
    max_locks: usize,
    max_pairs: usize,
    locks: BTreeSet<u64>,
    sites: BTreeMap<(u64, u64), u32>,
    reported: BTreeSet<(u64, u64)>,
}

impl LockModel {
    /// An empty one with these capacities.
    pub fn new(max_locks: usize, max_pairs: usize) -> Self {
        Self { max_locks, max_pairs, ..Self::default() }
    }

    /// Makes the call, and says whether it could have given this answer.
    pub fn accepts(&mut self, call: LockCall, answer: &LockAnswer) -> bool {
        let (first, last) = match call {
            LockCall::Record(before, after, site) => {
                return self.record(before, after, site, answer);
            }
            LockCall::Forget(lock) => (lock, lock),
            LockCall::ForgetRange(first, last) => (first, last),
        };
        let stays = |lock: &u64| !(first..=last).contains(lock);
        self.locks.retain(stays);
        self.sites.retain(|(before, after), _| stays(before) && stays(after));
        self.reported.retain(|(before, after)| stays(before) && stays(after));
        *answer == LockAnswer::Done
    }

    /// Whether a checker at rest holds just what this does. It also audits the checker.
    pub fn matches(&self, checker: &mut Checker<'_>) -> bool {
        let mut sites = BTreeMap::new();
        checker.audit(|before, after, site| _ = sites.insert((before, after), site));
        sites == self.sites
            && checker.lock_count() == self.locks.len()
            && checker.pair_count() == self.sites.len() + self.reported.len()
    }

    fn record(&mut self, before: u64, after: u64, site: u32, answer: &LockAnswer) -> bool {
        if self.sites.contains_key(&(before, after)) {
            return *answer == LockAnswer::Done;
        } else if self.reported.contains(&(before, after)) {
            return *answer == LockAnswer::Reported;
        }
        let locks = &self.locks | &BTreeSet::from([before, after]);
        let full = if locks.len() > self.max_locks {
            Some(Full::Locks)
        } else {
            (self.sites.len() + self.reported.len() == self.max_pairs).then_some(Full::Pairs)
        };
        if full.is_none() {
            self.locks = locks;
        }
        match (self.distance(after, before), full) {
            (Some(distance), _) => {
                self.reported.extend(full.is_none().then_some((before, after)));
                let LockAnswer::Inversion(steps) = answer else { return false };
                steps.len() == distance + 1 && self.is_cycle(steps, (before, site), after)
            }
            (None, Some(full)) => *answer == LockAnswer::Full(full),
            (None, None) => {
                self.sites.insert((before, after), site);
                *answer == LockAnswer::Done
            }
        }
    }

    fn is_cycle(&self, steps: &[(u64, u32)], first: (u64, u32), second: u64) -> bool {
        let next = |index: usize| steps[(index + 1) % steps.len()].0;
        let is_recorded = |i: usize| self.sites.get(&(steps[i].0, next(i))) == Some(&steps[i].1);
        steps[0] == first && next(0) == second && (1..steps.len()).all(is_recorded)
    }

    /// The fewest pairs that lead from one lock to another.
    fn distance(&self, from: u64, to: u64) -> Option<usize> {
        let (mut met, mut frontier, mut distance) = (BTreeSet::from([from]), vec![from], 0);
        while !met.contains(&to) {
            let pairs = frontier.iter().flat_map(|&v| self.sites.range((v, 0)..=(v, u64::MAX)));
            frontier = pairs.map(|(&(_, after), _)| after).filter(|&w| met.insert(w)).collect();
            if frontier.is_empty() {
                return None;
            }
            distance += 1;
        }
        Some(distance)
    }
}

/// A [`LockOrder`] with its memory.
pub struct OwnedLockOrder {
    // Dropped before the buffer that it borrows.
    order: LockOrder<'static>,
    _buffer: Vec<u32>,
}

impl OwnedLockOrder {
    /// In exactly [`LockOrder::bytes`].
    #[expect(unsafe_code)]
    pub fn new(locks: usize, pairs: usize, checkers: usize) -> Self {
        let bytes = LockOrder::bytes(locks, pairs, checkers).expect("a possible capacity");
        let mut buffer = Vec::<u32>::with_capacity(bytes / size_of::<u32>());
        let start = buffer.as_mut_ptr().cast::<MaybeUninit<u8>>();
        // SAFETY: the allocation has this many bytes, does not move, and outlives the order, which
        // lends it out only for as long as it is borrowed itself.
        let memory = unsafe { slice::from_raw_parts_mut(start, bytes) };
        let order = LockOrder::new(locks, pairs, checkers, memory).expect("the buffer fits");
        Self { order, _buffer: buffer }
    }
}

impl Deref for OwnedLockOrder {
    type Target = LockOrder<'static>;

    fn deref(&self) -> &LockOrder<'static> {
        &self.order
    }
}
