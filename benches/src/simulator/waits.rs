//! Which words the time went to.
//!
//! The simulator knows nothing of a graph's layout. It names a word by the statement that writes
//! it, since a write is what makes a line move.

use std::cmp::Reverse;
use std::fs;
use std::ops::Range;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use txgraph_pool::sync::meter::Site;

use super::prices::Time;
use crate::output::table::{MISSING, Table, percent};

const SITES_SHOWN: usize = 8;
const LONGEST_STATEMENT: usize = 72;

/// A write and the line that it made move, or a pause, which has no line.
#[derive(Clone, Copy)]
pub struct Cause {
    /// None if the write was part of the set-up.
    pub site: Option<Site>,
    pub line: Option<usize>,
}

#[derive(Default)]
struct Account {
    time: Time,
    /// One line is a hot word. Many lines are the price of sharing the data.
    lines: FxHashSet<usize>,
}

#[derive(Default)]
pub struct Waits {
    measured: Range<Time>,
    cores: usize,
    accounts: FxHashMap<Option<Site>, Account>,
}

impl Waits {
    /// Counts only what falls within `measured`.
    pub fn during(measured: Range<Time>, cores: usize) -> Self {
        Self { measured, cores, accounts: FxHashMap::default() }
    }

    pub fn add(&mut self, wait: Range<Time>, cause: Cause) {
        let (start, end) = (wait.start.max(self.measured.start), wait.end.min(self.measured.end));
        if start < end {
            let account = self.accounts.entry(cause.site).or_default();
            account.time += end - start;
            account.lines.extend(cause.line);
        }
    }

    /// The costliest sites, each with its share of all the cores' time.
    pub fn table(&self) -> Table {
        let mut accounts: Vec<_> = self.accounts.iter().collect();
        accounts.sort_by_key(|&(site, account)| (Reverse(account.time), site));
        let all_time = (self.measured.end - self.measured.start) as f64 * self.cores as f64;
        let mut table = Table::new(2, ["waiting for", "statement", "cache lines", "of all time"]);
        for (site, account) in accounts.into_iter().take(SITES_SHOWN) {
            table.push([
                site.map_or("the set-up".into(), |site| format!("{}:{}", site.file(), site.line())),
                site.and_then(statement).unwrap_or_else(|| MISSING.into()),
                account.lines.len().to_string(),
                percent(account.time as f64 / all_time),
            ]);
        }
        table
    }
}

/// The site's line of source, if the sources are still where they were built.
fn statement(site: Site) -> Option<String> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent()?;
    let source = fs::read_to_string(workspace.join(site.file())).ok()?;
    let line = source.lines().nth(site.line() as usize - 1)?;
    Some(line.trim().chars().take(LONGEST_STATEMENT).collect())
}
