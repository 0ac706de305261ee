//! One call at a time: the graph gives exactly what the model gives.

use std::collections::HashSet;

use txgraph_checks::{Call, ENDPOINTS, Generator, KEYS, Model, Outcome, for_each_seed};
use txgraph_std::{Abort, Config, Handle, Op, Reason};

use crate::graphs::on_every_build;

/// Runs generated calls on handles that take turns, and returns the outcomes.
fn compare(generator: &mut Generator, config: Config, calls: usize) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    on_every_build(config, |graph| {
        let mut model = Model::new(config);
        let mut handles: Vec<_> = (0..config.handles()).map(|_| graph.handle().unwrap()).collect();
        for _ in 0..calls {
            let (call, before) = (generator.call(&model), model.clone());
            let turn = generator.rng().usize(..handles.len());
            let outcome = call.run(&mut handles[turn]);
            assert!(model.explains(&call, &outcome), "{call:?} gave {outcome:?} on {before:?}");
            assert_eq!(handles[turn].stats(), Default::default(), "a conflict with nobody");
            outcomes.push(outcome);
            if generator.rng().u8(..32) == 0 {
                compare_iterators(&mut handles[turn], &model);
                drop(handles.swap_remove(turn));
                assert_eq!(graph.audit(), *model.contents());
                handles.push(graph.handle().unwrap());
            }
        }
        assert_eq!(graph.audit(), *model.contents());
    });
    outcomes
}

fn compare_iterators(handle: &mut Handle<'_>, model: &Model) {
    let mut vertices: Vec<_> = handle.iter_vertices().collect();
    vertices.sort_unstable();
    assert!(vertices.iter().eq(model.contents().keys()), "{vertices:?} in {model:?}");
    for v in vertices.into_iter().chain(KEYS) {
        let expected = model.edges().filter(|edge| edge.0 == v).map(|(_, w, x)| (w, x));
        assert!(handle.iter_neighbors(v).eq(expected), "neighbours of {v} in {model:?}");
    }
}

#[test]
fn calls_over_few_keys() {
    let (mut reasons, mut commits, mut aborts) = (HashSet::new(), 0, 0);
    let seeds = for_each_seed(120, |seed| {
        let mut generator = Generator::new(seed, KEYS.len());
        let config = generator.config(1 + seed as usize % 3);
        for outcome in compare(&mut generator, config, 300) {
            commits += usize::from(outcome == Outcome::Committed);
            if let Outcome::Aborted(_, reason) = outcome {
                aborts += 1;
                reasons.insert(reason);
            }
        }
    });
    println!("{seeds} seeds: {commits} op lists committed, {aborts} aborted");
    // A generator that went stale would check little.
    assert!(seeds < 50 || (reasons.len() == 8 && commits > 2 * aborts), "{reasons:?}");
}

#[test]
fn awkward_configurations() {
    let sizes = [(0, 0), (0, 3), (1, 0), (1, 1), (1, 12), (2, 1), (12, 0), (12, 144)];
    for_each_seed(1, |seed| {
        let mut generator = Generator::with_keys(seed, &KEYS);
        for ((vertices, edges), endpoints) in sizes.iter().flat_map(|&s| ENDPOINTS.map(|e| (s, e)))
        {
            for (handles, max_ops, calls) in [(1, 1, 200), (3, 2, 100), (2, 200, 15)] {
                let config = Config::new(vertices, edges, handles).with_max_ops(max_ops);
                compare(&mut generator, config.with_endpoints(endpoints), calls);
            }
        }
    });
}

#[test]
fn long_transactions_over_very_few_keys() {
    for_each_seed(60, |seed| {
        let mut generator = Generator::new(seed, 3);
        let config = generator.config(2).with_max_ops(48);
        compare(&mut generator, config, 60);
    });
}

/// One vertex, and targets whose digits come from a small set, so that the MDList is bushy in every
/// dimension.
#[test]
fn one_large_edge_list() {
    for_each_seed(8, |seed| {
        let (config, mut rng) = (Config::new(1, 200, 1), fastrand::Rng::with_seed(seed));
        let mask = (0..9).fold(0, |mask, _| mask | 1 << rng.u32(..32));
        on_every_build(config, |graph| {
            let (mut handle, mut model) = (graph.handle().unwrap(), Model::new(config));
            let mut ops = vec![Op::InsertVertex(0)];
            for round in 0..1_500 {
                let call = Call::Execute(ops);
                assert_eq!(call.run(&mut handle), model.run(&call), "{call:?}");
                let (w, fills) = (rng.u32(..) & mask, round % 750 < 450);
                ops = match rng.u8(..4) {
                    0 => vec![Op::DeleteEdge(0, w), Op::InsertEdge(0, w ^ mask)],
                    _ if fills => vec![Op::InsertEdge(0, w), Op::SetEdge(0, w, round)],
                    _ => vec![Op::DeleteEdge(0, w)],
                };
                if round % 100 == 0 {
                    compare_iterators(&mut handle, &model);
                    assert_eq!(graph.audit(), *model.contents());
                }
            }
        });
    });
}

/// What a helper returns: whether its op took effect, or a reason that it does not absorb.
fn helper_result(expected: Result<(), Reason>, op: Op) -> Result<bool, Reason> {
    match (expected, op) {
        (Ok(()), _) => Ok(true),
        (Err(Reason::VertexExists | Reason::EdgeExists), _) => Ok(false),
        (Err(_), Op::DeleteVertex(_) | Op::DeleteEdge(..)) => Ok(false),
        (Err(_), Op::FindVertex(_) | Op::FindEdge(..)) => Ok(false),
        (Err(reason), _) => Err(reason),
    }
}

fn handle_helper(handle: &mut Handle<'_>, op: Op) -> Option<Result<bool, Abort>> {
    Some(match op {
        Op::InsertVertex(v) => handle.insert_vertex(v),
        Op::InsertEdge(v, w) => handle.insert_edge(v, w),
        Op::DeleteVertex(v) => Ok(handle.remove_vertex(v)),
        Op::DeleteEdge(v, w) => Ok(handle.remove_edge(v, w)),
        Op::FindVertex(v) => Ok(handle.contains_vertex(v)),
        Op::FindEdge(v, w) => Ok(handle.contains_edge(v, w)),
        Op::SetVertex(v, x) => handle.set_vertex_value(v, x).map(|()| true),
        Op::SetEdge(v, w, x) => handle.set_edge_value(v, w, x).map(|()| true),
        _ => return None,
    })
}

#[test]
fn single_op_helpers() {
    for_each_seed(30, |seed| {
        let mut generator = Generator::new(seed, 6);
        let config = generator.config(2);
        on_every_build(config, |graph| {
            let (mut handle, mut model) = (graph.handle().unwrap(), Model::new(config));
            for _ in 0..400 {
                let op = generator.op();
                // The closure's helpers first, in an attempt that then gives up.
                let mut in_closure = None;
                let gave_up = handle.try_transact(&mut [], |tx| {
                    in_closure = Some(match op {
                        Op::InsertVertex(v) => tx.insert_vertex(v),
                        Op::InsertEdge(v, w) => tx.insert_edge(v, w),
                        Op::DeleteVertex(v) => tx.remove_vertex(v),
                        Op::DeleteEdge(v, w) => tx.remove_edge(v, w),
                        Op::FindVertex(v) => tx.contains_vertex(v),
                        Op::FindEdge(v, w) => tx.contains_edge(v, w),
                        Op::SetVertex(v, x) => tx.set_vertex_value(v, x).and(Ok(true)),
                        Op::SetEdge(v, w, x) => tx.set_edge_value(v, w, x).and(Ok(true)),
                        _ => Ok(false),
                    });
                    Err::<(), Option<txgraph_std::Error>>(None)
                });
                assert_eq!(gave_up, Err(None));
                let Some(result) = handle_helper(&mut handle, op) else { continue };
                let expected = helper_result(model.apply(op), op);
                assert_eq!(result.map_err(|abort| abort.reason()), expected, "{op:?}");
                assert_eq!(in_closure, Some(expected.map_err(Into::into)), "{op:?}");
            }
            assert_eq!(graph.audit(), *model.contents());
        });
    });
}
