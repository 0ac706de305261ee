//! The weakly consistent iterators, while a writer reshapes the lists under them.

use fastrand::Rng;
use txgraph::Op::*;
use txgraph::{Config, Handle};
use txgraph_checks::{ENDPOINTS, KEYS, for_each_seed};

use crate::new_graph;
use crate::race::{Scheduler, race};

const HUB: u32 = 7;

fn toggle(handle: &mut Handle<'_>, key: u32) {
    let _ = handle.execute(&[DeleteEdge(HUB, key), DeleteVertex(key)]).or_else(|_| {
        handle.execute(&[InsertVertex(key), InsertEdge(HUB, key), SetEdge(HUB, key, !key)])
    });
}

#[test]
fn what_stays_is_yielded_once_and_what_never_was_is_not() {
    let mut schedules = 0;
    for_each_seed(200, |seed| {
        let (mut rng, mut keys) = (Rng::with_seed(seed), KEYS);
        rng.shuffle(&mut keys);
        let toggled: [[u32; 4]; 2] = [(); 2].map(|()| [(); 4].map(|()| keys[rng.usize(4..9)]));
        let config =
            Config::new(10, 9, 3).with_max_ops(3).with_endpoints(ENDPOINTS[rng.usize(..3)]);
        schedules += Scheduler::either(seed).explore(seed, move || {
            let graph = new_graph(config);
            graph.handle().unwrap().insert_vertex(HUB).unwrap();
            keys[..7].iter().for_each(|&key| toggle(&mut graph.handle().unwrap(), key));
            race(&graph, 3, move |thread, graph| {
                let mut handle = graph.handle().unwrap();
                if let Some(keys) = toggled.get(thread) {
                    return keys.iter().for_each(|&key| toggle(&mut handle, key));
                }
                let neighbors = handle.iter_neighbors(HUB).inspect(|&(key, x)| assert_eq!(x, !key));
                let neighbors: Vec<_> = neighbors.map(|(key, _)| key).collect();
                let mut vertices: Vec<_> = handle.iter_vertices().filter(|&v| v != HUB).collect();
                vertices.sort_unstable();
                for listed in [neighbors, vertices] {
                    assert!(listed.is_sorted_by(|a, b| a < b), "{listed:?}");
                    assert!(keys[..4].iter().all(|key| listed.contains(key)), "{listed:?}");
                    assert!(listed.iter().all(|key| keys[..9].contains(key)), "{listed:?}");
                }
            });
            graph.audit();
        });
    });
    println!("iterators: {schedules} schedules");
}
