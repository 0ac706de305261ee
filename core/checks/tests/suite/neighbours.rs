//! Threads interleave their keys in a few lists of full-size runs, which they all split and join.
//! Each must find its own keys exactly as it left them.

use std::collections::BTreeMap;

use fastrand::Rng;
use txgraph_checks::scaled;
use txgraph_std::Op::*;
use txgraph_std::{Config, Endpoints, Handle};

use crate::graphs::{on_every_kind, with_vertices};

const THREADS: u32 = 4;
const KEYS_EACH: u32 = 150;
const HUB: u32 = u32::MAX;

/// Returns the thread's edges.
fn work(handle: &mut Handle<'_>, me: u32, seed: u64) -> BTreeMap<u32, u32> {
    let (mut rng, mut own) = (Rng::with_seed(seed), BTreeMap::new());
    for round in 0..scaled(1_200) {
        let (first, rises) = (rng.u32(..KEYS_EACH), round % 200 < 100);
        let keys = (first..KEYS_EACH).take(1 << rng.u8(..5)).map(|at| at * THREADS + me);
        let value = rng.u32(..8).saturating_sub(6);
        let change = |w| match (if rises { own.insert(w, value) } else { own.remove(&w) }, rises) {
            (Some(_), true) => SetEdge(HUB, w, value),
            (None, true) => InsertEdgeWith(HUB, w, value),
            (Some(_), false) => DeleteEdge(HUB, w),
            (None, false) => NoEdge(HUB, w),
        };
        let ops: Vec<_> = keys.map(change).collect();
        assert_eq!(handle.execute(&ops), Ok(()), "{ops:?}");
        for w in [(); 8].map(|()| rng.u32(..KEYS_EACH) * THREADS + me) {
            assert_eq!(handle.edge_value(HUB, w), own.get(&w).copied());
        }
        if round % 16 == 0 {
            let out = &mut [(0, 0); (THREADS * KEYS_EACH) as usize];
            let listed = handle.neighbors(HUB, out).unwrap().iter().copied();
            assert!(listed.filter(|edge| edge.0 % THREADS == me).eq(own.clone()));
        } else if round % 4 == 0 && handle.config().endpoints() == Endpoints::Directed {
            // It has none, but its version moves.
            handle.execute(&[DeleteEdgesTo(HUB)]).unwrap();
        }
    }
    own
}

#[test]
fn nobody_disturbs_the_keys_of_another() {
    let (keys, mut seed) = (THREADS * KEYS_EACH, 0);
    on_every_kind(Config::new(keys as usize + 1, 4 * keys as usize, THREADS as usize), |graph| {
        drop(with_vertices(graph, (0..keys).chain([HUB])));
        seed += u64::from(THREADS);
        let run =
            graph.run(THREADS as usize, |me, handle| work(handle, me as u32, seed + me as u64));
        assert_eq!(graph.audit()[&HUB].1, run.unwrap().into_iter().flatten().collect());
    });
}
