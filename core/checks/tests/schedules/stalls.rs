//! A handle stays stopped while another turns the graph's whole capacity over and over.

use txgraph::Op::{self, *};
use txgraph::{Config, Reason};
use txgraph_checks::{effort, every_kind};

use crate::actor::{Actor, at_steps, explained};
use crate::new_graph;

const VERTICES: u32 = 4;
const EDGES: u32 = 6;
const HANDLES: usize = 2;
/// What each handle may leave retired in a graph this small: one for each of its two hazard
/// pointers, and a batch of one.
const RETIRED_PER_HANDLE: usize = 2 + 1;

/// Fills the graph to exactly its capacity with the keys from `base` on, and empties it again.
fn turn_over(churner: &mut Actor, base: u32) {
    churner.call(move |handle| {
        let keys = base..base + VERTICES;
        let mut refusal = |ops: &[Op]| handle.execute(ops).err().map(|abort| abort.reason());
        for v in keys.clone() {
            assert_eq!(refusal(&[InsertVertex(v), SetVertex(v, 1)]), None);
        }
        for (v, w) in keys.clone().flat_map(|v| (base..v).map(move |w| (v, w))) {
            assert_eq!(refusal(&[InsertEdge(v, w)]), None);
        }
        assert_eq!(refusal(&[InsertVertex(u32::MAX)]), Some(Reason::VerticesFull));
        assert_eq!(refusal(&[InsertEdge(base, base)]), Some(Reason::EdgesFull));
        keys.for_each(|v| assert_eq!(refusal(&[DeleteVertex(v)]), None));
    });
}

/// Says whether `ops` ended within `stop` steps.
fn stall(config: Config, ops: &'static [Op], stop: u64, turnovers: u32) -> bool {
    let graph = new_graph(config);
    let (mut stalled, mut churner) = (Actor::new(&graph), Actor::new(&graph));
    churner.commit_each([InsertVertex(1), InsertVertex(2), InsertVertex(3), SetVertex(1, 1)]);
    churner.commit_each([(1, 1), (1, 2), (1, 3), (2, 2), (2, 3)].map(|(v, w)| InsertEdge(v, w)));
    stalled.begin(|handle| handle.execute(ops));
    let finished = stalled.advance(stop);

    // Looking for vertex 4 settles the stalled transaction, if that has claimed it.
    churner.call(|handle| (1..=4).rev().for_each(|v| _ = handle.remove_vertex(v)));
    churner.call(|handle| (handle.vertex_count(), handle.remove_vertex(4))).0.unwrap();
    turn_over(&mut churner, 16);
    let pinned = graph.usage().live();
    for turnover in 1..turnovers {
        turn_over(&mut churner, 16 + turnover * 0x11);
        let usage = graph.usage();
        assert!(usage.live() <= pinned, "{usage:?} has grown from {pinned} live slots");
        assert!(usage.retired() <= HANDLES * RETIRED_PER_HANDLE, "{usage:?}");
    }
    drop((stalled, churner));
    graph.audit();
    finished
}

fn stall_everywhere(name: &str, ops: &'static [Op]) {
    let (mut short, mut long) = (0, 0);
    for config in
        every_kind(Config::new(VERTICES as usize, EDGES as usize, HANDLES).with_max_ops(2))
    {
        explained(
            || format!("{config:?}, {ops:?}"),
            || {
                short += at_steps(0, 1, |stop| stall(config, ops, stop, 3));
                let stride = 151u64.div_ceil(effort());
                long += at_steps(stride / 2, stride, |stop| stall(config, ops, stop, 1000));
            },
        );
    }
    println!("stalled {name}: {short} schedules of 3 turnovers, {long} of 1,000");
}

#[test]
fn in_an_insert() {
    stall_everywhere("in an insert", &[InsertVertex(4), InsertEdge(4, 1)]);
}

#[test]
fn in_a_split() {
    stall_everywhere("in a split", &[InsertVertex(4), InsertEdgeWith(1, 4, 1)]);
}

#[test]
fn in_clearing_a_list() {
    stall_everywhere("in clearing a list", &[DeleteEdgesFrom(1), InsertEdge(1, 2)]);
}

#[test]
fn in_an_update() {
    stall_everywhere("in an update", &[SetEdge(1, 2, 1), DeleteEdge(1, 1)]);
}

#[test]
fn in_a_sweep() {
    stall_everywhere("in a sweep", &[DeleteVertex(1), DeleteVertex(2)]);
}
