//! What kernels keep: a few edges at each vertex, and a value on everything.

use fastrand::Rng;
use txgraph::Endpoints;
use txgraph::Op::{DeleteEdge, FindEdge, FindVertex, InsertEdge, InsertVertex, SetEdge, SetVertex};

use super::{Pace, Phase, Script, Stream};
use crate::contenders::{Needs, Size};

const VERTICES: u32 = 1000;

/// The edges that a vertex may have. Half of them are there at any time.
const CANDIDATES: usize = 8;

pub fn script(endpoints: Endpoints, threads: usize, lap_ops: usize, rng: &mut Rng) -> Script {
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
    let mut transaction = || {
        let ((v, w), value) = (candidates[rng.usize(..candidates.len())], rng.u32(1..));
        match rng.u8(..4) {
            0 => [InsertEdge(v, w), SetEdge(v, w, value)],
            1 => [FindVertex(w), DeleteEdge(v, w)],
            2 => [SetEdge(v, w, value), SetVertex(v, value)],
            _ => [FindVertex(w), FindEdge(v, w)],
        }
    };
    let stream = |_| Stream::Transactions {
        ops: (0..lap_ops / 2).flat_map(|_| transaction()).collect(),
        width: 2,
    };
    let streams = (0..threads).map(stream).collect();
    Script {
        size: Size::new(VERTICES as usize, candidates.len(), threads, 2).with_endpoints(endpoints),
        setup,
        phases: vec![Phase { suffix: "", needs: Needs::Values, pace: Pace::Repeat, streams }],
    }
}
