//! Recording what concurrent calls returned, and when.

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use txgraph::Handle;

use crate::{Call, Contents, Model, Outcome, Verdict};

/// One call, or one discarded attempt of it.
#[derive(Clone, Debug)]
pub struct Event {
    /// Who called. Only for reports.
    pub thread: usize,
    /// A tick from before the call.
    pub start: u64,
    /// A tick from after it.
    pub end: u64,
    /// What was asked.
    pub call: Call,
    /// What came back.
    pub outcome: Outcome,
}

/// Runs calls and notes them. It holds no lock during a call, so calls may nest.
#[derive(Debug)]
pub struct Recorder {
    start: Model,
    clock: AtomicU64,
    events: Mutex<Vec<Event>>,
}

impl Recorder {
    /// For a graph that is now as `start` describes.
    pub fn new(start: Model) -> Self {
        Self { start, clock: AtomicU64::new(0), events: Mutex::default() }
    }

    /// Makes and notes one call.
    pub fn run(&self, thread: usize, handle: &mut Handle<'_>, call: &Call) -> Outcome {
        self.run_under(|make_call| make_call(), thread, handle, call)
    }

    /// The same, with `control` around the call alone. It may stop the call anywhere, since the
    /// recorder's own lock is not taken in there.
    pub fn run_under(
        &self,
        control: impl FnOnce(&mut dyn FnMut() -> Outcome) -> Outcome,
        thread: usize,
        handle: &mut Handle<'_>,
        call: &Call,
    ) -> Outcome {
        // Whoever draws a later tick must see all that was done before this one.
        let tick = || self.clock.fetch_add(1, Ordering::SeqCst);
        let mut discarded = Vec::new();
        let start = tick();
        let outcome = control(&mut || call.run_noting(handle, &mut discarded));
        let end = tick();

        discarded.retain(|seen| !seen.is_empty());
        let outcomes = discarded.into_iter().map(Outcome::Discarded).chain([outcome.clone()]);
        let events =
            outcomes.map(|outcome| Event { thread, start, end, call: call.clone(), outcome });
        self.events.lock().expect("no panic under the lock").extend(events);
        outcome
    }

    /// Takes the events so far. `end` is what the graph holds, now that all calls have returned.
    pub fn finish(&self, end: Contents) -> History {
        let mut events = std::mem::take(&mut *self.events.lock().expect("no panic under the lock"));
        events.sort_by_key(|event| event.start);
        History { start: self.start.clone(), events, end }
    }
}

/// All that was seen of a concurrent run.
#[derive(Clone, Debug)]
pub struct History {
    /// The graph before.
    pub start: Model,
    /// The calls, in any order.
    pub events: Vec<Event>,
    /// The graph after.
    pub end: Contents,
}

impl History {
    /// Panics, with the whole history, unless [`History::search`] finds a serial order.
    #[track_caller]
    pub fn assert_serializable(&self) {
        let verdict = self.search();
        assert!(verdict == Verdict::Serializable, "{verdict:?} in this history:\n{self}");
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:?}\nfrom {:?}", self.start.config(), self.start.contents())?;
        for (index, Event { thread, start, end, call, outcome }) in self.events.iter().enumerate() {
            writeln!(f, "{index:4}: thread {thread}, {start}..{end}: {call:?} -> {outcome:?}")?;
        }
        write!(f, "to {:?}", self.end)
    }
}
