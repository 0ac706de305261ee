//! Building graphs on both reclaimers, and ways to work on them that several checks share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use txgraph_checks::ENDPOINTS;
use txgraph_std::{Config, Handle, HeapGraph, Op, Reason};

/// Runs `check` on a new graph with each reclaimer, and audits it afterwards.
pub fn on_both_reclaimers(config: Config, mut check: impl FnMut(&HeapGraph)) {
    for build in [HeapGraph::new, HeapGraph::with_haphazard] {
        let graph = build(config).unwrap();
        check(&graph);
        graph.audit();
    }
}

/// [`on_both_reclaimers`] for each kind of endpoints.
pub fn on_every_kind(config: Config, mut check: impl FnMut(&HeapGraph)) {
    for endpoints in ENDPOINTS {
        on_both_reclaimers(config.with_endpoints(endpoints), &mut check);
    }
}

/// A handle that has inserted these vertices.
pub fn with_vertices(graph: &HeapGraph, keys: impl IntoIterator<Item = u32>) -> Handle<'_> {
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

    let (stopped, (started, start)) = (&AtomicBool::new(false), std::sync::mpsc::channel());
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
