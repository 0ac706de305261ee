//! The same inserts and deletes in lists of 4,096 ops, beside lists of 16.

use txgraph::Config;
use txgraph::Op::{self, DeleteEdge, DeleteVertex, InsertEdge, InsertVertex};
use txgraph_std::HeapGraph;

use super::{Reading, Row, Setting, load, rate};
use crate::workloads::KEYS;

const SHORT: usize = 16;
const LONG: usize = 4096;

/// The insert and the delete of the item with this number.
type Item = fn(u32) -> (Op, Op);

const CASES: [(&str, Item); 3] = [
    ("vertices", |n| (InsertVertex(KEYS + n), DeleteVertex(KEYS + n))),
    ("edges", |n| (InsertEdge(n % KEYS, n), DeleteEdge(n % KEYS, n))),
    ("hub", |n| (InsertEdge(0, n), DeleteEdge(0, n))),
];

pub fn measure(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let mut numbers: Vec<u32> = (0..LONG as u32).collect();
    setting.rng().shuffle(&mut numbers);
    // Twice the room, since a graph that is nearly full is another case.
    let graph = HeapGraph::new(Config::new(2 * LONG, 2 * LONG, 1).with_max_ops(LONG))?;
    load(&graph, (0..KEYS).map(InsertVertex))?;
    let mut handle = graph.handle()?;
    setting.repeat(|round| {
        let read = |(case, item): (&str, Item)| {
            let (inserts, deletes): (Vec<_>, Vec<_>) = numbers.iter().copied().map(item).unzip();
            let ops = [inserts, deletes].concat();
            let [easy, hard] = round.both([SHORT, LONG], |length| {
                rate(setting.bench.duration, || {
                    ops.chunks(length).try_for_each(|list| handle.execute(list))?;
                    Ok(ops.len())
                })
            })?;
            Ok(Reading::new(case, hard).beside("lists of 16", easy))
        };
        CASES.into_iter().map(read).collect()
    })
}
