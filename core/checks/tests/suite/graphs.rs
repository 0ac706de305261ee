//! Building graphs of every kind, and ways to work on them that several checks share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use txgraph_checks::{ENDPOINTS, OwnedGraph};
use txgraph_std::{Config, Graph, Handle, Op, Reason};

/// Runs `check` on a new graph with each reclaimer, without history and with, and audits it afterwards.
pub fn on_every_build(config: Config, mut check: impl FnMut(&OwnedGraph)) {
    for build in [OwnedGraph::new, OwnedGraph::with_haphazard] {
        for levels in [0, 1] {
            let graph = build(config.with_history(levels));
            check(&graph);
            graph.audit();
        }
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
