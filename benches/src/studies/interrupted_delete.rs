//! Inserts into a full graph whose hub another handle has deleted, but was stopped before it had
//! freed the edges. The easy case lets that delete finish.
//!
//! The stopped handle has freed an unknown number of edges, so it is not known which insert is the
//! first to find no room. The inserts therefore take all the hub's room, and each is timed.

use std::time::{Duration, Instant};

use txgraph::Op::{InsertEdge, InsertVertex};
use txgraph::{Config, Handle};
use txgraph_std::HeapGraph;

use super::{Reading, Row, Setting, load};
use crate::stall::Stall;

const EDGES: u32 = 500_000;
const HUB: u32 = 0;
const HEIR: u32 = 1;

/// The delete can be over before the signal arrives. After this many tries the run is void.
const TRIES: usize = 5;

/// The rates of all inserts together, and of the slowest.
type Rates = [f64; 2];

fn refill(handle: &mut Handle<'_>, targets: &[u32]) -> anyhow::Result<Rates> {
    let (start, mut slowest) = (Instant::now(), Duration::ZERO);
    let mut last = start;
    for &target in targets {
        handle.execute(&[InsertEdge(HEIR, target)])?;
        let now = Instant::now();
        (slowest, last) = (slowest.max(now - last), now);
    }
    Ok([targets.len() as f64 / (last - start).as_secs_f64(), slowest.as_secs_f64().recip()])
}

fn delete_and_refill(targets: &[u32], interrupts: bool) -> anyhow::Result<Option<Rates>> {
    let graph = HeapGraph::new(Config::new(2, targets.len(), 3))?;
    load(&graph, [HUB, HEIR].map(InsertVertex))?;
    load(&graph, targets.iter().map(|&target| InsertEdge(HUB, target)))?;
    let (mut deleter, mut watcher, mut inserter) =
        (graph.handle()?, graph.handle()?, graph.handle()?);
    if !interrupts {
        deleter.remove_vertex(HUB);
        return refill(&mut inserter, targets).map(Some);
    }
    let delete = |stall: &Stall| _ = stall.anywhere_in(|| deleter.remove_vertex(HUB));
    let has_committed = || !watcher.contains_vertex(HUB);
    Stall::suspend_when(delete, has_committed, |_| refill(&mut inserter, targets)).transpose()
}

pub fn measure(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let mut targets: Vec<u32> = (0..setting.bench.scaled(EDGES)).collect();
    setting.rng().shuffle(&mut targets);
    setting.repeat(|round| {
        let [easy, hard] = round.both([false, true], |interrupts| {
            let rates =
                (0..TRIES).find_map(|_| delete_and_refill(&targets, interrupts).transpose());
            rates.unwrap_or(Ok([f64::NAN; 2]))
        })?;
        let read = |case, index: usize| {
            Reading::new(case, hard[index]).beside("finished delete", easy[index])
        };
        Ok(vec![read("mean", 0), read("slowest", 1)])
    })
}
