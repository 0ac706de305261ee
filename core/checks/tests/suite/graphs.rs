//! Building graphs of every kind, and ways to work on them that several checks share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use txgraph_checks::{ENDPOINTS, OwnedGraph};
use txgraph_std::{Config, Graph, Handle, HeapGraph, Op, Reason};

type Build = fn(Config) -> OwnedGraph;

/// Each reclaimer, without history and with the least.
const EXACT_BUILDS: [Build; 4] = [
    OwnedGraph::new,
    OwnedGraph::with_haphazard,
    |config| OwnedGraph::new(config.with_history(1)),
    |config| OwnedGraph::with_haphazard(config.with_history(1)),
];
/// Each reclaimer in a [`HeapGraph`], whose spare room goes to history and to larger batches.
const HEAP_BUILDS: [Build; 2] = [
    |config| OwnedGraph::holding(HeapGraph::new(config).unwrap()),
    |config| OwnedGraph::holding(HeapGraph::with_haphazard(config).unwrap()),
];
pub const BUILDS: usize = EXACT_BUILDS.len() + HEAP_BUILDS.len();

/// Runs `check` on a new graph of each build, and audits it afterwards.
pub fn on_every_build(config: Config, mut check: impl FnMut(&OwnedGraph)) {
    on_exact_builds(config, &mut check);
    on_each(&HEAP_BUILDS, config, check);
}

/// [`on_every_build`] without the heap graphs, for the slowest checks.
pub fn on_exact_builds(config: Config, check: impl FnMut(&OwnedGraph)) {
    on_each(&EXACT_BUILDS, config, check);
}

fn on_each(builds: &[Build], config: Config, mut check: impl FnMut(&OwnedGraph)) {
    for build in builds {
        let graph = build(config.with_history(0));
        check(&graph);
        graph.audit();
    }
}

/// [`on_every_build`] for each kind of endpoints.
pub fn on_every_kind(config: Config, mut check: impl FnMut(&OwnedGraph)) {
    for endpoints in ENDPOINTS {
        on_every_build(config.with_endpoints(endpoints), &mut check);
    }
}

/// A handle that has inserted these vertices.
pub fn with_vertices<'g>(graph: &'g Graph<'_>, keys: impl IntoIterator<Item = u32>) -> Handle<'g> {
    let mut handle = graph.handle().unwrap();
    keys.into_iter().for_each(|v| assert_eq!(handle.insert_vertex(v), Ok(true)));
    handle
}

/// The index and reason of an op list that must abort.
#[track_caller]
pub fn abort_of(handle: &mut Handle<'_>, ops: &[Op]) -> (usize, Reason) {
    let abort = handle.execute(ops).unwrap_err();
    (abort.index(), abort.reason())
}

/// Runs `work` while another thread repeats `noise`, which has run at least once by then.
pub fn beside<T>(mut noise: impl FnMut() + Send, work: impl FnOnce() -> T) -> T {
    /// Stops the noise even if `work` panics.
    struct Stop<'a>(&'a AtomicBool);
    impl Drop for Stop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    let (stopped, (started, start)) = (&AtomicBool::new(false), mpsc::channel());
    thread::scope(|scope| {
        scope.spawn(move || {
            noise();
            started.send(()).unwrap();
            while !stopped.load(Ordering::Relaxed) {
                noise();
            }
        });
        let _stop = Stop(stopped);
        start.recv().unwrap();
        work()
    })
}

/// Fails if `work` does not end, which is how an exhausted pool shows.
pub fn must_end(work: impl FnOnce() + Send + 'static) {
    let (running, ended) = mpsc::channel::<()>();
    let worker = thread::spawn(move || {
        let _running = running;
        work();
    });
    let patience = Duration::from_secs(150 * txgraph_checks::effort());
    assert_ne!(ended.recv_timeout(patience), Err(RecvTimeoutError::Timeout), "a call hangs");
    worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
}
