//! Threads run tasks as their dependencies finish, and never scan the graph for one that is ready.
//!
//! An edge leads from a task to each that waits for it. One more vertex, `READY`, has an edge to each
//! task that waits for nothing and has not been taken. Tasks are submitted while others run.

use std::sync::{Arc, OnceLock};
use std::thread;

use txgraph_std::{Config, Endpoints, Error, HeapGraph, Op, OwnedHandle, Reason, Transaction};

const TASKS: u32 = 5_000;
const WORKERS: usize = 3;
/// There until the last task has been submitted.
const SUBMITTING: u32 = u32::MAX - 1;
const READY: u32 = u32::MAX;

/// One thread's access to the tasks. It borrows nothing, so it can be moved to any thread.
struct Scheduler(OwnedHandle);

impl Scheduler {
    fn submit(&mut self, task: u32, dependencies: &[u32]) -> Result<(), Error> {
        self.0.with(|graph| {
            graph.transact(&mut [], |tx| {
                tx.apply(Op::InsertVertex(task))?;
                for &earlier in dependencies {
                    // A task that has finished is gone.
                    if tx.contains_vertex(earlier)? {
                        tx.insert_edge(earlier, task)?;
                    }
                }
                offer_if_ready(tx, task)
            })
        })
    }

    /// Of the threads that see one ready task, just one removes its edge.
    fn take(&mut self) -> Option<u32> {
        self.0.with(|graph| {
            while let Some((task, _)) = graph.next_neighbor(READY, 0) {
                if graph.remove_edge(READY, task) {
                    return Some(task);
                }
            }
            None
        })
    }

    fn finish(&mut self, task: u32) -> Result<(), Error> {
        self.0.with(|graph| {
            // The deletion fails while anything waits, even a task that was submitted just now.
            while graph.execute(&[Op::NoEdgesFrom(task), Op::DeleteVertex(task)]).is_err() {
                while let Some((waiting, _)) = graph.next_neighbor(task, 0) {
                    graph.transact(&mut [], |tx| {
                        tx.remove_edge(task, waiting)?;
                        offer_if_ready(tx, waiting)
                    })?;
                }
            }
            Ok(())
        })
    }

    /// Whether `READY` is all that is left.
    fn is_done(&mut self) -> Result<bool, Error> {
        self.0.with(|graph| Ok(graph.vertex_count()? == 1))
    }
}

fn offer_if_ready(tx: &mut Transaction<'_, '_>, task: u32) -> Result<(), Error> {
    match tx.apply(Op::NoEdgesTo(task)) {
        Ok(()) => tx.apply(Op::InsertEdge(READY, task)),
        Err(Error::Aborted(Reason::EdgeExists)) => Ok(()),
        Err(error) => Err(error),
    }
}

fn dependencies(task: u32) -> Vec<u32> {
    [task / 2, task / 3, task.wrapping_sub(7)].into_iter().filter(|&other| other < task).collect()
}

static RESULTS: [OnceLock<u64>; TASKS as usize] = [const { OnceLock::new() }; TASKS as usize];

fn run(task: u32) {
    let input = |other: u32| *RESULTS[other as usize].get().expect("a dependency has finished");
    let depth = dependencies(task).into_iter().map(input).max().map_or(0, |depth| depth + 1);
    RESULTS[task as usize].set(depth).expect("a task runs once");
}

fn work(mut scheduler: Scheduler) -> Result<(), Error> {
    loop {
        match scheduler.take() {
            Some(task) => {
                run(task);
                scheduler.finish(task)?;
            }
            None if scheduler.is_done()? => return Ok(()),
            None => thread::yield_now(),
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(TASKS as usize + 2, 3 * TASKS as usize, WORKERS + 1);
    let graph = Arc::new(HeapGraph::new(config.with_endpoints(Endpoints::Directed))?);
    let join = || OwnedHandle::new(graph.clone()).map(Scheduler);

    let mut scheduler = join()?;
    scheduler.0.with(|graph| graph.execute(&[READY, SUBMITTING].map(Op::InsertVertex)))?;
    let start = |_| join().map(|scheduler| thread::spawn(|| work(scheduler)));
    let workers = (0..WORKERS).map(start).collect::<Result<Vec<_>, _>>()?;
    (0..TASKS).try_for_each(|task| scheduler.submit(task, &dependencies(task)))?;
    scheduler.0.with(|graph| graph.remove_vertex(SUBMITTING));
    workers.into_iter().try_for_each(|worker| worker.join().expect("a check failed"))?;

    let depths: Vec<_> = RESULTS.iter().filter_map(OnceLock::get).collect();
    assert_eq!(depths.len(), TASKS as usize, "every task has run");
    assert_eq!(graph.handle()?.edge_count()?, 0, "nothing waits");
    let longest = depths.into_iter().max().map_or(0, |depth| depth + 1);
    println!(
        "{WORKERS} threads ran {TASKS} tasks, once each and in order, in chains up to {longest}"
    );
    Ok(())
}
