//! What kernels keep: a few edges at each vertex, and a value on everything.

use fastrand::Rng;
use txgraph::Endpoints;
use txgraph::Op::{
    DeleteEdge, DeleteVertex, FindEdge, FindVertex, InsertEdge, InsertVertex, SetEdge, SetVertex,
};

use super::{Pace, Phase, Script, Stream};
use crate::contenders::{Needs, Size};

const VERTICES: u32 = 1000;

/// The edges that a vertex may have. Half of them are there at any time.
const CANDIDATES: usize = 8;

/// Given `steps_per_deletion`, one step in that many deletes a vertex and then inserts it again.
pub fn script(
    endpoints: Endpoints,
    steps_per_deletion: Option<u32>,
    threads: usize,
    lap_ops: usize,
    rng: &mut Rng,
) -> Script {
    let mut setup = Vec::new();
    let mut candidates = Vec::new();
    for v in 0..VERTICES {
        setup.extend([InsertVertex(v), SetVertex(v, rng.u32(1..))]);
        candidates.extend(rng.choose_multiple(0..VERTICES, CANDIDATES).into_iter().map(|w| (v, w)));
    }
    rng.shuffle(&mut candidates);
    for &(v, w) in &candidates[..candidates.len() / 2] {
        setup.extend([InsertEdge(v, w), SetEdge(v, w, rng.u32(1..))]);
    }
    let mut add_step = |ops: &mut Vec<_>| {
        let ((v, w), value) = (candidates[rng.usize(..candidates.len())], rng.u32(1..));
        if steps_per_deletion.is_some_and(|steps| rng.u32(..steps) == 0) {
            ops.extend([FindVertex(v), DeleteVertex(v)]);
            ops.extend([InsertVertex(v), SetVertex(v, value)]);
            return;
        }
        ops.extend(match rng.u8(..4) {
            0 => [InsertEdge(v, w), SetEdge(v, w, value)],
            1 => [FindVertex(w), DeleteEdge(v, w)],
            2 => [SetEdge(v, w, value), SetVertex(v, value)],
            _ => [FindVertex(w), FindEdge(v, w)],
        });
    };
    let stream = |_| {
        let mut ops = Vec::with_capacity(lap_ops);
        (0..lap_ops / 2).for_each(|_| add_step(&mut ops));
        Stream::Transactions { ops, width: 2 }
    };
    let streams = (0..threads).map(stream).collect();
    Script {
        size: Size::new(VERTICES as usize, candidates.len(), threads, 2).with_endpoints(endpoints),
        setup,
        phases: vec![Phase { suffix: "", needs: Needs::Values, pace: Pace::Repeat, streams }],
    }
}
