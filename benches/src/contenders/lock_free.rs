//! txgraph itself, through its public API.

use txgraph::{AcyclicInsert, BuildError, Config, Error, Handle, Op, traversal_words};
use txgraph_std::HeapGraph;

use super::{Graph, Outcome, Size, Worker};
use crate::each::execute_each;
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
            scratch: Vec::new(),
        })
    }
}

struct HandleWorker<'g> {
    handle: Handle<'g>,
    neighbors: Vec<(u32, u32)>,
    scratch: Vec<u32>,
}

impl Worker for HandleWorker<'_> {
    fn execute(&mut self, ops: &[Op], stall: Option<&Stall>) -> Outcome {
        let result = match stall {
            None => self.handle.execute(ops),
            Some(stall) => stall.anywhere_in(|| self.handle.execute(ops)),
        };
        result.map_err(|abort| (abort.index(), abort.reason()))
    }

    fn execute_each(&mut self, ops: &[Op]) -> usize {
        let mut commits = 0;
        execute_each(&mut self.handle, ops, |outcome| commits += usize::from(outcome.is_ok()));
        commits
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

    fn wait_briefly(&mut self, waiter: u32, holder: u32) -> bool {
        if self.scratch.is_empty() {
            self.scratch = vec![0; traversal_words(self.handle.config().vertices())];
        }
        let answer = self.handle.insert_edge_acyclic(waiter, holder, &mut self.scratch);
        matches!(answer.expect("both tasks exist, and there is room"), AcyclicInsert::Inserted)
            && self.handle.remove_edge(waiter, holder)
    }
}
