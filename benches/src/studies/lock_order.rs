//! The lock-order checker, beside petgraph's `Acyclic` under a mutex.

use std::collections::HashSet;
use std::mem::MaybeUninit;
use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Context, ensure};
use fastrand::Rng;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::acyclic::Acyclic;
use petgraph::data::Build;
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use rustc_hash::{FxHashMap, FxHashSet};
use txgraph::Config;
use txgraph::lock_order::{Checker, LockOrder, Verdict};

use super::{Reading, Row, Setting};
use crate::contenders::Contender;

const FEW_LOCKS: u32 = 1_200;
const MANY_LOCKS: u32 = 12_000;
const PAIRS_PER_LOCK: usize = 6;
const CHAIN: u32 = 2_000;

#[derive(Clone, Copy)]
enum Call {
    /// No case has an inversion.
    Record(u64, u64),
    Forget(u64),
}

struct Case {
    name: &'static str,
    locks: u32,
    set_up: Vec<Call>,
    measured: Vec<Call>,
}

trait Order {
    /// Says whether the pair was accepted.
    fn record(&mut self, before: u64, after: u64) -> bool;
    fn forget(&mut self, lock: u64);
}

impl Order for Checker<'_> {
    fn record(&mut self, before: u64, after: u64) -> bool {
        matches!(Checker::record(self, before, after, 1), Ok(Verdict::Consistent))
    }

    fn forget(&mut self, lock: u64) {
        Checker::forget(self, lock);
    }
}

/// It answers a known pair from a hash set, which is quicker than asking the graph.
#[derive(Default)]
struct Petgraph {
    graph: Acyclic<StableDiGraph<u64, u32>>,
    nodes: FxHashMap<u64, NodeIndex>,
    known: FxHashSet<(u64, u64)>,
}

impl Order for &Mutex<Petgraph> {
    fn record(&mut self, before: u64, after: u64) -> bool {
        let Petgraph { graph, nodes, known } = &mut *self.lock().expect("no call panics");
        if known.contains(&(before, after)) {
            return true;
        }
        let mut node = |lock| *nodes.entry(lock).or_insert_with(|| graph.add_node(lock));
        let (source, target) = (node(before), node(after));
        graph.try_add_edge(source, target, 1).is_ok() && known.insert((before, after))
    }

    fn forget(&mut self, lock: u64) {
        let Petgraph { graph, nodes, known } = &mut *self.lock().expect("no call panics");
        let Some(node) = nodes.remove(&lock) else { return };
        for other in graph.neighbors_directed(node, Outgoing) {
            known.remove(&(lock, graph[other]));
        }
        for other in graph.neighbors_directed(node, Incoming) {
            known.remove(&(graph[other], lock));
        }
        graph.remove_node(node);
    }
}

/// Locks lie a cache line apart, in a kernel's half of the address space.
fn address(index: u32) -> u64 {
    0xffff_8880_0000_0000 + 64 * u64::from(index)
}

/// Calls that make the locks known and leave them without pairs, and then distinct random pairs that
/// agree with one hidden order.
fn random_order(locks: u32, rng: &mut Rng) -> (Vec<Call>, Vec<Call>) {
    let mut hidden: Vec<u64> = (0..locks).map(address).collect();
    let outsider = address(locks);
    let meet = |&lock| [Call::Record(outsider, lock), Call::Forget(outsider)];
    let introductions = hidden.iter().flat_map(meet).collect();
    rng.shuffle(&mut hidden);
    let wanted = (PAIRS_PER_LOCK * hidden.len()).min(hidden.len().pow(2) / 4);
    let (mut seen, mut pairs) = (HashSet::new(), Vec::new());
    while pairs.len() < wanted {
        let (first, second) = (rng.usize(..hidden.len()), rng.usize(..hidden.len()));
        if first < second && seen.insert((first, second)) {
            pairs.push(Call::Record(hidden[first], hidden[second]));
        }
    }
    (introductions, pairs)
}

fn cases(setting: &Setting<'_>) -> Vec<Case> {
    let [few, many, chain] = [FEW_LOCKS, MANY_LOCKS, CHAIN].map(|n| setting.bench.scaled(n).max(2));
    let (meet_few, few_pairs) = random_order(few, &mut setting.rng());
    let (meet_many, many_pairs) = random_order(many, &mut setting.rng());
    let filled = [meet_few.as_slice(), &few_pairs].concat();
    let link = |before, after| Call::Record(address(before), address(after));
    // A new lock is taken between those of a known pair, and is then destroyed.
    let visits = few_pairs.iter().zip(few..2 * few).flat_map(|(&pair, index)| {
        let (Call::Record(before, after), new) = (pair, address(index)) else { unreachable!() };
        [Call::Record(before, new), Call::Record(new, after), Call::Forget(new)]
    });
    let visits = visits.collect();
    let case = |name, locks, set_up, measured| Case { name, locks, set_up, measured };
    vec![
        case("known", few, filled.clone(), few_pairs.clone()),
        case("new-among-few", few, meet_few, few_pairs),
        case("new-among-many", many, meet_many, many_pairs),
        case("chain-tail", chain, vec![], (0..chain).map(|last| link(last, last + 1)).collect()),
        case("chain-head", chain, vec![], (0..chain).map(|first| link(first + 1, first)).collect()),
        case("come-and-go", few, filled, visits),
    ]
}

/// Says whether every pair was accepted.
fn play(order: &mut impl Order, calls: &[Call]) -> bool {
    calls.iter().all(|&call| match call {
        Call::Record(before, after) => order.record(before, after),
        Call::Forget(lock) => {
            order.forget(lock);
            true
        }
    })
}

/// A function of its own, so that callgrind can count its instructions.
#[inline(never)]
fn measured_calls(order: &mut impl Order, calls: &[Call]) -> bool {
    play(order, calls)
}

/// Calls per second.
fn rate(mut order: impl Order, case: &Case) -> anyhow::Result<f64> {
    ensure!(play(&mut order, &case.set_up), "{}: the set-up was refused", case.name);
    let start = Instant::now();
    ensure!(measured_calls(&mut order, &case.measured), "{}: a pair was refused", case.name);
    Ok(case.measured.len() as f64 / start.elapsed().as_secs_f64().max(1e-9))
}

fn rate_of(contender: Contender, case: &Case) -> anyhow::Result<f64> {
    if contender == Contender::Petgraph {
        return rate(&Mutex::new(Petgraph::default()), case);
    }
    let locks = 2 * case.locks as usize;
    let pairs = PAIRS_PER_LOCK * locks;
    let mut buffer =
        vec![MaybeUninit::uninit(); LockOrder::bytes(locks, pairs, 1)? + Config::ALIGN];
    let start = buffer.as_ptr().align_offset(Config::ALIGN);
    let order = LockOrder::new(locks, pairs, 1, buffer.get_mut(start..).context("no alignment")?)?;
    rate(order.checker()?, case)
}

pub fn measure(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let cases = cases(setting);
    setting.repeat(|round| {
        let mut readings = Vec::new();
        for case in &cases {
            let contenders = [Contender::Txgraph, Contender::Petgraph];
            let [own, rival] = round.both(contenders, |contender| rate_of(contender, case))?;
            readings.push(Reading::new(case.name, own).beside("petgraph", rival));
        }
        Ok(readings)
    })
}
