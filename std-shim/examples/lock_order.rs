//! A lock-order checker, as in a kernel: it knows locks by their addresses, and takes no lock itself.
//!
//! An edge says that one lock has been held while another was taken. An edge that would close a
//! cycle is an order that could deadlock, and is reported before anyone waits.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{ptr, thread};

use txgraph_std::endpoints::Directed;
use txgraph_std::{AcyclicInsert, AddressHandle, Error, Handle, StaticAddressTable, StaticGraph};

const THREADS: usize = 4;
const ROUNDS: usize = 500;
/// The shared locks, and two for each thread. Far more than that come and go.
const LOCKS: usize = 3 * THREADS;

static IDS: StaticAddressTable<LOCKS, THREADS> = StaticAddressTable::new();
// `Directed`, so that a lock with a reused id does not inherit the last one's edges.
static ORDER: StaticGraph<LOCKS, { LOCKS * LOCKS }, THREADS, Directed> = StaticGraph::new();

/// One thread's part of the checker.
struct Checker {
    ids: AddressHandle<'static>,
    order: Handle<'static>,
    held: Vec<u32>,
}

/// The addresses of locks that have each been held while the next was taken, in a ring.
type Inversion = Vec<u64>;

impl Checker {
    fn new() -> Result<Self, Error> {
        Ok(Self { ids: IDS.handle()?, order: ORDER.handle()?, held: Vec::new() })
    }

    /// Notes the lock as held, unless that inverts a known order.
    fn acquiring(&mut self, lock: u64) -> Result<Option<Inversion>, Error> {
        let id = self.ids.intern(lock)?;
        self.order.insert_vertex(id)?;
        let mut scratch = [0; ORDER.config().scratch_words()];
        for &held in &self.held {
            let verdict = self.order.insert_edge_acyclic(held, id, &mut scratch)?;
            if let AcyclicInsert::Refused(cycle) = verdict {
                // A lock that has been destroyed since has no address.
                let addresses = cycle.vertices().iter().filter_map(|&id| self.ids.address(id));
                return Ok(Some(addresses.collect()));
            }
        }
        self.held.push(id);
        Ok(None)
    }

    /// The vertex goes first: once the id is free, another thread may give it to a new lock.
    fn destroying(&mut self, lock: u64) {
        if let Some(id) = self.ids.id(lock) {
            self.order.remove_vertex(id);
            self.ids.release(lock);
        }
    }
}

#[derive(Default)]
struct SpinLock(AtomicBool);

impl SpinLock {
    fn address(&self) -> u64 {
        ptr::from_ref(self).addr() as u64
    }
}

/// Takes the locks in this order, stops at an inversion, and unlocks what it took.
fn nest(checker: &mut Checker, locks: &[&SpinLock]) -> Option<Inversion> {
    let (lock, inner) = locks.split_first()?;
    if let Some(inversion) = checker.acquiring(lock.address()).expect("there is room for all") {
        return Some(inversion);
    }
    while lock.0.swap(true, Ordering::Acquire) {
        thread::yield_now();
    }
    let inversion = nest(checker, inner);
    lock.0.store(false, Ordering::Release);
    checker.held.pop();
    inversion
}

/// Returns the inversions that this thread found.
fn work(me: usize, shared: &[SpinLock; THREADS], all: &Barrier) -> Vec<Inversion> {
    let checker = &mut Checker::new().expect("there are handles for each thread");
    let (left, right) = (&shared[me], &shared[(me + 1) % THREADS]);
    let mut inversions = Vec::new();
    for round in 0..ROUNDS {
        // New locks may nest in any order, though their addresses and ids have been used before.
        let ours = [SpinLock::default(), SpinLock::default()];
        assert_eq!(nest(checker, &[&ours[round % 2], left, &ours[1 - round % 2]]), None);
        ours.iter().for_each(|lock| checker.destroying(lock.address()));

        // Each thread's order is harmless alone, and together they make a ring.
        inversions.extend(nest(checker, &[left, right]));
        all.wait();
        checker.destroying(left.address());
        all.wait();
    }
    inversions
}

fn main() -> Result<(), Error> {
    let (shared, all) = (&<[SpinLock; THREADS]>::default(), &Barrier::new(THREADS));
    let inversions: Vec<_> = thread::scope(|scope| {
        let start = |me| scope.spawn(move || work(me, shared, all));
        let running: Vec<_> = (0..THREADS).map(start).collect();
        running.into_iter().flat_map(|thread| thread.join().expect("a check failed")).collect()
    });

    assert_eq!(inversions.len(), ROUNDS, "exactly one order is refused in each round");
    let ring = shared.each_ref().map(SpinLock::address).repeat(2);
    assert!(inversions.iter().all(|found| ring.windows(THREADS).any(|turn| turn == found)));

    let checker = &mut Checker::new()?;
    assert_eq!(checker.order.vertex_count()?, 0, "destroyed locks leave nothing behind");
    // Cut down to 32 bits, these would be one lock that is taken twice.
    assert_eq!(checker.acquiring(0x1_0000_4000)?, None);
    assert_eq!(checker.acquiring(0x2_0000_4000)?, None);

    println!("{THREADS} threads, {ROUNDS} rounds: {} inversions, such as", inversions.len());
    println!("{:x?}", inversions[0]);
    Ok(())
}
