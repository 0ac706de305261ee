//! Growing a `Directed` chain with acyclic inserts at its head, beside growing it at its tail.

use std::time::{Duration, Instant};

use anyhow::ensure;
use txgraph::{AcyclicInsert, Config, Endpoints, Op, traversal_words};
use txgraph_std::HeapGraph;

use super::{Reading, Row, Setting, load};

const VERTICES: u32 = 2000;

/// A chain that is not finished by then counts as starved.
const PATIENCE: Duration = Duration::from_secs(2);

/// Inserts per second.
fn grow(vertices: u32, edge_to_add: fn(u32) -> (u32, u32)) -> anyhow::Result<f64> {
    let room = 2 * vertices as usize;
    let graph = HeapGraph::new(Config::new(room, room, 1).with_endpoints(Endpoints::Directed))?;
    load(&graph, (0..vertices).map(Op::InsertVertex))?;
    let (mut handle, mut scratch) = (graph.handle()?, vec![0; traversal_words(room)]);
    let start = Instant::now();
    for new in 1..vertices {
        let (v, w) = edge_to_add(new);
        let outcome = handle.insert_edge_acyclic(v, w, &mut scratch)?;
        ensure!(outcome == AcyclicInsert::Inserted, "{v} -> {w} gave {outcome:?}");
        if new % 64 == 0 && start.elapsed() > PATIENCE {
            return Ok(0.0);
        }
    }
    Ok(f64::from(vertices - 1) / start.elapsed().as_secs_f64())
}

pub fn measure<const SCALE: u32>(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let vertices = setting.bench.scaled(SCALE * VERTICES);
    setting.repeat(|round| {
        let ends: [fn(u32) -> _; 2] = [|new| (new - 1, new), |new| (new, new - 1)];
        let [tail, head] = round.both(ends, |edge| grow(vertices, edge))?;
        Ok(vec![Reading::new("", head).beside("at the tail", tail)])
    })
}
