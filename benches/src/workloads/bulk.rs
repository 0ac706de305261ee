//! A whole graph, one edge per transaction: insert it, look its edges up, scan it, delete it.

use fastrand::Rng;
use rustc_hash::FxHashSet;
use txgraph::Op;

use super::{Pace, Phase, Script, Stream};
use crate::contenders::{Needs, Size};

/// Distinct edges between the vertices `0..vertices`, in the order they are inserted.
pub struct Edges {
    pub vertices: usize,
    pub pairs: Vec<(u32, u32)>,
}

/// Drops the repeats from `pairs`.
pub fn first_sightings(
    pairs: impl Iterator<Item = (u32, u32)>,
) -> impl Iterator<Item = (u32, u32)> {
    let mut seen = FxHashSet::default();
    pairs.filter(move |&pair| seen.insert(pair))
}

/// Cuts `items` into `threads` runs of nearly equal length.
fn shares<T>(items: &[T], threads: usize) -> impl Iterator<Item = &[T]> {
    let cut = move |thread: usize| items.len() * thread / threads;
    (0..threads).map(move |thread| &items[cut(thread)..cut(thread + 1)])
}

impl Edges {
    pub fn distinct(vertices: usize, pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let pairs = first_sightings(pairs).collect();
        Self { vertices, pairs }
    }

    pub fn script(&self, threads: usize, rng: &mut Rng) -> Script {
        let phase = |suffix, pace, pairs: &[(u32, u32)], op: fn(u32, u32) -> Op| {
            let stream = |share: &[(u32, u32)]| Stream::Transactions {
                ops: share.iter().map(|&(v, w)| op(v, w)).collect(),
                width: 1,
            };
            let streams = shares(pairs, threads).map(stream).collect();
            Phase { suffix, needs: Needs::SingleEdges, pace, streams }
        };
        let mut shuffled = self.pairs.clone();
        rng.shuffle(&mut shuffled);
        let lookups = phase("/lookup", Pace::Repeat, &shuffled, Op::FindEdge);
        // Shuffled again, or the deletes would start on what the lookups left in the cache.
        rng.shuffle(&mut shuffled);
        let deletes = phase("/delete", Pace::Drain, &shuffled, Op::DeleteEdge);

        let mut vertices: Vec<u32> = (0..self.vertices).map(|v| v as u32).collect();
        let setup = vertices.iter().copied().map(Op::InsertVertex).collect();
        rng.shuffle(&mut vertices);
        let scans = shares(&vertices, threads).map(|share| Stream::Scans(share.to_vec()));
        let scans = Phase {
            suffix: "/scan",
            needs: Needs::Transactions,
            pace: Pace::Repeat,
            streams: scans.collect(),
        };

        let edges = self.pairs.len();
        let inserts = phase("/insert", Pace::Load(edges), &self.pairs, Op::InsertEdge);
        Script {
            size: Size::new(self.vertices, edges, threads, 1),
            setup,
            phases: vec![inserts, lookups, scans, deletes],
        }
    }
}
