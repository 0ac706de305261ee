//! Threads that share out work on a graph. Unlike `HeapGraph::run`, a refused thread is an error.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Barrier, OnceLock};
use std::{panic, thread};

use anyhow::Context;
use memmap2::MmapMut;
use txgraph::Handle;
use txgraph_std::HeapGraph;

const STACK_BYTES: usize = 2 << 20;

/// Items that a thread takes at a time: few, so that threads meet at the vertices of a sorted file.
const BATCH: usize = 256;

/// Runs `work` on this many threads, or on none if they cannot all start.
pub(super) fn run<T: Send>(
    graph: &HeapGraph,
    threads: usize,
    work: impl Fn(&mut Handle<'_>) -> T + Sync,
) -> anyhow::Result<Vec<T>> {
    let (started, all_started, work) = (&Barrier::new(2), &OnceLock::new(), &work);
    thread::scope(|scope| {
        let start = |_| {
            let mut handle = graph.handle()?;
            // A new thread maps a signal stack, and aborts the program if it cannot. So see that
            // there is room to spare, and let each thread take its part before the next does.
            drop(MmapMut::map_anon(2 * STACK_BYTES)?);
            let thread =
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                    started.wait();
                    bool::then(*all_started.wait(), || work(&mut handle))
                })?;
            started.wait();
            Ok(thread)
        };
        let running: anyhow::Result<Vec<_>> = (0..threads).map(start).collect();
        all_started.get_or_init(|| running.is_ok());
        let running = running
            .with_context(|| format!("cannot start {threads} threads; pass fewer --threads"))?;
        let results = running.into_iter().map(|thread| thread.join());
        Ok(results
            .filter_map(|result| result.unwrap_or_else(|cause| panic::resume_unwind(cause)))
            .collect())
    })
}

/// Deals out each part of a slice once.
pub(super) struct Batches<'a, T> {
    items: &'a [T],
    next: AtomicUsize,
}

impl<'a, T> Batches<'a, T> {
    pub fn of(items: &'a [T]) -> Self {
        Self { items, next: AtomicUsize::new(0) }
    }

    pub fn take(&self) -> Option<&'a [T]> {
        // Relaxed: the counter only deals out numbers, and publishes nothing.
        self.items.chunks(BATCH).nth(self.next.fetch_add(1, Ordering::Relaxed))
    }
}
