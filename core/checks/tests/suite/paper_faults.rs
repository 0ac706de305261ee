//! Cases that the paper's pseudocode gets wrong.

use txgraph_checks::scaled;
use txgraph_std::Op::*;
use txgraph_std::{Config, Reason};

use crate::graphs::{abort_of, beside, on_every_build, on_every_kind, with_vertices};

const SMALL: Config = Config::new(8, 32, 4);

fn rounds() -> u32 {
    u32::try_from(scaled(8_000)).unwrap_or(u32::MAX)
}

#[test]
fn a_transaction_reads_its_own_writes() {
    on_every_kind(SMALL, |graph| {
        let handle = &mut with_vertices(graph, [2]);
        assert_eq!(abort_of(handle, &[InsertVertex(1); 2]), (1, Reason::VertexExists));
        handle.execute(&[InsertVertex(1), DeleteVertex(1)]).unwrap();
        handle.execute(&[InsertVertex(1), InsertEdge(1, 2)]).unwrap();
        assert_eq!(abort_of(handle, &[DeleteVertex(1), FindVertex(1)]), (1, Reason::VertexMissing));
        assert!(handle.contains_edge(1, 2));
    });
}

/// Each life of vertex 0 has its own value, which the rival stamps on the edge that it inserts.
#[test]
fn an_edge_does_not_outlive_its_vertex() {
    on_every_kind(SMALL, |graph| {
        let (mut handle, mut rival) = (with_vertices(graph, [0, 1]), graph.handle().unwrap());
        let insert = || {
            let life = rival.vertex_value(0).unwrap_or(0);
            _ = rival.execute(&[VertexIs(0, life), InsertEdge(0, 1), SetEdge(0, 1, life)]);
        };
        beside(insert, || {
            for life in 1..rounds() {
                assert!(handle.remove_vertex(0));
                handle.execute(&[InsertVertex(0), NoEdgesFrom(0), SetVertex(0, life)]).unwrap();
                assert_eq!(handle.edge_value(0, 1).unwrap_or(life), life);
            }
        });
    });
}

#[test]
fn an_aborted_vertex_delete_keeps_the_edges_usable() {
    on_every_kind(SMALL, |graph| {
        let handle = &mut with_vertices(graph, [0, 1, 0x10, 0x11, 0x100, 5]);
        [0x100, 0x11, 1, 0x10].into_iter().for_each(|w| _ = handle.insert_edge(0, w).unwrap());
        let before = graph.audit();
        assert_eq!(abort_of(handle, &[DeleteVertex(0), FindVertex(9)]), (1, Reason::VertexMissing));
        assert_eq!(graph.audit(), before);
        handle.execute(&[InsertEdge(0, 5), DeleteEdge(0, 0x10)]).unwrap();
        assert!(handle.iter_neighbors(0).map(|(w, _)| w).eq([1, 5, 0x11, 0x100]));
    });
}

#[test]
fn an_edge_goes_in_after_an_aborted_insert() {
    on_every_kind(SMALL, |graph| {
        let handle = &mut with_vertices(graph, [1, 2]);
        assert_eq!(abort_of(handle, &[InsertEdge(1, 2), NoVertex(1)]), (1, Reason::VertexExists));
        assert_eq!(handle.insert_edge(1, 2), Ok(true));
    });
}

/// Every insert also writes one shared value, which draws helpers to it.
#[test]
fn a_late_helper_does_not_revive_a_deleted_key() {
    on_every_kind(SMALL, |graph| {
        with_vertices(graph, 0..5);
        let churn = graph.run(4, |thread, handle| {
            let own = thread as u32 + 1;
            for round in 0..rounds() / 2 {
                handle.execute(&[SetVertex(0, round), InsertEdge(0, own)]).unwrap();
                assert!(handle.remove_edge(0, own) && !handle.contains_edge(0, own));
            }
        });
        churn.unwrap();
        assert!(graph.audit()[&0].1.is_empty());
    });
}

#[test]
fn opposite_key_orders_never_abort() {
    on_every_build(SMALL, |graph| {
        with_vertices(graph, [0, 1]);
        let race = graph.run(4, |thread, handle| {
            let (x, first) = (thread as u32, thread as u32 % 2);
            for _ in 0..rounds() {
                handle.execute(&[SetVertex(first, x), SetVertex(1 - first, x)]).unwrap();
            }
        });
        race.unwrap();
        let contents = graph.audit();
        assert_eq!(contents[&0], contents[&1]);
    });
}

#[test]
fn memory_is_reused_over_a_thousand_capacities() {
    on_every_kind(Config::new(4, 4, 1), |graph| {
        let mut handle = graph.handle().unwrap();
        for first in (0..4_000).step_by(4) {
            let keys = first..first + 4;
            let fill = keys.clone().flat_map(|v| [InsertVertex(v), InsertEdge(v, first)]);
            handle.execute(&fill.collect::<Vec<_>>()).unwrap();
            handle.execute(&keys.map(DeleteVertex).collect::<Vec<_>>()).unwrap();
        }
        assert_eq!(graph.usage().live(), 0);
    });
}

#[test]
fn ever_larger_keys_do_not_drain_the_pool() {
    on_every_build(Config::new(1, 4, 1), |graph| {
        let mut handle = with_vertices(graph, [0]);
        let live = graph.usage().live();
        for w in (0..=u32::MAX).step_by(400_009) {
            assert!(handle.insert_edge(0, w).unwrap() && handle.remove_edge(0, w));
        }
        assert_eq!(graph.usage().live(), live);
    });
}

/// One list of all vertices would take ten billion hops here.
#[test]
fn many_vertices_with_strided_keys() {
    const COUNT: usize = 131_072;
    on_every_build(Config::new(COUNT, 0, 1), |graph| {
        let keys = (0..=u32::MAX).step_by(1 << 15);
        let mut handle = with_vertices(graph, keys.clone());
        assert_eq!(keys.filter(|&v| handle.contains_vertex(v)).count(), COUNT);
    });
}

/// Only the rival removes its edge, so it is still there unless a delete took it along.
#[test]
fn a_delete_if_empty_and_an_edge_insert_never_both_commit() {
    on_every_kind(SMALL, |graph| {
        let (mut handle, mut rival) = (with_vertices(graph, [0, 1]), graph.handle().unwrap());
        let insert = || assert_eq!(rival.insert_edge(0, 1).is_ok(), rival.remove_edge(0, 1));
        beside(insert, || {
            let mut deletes = 0;
            while deletes < rounds() {
                if handle.execute(&[NoEdgesFrom(0), DeleteVertex(0)]).is_ok() {
                    assert_eq!(handle.insert_vertex(0), Ok(true));
                    deletes += 1;
                } else {
                    std::thread::yield_now();
                }
            }
        });
    });
}
