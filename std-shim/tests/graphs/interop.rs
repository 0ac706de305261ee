//! petgraph and DOT.

use fastrand::Rng;
use petgraph::graphmap::{DiGraphMap, UnGraphMap};
use petgraph::{Directed, EdgeType, Undirected};
use txgraph_std::{
    BuildError, Config, Endpoints, Error, HeapGraph, ImportError, Op, Reason, Snapshot,
};

use crate::{graph_of, random_map};

fn snapshot(graph: &HeapGraph) -> Snapshot {
    Snapshot::take(&mut graph.handle().unwrap()).unwrap()
}

fn round_trip<Ty: EdgeType>(kind: Endpoints, seed: u64) {
    let map = random_map::<Ty>(&mut Rng::with_seed(seed));
    let exact = Config::new(map.node_count(), map.edge_count(), 1).with_max_ops(1);
    let graph = HeapGraph::from_graph_map(exact.with_endpoints(kind), &map).unwrap();
    let snapshot = snapshot(&graph);
    assert!(snapshot.vertices().is_sorted() && snapshot.edges().is_sorted(), "seed {seed}");
    assert_eq!(snapshot.edges().len(), map.edge_count(), "seed {seed}");

    let back = snapshot.to_graph_map::<Ty>().unwrap();
    assert_eq!(back.node_count(), map.node_count(), "seed {seed}");
    assert!(map.nodes().all(|v| back.contains_node(v)), "seed {seed}");
    assert!(map.all_edges().all(|(v, w, &value)| back[(v, w)] == value), "seed {seed}");
}

#[test]
fn a_map_comes_back_unchanged_from_a_graph_that_just_holds_it() {
    for seed in 0..100 {
        round_trip::<Directed>(Endpoints::Unchecked, seed);
        round_trip::<Directed>(Endpoints::Directed, seed);
        round_trip::<Undirected>(Endpoints::Undirected, seed);
    }
}

#[test]
fn a_map_that_does_not_suit_is_refused() {
    let map = DiGraphMap::<u32, u32>::from_edges([(1, 2, 0), (2, 1, 0)]);
    let undirected = Config::new(2, 2, 1).with_endpoints(Endpoints::Undirected);
    for (config, error) in [
        (Config::new(1, 2, 1), ImportError::DoesNotFit(Reason::VerticesFull)),
        (Config::new(2, 1, 1), ImportError::DoesNotFit(Reason::EdgesFull)),
        (Config::new(2, 2, 0), ImportError::Build(BuildError::ImpossibleCapacity)),
        (undirected, ImportError::DirectionDiffers),
    ] {
        assert_eq!(HeapGraph::from_graph_map(config, &map).err(), Some(error));
    }
    let imported = HeapGraph::from_graph_map(Config::new(2, 2, 1), &UnGraphMap::<u32, u32>::new());
    assert_eq!(imported.err(), Some(ImportError::DirectionDiffers));

    let of = |kind| snapshot(&graph_of(kind, 2, [(0, 1)]));
    assert_eq!(
        of(Endpoints::Directed).to_graph_map::<Undirected>().err(),
        Some(Error::Unsupported)
    );
    assert_eq!(
        of(Endpoints::Undirected).to_graph_map::<Directed>().err(),
        Some(Error::Unsupported)
    );
}

#[test]
fn dot_shows_values_and_targets_that_are_not_vertices() {
    let graph = graph_of(Endpoints::Unchecked, 2, [(1, 0)]);
    graph.handle().unwrap().execute(&[Op::SetVertex(1, 7), Op::InsertEdge(0, 5)]).unwrap();
    let expected = r#"digraph {
    0 [label="0"]
    1 [label="1: 7"]
    5 [label="5", style=dashed]
    0 -> 5
    1 -> 0 [label="1"]
}
"#;
    assert_eq!(snapshot(&graph).dot().to_string(), expected);
}

#[test]
fn dot_shows_an_undirected_edge_once() {
    let snapshot = snapshot(&graph_of(Endpoints::Undirected, 2, [(1, 0), (1, 1)]));
    let dot = snapshot.dot().with_edge_labels(|v, w, value| 100 * v + 10 * w + value).to_string();
    assert!(dot.starts_with("graph {\n"));
    assert!(dot.ends_with("]\n    0 -- 1 [label=\"11\"]\n    1 -- 1 [label=\"111\"]\n}\n"));
}

#[test]
fn labels_stay_text() {
    let snapshot = snapshot(&graph_of(Endpoints::Directed, 1, [(0, 0)]));
    let (long, split) = ("&".repeat(2049), format!(r#""{}" + "&amp;""#, "&amp;".repeat(2048)));
    for (label, quoted) in [
        (r#""]; 1 -> 2 [x=""#, r#""\"]; 1 -> 2 [x=\"""#),
        (r"C:\Node\", r#""C:\\Node\\""#),
        ("<b>&lt;é</b>", r#""<b>&amp;lt;é</b>""#),
        ("a\r\nb\nc\0", "\"a\\nb\\nc\u{FFFD}\""),
        (&long, &split),
    ] {
        let dot = snapshot.dot().with_vertex_labels(|_| label).with_edge_labels(|_, _, _| label);
        let expected =
            format!("digraph {{\n    0 [label={quoted}]\n    0 -> 0 [label={quoted}]\n}}\n");
        assert_eq!(dot.to_string(), expected);
    }
}
