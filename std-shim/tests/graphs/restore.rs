//! Graphs built from snapshots.

use txgraph_std::Op::{InsertEdgeWith, SetVertex};
use txgraph_std::{BuildError, Config, Endpoints, HeapGraph, ImportError, Reason, Snapshot};

use crate::{KINDS, graph_of};

fn snapshot(graph: &HeapGraph) -> Snapshot {
    Snapshot::take(&mut graph.handle().unwrap()).unwrap()
}

/// Three vertices and three edges, with values and a self-loop.
fn sample(kind: Endpoints, target: u32) -> Snapshot {
    let graph = graph_of(kind, 3, [(1, 1), (1, 0)]);
    graph
        .handle()
        .unwrap()
        .execute(&[SetVertex(2, 7), InsertEdgeWith(0, target, u32::MAX)])
        .unwrap();
    snapshot(&graph)
}

fn restore(kind: Endpoints, original: &Snapshot) -> Result<Snapshot, ImportError> {
    let config = Config::new(3, 3, 1).with_max_ops(1).with_endpoints(kind);
    Ok(snapshot(&HeapGraph::from_snapshot(config, original)?))
}

#[test]
fn contents_move_to_any_graph_of_the_same_direction_that_just_holds_them() {
    for from in KINDS {
        let original = sample(from, 2);
        for to in KINDS {
            let copy = restore(to, &original);
            if (from == Endpoints::Undirected) == (to == Endpoints::Undirected) {
                let copy = copy.unwrap();
                assert!(
                    copy.vertices().eq(original.vertices()) && copy.edges().eq(original.edges())
                );
            } else {
                assert_eq!(copy, Err(ImportError::DirectionDiffers));
            }
        }
    }
}

#[test]
fn a_target_that_is_no_vertex_needs_unchecked_endpoints() {
    let original = sample(Endpoints::Unchecked, 99);
    assert_eq!(restore(Endpoints::Directed, &original), Err(ImportError::TargetMissing));
    assert_eq!(restore(Endpoints::Unchecked, &original), Ok(original));
}

#[test]
fn a_snapshot_that_does_not_fit_is_refused() {
    let original = sample(Endpoints::Unchecked, 2);
    for (config, error) in [
        (Config::new(2, 3, 1), ImportError::DoesNotFit(Reason::VerticesFull)),
        (Config::new(3, 2, 1), ImportError::DoesNotFit(Reason::EdgesFull)),
        (Config::new(3, 3, 0), ImportError::Build(BuildError::ImpossibleCapacity)),
    ] {
        assert_eq!(HeapGraph::from_snapshot(config, &original).err(), Some(error));
    }
}

#[test]
fn a_snapshot_holds_lists_that_are_each_longer_than_the_last() {
    let edges = || (0..60).flat_map(|v| (0..v).map(move |w| (v, w)));
    let copy = snapshot(&graph_of(Endpoints::Directed, 60, edges()));
    assert!(copy.edges().eq(edges().map(|(v, w)| (v, w, 1))));
}
