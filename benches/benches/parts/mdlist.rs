//! One vertex's MDList, on sparse, dense and large sets of keys.

use std::cell::LazyCell;

use criterion::Criterion;
use fastrand::Rng;
use txgraph::{Config, Op};
use txgraph_std::HeapGraph;

type EdgeOp = fn(u32, u32) -> Op;

/// A name, the number of keys, and the greatest key.
const SETS: [(&str, usize, u32); 3] = [
    ("30 of 2^17", 30, (1 << 17) - 1),
    ("250 of 500", 250, 499),
    ("2^14 of 2^32", 1 << 14, u32::MAX),
];

/// A graph whose vertex 0 has edges to the keys returned with it.
fn build(count: usize, greatest: u32) -> (HeapGraph, Vec<u32>) {
    let graph = HeapGraph::new(Config::new(1, count + 1024, 1)).unwrap();
    let mut handle = graph.handle().unwrap();
    handle.insert_vertex(0).unwrap();
    let mut rng = Rng::with_seed(1);
    let drawn = std::iter::repeat_with(|| rng.u32(..=greatest));
    let inserted = drawn.filter(|&key| handle.insert_edge(0, key).unwrap());
    let keys = inserted.take(count).collect();
    drop(handle);
    (graph, keys)
}

pub fn bench(criterion: &mut Criterion) {
    let cases: [(&str, &[EdgeOp]); 2] =
        [("find", &[Op::FindEdge]), ("delete and insert", &[Op::DeleteEdge, Op::InsertEdge])];
    for (set, count, greatest) in SETS {
        let mut group = criterion.benchmark_group(format!("mdlist/{set}"));
        // Lazy, so that a filtered run builds only what it times.
        let built = LazyCell::new(|| build(count, greatest));
        let mut rng = Rng::with_seed(2);
        for (name, ops) in cases {
            group.bench_function(name, |bencher| {
                let (graph, keys) = &*built;
                let mut handle = graph.handle().unwrap();
                bencher.iter(|| {
                    let key = keys[rng.usize(..count)];
                    ops.iter().for_each(|op| handle.execute(&[op(0, key)]).unwrap());
                });
            });
        }
    }
}
