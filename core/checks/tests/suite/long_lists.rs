//! Many keys and long op lists against the model, so that full-size runs split, join and overflow.

use fastrand::Rng;
use txgraph_checks::{Call, ENDPOINTS, Model, Outcome, Query, Step, for_each_seed};
use txgraph_std::Op::{self, *};
use txgraph_std::{Config, Endpoints};

use crate::graphs::{must_end, on_exact_builds};

const KEYS: usize = 400;
const HUBS: usize = 3;

/// Draws ops that crowd onto a few vertices, in tides that fill and drain their lists.
struct Tides {
    rng: Rng,
    keys: Vec<u32>,
    /// Where the last op was. Going on from there puts many writes in one run.
    at: usize,
}

impl Tides {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mask = (0..14).fold(0, |mask, _| mask | 1 << rng.u32(..32));
        let key = |index| match seed / 3 % 4 {
            0 => index,
            1 => rng.u32(..) & mask,
            // Pivots that chain down one side of the MDList, and down the other.
            2 => (1 << (index % 32)) + index / 32,
            _ => !((1 << (index % 32)) - 1 + index / 32),
        };
        let mut keys: Vec<u32> = (0..KEYS as u32).map(key).collect();
        keys.sort_unstable();
        keys.dedup();
        Self { rng, keys, at: 0 }
    }

    fn op(&mut self, rising: bool, jumps_in: usize, valued: bool) -> Op {
        let (rng, len) = (&mut self.rng, self.keys.len());
        self.at = if rng.usize(..jumps_in) == 0 { rng.usize(..len) } else { (self.at + 1) % len };
        let (hub, key) = (self.keys[rng.usize(..HUBS) * (len / HUBS)], self.keys[self.at]);
        let (v, w) = if rng.u8(..4) == 0 { (key, hub) } else { (hub, key) };
        let x = if valued { rng.u32(..3) } else { 0 };
        match rng.u32(..2_000) {
            0 => DeleteEdgesFrom(hub),
            1 => DeleteEdgesTo(hub),
            2 => DeleteVertex(hub),
            3..10 => DeleteEdgesFrom(key),
            10..20 => DeleteVertex(key),
            20..60 => InsertVertex(hub),
            60..300 => InsertVertexWith(key, x),
            300..340 => SetVertex(key, x),
            340..440 => SetEdge(v, w, x),
            440..480 => FindEdge(v, w),
            480..520 => NoEdge(v, w),
            draw if (draw < 1_900) == rising => InsertEdgeWith(v, w, x),
            _ => DeleteEdge(v, w),
        }
    }

    /// Ops that `model` commits, but now and then for the last.
    fn ops(&mut self, model: &Model, rising: bool) -> Vec<Op> {
        let len = self.rng.usize(1..=model.config().max_ops());
        let (jumps_in, valued) = (1 << self.rng.u8(..8), self.rng.u8(..3) == 0);
        let mut draft = model.clone();
        let draws = (0..4 * len).map(|_| self.op(rising, jumps_in, valued));
        let mut ops: Vec<_> = draws.filter(|&op| draft.apply(op).is_ok()).take(len - 1).collect();
        ops.extend((len == 1 || self.rng.u8(..4) == 0).then(|| self.op(rising, 1, valued)));
        ops
    }

    fn call(&mut self, model: &Model, rising: bool) -> Call {
        let ops = self.ops(model, rising);
        if self.rng.u8(..4) != 0 {
            return Call::Execute(ops);
        }
        let (hub, key) = (self.keys[0], self.keys[self.at]);
        let reads = [Query::Neighbors(hub), Query::InNeighbors(hub), Query::NextNeighbor(hub, key)];
        let steps = ops.into_iter().map(Step::Apply).chain(reads.map(Step::Read));
        Call::Transact { steps: steps.collect(), commit: true }
    }
}

fn compare(max_ops: usize, calls: usize, seeds: u64) {
    must_end(move || {
        let mut most_edges = 0;
        for_each_seed(seeds, |seed| {
            let (mut tides, endpoints) = (Tides::new(seed), ENDPOINTS[seed as usize % 3]);
            let edges = if tides.rng.bool() { 300 } else { 3_000 };
            let config = Config::new(tides.keys.len(), edges, 2).with_max_ops(max_ops);
            let mut model = Model::new(config.with_endpoints(endpoints));
            let known = if endpoints == Endpoints::Unchecked { 1 } else { tides.keys.len() };
            let mut script: Vec<(Call, Outcome, Option<Model>)> = Vec::new();
            for at in 0..known + calls {
                let call = match at.checked_sub(known) {
                    None => Call::Execute(vec![InsertVertex(tides.keys[at])]),
                    Some(at) => tides.call(&model, (at * 4 / calls).is_multiple_of(2)),
                };
                let outcome = model.run(&call);
                let is_audited = at >= known && tides.rng.usize(..calls) < 30;
                script.push((call, outcome, is_audited.then(|| model.clone())));
                most_edges = model.edge_count().max(most_edges);
            }
            on_exact_builds(model.config(), |graph| {
                let mut handles = [graph.handle().unwrap(), graph.handle().unwrap()];
                for (at, (call, outcome, after)) in script.iter().enumerate() {
                    assert_eq!(call.run(&mut handles[at % 2]), *outcome, "{call:?}");
                    assert!(after.as_ref().is_none_or(|after| graph.audit() == *after.contents()));
                }
                assert_eq!(graph.audit(), *model.contents());
                handles[0].clear();
                assert_eq!((graph.audit().len(), graph.usage().live()), (0, 0));
            });
        });
        assert!(most_edges >= 200, "the lists stayed short");
    });
}

#[test]
fn of_up_to_three_ops() {
    compare(3, 3_000, 12);
}

#[test]
fn of_up_to_forty_ops() {
    compare(40, 400, 24);
}

#[test]
fn of_up_to_the_largest_limit() {
    compare(4_096, 12, 12);
}
