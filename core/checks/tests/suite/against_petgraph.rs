//! Checked endpoints against `petgraph::GraphMap`, which shares no code with the model.

use petgraph::graphmap::GraphMap;
use petgraph::{Directed, Direction, EdgeType, Undirected};
use txgraph_checks::{Generator, KEYS, for_each_seed};
use txgraph_std::{Config, Endpoints, Handle, Op};

use crate::graphs::on_every_build;

const ROOM: usize = KEYS.len();

fn compare<Kind: EdgeType>(endpoints: Endpoints) {
    let config = Config::new(ROOM, ROOM * ROOM, 1).with_endpoints(endpoints);
    for_each_seed(20, |seed| {
        let mut generator = Generator::new(seed, ROOM);
        on_every_build(config, |graph| {
            let (mut ours, mut theirs) = (graph.handle().unwrap(), GraphMap::<_, _, Kind>::new());
            for round in 0..600 {
                let op = generator.op();
                if let Some(applied) = apply(&mut theirs, op) {
                    assert_eq!(ours.execute(&[op]).is_ok(), applied, "{op:?}");
                }
                if round % 10 == 9 {
                    assert_alike(&mut ours, &theirs);
                }
            }
        });
    });
}

/// Says whether a writing op's need was met. `GraphMap` would add missing endpoints by itself.
fn apply<Kind: EdgeType>(graph: &mut GraphMap<u32, u32, Kind>, op: Op) -> Option<bool> {
    Some(match op {
        Op::InsertVertex(v) => !graph.contains_node(v) && graph.add_node(v) == v,
        Op::DeleteVertex(v) => graph.remove_node(v),
        Op::InsertEdge(v, w) => {
            let fits = graph.contains_node(v) && graph.contains_node(w);
            fits && !graph.contains_edge(v, w) && graph.add_edge(v, w, 0).is_none()
        }
        Op::DeleteEdge(v, w) => graph.remove_edge(v, w).is_some(),
        Op::SetEdge(v, w, x) => graph.edge_weight_mut(v, w).map(|value| *value = x).is_some(),
        _ => return None,
    })
}

fn assert_alike<Kind: EdgeType>(ours: &mut Handle<'_>, theirs: &GraphMap<u32, u32, Kind>) {
    assert_eq!(ours.vertex_count(), Ok(theirs.node_count()));
    assert_eq!(ours.edge_count(), Ok(theirs.edge_count()));
    let smaller_first =
        |(v, w, &x)| if Kind::is_directed() || v <= w { (v, w, x) } else { (w, v, x) };
    let mut expected: Vec<_> = theirs.all_edges().map(smaller_first).collect();
    let mut edges: Vec<_> = ours.iter_edges().collect();
    expected.sort_unstable();
    edges.sort_unstable();
    assert_eq!(edges, expected);
    let out = &mut [(0, 0); ROOM];
    for v in theirs.nodes() {
        let listed = |direction| {
            let edges = theirs.edges_directed(v, direction);
            let mut list: Vec<_> =
                edges.map(|(a, b, &x)| (if a == v { b } else { a }, x)).collect();
            list.sort_unstable();
            list
        };
        let (outgoing, incoming) = (listed(Direction::Outgoing), listed(Direction::Incoming));
        assert_eq!(ours.neighbors(v, out), Ok(&*outgoing));
        assert_eq!(ours.in_neighbors(v, out), Ok(&*incoming));
        assert_eq!(Vec::from_iter(ours.iter_in_neighbors(v).unwrap()), incoming);
        assert_eq!((ours.degree(v), ours.in_degree(v)), (Ok(outgoing.len()), Ok(incoming.len())));
    }
}

#[test]
fn directed() {
    compare::<Directed>(Endpoints::Directed);
}

#[test]
fn undirected() {
    compare::<Undirected>(Endpoints::Undirected);
}

#[test]
fn deleting_a_hub_returns_the_room_of_all_its_incoming_edges() {
    const SPOKES: u32 = 3_000;
    for endpoints in [Endpoints::Directed, Endpoints::Undirected] {
        let config = Config::new(SPOKES as usize + 1, SPOKES as usize, 1).with_max_ops(2);
        on_every_build(config.with_endpoints(endpoints), |graph| {
            let mut handle = crate::graphs::with_vertices(graph, 0..=SPOKES);
            for _ in 0..2 {
                (1..=SPOKES).for_each(|v| assert_eq!(handle.insert_edge(v, 0), Ok(true)));
                assert_eq!(handle.in_degree(0), Ok(SPOKES as usize));
                handle.execute(&[Op::DeleteVertex(0), Op::InsertVertex(0)]).unwrap();
                assert_eq!((handle.edge_count(), handle.degree(SPOKES)), (Ok(0), Ok(0)));
            }
        });
    }
}
