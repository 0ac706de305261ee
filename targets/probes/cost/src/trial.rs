//! Puts one contender through the calls, and checks every answer.

use crate::clock::Clock;
use crate::contender::Contender;
use crate::shape::{EDGES, Shape, VERTICES};

/// In the order of [`Trial::round`].
pub const CALLS: [&str; 6] = [
    "`contains_edge`",
    "`insert_edge`",
    "`remove_edge`",
    "`[DeleteEdge, InsertEdge]`",
    "`remove_vertex` with 8 edges",
    "`insert_edge_acyclic`, accepted",
];
const ROUNDS: usize = 301;

/// In instructions.
pub struct Costs {
    /// The median and the worst of each call.
    pub calls: [[u32; 2]; CALLS.len()],
    /// The worst.
    pub interrupt_delay: u32,
}

pub struct Trial<'t> {
    graph: &'t mut dyn Contender,
    clock: &'t mut Clock,
    shape: Shape,
}

impl<'t> Trial<'t> {
    pub fn run(graph: &'t mut dyn Contender, clock: &'t mut Clock) -> Costs {
        let mut trial = Self { graph, clock, shape: Shape::new() };
        trial.fill();
        let mut rounds = [[0; CALLS.len()]; ROUNDS];
        let mut interrupt_delay = 0;
        for round in &mut rounds {
            let searched = trial.shape.absent_edge();
            interrupt_delay = interrupt_delay.max(trial.interrupt(searched));
            *round = trial.round(searched);
        }
        trial.audit();
        let calls = core::array::from_fn(|call| {
            rounds.sort_unstable_by_key(|round| round[call]);
            [rounds[ROUNDS / 2][call], rounds[ROUNDS - 1][call]]
        });
        Costs { calls, interrupt_delay }
    }

    fn fill(&mut self) {
        assert!((0..VERTICES).all(|v| self.graph.insert_vertex(v)));
        for _ in 0..EDGES {
            let (v, w) = self.shape.absent_edge();
            assert!(self.graph.insert_edge(v, w));
            self.shape.flip(v, w);
        }
    }

    /// Counts each call once. The graph keeps its size, and one edge moves.
    fn round(&mut self, (v, w): (u32, u32)) -> [u32; CALLS.len()] {
        let acyclic = self.count(|graph| graph.insert_edge_acyclic(v, w));
        assert!(self.graph.remove_edge(v, w));

        let (v, w) = self.shape.present_edge();
        let contains = self.count(|graph| graph.contains_edge(v, w));
        let remove = self.count(|graph| graph.remove_edge(v, w));
        self.shape.flip(v, w);

        let (v, w) = self.shape.absent_edge();
        let insert = self.count(|graph| graph.insert_edge(v, w));
        self.shape.flip(v, w);

        let [v, from, to] = self.shape.movable_edge();
        let moved = self.count(|graph| graph.move_edge(v, from, to));
        self.shape.flip(v, from);
        self.shape.flip(v, to);

        let (extra, mut edges) = (VERTICES, 0);
        assert!(self.graph.insert_vertex(extra));
        while edges < 8 {
            edges += u32::from(self.graph.insert_edge(extra, self.shape.any_vertex()));
        }
        let remove_vertex = self.count(|graph| graph.remove_vertex(extra));

        [contains, insert, remove, moved, remove_vertex, acyclic]
    }

    fn count(&mut self, call: impl Fn(&mut dyn Contender) -> bool) -> u32 {
        let mut succeeded = false;
        let instructions = self.clock.count(&mut || succeeded = call(self.graph));
        assert!(succeeded, "a wrong answer");
        instructions
    }

    /// The longest wait of interrupts raised ever later in an acyclic insert.
    fn interrupt(&mut self, (v, w): (u32, u32)) -> u32 {
        let delays = (0..).map_while(|step| {
            let mut insert = || assert!(self.graph.insert_edge_acyclic(v, w));
            let delay = self.clock.interrupt_delay(64 << (2 * step), &mut insert);
            assert!(self.graph.remove_edge(v, w));
            delay
        });
        delays.max().expect("an interrupt within the call")
    }

    /// The graph has the shape's edges and no other, and refuses each one's reverse.
    fn audit(&mut self) {
        for (v, w) in (0..=VERTICES).flat_map(|v| (0..VERTICES).map(move |w| (v, w))) {
            let present = v < VERTICES && self.shape.has(v, w);
            assert_eq!(self.graph.contains_edge(v, w), present);
            assert!(!(present && self.graph.insert_edge_acyclic(w, v)), "a cycle was accepted");
        }
    }
}
