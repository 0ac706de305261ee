//! Long reads of a heap graph, with nodes of the size that ships.

use std::num::NonZeroU32;

use txgraph_checks::ENDPOINTS;
use txgraph_std::{Config, Handle, HeapGraph};

use crate::graphs::with_vertices;

/// The readers need two slots. The rest wait to be freed in batches.
const MOST_KEPT: usize = 100;

fn increment(writer: &mut Handle<'_>) {
    let value = writer.vertex_value(0).unwrap();
    writer.set_vertex_value(0, value + 1).unwrap();
}

/// Meets one conflict, so that its second attempt reads a snapshot, and returns at once.
fn short_read(reader: &mut Handle<'_>, writer: &mut Handle<'_>) {
    let mut is_first = true;
    let outcome = reader.transact(&mut [], |tx| {
        tx.vertex_value(0)?;
        if std::mem::take(&mut is_first) {
            increment(writer);
        }
        tx.vertex_value(0)
    });
    assert_eq!(outcome, Ok(writer.vertex_value(0)));
}

/// Each short reader needs a version of the one value, which must not stay for the long reader.
#[test]
fn a_long_read_outlasts_any_number_of_short_ones() {
    for endpoints in ENDPOINTS {
        let graph = HeapGraph::new(Config::new(64, 256, 3).with_endpoints(endpoints)).unwrap();
        let mut writer = with_vertices(&graph, [0]);
        let [mut long, mut short] = [(); 2].map(|()| graph.handle().unwrap());
        long.set_attempt_limit(NonZeroU32::new(2));
        let outcome = long.transact(&mut [], |tx| {
            let value = tx.vertex_value(0)?;
            for _ in 0..graph.usage().capacity() {
                short_read(&mut short, &mut writer);
                assert_eq!(tx.vertex_value(0)?, value);
                let kept = graph.usage().retired();
                assert!(kept <= MOST_KEPT, "{kept} slots are kept");
            }
            Ok(())
        });
        assert_eq!(outcome, Ok(()), "the long reader lost its snapshot");
        graph.audit();
    }
}
