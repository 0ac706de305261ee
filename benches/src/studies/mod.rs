//! Measurements that are not streams of transactions. Most set a hard case beside its easy one.
//!
//! They call only what txgraph 0.1.0 has, so that `benches/against` can build them against it.
//! That build leaves out those behind the `latest-api` feature.

mod acyclic_insert;
mod busy_reads;
mod chain;
mod colliding_keys;
mod dag;
mod each;
mod history;
mod huge_pages;
mod interrupted_delete;
#[cfg(feature = "latest-api")]
mod lock_order;
mod locked;
mod long_lists;
mod race;
pub mod readings;
mod search;
mod unrelated_writes;

use std::time::{Duration, Instant};

use anyhow::Context;
use fastrand::Rng;
use txgraph::{Graph, Op};

use crate::contenders::Contender::{self, RwLock, Shards, Txgraph};
use crate::measure::rounds::Rounds;
use crate::measure::{Bench, Row};
use dag::Dag;
use readings::{Reading, Round};

type Measure = fn(&Setting<'_>) -> anyhow::Result<Vec<Row>>;

#[derive(Clone, Copy)]
pub struct Study {
    pub name: &'static str,
    /// Those that it can measure.
    contenders: &'static [Contender],
    measure: Measure,
}

impl Study {
    pub const ALL: &[Self] = &[
        Self::new("huge-pages", &[Txgraph, Shards], huge_pages::measure),
        Self::new("rmat-search", &[Txgraph, RwLock], search::measure),
        Self::new("rmat-each", &[Txgraph, Shards], each::measure),
        Self::new("cost-keys", &[Txgraph], colliding_keys::measure),
        Self::new("cost-lists", &[Txgraph], long_lists::measure),
        Self::new("cost-delete", &[Txgraph], interrupted_delete::measure),
        #[cfg(feature = "latest-api")]
        Self::new("lock-order", &[Txgraph], lock_order::measure),
        Self::new("reads-busy", &[Txgraph, RwLock], busy_reads::measure::<1>),
        Self::new("reads-history", &[Txgraph], history::measure::<1>),
        Self::new("reads-acyclic", &[Txgraph], acyclic_insert::measure::<1>),
        Self::new("reads-unrelated", &[Txgraph], unrelated_writes::measure::<1>),
        Self::new("reads-chain", &[Txgraph], chain::measure::<1>),
        Self::new("x10-reads-busy", &[Txgraph, RwLock], busy_reads::measure::<10>),
        Self::new("x10-reads-history", &[Txgraph], history::measure::<10>),
        Self::new("x10-reads-acyclic", &[Txgraph], acyclic_insert::measure::<10>),
        Self::new("x10-reads-unrelated", &[Txgraph], unrelated_writes::measure::<10>),
        Self::new("x10-reads-chain", &[Txgraph], chain::measure::<10>),
    ];

    const fn new(name: &'static str, contenders: &'static [Contender], measure: Measure) -> Self {
        Self { name, contenders, measure }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|study| study.name == name)
    }

    /// Leaves out the contenders that it cannot measure.
    pub fn run(
        self,
        bench: &Bench,
        wanted: &[Contender],
        rounds: Rounds,
    ) -> anyhow::Result<Vec<Row>> {
        let mut contenders = self.contenders.to_vec();
        contenders.retain(|contender| wanted.contains(contender));
        if contenders.is_empty() {
            return Ok(Vec::new());
        }
        (self.measure)(&Setting { name: self.name, bench, contenders, rounds })
    }
}

/// What a study is run with.
struct Setting<'a> {
    name: &'static str,
    bench: &'a Bench,
    contenders: Vec<Contender>,
    rounds: Rounds,
}

impl Setting<'_> {
    fn rng(&self) -> Rng {
        Rng::with_seed(self.bench.seed)
    }

    fn dag(&self, scale: u32, parts: u32) -> Dag {
        Dag::generate(self.bench.scaled(scale * dag::VERTICES), parts, &mut self.rng())
    }

    /// Plays the rounds, and makes a row of each case.
    fn repeat(
        &self,
        round: impl FnMut(Round) -> anyhow::Result<Vec<Reading>>,
    ) -> anyhow::Result<Vec<Row>> {
        readings::repeat(self.name, self.rounds, round)
    }
}

/// Runs ops that must all commit, one at a time.
fn load(graph: &Graph<'_>, ops: impl IntoIterator<Item = Op>) -> anyhow::Result<()> {
    let mut handle = graph.handle()?;
    ops.into_iter().try_for_each(|op| handle.execute(&[op]).with_context(|| format!("{op:?}")))
}

/// Ops per second, over at least one `call` and at least `duration`. It returns its number of ops.
fn rate(
    duration: Duration,
    mut call: impl FnMut() -> anyhow::Result<usize>,
) -> anyhow::Result<f64> {
    let (start, mut ops) = (Instant::now(), 0);
    loop {
        ops += call()?;
        let elapsed = start.elapsed();
        if elapsed >= duration {
            return Ok(ops as f64 / elapsed.as_secs_f64().max(1e-9));
        }
    }
}
