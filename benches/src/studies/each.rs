//! `execute_each` on the R-MAT graph beside single calls, on one thread.

use std::time::Instant;

use anyhow::ensure;
use txgraph::Op::{self, DeleteEdge, FindEdge, InsertEdge, InsertVertex};

use super::{Reading, Row, Setting};
use crate::contenders::Contender::{self, Shards, Txgraph};
use crate::contenders::{Size, Worker};
use crate::workloads::rmat;

type EdgeOp = fn(u32, u32) -> Op;

/// Each phase goes through all edges, in an order of its own.
const PHASES: [(&str, EdgeOp); 3] =
    [("insert", InsertEdge), ("lookup", FindEdge), ("delete", DeleteEdge)];

/// Runs the ops, and counts those that commit.
type Caller = fn(&mut dyn Worker, &[Op]) -> usize;

const EACH: Caller = |worker, ops| worker.execute_each(ops);
const SINGLY: Caller =
    |worker, ops| ops.chunks(1).filter(|op| worker.execute(op, None).is_ok()).count();

pub fn measure(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let mut edges = rmat::generate(setting.bench.scaled(rmat::VERTICES), setting.bench.seed);
    let mut rng = setting.rng();
    let vertices: Vec<_> = (0..edges.vertices as u32).map(InsertVertex).collect();
    let size = Size::new(edges.vertices, edges.pairs.len(), 1, 1);
    let phases = PHASES.map(|(_, op)| {
        let ops: Vec<_> = edges.pairs.iter().map(|&(v, w)| op(v, w)).collect();
        rng.shuffle(&mut edges.pairs);
        ops
    });

    let rates = |contender: Contender, caller: Caller| {
        let graph = contender.build(size)?;
        let worker = &mut *graph.worker();
        SINGLY(worker, &vertices);
        let rate = |ops: &Vec<Op>| {
            let start = Instant::now();
            ensure!(caller(worker, ops) == ops.len(), "an op on the R-MAT graph failed");
            Ok(ops.len() as f64 / start.elapsed().as_secs_f64().max(1e-9))
        };
        phases.iter().map(rate).collect::<anyhow::Result<Vec<_>>>()
    };
    let mut rows = setting.repeat(|round| {
        let [each, singly] = round.both([EACH, SINGLY], |caller| rates(Txgraph, caller))?;
        let shards = rates(Shards, SINGLY)?;
        let mut readings = Vec::new();
        for (phase, (name, _)) in PHASES.into_iter().enumerate() {
            for (contender, rates) in [(Txgraph, &singly), (Shards, &shards)] {
                let reading = Reading::new(name, rates[phase]).of(contender);
                readings.push(reading.beside("execute_each", each[phase]));
            }
        }
        Ok(readings)
    })?;
    rows.retain(|row| setting.contenders.contains(&row.contender));
    Ok(rows)
}
