//! Every traversal of seeded random graphs, against petgraph's algorithms.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use petgraph::algo::{
    dijkstra, has_path_connecting, is_cyclic_directed, is_cyclic_undirected, kosaraju_scc,
};
use petgraph::graphmap::GraphMap;
use petgraph::{Directed, EdgeType, Undirected};
use txgraph_std::{
    AcyclicInsert, Components, Config, Endpoints, Error, HeapGraph, Reason, Snapshot, Transaction,
    traversal_words,
};

use crate::random_map;

const SEEDS: u64 = 400;

type Map<Ty> = GraphMap<u32, u32, Ty>;

fn distances<Ty: EdgeType>(map: &Map<Ty>, from: u32) -> BTreeMap<u32, u32> {
    dijkstra(map, from, None, |_| 1).into_iter().collect()
}

/// The least cost of all that `from` reaches, and the fewest edges at that cost.
fn best_paths<Ty: EdgeType>(map: &Map<Ty>, from: u32) -> BTreeMap<u32, (u64, usize)> {
    // No path has 256 edges, so the low byte counts them.
    let ranks = dijkstra(map, from, None, |(_, _, &value)| u64::from(value) << 8 | 1);
    ranks.into_iter().map(|(v, rank)| (v, (rank >> 8, rank as usize % 256))).collect()
}

fn assert_are_components<Ty: EdgeType>(map: &Map<Ty>, found: Components<'_>) {
    let as_set = |keys: &[u32]| BTreeSet::from_iter(keys.iter().copied());
    let expected: BTreeSet<_> = kosaraju_scc(map).iter().map(|keys| as_set(keys)).collect();
    assert_eq!(BTreeSet::from_iter(found.iter().map(as_set)), expected);
    assert_eq!(found.iter().flatten().count(), map.node_count());
    let ranked = found.iter().zip(0..).flat_map(|(keys, rank)| keys.iter().map(move |v| (v, rank)));
    let rank: BTreeMap<_, _> = ranked.collect();
    assert!(map.all_edges().all(|(v, w, _)| rank[&v] <= rank[&w]));
}

fn assert_is_cycle<Ty: EdgeType>(map: &Map<Ty>, cycle: &[u32]) {
    assert!(!cycle.is_empty() && (Ty::is_directed() || cycle.len() != 2), "{cycle:?}");
    assert_eq!(cycle.iter().collect::<BTreeSet<_>>().len(), cycle.len(), "{cycle:?}");
    let mut edges = cycle.iter().zip(cycle.iter().cycle().skip(1));
    assert!(edges.all(|(&v, &w)| map.contains_edge(v, w)), "{cycle:?}");
}

/// Compares all the read-only traversals, on a handle or a transaction.
macro_rules! compare {
    ($graph:expr, $map:expr, $from:expr, $to:expr, $words:expr) => {{
        let (map, from, to) = ($map, $from, $to);
        let depths = distances(map, from);
        // No more than is promised to suffice, and not cleared.
        let words = &mut $words[..traversal_words(depths.len())];
        assert_eq!($graph.reachable(from, to, words)?, has_path_connecting(map, from, to, None));

        let visits: Vec<_> = $graph.breadth_first(from, words)?.collect();
        assert!(visits.is_sorted_by_key(|&(_, depth)| depth) && visits.len() == depths.len());
        assert_eq!(BTreeMap::from_iter(visits), depths);

        let costs = dijkstra(map, from, None, |(_, _, &value)| u64::from(value));
        let path = $graph.shortest_path(from, to, words)?;
        assert_eq!(path.map(|path| path.cost()), costs.get(&to).copied());
        if let Some(path) = path {
            let stops = path.vertices();
            assert_eq!((stops.first(), stops.last()), (Some(&from), Some(&to)));
            let cost = stops.windows(2).map(|edge| u64::from(map[(edge[0], edge[1])]));
            assert_eq!(cost.sum::<u64>(), path.cost());
            assert_eq!(best_paths(map, from)[&to], (path.cost(), stops.len() - 1));
        }

        let mut tree = BTreeMap::new();
        for (v, parent, cost) in $graph.shortest_path_tree(from, words)? {
            let hops = if v == from { 0 } else { tree.get(&parent).map(|&(_, n)| n + 1).unwrap() };
            tree.insert(v, (cost, hops));
        }
        assert_eq!(tree, best_paths(map, from));

        let words = &mut $words[..traversal_words(map.node_count())];
        let cyclic =
            if map.is_directed() { is_cyclic_directed(map) } else { is_cyclic_undirected(map) };
        let cycle = $graph.find_cycle(words)?;
        assert_eq!(cycle.is_some(), cyclic);
        cycle.inspect(|cycle| assert_is_cycle(map, cycle.vertices()));

        assert_are_components(map, $graph.strongly_connected_components(words)?);

        match $graph.topological_order(words) {
            Err(Error::Unsupported) if !map.is_directed() => {}
            order => assert_is_order_or_cycle(map, order?.map_err(|cycle| cycle.vertices())),
        }
    }};
}

fn assert_is_order_or_cycle<Ty: EdgeType>(map: &Map<Ty>, found: Result<&[u32], &[u32]>) {
    assert!(map.is_directed());
    match found {
        Err(cycle) => assert_is_cycle(map, cycle),
        Ok(order) => {
            let rank: BTreeMap<_, _> = order.iter().zip(0..).collect();
            assert_eq!(rank.len(), order.len());
            assert!(map.nodes().all(|v| rank.contains_key(&v)) && order.len() == map.node_count());
            assert!(map.all_edges().all(|(v, w, _)| rank[&v] < rank[&w]));
        }
    }
}

/// Checks the outcome of an acyclic insert, and makes the same change to `map`.
fn follow<Ty: EdgeType>(map: &mut Map<Ty>, v: u32, w: u32, value: u32, outcome: AcyclicInsert<'_>) {
    match (map.contains_edge(v, w), distances(map, w).get(&v), outcome) {
        (true, _, AcyclicInsert::AlreadyPresent) => {}
        (false, None, AcyclicInsert::Inserted) => _ = map.add_edge(v, w, value),
        (false, Some(&back), AcyclicInsert::Refused(cycle)) => {
            let cycle = cycle.vertices();
            assert_eq!((cycle.len(), cycle[0], cycle[1 % cycle.len()]), (back as usize + 1, v, w));
            map.add_edge(v, w, 0);
            assert_is_cycle(map, cycle);
            map.remove_edge(v, w);
        }
        other => panic!("edge {v} to {w}: {other:?}"),
    }
}

fn check_seed<Ty: EdgeType + Clone>(kind: Endpoints, seed: u64) -> Result<(), Error> {
    let rng = &mut Rng::with_seed(seed);
    let mut map = random_map::<Ty>(rng);
    // With the fewest ops, almost all reads go to the scratch.
    let max_ops = if rng.bool() { 1 } else { 16 };
    let config = Config::new(64, 300, 1).with_endpoints(kind).with_max_ops(max_ops);
    let graph = HeapGraph::from_graph_map(config, &map).unwrap();
    let mut handle = graph.handle().unwrap();
    let mut words: Vec<_> = (0..traversal_words(64)).map(|_| rng.u32(..)).collect();
    let mut reads = vec![0; Transaction::scratch_words(9 * 66)];
    let mut keys: Vec<_> = map.nodes().collect();

    for _ in 0..4 {
        let [from, to, v, w] = [(); 4].map(|()| keys[rng.usize(..keys.len())]);
        compare!(handle, &map, from, to, words);
        let enough = traversal_words(distances(&map, w).len());
        let value = rng.u32(..3);
        let outcome = handle.insert_edge_acyclic_with(v, w, value, &mut words[..enough])?;
        follow(&mut map, v, w, value, outcome);

        // The next changes are seen first from inside their transaction.
        let gone =
            (max_ops > 1 && keys.len() > 1).then(|| keys.swap_remove(rng.usize(..keys.len())));
        let [from, to, v, w] = [(); 4].map(|()| keys[rng.usize(..keys.len())]);
        map = handle.transact(&mut reads, |tx| {
            let mut map = map.clone();
            if let Some(gone) = gone {
                tx.remove_vertex(gone)?;
                remove_vertex(&mut map, kind, gone, &keys);
                assert_eq!(tx.reachable(gone, to, &mut words), Err(Reason::VertexMissing.into()));
            }
            follow(&mut map, v, w, value, tx.insert_edge_acyclic_with(v, w, value, &mut words)?);
            compare!(tx, &map, from, to, words);
            Ok(map)
        })?;
    }
    let stored = Snapshot::take(&mut handle)?.to_graph_map::<Ty>()?;
    assert_eq!((stored.node_count(), stored.edge_count()), (map.node_count(), map.edge_count()));
    assert!(map.all_edges().all(|(v, w, value)| stored.edge_weight(v, w) == Some(value)));
    Ok(())
}

/// With unchecked endpoints, a removed vertex stays as a leaf for as long as edges lead to it.
fn remove_vertex<Ty: EdgeType>(map: &mut Map<Ty>, kind: Endpoints, gone: u32, vertices: &[u32]) {
    if kind != Endpoints::Unchecked {
        map.remove_node(gone);
        return;
    }
    let kept = map.all_edges().filter(|&(v, ..)| v != gone);
    *map = kept.map(|(v, w, &value)| (v, w, value)).collect();
    vertices.iter().for_each(|&v| _ = map.add_node(v));
}

fn check<Ty: EdgeType + Clone>(kind: Endpoints) {
    for seed in 0..SEEDS {
        let outcome = std::panic::catch_unwind(|| check_seed::<Ty>(kind, seed));
        assert!(matches!(outcome, Ok(Ok(()))), "seed {seed}: {outcome:?}");
    }
}

#[test]
fn unchecked_graphs_agree_with_petgraph() {
    check::<Directed>(Endpoints::Unchecked);
}

#[test]
fn directed_graphs_agree_with_petgraph() {
    check::<Directed>(Endpoints::Directed);
}

#[test]
fn undirected_graphs_agree_with_petgraph() {
    check::<Undirected>(Endpoints::Undirected);
}
