//! Seeded scenarios. Besides the general mix, most crowd all calls onto one part of the algorithm.

use std::sync::LazyLock;

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints};
use txgraph_checks::{
    Call, ENDPOINTS, Generator, KEYS, Model, Query, Scenario, Step, colliding_keys,
};

/// Dense from 20 and from 84, so that base-4 pivots nest three deep, and adopt whole directories.
pub const MANY_KEYS: [u32; 20] =
    [0, 1, 16, 20, 21, 22, 23, 24, 25, 26, 27, 32, 48, 64, 80, 84, 85, 86, 87, u32::MAX];

/// They share a bucket in graphs of up to 64 vertices.
pub static COLLIDING: LazyLock<Vec<u32>> = LazyLock::new(|| colliding_keys(12, 64));

/// Returns the generator too, for its keys and for further choices.
pub fn scenario(seed: u64, threads: usize, calls: usize) -> (Generator, Scenario) {
    let mut generator = Generator::new(seed, 4);
    let mut rng = generator.rng().fork();
    let mut endpoints = ENDPOINTS[rng.usize(..ENDPOINTS.len())];
    let (keys, vertices, edges, max_ops, draw): (Vec<u32>, _, _, _, Draw) = match rng.u8(..8) {
        0 => {
            endpoints = Endpoints::Unchecked;
            (KEYS[..8].into(), 1, [5, 8, 64][rng.usize(..3)], 2, reshape_one_list)
        }
        1 | 2 => {
            let keys = &MANY_KEYS[..rng.usize(8..=MANY_KEYS.len())];
            (keys.into(), keys.len(), [10, 64][rng.usize(..2)], rng.usize(1..=6), reshape_one_list)
        }
        3 => (COLLIDING.clone(), [8, 64][rng.usize(..2)], 8, rng.usize(1..=4), reshape_one_bucket),
        4 | 5 => {
            let keys = &generator.keys()[..generator.keys().len().min(3)];
            let edges = [2, 3, 4, 64][rng.usize(..4)];
            (keys.into(), rng.usize(2..=keys.len() + 1), edges, 3, delete_and_sweep)
        }
        _ => {
            let config = generator.config(threads);
            let scenario = generator.scenario(config, threads, calls);
            return (generator, scenario);
        }
    };
    let config = Config::new(vertices, edges, threads).with_endpoints(endpoints);
    let config = config.with_max_ops(max_ops).with_history(rng.u8(..2));
    let mut generator = Generator::with_keys(seed, &keys);
    let scenario = crowded(&mut generator, config, calls, draw);
    (generator, scenario)
}

type Draw = fn(&mut Generator) -> Op;

/// Splits, joins and adoption in one MDList, which now and then ends.
fn reshape_one_list(generator: &mut Generator) -> Op {
    let (hub, w, x) = (generator.keys()[0], generator.key(), generator.rng().u32(..3));
    match generator.rng().u8(..100) {
        0 => DeleteEdgesFrom(hub),
        1 => DeleteVertex(w),
        2..8 => InsertVertex(hub),
        8..24 => InsertVertex(w),
        24..32 => SetEdge(hub, w, x),
        32..70 => InsertEdgeWith(hub, w, x),
        _ => DeleteEdge(hub, w),
    }
}

/// The same in the vertex list.
fn reshape_one_bucket(generator: &mut Generator) -> Op {
    let (v, w) = (generator.key(), generator.key());
    match generator.rng().u8(..10) {
        0 => InsertEdge(v, w),
        1 => SetVertex(v, w),
        2..7 => InsertVertex(v),
        _ => DeleteVertex(v),
    }
}

/// Vertices and lists that end and come back while their edges are swept.
fn delete_and_sweep(generator: &mut Generator) -> Op {
    let (v, w) = (generator.key(), generator.key());
    match generator.rng().u8(..22) {
        0..2 => DeleteVertex(v),
        2..7 => InsertVertex(v),
        7 => SetVertex(v, w),
        8 => NoEdgesFrom(v),
        9 => NoEdgesTo(v),
        10 => DeleteEdgesFrom(v),
        11 => DeleteEdgesTo(v),
        12 => DeleteEdge(v, w),
        13 => SetEdge(v, w, 1),
        _ => InsertEdge(v, w),
    }
}

/// Each thread's op lists are ones that would commit if it ran alone.
fn crowded(generator: &mut Generator, config: Config, calls: usize, draw: Draw) -> Scenario {
    let fitting = |generator: &mut Generator, model: &mut Model, len| -> Vec<Op> {
        let draws = std::iter::repeat_with(|| draw(generator));
        draws.filter(|&op| model.apply(op).is_ok()).take(len).collect()
    };
    let mut start = Model::new(config);
    let setup = fitting(generator, &mut start, 4 * generator.keys().len());
    let script = |_| {
        let (mut model, hub) = (start.clone(), generator.keys()[0]);
        let call = |_| match generator.rng().u8(..12) {
            0 => Call::Read(Query::Neighbors(hub)),
            1 => Call::EdgeCount,
            // Long enough to move to the past on the way, and then perhaps a write.
            kind @ (2 | 3) => {
                let mut steps =
                    vec![Step::Read(Query::Vertices), Step::Read(Query::Neighbors(hub))];
                steps.extend((0..3).map(|_| Step::Read(generator.query())));
                steps.extend((kind == 3).then(|| Step::Apply(draw(generator))));
                steps.rotate_left(generator.rng().usize(..4));
                Call::Transact { steps, commit: true }
            }
            _ => {
                let len = generator.rng().usize(1..=config.max_ops());
                Call::Execute(fitting(generator, &mut model, len))
            }
        };
        (0..calls).map(call).collect()
    };
    Scenario { threads: (0..config.handles()).map(script).collect(), setup, start }
}
