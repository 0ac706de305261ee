//! Seeded scenarios. Besides the general mix, two crowd all calls onto one part of the algorithm.

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints};
use txgraph_checks::{Call, ENDPOINTS, Generator, KEYS, Model, Query, Scenario};

const HUB: u32 = KEYS[0];

/// Returns the generator too, for its keys and for further choices.
pub fn scenario(seed: u64, threads: usize, calls: usize) -> (Generator, Scenario) {
    let mut generator = Generator::new(seed, 4);
    let scenario = match generator.rng().u8(..4) {
        0 => {
            generator = Generator::with_keys(seed, &KEYS[..8]);
            let edges = [5, 8, 64][generator.rng().usize(..3)];
            let config = Config::new(1, edges, threads).with_endpoints(Endpoints::Unchecked);
            crowded(&mut generator, config.with_max_ops(2), calls, reshape_one_list)
        }
        1 => {
            generator = Generator::new(seed, 3);
            let (keys, rng) = (generator.keys().len(), generator.rng());
            let config =
                Config::new(rng.usize(2..=keys + 1), [2, 3, 4, 64][rng.usize(..4)], threads);
            let config = config.with_endpoints(ENDPOINTS[rng.usize(..ENDPOINTS.len())]);
            crowded(&mut generator, config.with_max_ops(3), calls, delete_and_sweep)
        }
        _ => {
            let config = generator.config(threads);
            generator.scenario(config, threads, calls)
        }
    };
    (generator, scenario)
}

/// Adoption against promotion, in one MDList.
fn reshape_one_list(generator: &mut Generator) -> Op {
    let w = generator.key();
    match generator.rng().u8(..10) {
        0 => InsertVertex(HUB),
        1 => SetEdge(HUB, w, generator.rng().u32(..3)),
        2..7 => InsertEdge(HUB, w),
        _ => DeleteEdge(HUB, w),
    }
}

/// Vertices that end and come back while their edges are swept.
fn delete_and_sweep(generator: &mut Generator) -> Op {
    let (v, w) = (generator.key(), generator.key());
    match generator.rng().u8(..14) {
        0..2 => DeleteVertex(v),
        2..7 => InsertVertex(v),
        7 => SetVertex(v, w),
        8 => NoEdgesFrom(v),
        _ => InsertEdge(v, w),
    }
}

/// Each thread's op lists are ones that would commit if it ran alone.
fn crowded(
    generator: &mut Generator,
    config: Config,
    calls: usize,
    draw: fn(&mut Generator) -> Op,
) -> Scenario {
    let fitting = |generator: &mut Generator, model: &mut Model, len| -> Vec<Op> {
        let draws = std::iter::repeat_with(|| draw(generator));
        draws.filter(|&op| model.apply(op).is_ok()).take(len).collect()
    };
    let mut start = Model::new(config);
    let setup = fitting(generator, &mut start, 12);
    let script = |_| {
        let mut model = start.clone();
        let call = |_| match generator.rng().u8(..10) {
            0 => Call::Read(Query::Neighbors(generator.keys()[0])),
            1 => Call::EdgeCount,
            _ => {
                let len = generator.rng().usize(1..=config.max_ops());
                Call::Execute(fitting(generator, &mut model, len))
            }
        };
        (0..calls).map(call).collect()
    };
    Scenario { threads: (0..config.handles()).map(script).collect(), setup, start }
}
