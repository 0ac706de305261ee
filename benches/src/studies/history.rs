//! A writer on a heap graph, which keeps history, beside one on a graph in a buffer, which does not.

use std::mem::MaybeUninit;

use txgraph::{Endpoints, Graph};

use super::race::{FULL_SPEED, Writer};
use super::{Reading, Row, Setting, dag, load};
use crate::pages::SmallPagesOnly;

/// The buffer starts a page, so that the graph's slots lie well in the cache lines.
const PAGE: usize = 4096;

pub fn measure<const SCALE: u32>(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    // Only the heap graph asks for huge pages, and they would hide what history costs.
    let _small_pages = SmallPagesOnly::new();
    let (dag, mut rows) = (setting.dag(SCALE, 1), Vec::new());
    for (case, endpoints) in
        [("unchecked", Endpoints::Unchecked), ("directed", Endpoints::Directed)]
    {
        let (on_heap, config) = (dag.build(endpoints)?, dag.config(endpoints));
        let mut buffer = vec![MaybeUninit::<u8>::uninit(); config.bytes()? + PAGE];
        let start = buffer.as_ptr().align_offset(PAGE);
        let in_buffer = Graph::new(config, &mut buffer[start..])?;
        load(&in_buffer, dag.setup())?;

        let writer = |write| Writer { write, period: FULL_SPEED };
        let mut without = writer(dag::writer(&in_buffer, &dag.writes)?);
        let mut with = writer(dag::writer(&on_heap, &dag.writes)?);
        rows.extend(setting.repeat(|round| {
            let [without, with] = round
                .both([&mut without, &mut with], |writer| writer.alone(setting.bench.duration))?;
            Ok(vec![Reading::new(case, with).beside("no history", without)])
        })?);
    }
    Ok(rows)
}
