//! Small programs whose virtual times can be worked out by hand.

use crossbeam_utils::CachePadded;
use txgraph_pool::sync::{Word, fence};

use txgraph_bench::simulator::Waits;
use txgraph_bench::simulator::machine::Machine;
use txgraph_bench::simulator::prices::{COPY, LOCKED, NANOSECOND, SHARED_ACCESS, Time};
use txgraph_bench::simulator::scheduler::{self, spend};

const TRANSFER: Time = 60 * NANOSECOND;
/// By this time, whatever a test did at the start has settled.
const LATER: Time = 100 * TRANSFER;

fn simulate<T>(cores: usize, work: impl Fn(usize) -> T) -> (Vec<T>, Waits) {
    scheduler::run(Machine::new(cores, TRANSFER, Waits::during(0..100 * LATER, cores)), &work)
}

fn time_of(action: impl FnOnce()) -> Time {
    let start = spend(0);
    action();
    spend(0) - start
}

#[test]
fn accesses_take_effect_in_the_order_of_their_virtual_times() {
    let word = Word::default();
    let (tickets, _) = simulate(4, |core| {
        spend([2, 0, 3, 1][core] * LATER);
        word.fetch_add(1)
    });
    assert_eq!(tickets, [2, 0, 3, 1]);
}

#[test]
fn cores_that_share_no_line_never_wait() {
    let words: [CachePadded<Word>; 64] = std::array::from_fn(|_| CachePadded::default());
    let (times, _) = simulate(64, |core| time_of(|| _ = words[core].fetch_add(1)));
    assert_eq!(times, [LOCKED; 64]);
}

#[test]
fn writers_of_one_line_take_turns_even_at_different_words() {
    let words = CachePadded::<[Word; 8]>::default();
    let (times, waits) = simulate(8, |core| time_of(|| _ = words[core].fetch_add(1)));
    let write = format!("{}:{}", file!(), line!() - 1);
    assert_eq!(times, Vec::from_iter((0..8).map(|ahead| ahead * TRANSFER + LOCKED)));
    assert!(waits.table().to_string().contains(&write));
}

#[test]
fn readers_fetch_a_written_line_almost_together_and_keep_it() {
    let word = Word::default();
    let (mut times, waits) = simulate(4, |core| {
        if core == 0 {
            word.store(1);
        }
        spend(LATER - spend(0));
        [(); 2].map(|()| time_of(|| assert_eq!(word.load(), 1)))
    });
    let write = format!("{}:{}", file!(), line!() - 5);
    // They all ask at the same instant, so any of them may be first.
    times.sort_unstable();
    let misses = [0, TRANSFER, 2 * TRANSFER, 2 * TRANSFER + COPY];
    assert_eq!(times, misses.map(|miss| [miss + SHARED_ACCESS, SHARED_ACCESS]));
    assert!(waits.table().to_string().contains(&write), "a reader's wait is the writer's fault");
}

#[test]
fn a_store_that_misses_is_paid_for_at_the_next_fence() {
    let word = Word::default();
    let (times, _) = simulate(2, |core| {
        spend(core as Time * LATER);
        [time_of(|| word.store(1)), time_of(fence)]
    });
    assert_eq!(
        times,
        [[SHARED_ACCESS, LOCKED], [SHARED_ACCESS, TRANSFER - SHARED_ACCESS + LOCKED]]
    );
}

#[test]
fn a_store_does_not_overtake_a_reader_that_is_queued_for_its_line() {
    let word = Word::default();
    let (seen, _) = simulate(3, |core| {
        // The reader asks just before the second store, and is served after that has started.
        spend([0, LATER, LATER + NANOSECOND][core]);
        if core != 1 {
            word.store(core as u32);
        }
        word.load()
    });
    assert_eq!(seen, [0, 0, 2]);
}
