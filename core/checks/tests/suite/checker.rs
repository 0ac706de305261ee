//! The history checker, on histories written by hand.

use txgraph_checks::{Answer, Call, Event, History, Model, Outcome, Query, Step, Verdict, Witness};
use txgraph_std::Op::{self, *};
use txgraph_std::{Config, Reason};

/// Vertices 1 and 2, and whatever `ops` add. There is room for three vertices.
fn graph_after(ops: &[Op]) -> Model {
    let mut model = Model::new(Config::new(3, 8, 4));
    model.execute(&[&[InsertVertex(1), InsertVertex(2)], ops].concat()).unwrap();
    model
}

fn event((start, end): (u64, u64), call: Call, outcome: Outcome) -> Event {
    Event { thread: 0, start, end, call, outcome }
}

fn commit(span: (u64, u64), ops: &[Op]) -> Event {
    event(span, Call::Execute(ops.to_vec()), Outcome::Committed)
}

fn abort(span: (u64, u64), ops: &[Op], index: usize, reason: Reason) -> Event {
    event(span, Call::Execute(ops.to_vec()), Outcome::Aborted(index, reason))
}

/// Whether `events` can lead from the graph after no ops to the graph after `end`.
fn accepts(events: &[Event], end: &[Op]) -> bool {
    let (start, end) = (graph_after(&[]), graph_after(end).contents().clone());
    let verdict = History { start, events: events.to_vec(), end }.search();
    assert_ne!(verdict, Verdict::Undecided);
    verdict == Verdict::Serializable
}

#[test]
fn a_stale_read_needs_an_overlap() {
    let write = [InsertEdge(1, 2)];
    let read_at = |span| [commit((0, 3), &write), commit(span, &[NoEdge(1, 2)])];
    assert!(accepts(&read_at((2, 5)), &write));
    assert!(!accepts(&read_at((4, 5)), &write));
}

#[test]
fn a_read_cannot_see_the_future_or_go_back() {
    let write = [InsertEdge(1, 2)];
    let (new, old) = ([FindEdge(1, 2)], [NoEdge(1, 2)]);
    assert!(!accepts(&[commit((0, 1), &new), commit((2, 3), &write)], &write));
    let reads = |a, b| [commit((0, 9), &write), commit((1, 2), a), commit((3, 4), b)];
    assert!(accepts(&reads(&old, &new), &write));
    assert!(!accepts(&reads(&new, &old), &write));
}

#[test]
fn write_skew_is_refused() {
    let first = commit((0, 2), &[NoEdge(2, 1), InsertEdge(1, 2)]);
    let second = commit((1, 3), &[NoEdge(1, 2), InsertEdge(2, 1)]);
    assert!(!accepts(&[first, second], &[InsertEdge(1, 2), InsertEdge(2, 1)]));
}

#[test]
fn a_lost_update_is_refused() {
    let increment = |saw| {
        let call = Call::Transact { steps: vec![Step::Increment(1, 2)], commit: true };
        event((2, 3), call, Outcome::Ran(vec![Answer::Value(Some(saw))]))
    };
    let insert = InsertEdge(1, 2);
    let both = |saw| [commit((0, 1), &[insert]), increment(saw), increment(0)];
    assert!(accepts(&both(1), &[insert, SetEdge(1, 2, 2)]));
    assert!(!accepts(&both(0), &[insert, SetEdge(1, 2, 1)]));
}

#[test]
fn the_final_contents_choose_among_orders() {
    let writes = [commit((0, 2), &[SetVertex(1, 5)]), commit((1, 3), &[SetVertex(1, 6)])];
    assert!(accepts(&writes, &[SetVertex(1, 5)]));
    assert!(accepts(&writes, &[SetVertex(1, 6)]));
    assert!(!accepts(&writes, &[]));
}

#[test]
fn an_abort_needs_a_cause_and_leaves_no_trace() {
    let write = [SetVertex(1, 5)];
    let spurious = abort((1, 2), &[FindVertex(1)], 0, Reason::VertexMissing);
    assert!(!accepts(&[commit((0, 3), &write), spurious], &write));
    let early_full = abort((1, 2), &[InsertVertex(3)], 0, Reason::VerticesFull);
    assert!(!accepts(&[commit((0, 3), &write), early_full], &write));

    let failed = [abort((0, 1), &[write[0], FindVertex(9)], 1, Reason::VertexMissing)];
    assert!(accepts(&failed, &[]));
    assert!(!accepts(&failed, &write));
}

#[test]
fn an_abort_names_the_first_failure_even_if_it_raced() {
    let write = [SetVertex(1, 5)];
    let naming = |span, index, reason| {
        let abort = abort(span, &[FindVertex(8), FindVertex(9)], index, reason);
        accepts(&[commit((0, 3), &write), abort], &write)
    };
    assert!(naming((4, 5), 0, Reason::VertexMissing));
    assert!(!naming((4, 5), 1, Reason::VertexMissing));
    assert!(!naming((4, 5), 0, Reason::EdgeMissing));
    assert!(naming((2, 5), 0, Reason::VertexMissing));
    assert!(!naming((2, 5), 1, Reason::VertexMissing));
    assert!(!naming((2, 5), 2, Reason::VertexMissing));
}

#[test]
fn a_torn_snapshot_or_count_is_refused() {
    let write = [InsertEdge(1, 7), InsertEdge(1, 8)];
    let reading = |call, answer| {
        accepts(&[commit((0, 3), &write), event((1, 2), call, Outcome::Answered(answer))], &write)
    };
    let list = || Call::Read(Query::Neighbors(1));
    assert!(reading(list(), Answer::Neighbors(vec![(7, 0), (8, 0)])));
    assert!(!reading(list(), Answer::Neighbors(vec![(8, 0)])));
    assert!(reading(Call::EdgeCount, Answer::Count(2)));
    assert!(!reading(Call::EdgeCount, Answer::Count(1)));
}

#[test]
fn a_discarded_attempt_must_see_one_state_of_its_call() {
    let write = [SetVertex(1, 5), SetVertex(2, 5)];
    let seeing = |span, values: [u32; 2]| {
        let steps = [1, 2, 3].map(|v| Step::Read(Query::VertexValue(v))).to_vec();
        let seen = Outcome::Discarded(values.map(|x| Answer::Value(Some(x))).to_vec());
        let attempt = event(span, Call::Transact { steps, commit: true }, seen);
        accepts(&[commit((0, 3), &write), attempt], &write)
    };
    assert!(seeing((1, 2), [0, 0]) && seeing((1, 2), [5, 5]));
    assert!(!seeing((1, 2), [0, 5]));
    assert!(!seeing((4, 5), [0, 0]));
}

#[test]
fn a_cycle_that_existed_at_no_instant_is_refused() {
    let (before, turn) =
        ([InsertEdge(1, 1), InsertEdge(1, 2)], [DeleteEdge(1, 2), InsertEdge(2, 1)]);
    let reporting = |cycle: &[u32]| {
        let found = Outcome::Answered(Answer::Cycle(Witness(cycle.to_vec())));
        let search = event((2, 5), Call::Read(Query::FindCycle), found);
        accepts(&[commit((0, 1), &before), commit((3, 4), &turn), search], &[before, turn].concat())
    };
    assert!(reporting(&[1]));
    assert!(!reporting(&[1, 2]) && !reporting(&[1, 1]) && !reporting(&[]));
}

#[test]
fn paths_orders_and_refusals_need_true_witnesses() {
    let edges = [InsertEdge(1, 2), InsertEdge(2, 7), InsertEdge(1, 7), SetEdge(1, 7, 4)];
    let explains = |call, answer| graph_after(&edges).explains(&call, &Outcome::Answered(answer));
    let witness = |vertices: &[u32]| Witness(vertices.to_vec());

    let path = |cost, path| {
        explains(Call::Read(Query::ShortestPath(1, 7)), Answer::Path(cost, witness(path)))
    };
    assert!(path(0, &[1, 2, 7]) && !path(4, &[1, 7]) && !path(0, &[1, 7]) && !path(0, &[2, 7]));
    let order = |order: &[u32]| {
        explains(Call::Read(Query::TopologicalOrder), Answer::Order(order.to_vec()))
    };
    assert!(order(&[1, 2, 7]) && !order(&[1, 7, 2]) && !order(&[2, 7]));
    let refusal = |cycle| explains(Call::InsertAcyclic(2, 1), Answer::Cycle(witness(cycle)));
    assert!(refusal(&[2, 1]) && !refusal(&[1, 2]) && !refusal(&[2, 1, 7]));
    assert!(!explains(Call::InsertAcyclic(2, 1), Answer::Flag(true)));
}

#[test]
fn detours_and_wrong_components_are_refused() {
    let edges = [InsertEdge(1, 2), InsertEdge(2, 7), InsertEdge(1, 7), InsertEdge(2, 1)];
    let explains = |query, answer| {
        graph_after(&edges).explains(&Call::Read(query), &Outcome::Answered(answer))
    };
    let path = |path| explains(Query::ShortestPath(1, 7), Answer::Path(0, Witness(path)));
    assert!(path(vec![1, 7]) && !path(vec![1, 2, 7]));

    let costs = [(1, 0), (2, 0), (7, 0)];
    let tree =
        |rows| explains(Query::ShortestPathTree(1), Answer::Tree(costs.into(), Witness(rows)));
    assert!(tree(vec![1, 1, 2, 1, 7, 1]) && !tree(vec![1, 1, 2, 1, 7, 2]));

    let components = |sets, order| {
        explains(Query::StronglyConnectedComponents, Answer::Components(sets, Witness(order)))
    };
    assert!(components(vec![vec![1, 2], vec![7]], vec![2, 1, 7]));
    assert!(!components(vec![vec![1, 2], vec![7]], vec![7, 2, 1]));
    assert!(!components(vec![vec![1, 2, 7]], vec![1, 2, 7]));
}

#[test]
fn a_hopeless_search_says_so() {
    let writes = (0..40).map(|x| commit((0, 1), &[SetVertex(1, x)])).collect();
    let history = History { start: graph_after(&[]), events: writes, end: Default::default() };
    assert_eq!(history.search_within(100), Verdict::Undecided);
}
