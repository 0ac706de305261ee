//! Each op as a transaction of its own that commits, with each reclaimer.

use std::time::Instant;

use criterion::{Criterion, Throughput};
use txgraph::Op::{self, *};
use txgraph::{Config, Handle};
use txgraph_std::HeapGraph;

/// Each iteration runs the op at this many vertices, which all have edges to the even targets.
const VERTICES: u32 = 256;
const TARGETS: u32 = 32;
const LINKED: u32 = 16;
const UNLINKED: u32 = 15;

type OpAt = fn(u32) -> Op;

/// The timed op, and the untimed one that restores the graph.
const CASES: [(&str, OpAt, Option<OpAt>); 13] = [
    ("InsertVertex", |v| InsertVertex(absent(v)), Some(|v| DeleteVertex(absent(v)))),
    ("DeleteVertex", |v| DeleteVertex(bare(v)), Some(|v| InsertVertex(bare(v)))),
    ("FindVertex", FindVertex, None),
    ("InsertEdge", |v| InsertEdge(v, UNLINKED), Some(|v| DeleteEdge(v, UNLINKED))),
    ("DeleteEdge", |v| DeleteEdge(v, LINKED), Some(|v| InsertEdge(v, LINKED))),
    ("FindEdge", |v| FindEdge(v, LINKED), None),
    ("NoVertex", |v| NoVertex(absent(v)), None),
    ("NoEdge", |v| NoEdge(v, UNLINKED), None),
    ("NoEdgesFrom", |v| NoEdgesFrom(bare(v)), None),
    ("SetVertex", |v| SetVertex(v, 1), Some(|v| SetVertex(v, 0))),
    ("SetEdge", |v| SetEdge(v, LINKED, 1), Some(|v| SetEdge(v, LINKED, 0))),
    ("VertexIs", |v| VertexIs(v, 0), None),
    ("EdgeIs", |v| EdgeIs(v, LINKED, 0), None),
];

/// A vertex without edges.
fn bare(v: u32) -> u32 {
    VERTICES + v
}

fn absent(v: u32) -> u32 {
    2 * VERTICES + v
}

fn at_each_vertex(handle: &mut Handle<'_>, op: impl Fn(u32) -> Op) {
    (0..VERTICES).for_each(|v| handle.execute(&[op(v)]).unwrap());
}

pub fn bench(criterion: &mut Criterion) {
    let config = Config::new(2048, 16_384, 1);
    let graphs = [
        ("fixed", HeapGraph::new(config).unwrap()),
        ("haphazard", HeapGraph::with_haphazard(config).unwrap()),
    ];
    for (reclaimer, graph) in &graphs {
        let handle = &mut graph.handle().unwrap();
        at_each_vertex(handle, InsertVertex);
        at_each_vertex(handle, |v| InsertVertex(bare(v)));
        for w in (0..TARGETS).step_by(2) {
            at_each_vertex(handle, |v| InsertEdge(v, w));
        }

        let mut group = criterion.benchmark_group(format!("op/{reclaimer}"));
        group.throughput(Throughput::Elements(VERTICES.into()));
        for (name, op, restore) in CASES {
            let mut timed_round = || {
                let start = Instant::now();
                at_each_vertex(handle, op);
                let elapsed = start.elapsed();
                if let Some(restore) = restore {
                    at_each_vertex(handle, restore);
                }
                elapsed
            };
            group.bench_function(name, |bencher| {
                bencher.iter_custom(|rounds| (0..rounds).map(|_| timed_round()).sum());
            });
        }
    }
}
