//! The lock-order checker, alone and on real threads.

use std::sync::Barrier;
use std::thread;

use fastrand::Rng;
use txgraph::lock_order::{Checker, Full, HeldLocks, LockOrder, StaticLockOrder, Verdict};
use txgraph_checks::LockCall::{Forget, ForgetRange, Record};
use txgraph_checks::{LockAnswer, LockModel, OwnedLockOrder, for_each_seed};

/// Addresses that stress the keys: extremes, equal halves, and several that want one key.
fn addresses(count: usize, rng: &mut Rng) -> Vec<u64> {
    let mut addresses = vec![0, 1, u64::MAX, u64::from(u32::MAX)];
    while addresses.len() < count {
        let other = addresses[rng.usize(..addresses.len())];
        addresses.push(match rng.u8(..5) {
            0 => Checker::rival_of(other, rng.u32(..4)),
            1 => other ^ 1 << rng.u32(..64),
            2 => rng.u64(..),
            _ => other.wrapping_add(8),
        });
    }
    rng.shuffle(&mut addresses);
    addresses
}

fn accept(checker: &mut Checker<'_>, before: u64, after: u64) {
    assert_eq!(checker.record(before, after, 0), Ok(Verdict::Consistent), "{before} {after}");
}

fn cycle_len(checker: &mut Checker<'_>, before: u64, after: u64) -> usize {
    match checker.record(before, after, 0) {
        Ok(Verdict::Inversion(inversion)) => inversion.steps().len(),
        other => panic!("{before} {after} gave {other:?}"),
    }
}

#[test]
fn random_calls_agree_with_the_model() {
    for_each_seed(60, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let count = [5, 12, 40, 150][seed as usize % 4];
        let pool = addresses(count, rng);
        let (locks, pairs) = (rng.usize(count / 2..2 * count), rng.usize(..6 * count));
        let order = OwnedLockOrder::new(locks, pairs, 1);
        let (mut checker, mut model) = (order.checker().unwrap(), LockModel::new(locks, pairs));
        for site in 0..600 {
            // Most pairs agree with the pool's order, and near ones make long paths.
            let first = rng.usize(..count);
            let reach = if rng.bool() { 3 } else { count };
            let (a, b) = (pool[first], pool[rng.usize(first..count.min(first + reach))]);
            let call = match rng.u8(..100) {
                0 => ForgetRange(a.saturating_sub(rng.u64(..20)), a.saturating_add(rng.u64(..20))),
                1 if count < 40 => ForgetRange(a, b),
                2..6 => Forget(a),
                6..20 => Record(b, a, site),
                _ => Record(a, b, site),
            };
            let answer = call.run(&mut checker);
            assert!(model.accepts(call, &answer), "{call:x?} gave {answer:x?}");
            assert!(site % 100 != 99 || model.matches(&mut checker));
        }
        checker.forget_range(..);
        assert_eq!((checker.lock_count(), checker.pair_count()), (0, 0));
    });
}

#[test]
fn levels_never_run_out() {
    // A short chain that creeps one way passes the limit of levels after 16,384 locks.
    for is_rising in [true, false] {
        let order = OwnedLockOrder::new(5, 5, 1);
        let checker = &mut order.checker().unwrap();
        let pair = |old: u64, new: u64| if is_rising { (old, new) } else { (new, old) };
        for new in 4..36_000 {
            let (before, after) = pair(new - 1, new);
            accept(checker, before, after);
            checker.forget(new - 4);
            if new > 8 && new % 16_384 < 16 {
                checker.audit(|_, _, _| ());
                let (before, after) = pair(new, new - 3);
                assert_eq!(cycle_len(checker, before, after), 4);
            }
        }
    }
}

#[test]
fn the_longest_cycle_and_the_largest_hub_fit_the_scratch_space() {
    const LOCKS: u64 = 600;
    let order = OwnedLockOrder::new(LOCKS as usize, 2 * LOCKS as usize, 1);
    let checker = &mut order.checker().unwrap();
    // Joining two chains in the middle moves every lock of one of them.
    (1..LOCKS).filter(|&lock| lock != LOCKS / 2).for_each(|lock| accept(checker, lock - 1, lock));
    accept(checker, LOCKS / 2 - 1, LOCKS / 2);
    checker.audit(|before, after, _| assert_eq!(before + 1, after));
    assert_eq!(cycle_len(checker, LOCKS - 1, 0), LOCKS as usize);

    checker.forget_range(..);
    for lock in 1..LOCKS {
        accept(checker, 0, lock);
        assert_eq!(cycle_len(checker, lock, 0), 2);
    }
    checker.forget(0);
    assert_eq!((checker.lock_count(), checker.pair_count()), (LOCKS as usize - 1, 0));
}

#[test]
fn locks_that_all_want_one_key_fit() {
    const LOCKS: u32 = 120;
    let order = OwnedLockOrder::new(LOCKS as usize, LOCKS as usize, 1);
    let checker = &mut order.checker().unwrap();
    let lock = |high| Checker::rival_of(0, high);
    (0..LOCKS / 2).for_each(|pair| accept(checker, lock(2 * pair), lock(2 * pair + 1)));
    (0..LOCKS / 2).for_each(|i| assert_eq!(cycle_len(checker, lock(2 * i + 1), lock(2 * i)), 2));
    assert_eq!(checker.record(lock(0), lock(LOCKS), 0), Err(Full::Locks));
}

#[test]
fn held_locks_pair_with_each_that_is_acquired() {
    static ORDER: StaticLockOrder<8, 16, 1> = StaticLockOrder::new();
    let (mut checker, mut held) = (ORDER.checker().unwrap(), HeldLocks::<3>::new());
    let mut told = Vec::new();
    let mut acquire = |held: &mut HeldLocks<3>, lock| {
        checker.acquire(held, lock, lock as u32, |cycle| told.push(Vec::from_iter(cycle.steps())))
    };
    assert_eq!(
        (acquire(&mut held, 1), held.push(2), acquire(&mut held, 3)),
        (Ok(()), Ok(()), Ok(()))
    );
    assert_eq!((acquire(&mut held, 4), held.push(4)), (Err(Full::Held), Err(Full::Held)));
    assert_eq!([1, 1, 4].map(|lock| held.release(lock)), [true, false, false]);
    assert_eq!(held.as_slice(), [2, 3]);
    // Lock 2 was only tried, so lock 1 may follow it. It may not follow lock 3.
    assert_eq!(acquire(&mut held, 1), Ok(()));
    // Lock 4 found no room among the held locks, but its pairs were recorded.
    held = HeldLocks::new();
    assert_eq!((held.push(4), acquire(&mut held, 2)), (Ok(()), Ok(())));
    assert_eq!(told, [[(3, 1), (1, 3)], [(4, 2), (2, 4)]]);
}

#[test]
fn the_size_is_the_documented_one() {
    fn check<const L: usize, const P: usize, const C: usize>() {
        let bytes = size_of::<StaticLockOrder<L, P, C>>();
        assert_eq!(LockOrder::bytes(L, P, C), Ok(bytes));
        let formula = 588 + 360 * L + 88 * P + C * (11_104 + 196 * L);
        assert!((formula..formula + 128).contains(&bytes), "{bytes} is not {formula}");
    }
    check::<0, 0, 1>();
    check::<33, 7, 3>();
    check::<1024, 8192, 4>();
    assert!(LockOrder::bytes(usize::MAX, 1, 1).is_err() && LockOrder::bytes(1, 1, 0).is_err());
}

#[test]
fn no_call_allocates() {
    static ORDER: StaticLockOrder<8, 8, 1> = StaticLockOrder::new();
    let counted = allocation_counter::measure(|| {
        let checker = &mut ORDER.checker().unwrap();
        assert!(ORDER.checker().is_err());
        [(1, 2), (3, 4), (2, 3)].into_iter().for_each(|(a, b)| accept(checker, a, b));
        assert_eq!(cycle_len(checker, 4, 1), 4);
        checker.forget_range(2..);
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn of_threads_that_close_a_ring_exactly_one_is_told() {
    const THREADS: u64 = 4;
    const ROUNDS: usize = 300;
    static ORDER: StaticLockOrder<12, 16, { THREADS as usize }> = StaticLockOrder::new();
    let all = &Barrier::new(THREADS as usize);
    let work = |me: u64| {
        let (left, own, right) = (2 * me, 2 * me + 1, (2 * me + 2) % (2 * THREADS));
        let mut answers = Vec::new();
        for _ in 0..ROUNDS {
            let checker = &mut ORDER.checker().unwrap();
            answers.push([Record(left, own, 0), Record(own, right, 0)].map(|c| c.run(checker)));
            all.wait();
            checker.forget_range(left..=own);
            all.wait();
        }
        answers
    };
    let answers = thread::scope(|scope| {
        let running = Vec::from_iter((0..THREADS).map(|me| scope.spawn(move || work(me))));
        Vec::from_iter(running.into_iter().map(|thread| thread.join().unwrap()))
    });
    for round in 0..ROUNDS {
        let of_round = answers.iter().flat_map(|answers| &answers[round]);
        let told = Vec::from_iter(of_round.filter(|&answer| *answer != LockAnswer::Done));
        assert!(matches!(told[..], [LockAnswer::Inversion(steps)] if steps.len() == 8), "{told:?}");
    }
    assert_eq!(ORDER.checker().unwrap().lock_count(), 0);
}
