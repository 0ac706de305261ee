//! What a handle or an iterator remembers between calls does not rest on a counter that wraps.
//!
//! Real writes would take minutes to bring a counter round, so these tests set it.

use txgraph_checks::{ENDPOINTS, OwnedGraph};
use txgraph_std::Op::{self, *};
use txgraph_std::{Config, Reason};

use crate::graphs::{abort_of, must_end, on_every_kind, with_vertices};

/// After this many steps, the gate's generation is the same again.
const GENERATIONS: u64 = 1 << 28;
/// Likewise for the version in a slot's header.
const VERSIONS: u32 = 1 << 26;

/// One handle sets room aside and idles, while another takes that room and the gate comes round.
fn idle_across_a_wrap(config: Config, vertices: u32, insert: fn(u32) -> Op, full: Reason) {
    on_every_kind(config, |graph| {
        let mut busy = with_vertices(graph, 0..vertices);
        let mut idle = graph.handle().unwrap();
        graph.start_clock_at(0);
        idle.execute(&[insert(0)]).unwrap();
        let refused = (1..).find(|&key| busy.execute(&[insert(key)]).is_err()).unwrap();
        assert_eq!(refused, 64);
        graph.start_clock_at(GENERATIONS);
        let outcome = idle.execute(&[insert(refused)]).map_err(|abort| abort.reason());
        assert_eq!(outcome, Err(full), "an idle handle has overfilled the graph");
        assert_eq!(abort_of(&mut busy, &[insert(refused)]), (0, full));
    });
}

#[test]
fn an_idle_handle_does_not_overfill_the_graph() {
    must_end(|| {
        idle_across_a_wrap(Config::new(64, 0, 2), 0, InsertVertex, Reason::VerticesFull);
        idle_across_a_wrap(Config::new(65, 64, 2), 65, |w| InsertEdge(0, w), Reason::EdgesFull);
    });
}

/// The iterator's run is freed and reused for vertex 2. The slots are aged by all but a few versions,
/// so that for some number of writes the run's slot has the very header that the iterator saw.
#[test]
fn a_held_iterator_yields_no_edge_of_another_vertex() {
    for endpoints in ENDPOINTS {
        for (writes, versions) in (1..=8).flat_map(|writes| (0..64).map(move |v| (writes, v))) {
            let config = Config::new(6, 4, 2).with_max_ops(1).with_endpoints(endpoints);
            let graph = OwnedGraph::new(config);
            let mut writer = with_vertices(&graph, [1, 2, 10, 11, 20, 21]);
            for (v, w) in [(1, 10), (1, 11), (2, 20), (2, 21)] {
                assert_eq!(writer.insert_edge(v, w), Ok(true));
            }
            let mut reader = graph.handle().unwrap();
            let mut neighbors = reader.iter_neighbors(1);
            assert_eq!(neighbors.next(), Some((10, 0)));

            writer.execute(&[SetEdge(1, 10, 0)]).unwrap();
            (0..writes).for_each(|_| writer.execute(&[SetEdge(2, 20, 0)]).unwrap());
            graph.age_slots(VERSIONS - versions);
            assert_eq!(Vec::from_iter(neighbors), [(11, 0)], "{writes} writes, {versions} short");
            graph.audit();
        }
    }
}
