//! With the default reclaimer, nothing reaches the allocator.

use std::hint::black_box;

use allocation_counter::measure;
use txgraph_checks::{ENDPOINTS, Generator, KEYS};
use txgraph_std::{Config, Handle, HeapGraph, Op, StaticGraph, traversal_words};

/// Uses each kind of call, and returns how many op lists committed.
fn exercise(handle: &mut Handle<'_>, ops: &[Op]) -> usize {
    let (edges, keys) = (&mut [(0, 0); KEYS.len()], &mut [0; KEYS.len()]);
    let (words, mut commits) = (&mut [0; traversal_words(KEYS.len())], 0);
    for (ops, &v) in ops.chunks_exact(4).zip(KEYS.iter().cycle()) {
        commits += usize::from(handle.execute(&ops[..2]).is_ok());
        _ = handle
            .transact(&mut [0; 32], |tx| tx.apply(ops[2]).or(tx.apply(ops[3])).and(tx.degree(v)));
        black_box((handle.vertex_value(v), handle.edge_value(v, v), handle.stats()));
        black_box((handle.neighbors(v, edges).is_ok(), handle.in_neighbors(v, edges).is_ok()));
        black_box((handle.vertices(keys).is_ok(), handle.vertex_count().is_ok()));
        black_box((handle.edge_count().is_ok(), handle.iter_vertices().count()));
        black_box(handle.iter_neighbors(v).count());
        black_box((handle.reachable(v, 0, words).is_ok(), handle.breadth_first(v, words).is_ok()));
        black_box((handle.shortest_path(v, 0, words).is_ok(), handle.find_cycle(words).is_ok()));
        black_box(handle.topological_order(words).is_ok());
        black_box(handle.strongly_connected_components(words).is_ok());
        black_box((handle.iter_edges().count(), handle.next_vertex(Some(v))));
        black_box(handle.iter_in_neighbors(v).map(Iterator::count).is_ok());
        black_box(handle.insert_edge_acyclic(0, v, words).is_ok());
    }
    commits
}

fn ops(seed: u64) -> Vec<Op> {
    let mut generator = Generator::with_keys(seed, &KEYS);
    (0..8_000).map(|_| generator.op()).collect()
}

#[test]
fn the_counter_counts() {
    assert_eq!(measure(|| drop(black_box(Box::new(1)))).count_total, 1);
}

#[test]
fn a_static_graph_never_allocates() {
    static GRAPH: StaticGraph<10, 20, 1> = StaticGraph::new();
    let ops = ops(0);
    let counted = measure(|| {
        assert!(exercise(&mut GRAPH.handle().unwrap(), &ops) > 0);
        black_box(GRAPH.usage());
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn a_heap_graph_allocates_only_when_built() {
    for endpoints in ENDPOINTS {
        let graph = HeapGraph::new(Config::new(10, 20, 4).with_endpoints(endpoints)).unwrap();
        let counts = graph.run(4, |thread, handle| {
            let ops = ops(thread as u64);
            measure(|| assert!(exercise(handle, &ops) > 0)).count_total
        });
        assert_eq!(counts, Ok(vec![0; 4]));
        graph.audit();
    }
}
