//! What a seed draws: graphs, calls, and places to stop.

use fastrand::Rng;
use txgraph::Config;
use txgraph::Op::{self, *};
use txgraph_checks::{Call, ENDPOINTS, Query, Step};

use crate::scenarios::COLLIDING;
use crate::stage::execute;

/// A vertex whose value changes only to send a reader into the past.
pub const CLOCK: u32 = 1000;
/// Vertices that no stopped call names. Freed slots go to them, so a late write shows there.
pub const BYSTANDERS: [u32; 3] = [1001, 1002, 1003];

/// Their pivots nest, so that splits and joins adopt children.
const NESTED: [u32; 12] = [2, 3, 16, 20, 21, 22, 23, 24, 25, 32, 64, 65];
const MAX_OPS: usize = 2;

/// Where a call's turn ends, unless the call returns first.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    AfterSteps(u64),
    AfterWrites(u64),
    /// As soon as a deletion has committed, and awaits its sweep.
    AtDeadVertex,
    /// As soon as the call has retired a slot, which is when other words must no longer name it.
    AtRetirement,
}

pub struct Dice {
    pub rng: Rng,
    /// The vertices that calls name. The first is the *hub*, the source of most edges.
    keys: Vec<u32>,
    /// The last value that was written. Each is new, so that no stale read is right by chance.
    value: u32,
}

impl Dice {
    /// Draws the number of keys from `key_counts`.
    pub fn new(seed: u64, key_counts: &[usize]) -> Self {
        let mut rng = Rng::with_seed(seed);
        let all = if rng.u8(..4) == 0 { &COLLIDING[..] } else { &NESTED };
        let keys = all[..key_counts[rng.usize(..key_counts.len())]].to_vec();
        Self { rng, keys, value: 0 }
    }

    pub fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// A graph with history, and the ops that fill it. Some have little room for more edges, so
    /// that inserts have to sweep for others.
    pub fn graph(&mut self, handles: usize) -> (Config, Vec<Op>) {
        let mut setup = vec![InsertVertex(CLOCK)];
        setup.extend(BYSTANDERS.map(InsertVertex));
        for v in self.keys.clone() {
            setup.push(InsertVertexWith(v, self.value_or_zero()));
        }
        let (vertices, edges) = (setup.len(), self.rng.usize(1..=2 * self.keys.len()));
        for _ in 0..edges {
            setup.push(InsertEdgeWith(self.source(), self.key(), self.value_or_zero()));
        }
        let room = if self.one_in(3) { self.rng.usize(1..=edges) } else { edges + 16 };
        let config = Config::new(vertices + self.pick(&[0, 8]), room, handles);
        let endpoints = self.pick(&ENDPOINTS);
        (config.with_endpoints(endpoints).with_max_ops(MAX_OPS).with_history(1), setup)
    }

    /// Most turns are short, because a call's first steps read what it will rely on.
    pub fn stop(&mut self) -> Stop {
        let scale = 1 << self.rng.u32(2..7);
        match self.rng.u8(..8) {
            0..3 => Stop::AfterSteps(self.rng.u64(..4 * scale)),
            3 | 4 => Stop::AfterWrites(self.rng.u64(..scale)),
            5 => Stop::AtDeadVertex,
            _ => Stop::AtRetirement,
        }
    }

    /// Any call. Counting the edges is a common one, because it sweeps for every other handle.
    pub fn call(&mut self) -> Call {
        match self.rng.u8(..16) {
            0..3 => Call::EdgeCount,
            3 => Call::Read(self.query()),
            4 => Call::InsertAcyclic(self.source(), self.key()),
            5 | 6 => {
                let mut steps: Vec<_> =
                    (0..self.rng.usize(1..5)).map(|_| Step::Read(self.query())).collect();
                for _ in 0..self.rng.usize(..=MAX_OPS) {
                    steps.insert(self.rng.usize(..=steps.len()), Step::Apply(self.op()));
                }
                Call::Transact { steps, commit: true }
            }
            7..10 => execute(&[self.ending()]),
            _ => self.write(),
        }
    }

    /// An op list.
    pub fn write(&mut self) -> Call {
        match self.rng.u8(..16) {
            0 => {
                let v = self.source();
                execute(&[DeleteVertex(v), InsertVertexWith(v, self.value_or_zero())])
            }
            1..4 => execute(&[self.op(), self.op()]),
            _ => execute(&[self.op()]),
        }
    }

    /// An op list that takes new slots, mostly for a bystander.
    pub fn reuse(&mut self) -> Call {
        let (v, w) = (self.pick(&BYSTANDERS), self.pick(&BYSTANDERS));
        match self.rng.u8(..8) {
            0..3 => execute(&[InsertEdgeWith(v, w, self.value_or_zero())]),
            3 | 4 => execute(&[SetVertex(v, self.value())]),
            5 => execute(&[InsertEdge(v, w), InsertEdge(v, CLOCK)]),
            6 => execute(&[InsertVertexWith(self.key(), self.value())]),
            _ => execute(&[InsertEdgeWith(self.source(), self.key(), self.value())]),
        }
    }

    pub fn query(&mut self) -> Query {
        let (v, w) = (self.source(), self.key());
        match self.rng.u8(..12) {
            0..4 => Query::Neighbors(v),
            4 => Query::InNeighbors(w),
            5 | 6 => Query::EdgeValue(v, w),
            7 | 8 => Query::VertexValue(w),
            9 => Query::Vertices,
            10 => Query::BreadthFirst(v),
            _ => Query::Reachable(v, w),
        }
    }

    pub fn value(&mut self) -> u32 {
        self.value += 1;
        self.value
    }

    fn op(&mut self) -> Op {
        let (v, w) = (self.source(), self.key());
        match self.rng.u8(..24) {
            0 => self.ending(),
            1 | 2 => DeleteVertex(w),
            3 | 4 => InsertVertexWith(v, self.value_or_zero()),
            5..8 => InsertVertexWith(w, self.value_or_zero()),
            8..15 => InsertEdgeWith(v, w, self.value_or_zero()),
            15..19 => DeleteEdge(v, w),
            19 | 20 => SetEdge(v, w, self.value()),
            21 | 22 => SetVertex(w, self.value()),
            _ => NoEdgesFrom(v),
        }
    }

    /// An op that ends a whole list.
    fn ending(&mut self) -> Op {
        let v = self.source();
        self.pick(&[DeleteVertex(v), DeleteVertex(v), DeleteEdgesFrom(v), DeleteEdgesTo(v)])
    }

    fn key(&mut self) -> u32 {
        self.keys[self.rng.usize(..self.keys.len())]
    }

    fn source(&mut self) -> u32 {
        self.keys[usize::from(self.rng.u8(..4) == 0)]
    }

    /// Zero takes no cell, and runs without values have a format of their own.
    fn value_or_zero(&mut self) -> u32 {
        if self.rng.bool() { self.value() } else { 0 }
    }
}
