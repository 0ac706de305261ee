//! The paper's commutativity table: wherever one op of a pair is stopped, neither retries.
//! Unless their keys share a node, neither helps the other, and no try is rolled back.

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints};
use txgraph_checks::{ENDPOINTS, every_kind};
use txgraph_pool::sync::hooks::Access;

use crate::actor::{Actor, at_every_step, explained};
use crate::scenarios::COLLIDING;
use crate::{hook, new_graph};

/// Inserts into a nearly full graph do conflict, so there is room to spare.
const CONFIG: Config = Config::new(64, 128, 2).with_max_ops(2);

/// Edges that stay. As they grow in number, the pair's writes split their run and join it again.
const BYSTANDERS: [u32; 5] = [0x112, 0x121, 0x210, 0x211, 0x105];
const TARGETS: [(u32, u32); 2] = [(0x110, 0x111), (0x100, 0x200)];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Nodes {
    Shared,
    Apart,
}

/// Runs the pair in both orders on the graph that `setup` builds. `commits` says which ops do.
fn assert_commute(
    endpoints: Endpoints,
    setup: &[Op],
    pair: [Op; 2],
    commits: [bool; 2],
    nodes: Nodes,
) -> u64 {
    // Says whether the stopped op had finished, and how many tries the two ops took.
    let run = |stopped: usize, stop| {
        let graph = new_graph(CONFIG.with_endpoints(endpoints));
        Actor::new(&graph).commit_each(setup.iter().copied());
        let (mut first, mut second) = (Actor::new(&graph), Actor::new(&graph));
        let tries_before = graph.tries();
        let pending = first.begin(move |handle| handle.execute(&[pair[stopped]]).is_ok());
        let finished = first.advance(stop);
        let committed = second.call(move |handle| handle.execute(&[pair[1 - stopped]]).is_ok());
        first.finish();
        for stats in [first.stats(), second.stats()] {
            assert_eq!(stats.retries(), 0, "an op met a conflict");
            assert!(nodes == Nodes::Shared || stats.helps() == 0, "the ops met");
        }
        assert_eq!([pending.get(), committed], [commits[stopped], commits[1 - stopped]]);
        graph.audit();
        (finished, graph.tries() - tries_before)
    };
    // Splits, joins and sweeps are tries too, and depend on which op comes first.
    let in_turn = run(0, 0).1.max(run(1, 0).1);
    // At a shared link, each try that is needed can cost one that is rolled back and rebuilt.
    let most = if nodes == Nodes::Shared { 2 * in_turn } else { in_turn };
    let stop_one = |stopped: usize| {
        let check = |stop| {
            let (finished, tries) = run(stopped, stop);
            assert!(tries <= most, "{tries} tries, against {in_turn} one after the other");
            finished
        };
        explained(
            || format!("{endpoints:?}, {pair:?}, with {:?} stopped", pair[stopped]),
            || at_every_step(check),
        )
    };
    stop_one(0) + stop_one(1)
}

/// A vertex in the same bucket as `x`, which the search for it gives away, and one in another.
fn other_vertices(x: u32) -> [(u32, Nodes); 2] {
    let graph = new_graph(CONFIG);
    let mut handle = graph.handle().unwrap();
    let mut search = |v| -> Vec<Access> { hook::trace(|| assert!(!handle.contains_vertex(v))) };
    let bucket = search(x);
    let mut find = |same| (0x1000..).find(|&y| (search(y) == bucket) == same).unwrap();
    [(find(true), Nodes::Shared), (find(false), Nodes::Apart)]
}

#[test]
fn vertex_ops_on_different_keys() {
    let mut runs = 0;
    for (endpoints, (y, nodes)) in
        ENDPOINTS.into_iter().flat_map(|kind| other_vertices(1).map(|y| (kind, y)))
    {
        let with_edge = |v| [InsertVertex(v), SetVertex(v, 5), InsertEdge(v, v)];
        let both = [with_edge(1), with_edge(y)].concat();
        for (setup, pair) in [
            (&[][..], [InsertVertex(1), InsertVertex(y)]),
            (&both, [DeleteVertex(1), DeleteVertex(y)]),
            (&with_edge(y), [InsertVertex(1), DeleteVertex(y)]),
            (&with_edge(1), [InsertVertex(y), DeleteVertex(1)]),
        ] {
            runs += assert_commute(endpoints, setup, pair, [true; 2], nodes);
        }
    }
    println!("commuting vertex ops: {runs} schedules");
}

#[test]
fn edge_ops_on_different_keys() {
    let mut runs = 0;
    for (endpoints, (i, j)) in
        ENDPOINTS.into_iter().flat_map(|kind| TARGETS.map(|keys| (kind, keys)))
    {
        // At one vertex, then at two with the same target, and with nothing in common.
        let at_one_target =
            if endpoints == Endpoints::Unchecked { Nodes::Apart } else { Nodes::Shared };
        let at_one_vertex =
            (0..=BYSTANDERS.len()).map(|stay| ([(1, i), (1, j)], stay, Nodes::Shared));
        for (edges, stay, nodes) in at_one_vertex
            .chain([([(1, i), (2, i)], 3, at_one_target), ([(1, i), (2, j)], 3, Nodes::Apart)])
        {
            for inserts in [[true, true], [false, false], [true, false], [false, true]] {
                let vertices = [1, 2, i, j].into_iter().chain(BYSTANDERS).map(InsertVertex);
                let mut setup: Vec<_> =
                    vertices.chain(BYSTANDERS[..stay].iter().map(|&w| InsertEdge(1, w))).collect();
                let pair = [0, 1].map(|at| {
                    let (v, w) = edges[at];
                    if inserts[at] {
                        return InsertEdge(v, w);
                    }
                    setup.push(InsertEdge(v, w));
                    DeleteEdge(v, w)
                });
                runs += assert_commute(endpoints, &setup, pair, [true; 2], nodes);
            }
        }
    }
    println!("commuting edge ops: {runs} schedules");
}

#[test]
fn edge_ops_in_different_runs_of_one_list() {
    // Runs of three keys, which neither split nor join here.
    let keys = [0x10, 0x11, 0x20, 0x21, 0x22, 0x12];
    let vertices = [1, 0x13, 0x23].into_iter().chain(keys).map(InsertVertex);
    let setup: Vec<_> = vertices.chain(keys.map(|w| InsertEdge(1, w))).collect();
    for endpoints in ENDPOINTS {
        for low in [InsertEdge(1, 0x13), DeleteEdge(1, 0x10), SetEdge(1, 0x11, 1)] {
            for high in [InsertEdge(1, 0x23), DeleteEdge(1, 0x20), SetEdge(1, 0x21, 1)] {
                assert_commute(endpoints, &setup, [low, high], [true; 2], Nodes::Apart);
            }
        }
    }
}

/// The closure's keys are copied, split apart and joined again, and its vertices' bucket too.
#[test]
fn a_closure_runs_once_whatever_happens_to_its_neighbours() {
    let keys = &COLLIDING[..];
    let (hub, read, written) = (keys[0], keys[4], keys[7]);
    let others = || keys.iter().copied().filter(|key| ![hub, read, written].contains(key));
    let grow = || others().flat_map(|w| [InsertVertex(w), InsertEdgeWith(hub, w, 1)]);
    let shrink = || others().flat_map(|w| [DeleteEdge(hub, w), DeleteVertex(w)]);
    for config in every_kind(CONFIG) {
        let run = |stop| {
            let graph = new_graph(config);
            let (mut closure, mut neighbour) = (Actor::new(&graph), Actor::new(&graph));
            neighbour.commit_each([hub, read, written].map(InsertVertex));
            neighbour.commit_each([InsertEdgeWith(hub, read, 5), InsertEdge(hub, written)]);
            let runs = closure.begin(move |handle| {
                let mut runs = 0;
                let outcome = handle.transact(&mut [0; 64], |tx| {
                    runs += 1;
                    for v in [hub, read, written] {
                        assert_eq!(tx.vertex_value(v)?, Some(0));
                    }
                    let value = tx.edge_value(hub, read)?.unwrap();
                    tx.set_edge_value(hub, written, value)
                });
                outcome.map(|()| runs)
            });
            let finished = closure.advance(stop);
            neighbour.commit_each(grow());
            closure.advance(stop % 40);
            neighbour.commit_each(shrink());
            closure.finish();
            assert_eq!((runs.get(), closure.stats().retries()), (Ok(1), 0));
            assert_eq!(graph.audit()[&hub].1[&written], 5);
            finished
        };
        explained(|| format!("{config:?}"), || at_every_step(run));
    }
}

#[test]
fn finds_and_failing_updates_of_one_key() {
    let setup = [InsertVertex(1), InsertVertex(2), InsertEdge(1, 2)];
    let mut runs = 0;
    for endpoints in ENDPOINTS {
        for (pair, found) in [
            ([FindVertex(1), InsertVertex(1)], true),
            ([FindVertex(3), DeleteVertex(3)], false),
            ([FindEdge(1, 2), InsertEdge(1, 2)], true),
            ([FindEdge(1, 1), DeleteEdge(1, 1)], false),
            ([InsertVertex(1), InsertVertex(1)], false),
            ([DeleteVertex(3), DeleteVertex(3)], false),
            ([InsertEdge(1, 2), InsertEdge(1, 2)], false),
            ([DeleteEdge(1, 1), DeleteEdge(1, 1)], false),
        ] {
            runs += assert_commute(endpoints, &setup, pair, [found, false], Nodes::Apart);
        }
    }
    println!("finds and failing updates: {runs} schedules");
}
