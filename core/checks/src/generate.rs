//! Seeded calls over few keys, so that they meet.

use fastrand::Rng;
use txgraph::{Config, Endpoints, Handle, Op};

use crate::{Call, Model, OwnedGraph, Query, Step};

/// Every kind of graph.
pub const ENDPOINTS: [Endpoints; 3] =
    [Endpoints::Unchecked, Endpoints::Directed, Endpoints::Undirected];

/// `config` with each kind of endpoints, without history and with the least.
pub fn every_kind(config: Config) -> impl Iterator<Item = Config> {
    let kinds = ENDPOINTS.map(|endpoints| config.with_endpoints(endpoints));
    kinds.into_iter().flat_map(|config| [0, 1].map(|levels| config.with_history(levels)))
}

/// Keys that share prefixes of many lengths, so that the pivots between them adopt each other's
/// children.
pub const KEYS: [u32; 12] =
    [0, 1, 2, 0x10, 0x11, 0x100, 0x111, 0x4000, 0x1000_0000, 0x1000_0001, u32::MAX - 1, u32::MAX];

/// Ascending keys that share a bucket in any graph of up to this many vertices. Vertices are listed
/// a bucket at a time, so these are the first to come out of a far larger graph.
pub fn colliding_keys(count: usize, vertices: usize) -> Vec<u32> {
    let graph = OwnedGraph::new(Config::new(count * vertices, 0, 1));
    let mut handle = graph.handle().expect("a new graph");
    (0..(count * vertices) as u32).for_each(|v| assert_eq!(handle.insert_vertex(v), Ok(true)));
    let mut keys: Vec<_> = handle.iter_vertices().take(count).collect();
    keys.sort_unstable();
    keys
}

const VALUES: [u32; 4] = [0, 1, 2, u32::MAX];

/// How often a draw that the model refuses is repeated.
const REDRAWS: usize = 12;

/// A source of configurations and calls.
#[derive(Clone, Debug)]
pub struct Generator {
    rng: Rng,
    keys: Vec<u32>,
}

impl Generator {
    /// Draws from 2 to `most_keys` of [`KEYS`].
    pub fn new(seed: u64, most_keys: usize) -> Self {
        let (mut rng, mut keys) = (Rng::with_seed(seed), KEYS.to_vec());
        rng.shuffle(&mut keys);
        keys.truncate(rng.usize(2..=most_keys));
        Self { rng, keys }
    }

    /// Draws from exactly these keys.
    pub fn with_keys(seed: u64, keys: &[u32]) -> Self {
        Self { rng: Rng::with_seed(seed), keys: keys.to_vec() }
    }

    /// The keys in use.
    pub fn keys(&self) -> &[u32] {
        &self.keys
    }

    /// For a caller's own choices.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// A graph of any kind: half the time so small that it is often full, else with headroom.
    pub fn config(&mut self, handles: usize) -> Config {
        let keys = self.keys.len();
        let (vertices, edges) = if self.rng.bool() {
            (self.rng.usize(keys.div_ceil(2)..=keys), self.rng.usize(1..=2 * keys))
        } else {
            (keys + 16 * handles, keys * keys + 32 * handles)
        };
        let endpoints = ENDPOINTS[self.rng.usize(..ENDPOINTS.len())];
        let config = Config::new(vertices, edges, handles).with_endpoints(endpoints);
        config.with_max_ops(4).with_history(self.rng.u8(..2))
    }

    /// One of the keys.
    pub fn key(&mut self) -> u32 {
        self.keys[self.rng.usize(..self.keys.len())]
    }

    /// Any op, whatever the graph holds.
    pub fn op(&mut self) -> Op {
        let (v, w, x) = (self.key(), self.key(), VALUES[self.rng.usize(..VALUES.len())]);
        match self.rng.u8(..33) {
            0..4 => Op::InsertVertex(v),
            4 => Op::InsertVertexWith(v, x),
            5 => Op::DeleteVertex(v),
            6..11 => Op::InsertEdge(v, w),
            11..14 | 27 | 28 => Op::InsertEdgeWith(v, w, x),
            14..18 => Op::DeleteEdge(v, w),
            18 => Op::FindVertex(v),
            19 => Op::FindEdge(v, w),
            20 => Op::NoVertex(v),
            21 => Op::NoEdge(v, w),
            22 => Op::NoEdgesFrom(v),
            23 => Op::SetVertex(v, x),
            24 | 25 => Op::SetEdge(v, w, x),
            26 => Op::VertexIs(v, x),
            29 => Op::DeleteEdgesFrom(v),
            30 => Op::DeleteEdgesTo(v),
            31 => Op::NoEdgesTo(v),
            _ => Op::EdgeIs(v, w, x),
        }
    }

    /// An op list, mostly one that `model` commits.
    pub fn ops(&mut self, model: &Model) -> Vec<Op> {
        let (len, mut draft) = (self.length(model), model.clone());
        let careless = self.rng.usize(..5 * len);
        let draw = |at| if at == careless { self.op() } else { self.fitting_op(&mut draft) };
        (0..len).map(draw).collect()
    }

    /// Any read.
    pub fn query(&mut self) -> Query {
        let (v, w) = (self.key(), self.key());
        match self.rng.u8(..17) {
            0 => Query::VertexValue(v),
            1 => Query::EdgeValue(v, w),
            2 | 3 => Query::Neighbors(v),
            4 => Query::InNeighbors(v),
            5 => Query::Degree(v),
            6 => Query::InDegree(v),
            7 => Query::Vertices,
            8 => Query::Reachable(v, w),
            9 => Query::BreadthFirst(v),
            10 => Query::ShortestPath(v, w),
            11 => Query::FindCycle,
            12 => Query::NextNeighbor(v, w),
            13 => Query::BreadthFirstIncoming(v),
            14 => Query::ShortestPathTree(v),
            15 => Query::StronglyConnectedComponents,
            _ => Query::TopologicalOrder,
        }
    }

    /// A closure's steps: writes, with reads around them.
    pub fn steps(&mut self, model: &Model) -> Vec<Step> {
        let (mut steps, mut draft) = (vec![Step::Read(self.query())], model.clone());
        for _ in 0..self.length(model) {
            steps.push(match self.rng.u8(..7) {
                0 => Step::Increment(self.key(), self.key()),
                1 => Step::Read(self.query()),
                2 => Step::Apply(self.op()),
                3 => Step::InsertAcyclic(self.key(), self.key()),
                _ => Step::Apply(self.fitting_op(&mut draft)),
            });
            steps.extend(self.rng.bool().then(|| Step::Read(self.query())));
        }
        steps
    }

    /// Any call, mostly one that changes `model`.
    pub fn call(&mut self, model: &Model) -> Call {
        match self.rng.u8(..23) {
            0..11 => Call::Execute(self.ops(model)),
            11..16 => Call::Transact { steps: self.steps(model), commit: self.rng.u8(..8) != 0 },
            16..19 => Call::Read(self.query()),
            19 | 20 => Call::InsertAcyclic(self.key(), self.key()),
            21 => Call::VertexCount,
            _ => Call::EdgeCount,
        }
    }

    /// A part-filled graph, and this many calls for each of this many threads.
    pub fn scenario(&mut self, config: Config, threads: usize, calls: usize) -> Scenario {
        let mut start = Model::new(config);
        let setup = (0..5 * self.keys.len()).map(|_| self.fitting_op(&mut start)).collect();
        let script = |_| {
            let mut model = start.clone();
            let next = |_| {
                let call = self.call(&model);
                model.run(&call);
                call
            };
            (0..calls).map(next).collect()
        };
        Scenario { threads: (0..threads).map(script).collect(), setup, start }
    }

    /// Short lists are likelier, since they still commit when others have changed the graph.
    fn length(&mut self, model: &Model) -> usize {
        let most = self.rng.usize(1..=model.config().max_ops());
        self.rng.usize(1..=most)
    }

    /// An op that `draft` has most likely accepted.
    fn fitting_op(&mut self, draft: &mut Model) -> Op {
        for _ in 0..REDRAWS {
            let op = self.op();
            if draft.apply(op).is_ok() {
                return op;
            }
        }
        let op = self.op();
        _ = draft.apply(op);
        op
    }
}

/// A concurrent test case.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// Ops to run one by one first. Some may abort.
    pub setup: Vec<Op>,
    /// The graph after them.
    pub start: Model,
    /// Each thread's calls. Most would commit if that thread ran alone.
    pub threads: Vec<Vec<Call>>,
}

impl Scenario {
    /// Brings an empty graph to [`Scenario::start`].
    pub fn set_up(&self, handle: &mut Handle<'_>) {
        self.setup.iter().for_each(|&op| _ = handle.execute(&[op]));
    }
}
