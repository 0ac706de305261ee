//! A random acyclic graph, from which the calls take their arguments. It is the same on every run.

use core::array;

use fastrand::Rng;

pub const VERTICES: u32 = 32;
pub const EDGES: usize = 128;

pub struct Shape {
    random: Rng,
    /// Each vertex's place in an order in which all edges lead forwards.
    rank: [usize; VERTICES as usize],
    /// For each vertex, a bit for each target.
    targets: [u32; VERTICES as usize],
}

impl Shape {
    /// With no edges yet.
    pub fn new() -> Self {
        let mut random = Rng::with_seed(1);
        let mut rank = array::from_fn(|vertex| vertex);
        random.shuffle(&mut rank);
        Self { random, rank, targets: Default::default() }
    }

    pub fn has(&self, v: u32, w: u32) -> bool {
        self.targets[v as usize] >> w & 1 == 1
    }

    /// Adds the edge if it is absent, and removes it otherwise.
    pub fn flip(&mut self, v: u32, w: u32) {
        self.targets[v as usize] ^= 1 << w;
    }

    pub fn any_vertex(&mut self) -> u32 {
        self.random.u32(..VERTICES)
    }

    pub fn present_edge(&mut self) -> (u32, u32) {
        self.draw(|shape, [v, w]| shape.has(v, w)).into()
    }

    /// One that closes no cycle.
    pub fn absent_edge(&mut self) -> (u32, u32) {
        self.draw(|shape, [v, w]| shape.may_add(v, w)).into()
    }

    /// A source, the target of one of its edges, and that of an absent one.
    pub fn movable_edge(&mut self) -> [u32; 3] {
        self.draw(|shape, [v, from, to]| shape.has(v, from) && shape.may_add(v, to))
    }

    fn may_add(&self, v: u32, w: u32) -> bool {
        self.rank[v as usize] < self.rank[w as usize] && !self.has(v, w)
    }

    fn draw<const N: usize>(&mut self, wanted: fn(&Self, [u32; N]) -> bool) -> [u32; N] {
        loop {
            let vertices = array::from_fn(|_| self.any_vertex());
            if wanted(self, vertices) {
                return vertices;
            }
        }
    }
}
