//! An accepted acyclic insert that must scan every vertex, under a write each millisecond.

use std::time::Duration;

use anyhow::ensure;
use txgraph::Endpoints::{self, Directed, Unchecked};
use txgraph::Op::{self, DeleteVertex, InsertVertex};
use txgraph::{AcyclicInsert, traversal_words};

use super::dag::{self, Dag};
use super::race::Writer;
use super::{Row, Setting};

const PERIOD: Duration = Duration::from_millis(1);

struct Case<'a> {
    name: &'static str,
    dag: &'a Dag,
    endpoints: Endpoints,
    edge: (u32, u32),
    writes: &'a [Op],
    period: Duration,
}

pub fn measure<const SCALE: u32>(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let (whole, halves) = (&setting.dag(SCALE, 1), &setting.dag(SCALE, 2));
    let unchecked = Case {
        name: "unchecked",
        dag: whole,
        endpoints: Unchecked,
        edge: (whole.loner(), 0),
        writes: &whole.writes,
        period: PERIOD,
    };
    // A search from both ends is long only if both have far to go, so this edge joins two halves.
    let middle = halves.vertices.div_ceil(2);
    let directed = Case {
        name: "directed",
        dag: halves,
        endpoints: Directed,
        edge: (middle - 1, middle),
        writes: &halves.writes,
        period: PERIOD,
    };
    let comes_and_goes = [DeleteVertex(halves.loner()), InsertVertex(halves.loner())];
    let deletes =
        Case { name: "vertex-deletes", writes: &comes_and_goes, period: PERIOD / 2, ..directed };

    let cases = [unchecked, directed, deletes];
    let graphs = cases.iter().map(|case| case.dag.build(case.endpoints));
    let graphs = graphs.collect::<anyhow::Result<Vec<_>>>()?;
    let mut racers = Vec::new();
    for (case, graph) in cases.iter().zip(&graphs) {
        let writer = Writer { write: dag::writer(graph, case.writes)?, period: case.period };
        racers.push((case, graph.handle()?, writer));
    }
    let mut scratch = vec![0; traversal_words(graphs[0].config().vertices())];
    setting.repeat(|_| {
        let mut readings = Vec::new();
        for (case, handle, writer) in &mut racers {
            let (v, w) = case.edge;
            let race = writer.race(setting.bench.duration, || {
                let outcome = handle.insert_edge_acyclic(v, w, &mut scratch)?;
                ensure!(outcome == AcyclicInsert::Inserted, "{v} -> {w} gave {outcome:?}");
                handle.remove_edge(v, w);
                Ok(())
            })?;
            readings.push(race.reading(case.name));
        }
        Ok(readings)
    })
}
