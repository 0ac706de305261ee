//! One cache line: which cores have it, and the queue of those that want it.

use txgraph_pool::sync::meter::Site;

use super::prices::{COPY, Time};

pub const LINE_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    Read,
    Write,
}

pub struct Line {
    /// A bit for each core that has a copy. Caches have no limit, so only a write takes one away.
    holders: u64,
    /// When the requests so far will have been served.
    free_at: Time,
    /// Whether the last of those is a write, so that the next must fetch the line from that core.
    is_modified: bool,
    /// The latest write, which is to blame if a reader has to wait. There is none if only the
    /// graph's set-up has written the line.
    pub writer: Option<Site>,
}

impl Line {
    /// A line starts in the cache of the first core to touch it.
    pub fn new(core: usize) -> Self {
        Self { holders: 1 << core, free_at: 0, is_modified: true, writer: None }
    }

    /// Any holder may read, but only a sole holder may write.
    pub fn is_at_hand(&self, core: usize, intent: Intent) -> bool {
        match intent {
            Intent::Read => self.holders & 1 << core != 0,
            Intent::Write => self.holders == 1 << core,
        }
    }

    pub fn has_queue(&self, now: Time) -> bool {
        self.free_at > now
    }

    /// Joins the queue, and returns the time at which this request's transfer starts.
    ///
    /// A line moves to one writer at a time, which is what makes a hot word slow. Readers of an
    /// unchanged line are served almost together.
    pub fn request(&mut self, now: Time, intent: Intent, transfer: Time) -> Time {
        let start = self.free_at.max(now);
        let moves = self.is_modified || intent == Intent::Write;
        self.free_at = start + if moves { transfer } else { COPY };
        self.is_modified = intent == Intent::Write;
        start
    }

    pub fn hand_to(&mut self, core: usize, intent: Intent, site: Site) {
        match intent {
            Intent::Read => self.holders |= 1 << core,
            Intent::Write => (self.holders, self.writer) = (1 << core, Some(site)),
        }
    }
}
