//! Transactions built to commit: each moves an edge from one source to another.
//!
//! A thread moves only the edges to its own targets, so it knows where they are. The sources are
//! shared, and so are their edge lists.

use fastrand::Rng;
use txgraph::Op;

use super::{KEYS, Pace, Phase, Script, Stream};
use crate::contenders::{Needs, Size};

const EDGES: u32 = 64 * KEYS;

pub fn script(threads: usize, lap_ops: usize, rng: &mut Rng) -> Script {
    let homes: Vec<u32> = (0..EDGES).map(|_| rng.u32(..KEYS)).collect();
    let mut sources = homes.clone();
    let stream = |thread: usize| {
        let own: Vec<usize> = (thread..homes.len()).step_by(threads).collect();
        let mut ops = Vec::with_capacity(lap_ops + 2 * own.len());
        let mut relocate = |target: usize, to: u32| {
            let from = std::mem::replace(&mut sources[target], to);
            let target = target as u32;
            ops.extend([Op::DeleteEdge(from, target), Op::InsertEdge(to, target)]);
        };
        for _ in 0..lap_ops / 2 {
            relocate(own[rng.usize(..own.len())], rng.u32(..KEYS));
        }
        // A lap ends as it began, so that the next one commits too.
        for &target in &own {
            relocate(target, homes[target]);
        }
        Stream::Transactions { ops, width: 2 }
    };
    let streams = (0..threads).map(stream).collect();
    let edges = homes.iter().zip(0..).map(|(&v, w)| Op::InsertEdge(v, w));
    Script {
        size: Size::new(KEYS as usize, EDGES as usize, threads, 2),
        setup: (0..KEYS).map(Op::InsertVertex).chain(edges).collect(),
        phases: vec![Phase { suffix: "", needs: Needs::Transactions, pace: Pace::Repeat, streams }],
    }
}
