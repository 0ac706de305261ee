//! A closure of many reads, while a key that it never reads is written at full speed.

use anyhow::ensure;
use txgraph::Endpoints;
use txgraph::Op::SetVertex;

use super::busy_reads::Reader;
use super::race::{FULL_SPEED, Writer};
use super::{Row, Setting, dag};

pub fn measure<const SCALE: u32>(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let dag = setting.dag(SCALE, 1);
    let graph = dag.build(Endpoints::Directed)?;
    let writes = [1, 2].map(|value| SetVertex(dag.loner(), value));
    let mut writer = Writer { write: dag::writer(&graph, &writes)?, period: FULL_SPEED };
    let mut reader = Reader::new(graph.handle()?);
    setting.repeat(|_| {
        let race = writer.race(setting.bench.duration, || {
            ensure!(reader.closure(&dag)?, "the closure gave a wrong answer");
            Ok(())
        })?;
        Ok(vec![race.reading("")])
    })
}
