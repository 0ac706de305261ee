//! The cores' clocks and caches: what each access costs the core that makes it.

use rustc_hash::FxHashMap;
use txgraph_pool::sync::meter::Site;

use super::line::{Intent, LINE_BYTES, Line};
use super::prices::{MISSES_IN_A_SCAN, Time};
use super::waits::{Cause, Waits};

#[derive(Clone, Copy, Default)]
struct Core {
    now: Time,
    /// Of the stores that wait for their lines, the one that lands last, and when.
    pending_store: Option<(Time, Cause)>,
    /// The line of the latest shared load, and its distance from the one before.
    last_loaded: usize,
    stride: usize,
}

impl Core {
    /// Notes a load, and says whether it is as far from the last as that was from the one before.
    fn continues_scan(&mut self, line: usize) -> bool {
        let stride = line.wrapping_sub(self.last_loaded);
        let continues = stride != 0 && stride == self.stride;
        if stride != 0 {
            (self.last_loaded, self.stride) = (line, stride);
        }
        continues
    }
}

/// An access that the running core is about to make.
#[derive(Clone, Copy)]
pub struct Access {
    line: usize,
    intent: Intent,
    site: Site,
}

impl Access {
    pub fn new(address: usize, intent: Intent, site: Site) -> Self {
        Self { line: address / LINE_BYTES, intent, site }
    }
}

/// A line that is half way to the core that wants it.
pub struct Transfer {
    access: Access,
    cause: Cause,
    arrives_at: Time,
}

pub struct Machine {
    cores: Vec<Core>,
    /// The index of the core whose code is running. All methods act for it.
    pub running: usize,
    lines: FxHashMap<usize, Line>,
    transfer: Time,
    pub waits: Waits,
}

impl Machine {
    pub fn new(cores: usize, transfer: Time, waits: Waits) -> Self {
        assert!(cores <= u64::BITS as usize, "a line has one bit for each core");
        let (cores, lines) = (vec![Core::default(); cores], FxHashMap::default());
        Self { cores, running: 0, lines, transfer, waits }
    }

    pub fn core_count(&self) -> usize {
        self.cores.len()
    }

    pub fn now(&self) -> Time {
        self.cores[self.running].now
    }

    pub fn spend(&mut self, time: Time) {
        self.cores[self.running].now += time;
    }

    pub fn wait_until(&mut self, time: Time, cause: Cause) {
        let now = &mut self.cores[self.running].now;
        if *now < time {
            self.waits.add(*now..time, cause);
            *now = time;
        }
    }

    /// Makes the access if its line is at hand, and says whether it was.
    pub fn hits(&mut self, access: Access) -> bool {
        let (core, line) = (self.running, self.line(access));
        let hits = line.is_at_hand(core, access.intent);
        if hits {
            line.hand_to(core, access.intent, access.site);
        }
        hits
    }

    /// Starts a load or a locked instruction. If it misses, the core waits until the middle of the
    /// transfer. That is when it takes effect, so the caller lets the other cores catch up first.
    pub fn start(&mut self, access: Access) -> Option<Transfer> {
        let is_scan =
            access.intent == Intent::Read && self.cores[self.running].continues_scan(access.line);
        if self.hits(access) {
            return None;
        }
        let (start, cause) = self.request(access);
        let latency = if is_scan { self.transfer / MISSES_IN_A_SCAN } else { self.transfer };
        self.wait_until(start + latency / 2, cause);
        Some(Transfer { access, cause, arrives_at: start + latency })
    }

    pub fn finish(&mut self, Transfer { access, cause, arrives_at }: Transfer) {
        let core = self.running;
        self.line(access).hand_to(core, access.intent, access.site);
        self.wait_until(arrives_at, cause);
    }

    /// Makes a plain store without holding the core up, and says whether it could. The others lose
    /// the line at once, and so queue behind the store before they can see it. That fails if some are
    /// in the queue already, since they would see it too early.
    pub fn try_store(&mut self, access: Access) -> bool {
        let now = self.now();
        if self.hits(access) {
            return true;
        } else if self.line(access).has_queue(now) {
            return false;
        }
        let (core, (start, cause)) = (self.running, self.request(access));
        self.line(access).hand_to(core, Intent::Write, access.site);
        let (lands_at, pending) = (start + self.transfer, &mut self.cores[core].pending_store);
        if pending.is_none_or(|(latest, _)| latest < lands_at) {
            *pending = Some((lands_at, cause));
        }
        true
    }

    /// Whatever publishes the core's earlier stores must wait for them to land: a fence, a locked
    /// instruction, or a store that others are watching for.
    pub fn drain_stores(&mut self) {
        if let Some((lands_at, cause)) = self.cores[self.running].pending_store.take() {
            self.wait_until(lands_at, cause);
        }
    }

    /// Queues for a line. Returns when its transfer starts, and the write that is to blame.
    fn request(&mut self, access: Access) -> (Time, Cause) {
        let (now, transfer, line) = (self.now(), self.transfer, self.line(access));
        let site = if access.intent == Intent::Write { Some(access.site) } else { line.writer };
        (line.request(now, access.intent, transfer), Cause { site, line: Some(access.line) })
    }

    fn line(&mut self, access: Access) -> &mut Line {
        self.lines.entry(access.line).or_insert_with(|| Line::new(self.running))
    }
}
