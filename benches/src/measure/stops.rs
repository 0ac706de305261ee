//! Stops a thread by signal, wherever it is in a transaction, and sees whether the others go on.
//!
//! No contender is asked where to stop, so all are treated alike.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

use crossbeam_utils::CachePadded;
use txgraph::Op;

use crate::contenders::Graph;
use crate::stall::Stall;
use crate::workloads::Stream;

/// The others have gone on once they finish this many transactions, which meet every source often.
const TRANSACTIONS: u64 = 20_000;

/// They are blocked once this many looks in a row, a millisecond apart, find them no further.
const IDLE_LOOKS: usize = 30;

/// For each stop that was made, whether it blocked the `others`.
pub fn blocking<'a>(
    graph: &dyn Graph,
    others: &[Stream],
    mut victims_stream: impl Iterator<Item = &'a [Op]> + Send,
    stops: usize,
) -> Vec<bool> {
    // Relaxed throughout: these publish no data.
    let progress = &Vec::from_iter(others.iter().map(|_| CachePadded::new(AtomicU64::new(0))));
    let is_over = &AtomicBool::new(false);
    thread::scope(|scope| {
        scopeguard::defer!(is_over.store(true, Ordering::Relaxed));
        for ((ops, width), progress) in others.iter().filter_map(Stream::transactions).zip(progress)
        {
            scope.spawn(move || {
                let mut worker = graph.worker();
                let stream = ops.chunks_exact(width).cycle().zip(1..);
                for (ops, count) in stream.take_while(|_| !is_over.load(Ordering::Relaxed)) {
                    let _ = worker.execute(ops, None);
                    progress.store(count, Ordering::Relaxed);
                }
            });
        }
        let finished = || progress.iter().map(|count| count.load(Ordering::Relaxed)).sum();
        let stop = |_| {
            let victim = |stall: &Stall| {
                let mut worker = graph.worker();
                // The stream must skip nothing, or the moves would lose track of their edges.
                while !stall.is_released() {
                    let ops = victims_stream.next().unwrap_or_default();
                    let _ = stall.anywhere_in(|| worker.execute(ops, None));
                }
            };
            Stall::suspend(victim, |_| comes_to_a_halt(finished))
        };
        (0..stops).filter_map(stop).collect()
    })
}

/// It must not allocate, since the stopped thread may hold the allocator's lock.
fn comes_to_a_halt(finished: impl Fn() -> u64) -> bool {
    let (mut seen, mut idle_looks) = (finished(), 0);
    let goal = seen + TRANSACTIONS;
    while seen < goal && idle_looks < IDLE_LOOKS {
        thread::sleep(Duration::from_millis(1));
        let before = std::mem::replace(&mut seen, finished());
        idle_looks = if seen == before { idle_looks + 1 } else { 0 };
    }
    seen < goal
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn slow_progress_is_no_halt_but_a_late_halt_is() {
        let halts_at = |last: u64| {
            let looks = Cell::new(0);
            // A step at every other look.
            comes_to_a_halt(|| (looks.replace(looks.get() + 1) / 2 * 500).min(last))
        };
        assert!(halts_at(0) && halts_at(TRANSACTIONS - 1) && !halts_at(TRANSACTIONS));
    }
}
