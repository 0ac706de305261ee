//! Counts the calls of the lock-order checker, and checks every answer.

use fastrand::Rng;
use txgraph::lock_order::{StaticLockOrder, Verdict};

use crate::clock::Clock;

pub const CALLS: [&str; 4] = [
    "Lock order: a known pair",
    "Lock order: a new pair",
    "Lock order: an inversion",
    "Lock order: `forget`",
];
const LOCKS: usize = 32;
const PAIRS: usize = 3 * LOCKS;

static ORDER: StaticLockOrder<{ LOCKS + 1 }, { 3 * PAIRS }, 1> = StaticLockOrder::new();

/// The median and the worst instructions of each call, on random pairs that agree with a hidden order.
pub fn costs(clock: &mut Clock) -> [[u32; 2]; CALLS.len()] {
    let mut checker = ORDER.checker().expect("a free checker");
    let mut rng = Rng::with_seed(1);
    let mut locks: [u64; LOCKS] = core::array::from_fn(|index| 0x2000_0000 + 16 * index as u64);
    // A pair with an outsider makes each lock known, so that no count includes adding a lock.
    for lock in locks {
        assert_eq!(checker.record(0, lock, 0), Ok(Verdict::Consistent));
    }
    checker.forget(0);
    rng.shuffle(&mut locks);

    let mut pairs = heapless::Vec::<_, PAIRS>::new();
    while !pairs.is_full() {
        let (first, second) = (rng.usize(..LOCKS), rng.usize(..LOCKS));
        let pair = (locks[first], locks[second]);
        if first < second && !pairs.contains(&pair) {
            pairs.push(pair).expect("it is not full");
        }
    }

    let mut record_all = |is_reversed: bool| {
        summary(core::array::from_fn::<_, PAIRS, _>(|index| {
            let (first, second) = pairs[index];
            let (before, after) = if is_reversed { (second, first) } else { (first, second) };
            let mut is_inversion = None;
            let instructions = clock.count(&mut || {
                let verdict = checker.record(before, after, 1);
                is_inversion = verdict.ok().map(|verdict| matches!(verdict, Verdict::Inversion(_)));
            });
            assert_eq!(is_inversion, Some(is_reversed), "a wrong answer");
            instructions
        }))
    };
    let [new, known, inversion] = [false, false, true].map(&mut record_all);
    let forget = summary(locks.map(|lock| clock.count(&mut || checker.forget(lock))));
    assert_eq!((checker.lock_count(), checker.pair_count()), (0, 0));
    [known, new, inversion, forget]
}

fn summary<const N: usize>(mut counts: [u32; N]) -> [u32; 2] {
    counts.sort_unstable();
    [counts[N / 2], counts[N - 1]]
}
