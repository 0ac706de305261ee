//! Missing vertices, short scratch, full graphs and long paths.

use std::thread;

use txgraph_std::{
    AcyclicInsert, Config, Endpoints, Error, HeapGraph, Op, Reason, traversal_words,
};

use crate::{KINDS, graph_of};

const MISSING: Error = Error::Aborted(Reason::VertexMissing);

fn line(kind: Endpoints, len: u32) -> HeapGraph {
    graph_of(kind, len, (1..len).map(|v| (v - 1, v)))
}

#[test]
fn a_missing_start_is_an_error_and_a_missing_goal_is_not() {
    for kind in KINDS {
        let graph = line(kind, 2);
        let (mut graph, words) = (graph.handle().unwrap(), &mut [0; traversal_words(2)]);
        assert_eq!(graph.reachable(9, 9, words), Err(MISSING));
        assert_eq!(graph.breadth_first(9, words).err(), Some(MISSING));
        assert_eq!(graph.shortest_path(9, 9, words), Err(MISSING));
        assert_eq!(graph.insert_edge_acyclic(9, 9, words), Err(MISSING));
        assert_eq!(graph.reachable(0, 9, words), Ok(false));
        assert_eq!(graph.shortest_path(0, 9, words), Ok(None));

        let to_leaf = (kind == Endpoints::Unchecked).then_some(AcyclicInsert::Inserted);
        assert_eq!(graph.insert_edge_acyclic(0, 9, words), to_leaf.ok_or(MISSING));
    }
}

#[test]
fn an_empty_graph_needs_no_scratch() {
    let graph = line(Endpoints::Directed, 0);
    let mut graph = graph.handle().unwrap();
    assert_eq!(graph.find_cycle(&mut []), Ok(None));
    assert_eq!(graph.topological_order(&mut []), Ok(Ok(&[][..])));
    assert_eq!(graph.strongly_connected_components(&mut []).unwrap().iter().count(), 0);
    assert_eq!(traversal_words(usize::MAX), usize::MAX);
}

#[test]
fn any_scratch_gives_the_answer_or_says_that_it_is_too_small() {
    const LEN: u32 = 70;
    for kind in KINDS {
        let graph = line(kind, LEN);
        let mut graph = graph.handle().unwrap();
        for len in 0..=traversal_words(LEN as usize) {
            let words = &mut vec![u32::MAX; len];
            let closing = graph.insert_edge_acyclic(LEN - 1, 0, words);
            let right = [
                closing.map(|outcome| matches!(outcome, AcyclicInsert::Refused(_))),
                graph.reachable(0, LEN - 1, words),
                graph.breadth_first(0, words).map(|visits| visits.eq((0..LEN).zip(0..))),
                graph.shortest_path(0, LEN - 1, words).map(|path| path.unwrap().cost() == 69),
                graph.find_cycle(words).map(|cycle| cycle.is_none()),
                graph
                    .strongly_connected_components(words)
                    .map(|all| all.iter().flatten().count() == 70),
            ];
            for right in right {
                let short = len < traversal_words(LEN as usize);
                assert!(right == Ok(true) || (short && right == Err(Error::ScratchTooSmall)));
                assert!(right.is_err() || len >= LEN as usize);
            }
        }
        assert_eq!(graph.edge_count(), Ok(69));
    }
}

#[test]
fn a_small_search_leaves_the_rest_of_a_large_scratch_alone() {
    let graph = line(Endpoints::Directed, 1_000);
    let mut words = vec![0xDEAD_BEEF; traversal_words(100_000)];
    let path = graph.handle().unwrap().shortest_path(0, 99, &mut words).unwrap();
    assert_eq!(path.map(|path| path.cost()), Some(99));
    assert!(words.iter().filter(|&&word| word != 0xDEAD_BEEF).count() <= traversal_words(100));
}

#[test]
fn a_path_over_edges_without_values_takes_no_detour() {
    let graph = graph_of(Endpoints::Directed, 7, []);
    let mut handle = graph.handle().unwrap();
    for (v, w) in [(0, 1), (0, 2), (0, 6), (1, 5), (2, 3), (5, 3)] {
        assert_eq!(handle.insert_edge(v, w), Ok(true));
    }
    let mut scratch = graph.scratch();
    let path = handle.shortest_path(0, 3, &mut scratch).unwrap().unwrap();
    assert_eq!(path.vertices(), [0, 2, 3]);
}

#[test]
fn an_order_depends_on_neither_the_capacity_nor_the_order_of_inserts() {
    let order = |capacity, keys: Vec<u32>| {
        let graph = HeapGraph::new(Config::new(capacity, 100, 1)).unwrap();
        let mut handle = graph.handle().unwrap();
        for v in keys {
            handle.execute(&[Op::InsertVertex(v), Op::InsertEdge(v, 3 * v + 1)]).unwrap();
        }
        handle.topological_order(&mut graph.scratch()).unwrap().unwrap().to_vec()
    };
    let expected = order(50, (0..50).collect());
    for capacity in [50, 51, 300, 10_000] {
        assert_eq!(order(capacity, (0..50).rev().collect()), expected);
    }
}

#[test]
fn a_full_graph_still_names_the_cycle() {
    let graph = HeapGraph::new(Config::new(2, 1, 1)).unwrap();
    let (mut graph, words) = (graph.handle().unwrap(), &mut [0; traversal_words(2)]);
    (1..=2).for_each(|v| assert!(graph.insert_vertex(v).unwrap()));
    assert_eq!(graph.insert_edge_acyclic(1, 2, words), Ok(AcyclicInsert::Inserted));
    assert_eq!(graph.insert_edge_acyclic(1, 2, words), Ok(AcyclicInsert::AlreadyPresent));
    assert_eq!(graph.insert_edge_acyclic(1, 3, words), Err(Reason::EdgesFull.into()));
    for (v, w, shown) in [(2, 1, "2 -> 1 -> 2"), (2, 2, "2 -> 2")] {
        let outcome = graph.insert_edge_acyclic(v, w, words);
        assert!(matches!(outcome, Ok(AcyclicInsert::Refused(cycle)) if cycle.to_string() == shown));
    }
}

#[test]
fn a_long_path_needs_little_stack() {
    const LEN: u32 = 50_000;
    let graph = line(Endpoints::Directed, LEN);
    let search = move || {
        let mut graph = graph.handle().unwrap();
        let words = &mut vec![0; traversal_words(LEN as usize)];
        let in_order = |keys: &[u32]| keys.iter().copied().eq(0..LEN);
        assert!(in_order(graph.topological_order(words).unwrap().unwrap()));
        assert!(in_order(graph.shortest_path(0, LEN - 1, words).unwrap().unwrap().vertices()));
        graph.insert_edge(LEN - 1, 0).unwrap();
        assert_eq!(graph.find_cycle(words).unwrap().unwrap().vertices().len(), LEN as usize);
        let components = graph.strongly_connected_components(words).unwrap();
        assert!(components.iter().map(<[u32]>::len).eq([LEN as usize]));
    };
    thread::Builder::new().stack_size(64 << 10).spawn(search).unwrap().join().unwrap();
}
