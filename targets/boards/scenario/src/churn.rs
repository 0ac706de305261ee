//! Fills and empties one worker's share of the graph. No other worker uses its keys, so every one
//! of these transactions must commit.

use txgraph::{Config, Handle, Op};

use crate::{Execute, scatter};

pub struct Churn {
    worker: u32,
    vertices: u32,
    edges: u32,
    rounds: u32,
    stage: Stage,
    /// The vertex or edge that the stage has reached.
    item: u32,
}

#[derive(Clone, Copy)]
enum Stage {
    InsertVertices,
    InsertEdges,
    /// Deletes every third edge, and leaves the others to go with their vertices.
    CheckEdges,
    DeleteVertices,
}

impl Churn {
    pub fn new(config: Config, worker: usize) -> Self {
        // The counter takes one vertex and one edge.
        let share = |capacity: usize| ((capacity - 1 + worker) / config.handles()) as u32;
        Self {
            worker: worker as u32,
            vertices: share(config.vertices()),
            edges: share(config.edges()),
            rounds: 0,
            stage: Stage::InsertVertices,
            item: 0,
        }
    }

    /// The vertices and edges that one round inserts.
    pub fn share(&self) -> (u32, u32) {
        (self.vertices, self.edges)
    }

    pub fn rounds(&self) -> u32 {
        self.rounds
    }

    /// Runs one transaction. Returns true if it ended a round, leaving the share empty.
    pub fn step(&mut self, graph: &mut Handle<'_>, execute: Execute) -> bool {
        let item = self.item;
        let serial = self.rounds * self.vertices + item % self.vertices;
        let v = scatter(((self.worker + 1) << 24) | (serial & 0xff_ffff));
        let w = scatter(self.rounds * self.edges + item);
        let (ops, items, next) = match self.stage {
            Stage::InsertVertices => {
                ([Op::InsertVertex(v), Op::SetVertex(v, serial)], self.vertices, Stage::InsertEdges)
            }
            Stage::InsertEdges => {
                ([Op::InsertEdge(v, w), Op::SetEdge(v, w, item)], self.edges, Stage::CheckEdges)
            }
            Stage::CheckEdges => {
                let then = match item % 3 {
                    0 => Op::DeleteEdge(v, w),
                    _ => Op::FindEdge(v, w),
                };
                ([Op::EdgeIs(v, w, item), then], self.edges, Stage::DeleteVertices)
            }
            Stage::DeleteVertices => (
                [Op::VertexIs(v, serial), Op::DeleteVertex(v)],
                self.vertices,
                Stage::InsertVertices,
            ),
        };
        if let Err(abort) = execute(graph, &ops) {
            panic!("an uncontested transaction failed: {abort}");
        }

        self.item += 1;
        if self.item < items {
            return false;
        }
        (self.stage, self.item) = (next, 0);
        let round_ended = matches!(next, Stage::InsertVertices);
        self.rounds += u32::from(round_ended);
        round_ended
    }
}
