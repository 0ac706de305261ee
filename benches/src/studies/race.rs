//! A call repeated on this thread while another thread writes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;

use super::rate;
use super::readings::Reading;

/// A call has starved if it outlasts the run by this many idle calls, and by [`LEAST_PATIENCE`].
const PATIENCE_IN_CALLS: f64 = 10.0;
const LEAST_PATIENCE: Duration = Duration::from_millis(50);

/// A writer at full speed reads the clock once in this many writes.
const WRITES_PER_LOOK: u32 = 64;

pub const FULL_SPEED: Duration = Duration::ZERO;

/// A write, and the time from one to the next.
pub struct Writer<W> {
    pub write: W,
    pub period: Duration,
}

/// Calls per second without the writer and with it, and its writes per second meanwhile.
pub struct Race {
    idle: f64,
    /// Zero if no call finished while the writer ran.
    busy: f64,
    pub writes: f64,
}

// Relaxed throughout: the flags publish no data.
#[derive(Default)]
struct Flags {
    writer_began: AtomicBool,
    writer_ended: AtomicBool,
    reader_ended: AtomicBool,
}

impl Race {
    pub fn reading(&self, case: &str) -> Reading {
        Reading::new(case, self.busy).beside("no writer", self.idle).on_threads(2)
    }
}

impl<W: FnMut() -> anyhow::Result<()> + Send> Writer<W> {
    /// Writes per second with nobody reading.
    pub fn alone(&mut self, duration: Duration) -> anyhow::Result<f64> {
        self.write_until(duration, &AtomicBool::new(false))
    }

    /// Repeats `call` for `duration`, first alone and then beside the writes. The writer gives up
    /// on a call that starves, which lets that call end.
    pub fn race(
        &mut self,
        duration: Duration,
        mut call: impl FnMut() -> anyhow::Result<()>,
    ) -> anyhow::Result<Race> {
        let idle = rate(duration, || call().map(|()| 1))?;
        let limit =
            duration + Duration::from_secs_f64(PATIENCE_IN_CALLS / idle).max(LEAST_PATIENCE);
        let flags = &CachePadded::new(Flags::default());
        thread::scope(|scope| {
            let writer = scope.spawn(|| {
                flags.writer_began.store(true, Ordering::Relaxed);
                scopeguard::defer!(flags.writer_ended.store(true, Ordering::Relaxed));
                self.write_until(limit, &flags.reader_ended)
            });
            while !flags.writer_began.load(Ordering::Relaxed) {
                thread::yield_now();
            }
            let busy = rate(duration, || {
                call()?;
                Ok(usize::from(!flags.writer_ended.load(Ordering::Relaxed)))
            });
            flags.reader_ended.store(true, Ordering::Relaxed);
            Ok(Race { idle, busy: busy?, writes: writer.join().expect("no panic")? })
        })
    }

    fn write_until(&mut self, limit: Duration, stop: &AtomicBool) -> anyhow::Result<f64> {
        let (start, mut writes) = (Instant::now(), 0u64);
        while !stop.load(Ordering::Relaxed) {
            (self.write)()?;
            writes += 1;
            if self.period != FULL_SPEED {
                thread::sleep((self.period * writes as u32).saturating_sub(start.elapsed()));
            } else if !writes.is_multiple_of(WRITES_PER_LOOK.into()) {
                continue;
            }
            if start.elapsed() > limit {
                break;
            }
        }
        Ok(writes as f64 / start.elapsed().as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;

    use super::*;

    #[test]
    fn a_call_that_outlasts_the_writer_ends_and_counts_as_starved() {
        let writes = AtomicU64::new(0);
        let write = || Ok(_ = writes.fetch_add(1, Ordering::Relaxed));
        // The first call is the idle one. The second waits for a long silence from the writer.
        let mut pauses = [Duration::from_micros(1), Duration::from_millis(500)].into_iter();
        let race = Writer { write, period: FULL_SPEED }.race(Duration::ZERO, || {
            let (pause, mut seen) = (pauses.next().unwrap(), None);
            while seen != Some(writes.load(Ordering::Relaxed)) {
                seen = Some(writes.load(Ordering::Relaxed));
                thread::sleep(pause);
            }
            Ok(())
        });
        let race = race.unwrap();
        assert!(race.idle > 0.0 && race.writes > 0.0);
        assert_eq!(race.busy, 0.0);
    }
}
