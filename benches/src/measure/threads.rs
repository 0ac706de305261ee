//! One timed phase: a thread per stream, started together.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;
use hdrhistogram::Histogram;

use super::Bench;
use crate::contenders::{Graph, Worker};
use crate::heap;
use crate::workloads::Stream;

/// How to run a phase.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub repeats_streams: bool,
    pub limit: Duration,
    pub times_each_transaction: bool,
    pub bench: &'a Bench,
}

/// What one thread got done before the time was up.
#[derive(Default)]
pub struct Tally {
    pub transactions: u64,
    pub commits: u64,
    /// In committed transactions. A scan counts one for each edge.
    pub ops: u64,
    /// How far into its stream the thread got, a transaction that finished late included.
    pub position: usize,
    pub heap_growth: isize,
    pub nanoseconds: Option<Histogram<u64>>,
}

pub struct Sample {
    pub tallies: Vec<Tally>,
    elapsed: Duration,
}

impl Sample {
    pub fn total(&self, count: impl Fn(&Tally) -> u64) -> f64 {
        self.tallies.iter().map(count).sum::<u64>() as f64
    }

    pub fn per_second(&self, count: impl Fn(&Tally) -> u64) -> f64 {
        self.total(count) / self.elapsed.as_secs_f64().max(1e-9)
    }
}

// Relaxed throughout: spawning and joining order the data, and these only say when.
#[derive(Default)]
struct Signals {
    ready: AtomicUsize,
    go: AtomicBool,
    going: AtomicUsize,
    stop: AtomicBool,
}

impl Run<'_> {
    /// Runs the streams to their ends or to the limit. `at_stop` must unblock any blocked thread.
    pub fn phase(self, graph: &dyn Graph, streams: &[Stream], at_stop: impl FnOnce()) -> Sample {
        let signals = &CachePadded::new(Signals::default());
        let (running, all_done) = mpsc::channel::<()>();
        thread::scope(|scope| {
            // Should a spawn fail, the threads before it must not wait for the start for ever.
            scopeguard::defer! {
                signals.stop.store(true, Ordering::Relaxed);
                signals.go.store(true, Ordering::Relaxed);
            }
            let spawn = |(index, stream)| {
                let running = running.clone();
                scope.spawn(move || {
                    let _running = running;
                    self.thread(graph, index, stream, signals)
                })
            };
            let threads: Vec<_> = streams.iter().enumerate().map(spawn).collect();
            drop(running);
            let wait_for = |count: &AtomicUsize, least| {
                while count.load(Ordering::Relaxed) < least
                    && !threads.iter().any(|thread| thread.is_finished())
                {
                    thread::sleep(Duration::from_micros(100));
                }
            };
            wait_for(&signals.ready, threads.len());
            let start = Instant::now();
            signals.go.store(true, Ordering::Relaxed);
            // A loaded machine can keep a thread waiting for longer than a short run lasts.
            wait_for(&signals.going, threads.len().min(super::cpus()));
            // Nothing is ever sent: this returns early once every sender is gone.
            let _ = all_done.recv_timeout(self.limit);
            signals.stop.store(true, Ordering::Relaxed);
            let stopped = Instant::now();
            at_stop();

            let join = |thread: thread::ScopedJoinHandle<_>| thread.join().expect("no panic");
            let (tallies, ends): (_, Vec<Instant>) = threads.into_iter().map(join).unzip();
            let end = ends.into_iter().max().unwrap_or(start).min(stopped);
            let elapsed = end.saturating_duration_since(start);
            Sample { tallies, elapsed }
        })
    }

    fn thread(
        self,
        graph: &dyn Graph,
        index: usize,
        stream: &Stream,
        signals: &Signals,
    ) -> (Tally, Instant) {
        self.bench.pin_thread(index);
        let histogram =
            || Histogram::new_with_max(60_000_000_000, 2).expect("the bounds are valid");
        let mut tally =
            Tally { nanoseconds: self.times_each_transaction.then(histogram), ..Tally::default() };
        // glibc tidies what earlier contenders freed at a thread's first large allocation, which can
        // take longer than a run.
        drop(black_box(Vec::<u8>::with_capacity(1 << 16)));
        let (end, heap_growth) = heap::growth(|| {
            let mut worker = graph.worker();
            signals.ready.fetch_add(1, Ordering::Relaxed);
            // Waking from a barrier would take as long as the shortest runs do.
            while !signals.go.load(Ordering::Relaxed) {
                thread::yield_now();
            }
            signals.going.fetch_add(1, Ordering::Relaxed);
            self.stream(&mut *worker, stream, &signals.stop, &mut tally);
            Instant::now()
        });
        tally.heap_growth = heap_growth;
        (tally, end)
    }

    fn stream(
        self,
        worker: &mut dyn Worker,
        stream: &Stream,
        stop: &AtomicBool,
        tally: &mut Tally,
    ) {
        let (steps, mut neighbors) = (stream.steps(), Vec::new());
        loop {
            for step in 0..steps {
                let start = self.times_each_transaction.then(Instant::now);
                let committed = stream.take_step(step, worker, &mut neighbors);
                if let (Some(start), Some(histogram)) = (start, &mut tally.nanoseconds) {
                    histogram.saturating_record(start.elapsed().as_nanos() as u64);
                }
                tally.position += 1;
                if stop.load(Ordering::Relaxed) {
                    return;
                }
                tally.transactions += 1;
                tally.commits += u64::from(committed.is_some());
                tally.ops += committed.unwrap_or(0) as u64;
            }
            if !self.repeats_streams || steps == 0 {
                return;
            }
        }
    }
}
