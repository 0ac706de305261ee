//! The weakly consistent iterators, with a writer between their steps and beside them.

use std::collections::BTreeSet;
use std::iter;

use fastrand::Rng;
use txgraph_checks::for_each_seed;
use txgraph_std::{Config, Handle, Op};

use crate::graphs::{beside, on_every_kind, with_vertices};

/// Of the keys, those at multiples of three stay, the next come and go, and the rest never exist.
const KEYS: u32 = 90;

/// Ascending, and spread over several dimensions.
fn key(index: u32) -> u32 {
    (index % 4) | (index / 4 % 4) << 8 | (index / 16) << 28
}

fn toggle(handle: &mut Handle<'_>, rng: &mut Rng) {
    let w = key(rng.u32(..KEYS / 3) * 3 + 1);
    if handle.execute(&[Op::DeleteEdge(0, w), Op::DeleteVertex(w)]).is_err() {
        handle
            .execute(&[Op::InsertVertex(w), Op::InsertEdge(0, w), Op::SetEdge(0, w, !w)])
            .unwrap();
    }
}

fn check_pass(handle: &mut Handle<'_>, between: &mut dyn FnMut()) {
    let edges: Vec<_> = handle.iter_neighbors(0).inspect(|_| between()).collect();
    assert!(edges.is_sorted() && edges.iter().all(|&(w, x)| x == !w), "{edges:?}");
    let targets = edges.into_iter().map(|(w, _)| w).collect();
    let vertices: Vec<_> = handle.iter_vertices().inspect(|_| between()).collect();
    let all_edges: Vec<_> = handle.iter_edges().inspect(|_| between()).collect();
    assert!(all_edges.iter().all(|&(v, w, x)| (v, x) == (0, !w)), "{all_edges:?}");
    let all_targets = all_edges.into_iter().map(|(_, w, _)| w).collect();
    let stepped = iter::successors(handle.next_vertex(None), |&v| {
        between();
        handle.next_vertex(Some(v))
    });
    for seen in [targets, vertices, all_targets, stepped.collect()] {
        let mut rest = BTreeSet::from_iter(seen.iter().copied());
        assert_eq!(rest.len(), seen.len(), "a key repeats in {seen:?}");
        for index in (0..KEYS).step_by(3) {
            assert!(rest.remove(&key(index)), "{} is not in {seen:?}", key(index));
            rest.remove(&key(index + 1));
        }
        assert!(rest.is_empty(), "{rest:?} never existed");
    }
}

#[test]
fn they_yield_all_that_stays_and_nothing_that_never_was() {
    let config = Config::new(KEYS as usize, KEYS as usize, 2);
    for_each_seed(4, |seed| {
        on_every_kind(config, |graph| {
            let stable = (0..KEYS).step_by(3).map(key);
            let mut handle = with_vertices(graph, stable.clone());
            stable.for_each(|w| {
                handle.execute(&[Op::InsertEdge(0, w), Op::SetEdge(0, w, !w)]).unwrap()
            });
            let (mut writer, mut rng) = (graph.handle().unwrap(), Rng::with_seed(seed));
            for burst in 0..12 {
                check_pass(&mut handle, &mut || {
                    (0..burst).for_each(|_| toggle(&mut writer, &mut rng))
                });
            }
            let passes = || (0..100).for_each(|_| check_pass(&mut handle, &mut || ()));
            beside(|| toggle(&mut writer, &mut rng), passes);
        });
    });
}

#[test]
fn the_neighbours_end_when_their_vertex_goes() {
    on_every_kind(Config::new(4, 4, 2), |graph| {
        let (mut handle, mut writer) = (with_vertices(graph, 0..4), graph.handle().unwrap());
        (1..4).for_each(|w| assert_eq!(handle.insert_edge(0, w), Ok(true)));
        let mut neighbors = handle.iter_neighbors(0);
        assert_eq!(neighbors.next(), Some((1, 0)));
        assert!(writer.remove_vertex(0));
        // Edges that were there when it began may still appear.
        assert!(neighbors.by_ref().all(|edge| [(2, 0), (3, 0)].contains(&edge)));
        writer.execute(&[Op::InsertVertex(0), Op::InsertEdge(0, 3)]).unwrap();
        assert_eq!(neighbors.next(), None);
    });
}

#[test]
fn clearing_removes_all_that_is_there_throughout() {
    on_every_kind(Config::new(80, 200, 2), |graph| {
        let (mut other, mut turn) = (graph.handle().unwrap(), 0);
        let come_and_go = || {
            turn += 1;
            _ = other
                .execute(&[Op::InsertVertex(100 + turn % 8), Op::InsertEdge(100 + turn % 8, 1)]);
            other.remove_vertex(100 + (turn + 4) % 8);
        };
        beside(come_and_go, || {
            for _ in 0..20 {
                let mut handle = with_vertices(graph, 0..64);
                (0..128)
                    .for_each(|at| assert_eq!(handle.insert_edge(at % 3, 3 + at / 3), Ok(true)));
                handle.clear();
                assert!(handle.iter_vertices().all(|v| v >= 100));
            }
        });
        other.clear();
        assert_eq!((other.vertex_count(), other.edge_count()), (Ok(0), Ok(0)));
    });
}
