//! Traversals and the acyclic insert, against writers at every step.

use txgraph::Op::*;
use txgraph::{AcyclicInsert, Config, Endpoints, Handle, traversal_words};
use txgraph_checks::{ENDPOINTS, Generator, every_kind, for_each_seed};

use crate::actor::{Actor, at_every_step, at_two_steps, explained};
use crate::new_graph;
use crate::race::{Scheduler, race};

const SCRATCH: usize = traversal_words(8);
const TRIANGLE: [(u32, u32); 3] = [(0, 1), (1, 2), (2, 0)];

/// The cycle, if the edge is refused.
fn insert_side(side: usize, handle: &mut Handle<'_>) -> Option<Vec<u32>> {
    let (v, w) = TRIANGLE[side];
    match handle.insert_edge_acyclic(v, w, &mut [0; SCRATCH]).unwrap() {
        AcyclicInsert::Inserted => None,
        AcyclicInsert::Refused(cycle) => Some(cycle.vertices().to_vec()),
        other => panic!("{other:?}"),
    }
}

fn assert_one_refused(outcomes: &[Option<Vec<u32>>], graph: &txgraph::Graph<'_>) {
    assert_eq!(outcomes.iter().flatten().count(), 1, "{outcomes:?}");
    let contents = graph.audit();
    for ((v, w), refusal) in TRIANGLE.into_iter().zip(outcomes) {
        assert_eq!(contents[&v].1.contains_key(&w), refusal.is_none());
        assert!(refusal.as_ref().is_none_or(|cycle| *cycle == [v, w, 3 - v - w]), "{refusal:?}");
    }
}

#[test]
fn of_three_racing_acyclic_inserts_exactly_one_is_refused() {
    let mut schedules = 0;
    for_each_seed(240, |seed| {
        let edges = if seed % 4 < 2 { 2 } else { 64 };
        let config = Config::new(3, edges, 3).with_endpoints(ENDPOINTS[seed as usize % 3]);
        let config = config.with_history((seed % 8 / 4) as u8);
        schedules += Scheduler::either(seed).explore(seed, move || {
            let graph = new_graph(config);
            graph.handle().unwrap().execute(&[0, 1, 2].map(InsertVertex)).unwrap();
            let outcomes =
                race(&graph, 3, |side, graph| insert_side(side, &mut graph.handle().unwrap()));
            assert_one_refused(&outcomes, &graph);
        });
    });
    println!("racing acyclic inserts: {schedules} schedules");
}

#[test]
fn of_three_nested_acyclic_inserts_exactly_one_is_refused() {
    let run = |config, stops: [u64; 2]| {
        let graph = new_graph(config);
        let mut actors = [(); 3].map(|()| Actor::new(&graph));
        actors[0].commit_each([0, 1, 2].map(InsertVertex));
        let pending =
            [0, 1, 2].map(|side| actors[side].begin(move |handle| insert_side(side, handle)));
        let finished = [0, 1].map(|side| actors[side].advance(stops[side]));
        actors.iter_mut().rev().for_each(Actor::finish);
        assert_one_refused(&pending.map(|outcome| outcome.get()), &graph);
        finished
    };
    let kinds = every_kind(Config::new(3, 32, 3).with_max_ops(1));
    let runs: u64 = kinds
        .zip([1, 5, 5, 5, 5, 5])
        .map(|(config, stride)| at_two_steps(stride, |stops| run(config, stops)))
        .sum();
    println!("nested acyclic inserts: {runs} schedules");
}

/// The writer moves the gap in a triangle twice, so the reader can meet all three sides.
#[test]
fn a_cycle_that_existed_at_no_instant_is_never_reported() {
    let mut runs = 0;
    for config in every_kind(Config::new(3, 32, 2).with_max_ops(2)) {
        let run = |stops: [u64; 2]| {
            let graph = new_graph(config);
            let (mut reader, mut writer) = (Actor::new(&graph), Actor::new(&graph));
            writer.commit_each([0, 1, 2].map(InsertVertex));
            writer.commit_each([InsertEdge(0, 1), InsertEdge(1, 2)]);
            let found =
                reader.begin(|handle| handle.find_cycle(&mut [0; SCRATCH]).map(|c| c.is_some()));
            let moves =
                [[DeleteEdge(0, 1), InsertEdge(2, 0)], [DeleteEdge(2, 0), InsertEdge(0, 1)]];
            let finished = [0, 1].map(|at| {
                let finished = reader.advance(stops[at]);
                writer.call(move |handle| handle.execute(&moves[at])).unwrap();
                finished
            });
            reader.finish();
            assert_eq!(found.get(), Ok(false));
            graph.audit();
            finished
        };
        let stride = if config.endpoints() == Endpoints::Unchecked { 1 } else { 17 };
        runs += explained(|| format!("{config:?}"), || at_two_steps(stride, run));
    }
    println!("phantom cycles: {runs} schedules");
}

fn traverse(handle: &mut Handle<'_>, which: u64, v: u32, w: u32) -> String {
    let scratch = &mut [0; SCRATCH];
    match which % 8 {
        0 => format!("{:?}", handle.reachable(v, w, scratch)),
        1 => format!("{:?}", handle.breadth_first(v, scratch)),
        2 => format!("{:?}", handle.shortest_path(v, w, scratch)),
        3 => format!("{:?}", handle.find_cycle(scratch)),
        4 => format!("{:?}", handle.breadth_first_incoming(v, scratch)),
        5 => format!("{:?}", handle.shortest_path_tree(v, scratch)),
        6 => format!("{:?}", handle.strongly_connected_components(scratch)),
        _ => format!("{:?}", handle.topological_order(scratch)),
    }
}

/// Reader and writer each take a turn at being stopped. The answer must be one that the same
/// traversal gives, undisturbed, between two of the writer's calls.
#[test]
fn each_traversal_answers_for_one_instant() {
    let mut runs = 0;
    for_each_seed(100, |seed| {
        let mut generator = Generator::new(seed, 4);
        let (config, v, w) = (generator.config(2), generator.key(), generator.key());
        let scenario = generator.scenario(config, 1, 3);
        let calls = &scenario.threads[0];
        let start = || {
            let graph = new_graph(config);
            scenario.set_up(&mut graph.handle().unwrap());
            graph
        };
        let quiet = start();
        let mut handle = quiet.handle().unwrap();
        let mut answers = vec![traverse(&mut handle, seed, v, w)];
        for call in calls {
            call.run(&mut handle);
            answers.push(traverse(&mut handle, seed, v, w));
        }

        for stopped in 0..2 {
            runs += at_every_step(|stop| {
                let (graph, calls) = (start(), calls.clone());
                let mut actors = [(); 2].map(|()| Actor::new(&graph));
                let answer = actors[0].begin(move |handle| traverse(handle, seed, v, w));
                actors[1].begin(move |handle| calls.iter().for_each(|call| _ = call.run(handle)));
                let finished = actors[stopped].advance(stop);
                actors[1 - stopped].finish();
                drop(actors);
                let answer = answer.get();
                assert!(answers.contains(&answer), "{answer} is none of {answers:?}");
                assert_eq!(graph.audit(), quiet.audit());
                finished
            });
        }
    });
    println!("traversals: {runs} schedules");
}
