//! `execute_each` and the other calls that look ahead, which must change no result.

use txgraph_checks::{Generator, for_each_seed};
use txgraph_std::Op::*;
use txgraph_std::{Config, Endpoints, HeapGraph, Snapshot, traversal_words};

use crate::graphs::{beside, with_vertices};

#[test]
fn gives_the_outcomes_of_single_calls() {
    for_each_seed(200, |seed| {
        let mut generator = Generator::new(seed, 40);
        let config = generator.config(1);
        let ops: Vec<_> = (0..seed % 100 * 5).map(|_| generator.op()).collect();
        let graphs = [(); 2].map(|()| HeapGraph::new(config).unwrap());
        let [mut each, mut singly] = graphs.each_ref().map(|graph| graph.handle().unwrap());
        assert!(each.execute_each(&ops).eq(ops.chunks(1).map(|op| singly.execute(op))));
        assert_eq!(Snapshot::take(&mut each), Snapshot::take(&mut singly));
    });
}

#[test]
fn runs_an_op_only_when_it_comes_to_it() {
    let graph = HeapGraph::new(Config::new(8, 8, 2)).unwrap();
    let (mut handle, mut other) = (graph.handle().unwrap(), graph.handle().unwrap());
    let mut outcomes = handle.execute_each(&[InsertVertex(1), InsertEdge(2, 1), InsertVertex(3)]);
    assert_eq!((outcomes.len(), other.contains_vertex(1)), (3, false));
    assert_eq!(outcomes.next(), Some(Ok(())));
    other.insert_vertex(2).unwrap();
    assert_eq!(outcomes.next(), Some(Ok(())));
    drop(outcomes);
    assert!(other.contains_edge(2, 1) && !other.contains_vertex(3));
}

/// Probes validate nothing, so they follow whatever a writer has left in a reused slot.
#[test]
fn looks_ahead_through_slots_that_are_being_reused() {
    const VERTICES: u32 = 3_000;
    let config = Config::new(VERTICES as usize + 1, 8_000, 2).with_endpoints(Endpoints::Directed);
    let graph = HeapGraph::new(config).unwrap();
    let (mut reader, mut writer) = (with_vertices(&graph, 0..VERTICES), graph.handle().unwrap());
    (1..VERTICES).for_each(|w| reader.execute(&[InsertEdge(0, w)]).unwrap());
    let rebuild_a_hub = || {
        writer.execute(&[InsertVertex(VERTICES)]).unwrap();
        (0..200).for_each(|w| writer.execute(&[InsertEdge(VERTICES, w * 7)]).unwrap());
        writer.execute(&[DeleteVertex(VERTICES)]).unwrap();
    };
    let ops: Vec<_> =
        (1..VERTICES).flat_map(|w| [FindEdge(0, w), NoEdge(VERTICES, w * 7 + 1)]).collect();
    let mut scratch = vec![0; traversal_words(config.vertices())];
    beside(rebuild_a_hub, || {
        for _ in 0..5 {
            assert!(reader.execute_each(&ops).all(|outcome| outcome.is_ok()));
            assert_eq!(reader.breadth_first(0, &mut scratch).unwrap().len(), VERTICES as usize);
        }
    });
}
