//! The paper's commutativity table: wherever one op of a pair is stopped, the other neither helps
//! it nor retries, and neither does the stopped one when it resumes.

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints, Stats};
use txgraph_checks::ENDPOINTS;
use txgraph_pool::sync::hooks::Access;

use crate::actor::{Actor, at_every_step, explained};
use crate::{hook, new_graph};

/// Inserts into a nearly full graph do conflict, so there is room to spare.
const CONFIG: Config = Config::new(64, 128, 2).with_max_ops(2);

/// Edge keys that are parent and child, siblings, and in need of each other's children.
const TARGETS: [(u32, u32); 3] = [(0x110, 0x111), (0x110, 0x120), (0x100, 0x200)];
/// Edges that stay, for those to adopt and promote.
const BYSTANDERS: [u32; 3] = [0x112, 0x121, 0x210];

/// Runs the pair in both orders on the graph that `setup` builds. `commits` says which ops do.
fn assert_commute(endpoints: Endpoints, setup: &[Op], pair: [Op; 2], commits: [bool; 2]) -> u64 {
    let run = |stopped: usize, stop| {
        let graph = new_graph(CONFIG.with_endpoints(endpoints));
        Actor::new(&graph).commit_each(setup.iter().copied());
        let (mut first, mut second) = (Actor::new(&graph), Actor::new(&graph));
        let pending = first.begin(move |handle| handle.execute(&[pair[stopped]]).is_ok());
        let finished = first.advance(stop);
        let committed = second.call(move |handle| handle.execute(&[pair[1 - stopped]]).is_ok());
        assert_eq!(second.stats(), Stats::default(), "the running op met a conflict");
        first.finish();
        // Sweeping a checked edge relies on its vertex being absent, and so on its whole bucket.
        let sweeps = endpoints != Endpoints::Unchecked && matches!(pair[stopped], DeleteVertex(_));
        assert!(sweeps || first.stats() == Stats::default(), "the stopped op met a conflict");
        assert_eq!([pending.get(), committed], [commits[stopped], commits[1 - stopped]]);
        graph.audit();
        finished
    };
    let stop_one = |stopped: usize| {
        explained(
            || format!("{endpoints:?}, {pair:?}, with {:?} stopped", pair[stopped]),
            || at_every_step(|stop| run(stopped, stop)),
        )
    };
    stop_one(0) + stop_one(1)
}

/// A vertex in the same bucket as `x`, which the search for it gives away, and one in another.
fn other_vertices(x: u32) -> [u32; 2] {
    let graph = new_graph(CONFIG);
    let mut handle = graph.handle().unwrap();
    let mut search = |v| -> Vec<Access> { hook::trace(|| assert!(!handle.contains_vertex(v))) };
    let bucket = search(x);
    [true, false].map(|same| (0x1000..).find(|&y| (search(y) == bucket) == same).unwrap())
}

#[test]
fn vertex_ops_on_different_keys() {
    let mut runs = 0;
    for (endpoints, y) in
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
            runs += assert_commute(endpoints, setup, pair, [true; 2]);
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
        // At one vertex, then at two with the same target.
        for edges in [[(1, i), (1, j)], [(1, i), (2, i)]] {
            for inserts in [[true, true], [false, false], [true, false], [false, true]] {
                let vertices = [1, 2, i, j].into_iter().chain(BYSTANDERS).map(InsertVertex);
                let mut setup: Vec<_> =
                    vertices.chain(BYSTANDERS.map(|w| InsertEdge(1, w))).collect();
                let pair = [0, 1].map(|at| {
                    let (v, w) = edges[at];
                    if inserts[at] {
                        return InsertEdge(v, w);
                    }
                    setup.push(InsertEdge(v, w));
                    DeleteEdge(v, w)
                });
                runs += assert_commute(endpoints, &setup, pair, [true; 2]);
            }
        }
    }
    println!("commuting edge ops: {runs} schedules");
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
            runs += assert_commute(endpoints, &setup, pair, [found, false]);
        }
    }
    println!("finds and failing updates: {runs} schedules");
}
