//! txgraph itself, through its public API.

use txgraph::{BuildError, Config, Error, Handle, Op};
use txgraph_std::HeapGraph;

use super::{Graph, Outcome, Size, Worker};
use crate::stall::Stall;

pub fn build(size: Size) -> Result<HeapGraph, BuildError> {
    let config = Config::new(size.vertices, size.edges, size.threads);
    HeapGraph::new(config.with_max_ops(size.ops).with_endpoints(size.endpoints))
}

impl Graph for HeapGraph {
    fn worker(&self) -> Box<dyn Worker + '_> {
        Box::new(HandleWorker {
            handle: self.handle().expect("there is a handle for each thread"),
            neighbors: Vec::new(),
        })
    }
}

struct HandleWorker<'g> {
    handle: Handle<'g>,
    neighbors: Vec<(u32, u32)>,
}

impl Worker for HandleWorker<'_> {
    fn execute(&mut self, ops: &[Op], stall: Option<&Stall>) -> Outcome {
        let result = match stall {
            None => self.handle.execute(ops),
            Some(stall) => stall.anywhere_in(|| self.handle.execute(ops)),
        };
        result.map_err(|abort| (abort.index(), abort.reason()))
    }

    fn scan(&mut self, vertex: u32, out: &mut Vec<u32>) {
        out.clear();
        loop {
            match self.handle.neighbors(vertex, &mut self.neighbors) {
                Ok(found) => return out.extend(found.iter().map(|&(key, _)| key)),
                Err(Error::ScratchTooSmall) => {
                    let longer = (4 * self.neighbors.len()).max(1024);
                    self.neighbors.resize(longer, (0, 0));
                }
                Err(Error::Aborted(_)) => return,
                Err(error) => panic!("a scan without an attempt limit failed: {error}"),
            }
        }
    }
}
