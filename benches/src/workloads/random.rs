//! Independent ops on uniform keys: the paper's mixes, edge churn, lookups and the hub.

use std::fmt;
use std::str::FromStr;

use fastrand::Rng;
use txgraph::Op;

use super::{Pace, Phase, Script, Stream};
use crate::contenders::{Needs, Size};

/// The percentages of `InsertVertex`, `DeleteVertex`, `InsertEdge`, `DeleteEdge` and `FindEdge`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mix([u8; 5]);

impl Mix {
    /// The paper's figure (a), mostly vertex ops.
    pub const A: Self = Self([40, 40, 10, 10, 0]);
    /// The paper's figure (b), mostly edge ops.
    pub const B: Self = Self([20, 20, 25, 25, 10]);
    pub(super) const CHURN: Self = Self([0, 0, 50, 50, 0]);
    pub(super) const LOOKUPS: Self = Self([0, 0, 5, 5, 90]);

    fn draw(self, v: u32, w: u32, rng: &mut Rng) -> Op {
        let ops = [
            Op::InsertVertex(v),
            Op::DeleteVertex(v),
            Op::InsertEdge(v, w),
            Op::DeleteEdge(v, w),
            Op::FindEdge(v, w),
        ];
        let (percentile, mut bound) = (rng.u8(..100), 0);
        let passed = self.0.iter().filter(|&share| {
            bound += share;
            bound <= percentile
        });
        ops[passed.count()]
    }
}

impl FromStr for Mix {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shares: Result<Vec<u8>, _> = text.split('/').map(str::parse).collect();
        let mix = match shares.as_deref() {
            Ok(&[a, b, c, d]) => [a, b, c, d, 0],
            Ok(&[a, b, c, d, e]) => [a, b, c, d, e],
            _ => return Err("expected four or five percentages, as in 20/20/25/25/10"),
        };
        match mix.into_iter().map(u32::from).sum() {
            100u32 => Ok(Self(mix)),
            _ => Err("the percentages must add up to 100"),
        }
    }
}

impl fmt::Display for Mix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d, finds] = self.0;
        write!(f, "{a}/{b}/{c}/{d}")?;
        if finds > 0 {
            write!(f, "/{finds}")?;
        }
        Ok(())
    }
}

/// Each starts in its steady state, so that a short run measures what a long one would.
pub struct RandomOps {
    mix: Mix,
    sources: u32,
    targets: u32,
    width: usize,
    /// Per thread. Without it the streams repeat.
    transactions: Option<usize>,
    starts_with_edges: bool,
    is_nearly_full: bool,
}

impl RandomOps {
    /// Half the vertices are there at the start, and no edges.
    pub fn paper(mix: Mix, keys: u32, width: usize, transactions: Option<usize>) -> Self {
        Self {
            mix,
            sources: keys,
            targets: keys,
            width,
            transactions,
            starts_with_edges: false,
            is_nearly_full: false,
        }
    }

    /// Single ops. All the vertices are there at the start, and half the edges.
    pub fn edges(mix: Mix, sources: u32, targets: u32) -> Self {
        Self { targets, starts_with_edges: true, ..Self::paper(mix, sources, 1, None) }
    }

    /// In a graph whose edges are 99.9% of its capacity at the start.
    pub fn nearly_full(self) -> Self {
        Self { is_nearly_full: true, ..self }
    }

    fn needs(&self) -> Needs {
        if self.is_nearly_full {
            Needs::Values
        } else if self.starts_with_edges {
            Needs::SingleEdges
        } else {
            Needs::Transactions
        }
    }

    fn setup(&self, rng: &mut Rng) -> Vec<Op> {
        let vertices = (0..self.sources).map(Op::InsertVertex);
        if !self.starts_with_edges {
            return vertices.filter(|_| rng.bool()).collect();
        }
        let from = |v| (0..self.targets).map(move |w| Op::InsertEdge(v, w));
        let edges = (0..self.sources).flat_map(from);
        let mut edges: Vec<_> = edges.filter(|_| rng.bool()).collect();
        // In key order the pools would lay neighbours out side by side, as churn does not.
        rng.shuffle(&mut edges);
        vertices.chain(edges).collect()
    }

    pub fn script(&self, threads: usize, lap_ops: usize, rng: &mut Rng) -> Script {
        let (width, setup) = (self.width, self.setup(rng));
        let transactions = self.transactions.unwrap_or(lap_ops / width);
        let mut inserts = setup.len();
        let mut op = || {
            let (v, w) = (rng.u32(..self.sources), rng.u32(..self.targets));
            let op = self.mix.draw(v, w, rng);
            inserts += usize::from(matches!(op, Op::InsertEdge(..)));
            op
        };
        let stream = |_| Stream::Transactions {
            ops: (0..transactions * width).map(|_| op()).collect(),
            width,
        };
        let streams = (0..threads).map(stream).collect();
        let possible = (self.sources as usize).saturating_mul(self.targets as usize);
        let mut size = Size::new(self.sources as usize, possible.min(inserts), threads, width);
        if self.is_nearly_full {
            let edges = setup.len() - self.sources as usize;
            size = size.with_exact_edges(edges * 1000 / 999);
        }
        Script {
            size,
            setup,
            phases: vec![Phase {
                suffix: "",
                needs: self.needs(),
                pace: self.transactions.map_or(Pace::Repeat, |_| Pace::Once),
                streams,
            }],
        }
    }
}
