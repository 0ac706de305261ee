//! Hazard pointers: no slot is freed while it is in use, and each is freed once.

use std::sync::Arc;

use loom::cell::UnsafeCell;
use txgraph_pool::sync::{Word, fence};
use txgraph_reclaim::{FixedDomain, Hazard, Participant};

use crate::explore::{Job, concurrently, explore, zeroed};

type Role = fn(&Shared, &mut Participant<'_>) -> Vec<u32>;

/// Slots 1 and 2, each behind a link of its own.
struct Shared {
    domain: Vec<Word>,
    links: Vec<Word>,
    /// loom fails the model unless each use of a slot happens before the slot is freed.
    contents: [UnsafeCell<()>; 2],
}

#[expect(unsafe_code)]
// SAFETY: the cells hold nothing, and loom runs one thread at a time.
unsafe impl Sync for Shared {}

impl Shared {
    fn visit(&self, me: &mut Participant<'_>, slot: u32) {
        me.protect(Hazard::nth(0), slot);
        fence();
        if self.links[slot as usize - 1].load() == slot {
            self.contents[slot as usize - 1].with(|_| {});
        }
    }

    /// Returns the slots that this freed.
    fn remove(&self, me: &mut Participant<'_>, slot: u32) -> Vec<u32> {
        self.links[slot as usize - 1].store(0);
        self.freed_by(|free| me.retire(slot, free))
    }

    fn freed_by(&self, step: impl FnOnce(&mut dyn FnMut(u32))) -> Vec<u32> {
        let mut freed = Vec::new();
        step(&mut |slot| {
            self.contents[slot as usize - 1].with_mut(|_| {});
            freed.push(slot);
        });
        freed
    }
}

/// Runs a thread for each role, and checks that exactly `removed` are freed in the end.
fn check(preemptions: usize, roles: &'static [Role], removed: &'static [u32]) {
    explore(preemptions, move || {
        let shared = Arc::new(Shared {
            domain: zeroed(roles.len() * FixedDomain::words_each(1)),
            links: zeroed(2),
            contents: Default::default(),
        });
        (1..).zip(&shared.links).for_each(|(slot, link)| link.store(slot));
        let job = |index, role: Role| -> Job<_> {
            let shared = shared.clone();
            Box::new(move || {
                role(&shared, &mut FixedDomain::new(&shared.domain, 1).join(index).unwrap())
            })
        };
        let mut freed = concurrently((0..).zip(roles).map(|(at, &role)| job(at, role))).concat();
        for index in 0..roles.len() {
            freed.extend(job(index, |shared, me| shared.freed_by(|free| me.flush(free)))());
        }
        freed.sort_unstable();
        assert_eq!(freed, removed);
    });
}

const REMOVES_FIRST: Role = |shared, me| shared.remove(me, 1);
const REMOVES_SECOND: Role = |shared, me| shared.remove(me, 2);
const VISITS_FIRST: Role = |shared, me| {
    shared.visit(me, 1);
    Vec::new()
};
const VISITS_BOTH: Role = |shared, me| {
    shared.visit(me, 2);
    VISITS_FIRST(shared, me)
};

#[test]
fn a_protected_slot_is_not_freed() {
    check(4, &[VISITS_FIRST, REMOVES_FIRST], &[1]);
}

#[test]
fn a_parked_slot_outlasts_a_hazard_that_comes_back_to_it() {
    const BACK_AND_FORTH: Role = |shared, me| {
        shared.visit(me, 1);
        VISITS_BOTH(shared, me)
    };
    check(2, &[BACK_AND_FORTH, REMOVES_FIRST, REMOVES_SECOND], &[1, 2]);
}

#[test]
fn a_slot_taken_over_from_parking_meets_the_later_hazards() {
    const REMOVES_BOTH: Role = |shared, me| [shared.remove(me, 2), shared.remove(me, 1)].concat();
    const VISITS_SECOND: Role = |shared, me| {
        shared.visit(me, 2);
        Vec::new()
    };
    check(2, &[VISITS_BOTH, VISITS_SECOND, REMOVES_BOTH], &[1, 2]);
}

#[test]
fn flushing_races_parking() {
    const VISITS_AND_LEAVES: Role = |shared, me| {
        shared.visit(me, 1);
        shared.freed_by(|free| me.flush(free))
    };
    check(2, &[VISITS_AND_LEAVES, VISITS_FIRST, REMOVES_FIRST], &[1]);
}
