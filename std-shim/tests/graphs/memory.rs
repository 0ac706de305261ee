//! What heap graphs and snapshots ask of an allocator that has a limit.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

use txgraph_std::{BuildError, Config, Endpoints, Error, HeapGraph, Snapshot};

use crate::graph_of;

thread_local! {
    /// The bytes that this thread may still ask for. Freeing gives none back.
    static BUDGET: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Limited;

#[global_allocator]
static ALLOCATOR: Limited = Limited;

fn spend(layout: Layout) -> bool {
    BUDGET.get().checked_sub(layout.size()).map(|rest| BUDGET.set(rest)).is_some()
}

#[expect(unsafe_code)]
// SAFETY: it refuses, as any allocator may, or passes the call on to the system's allocator.
unsafe impl GlobalAlloc for Limited {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        if spend(layout) { unsafe { System.alloc(layout) } } else { ptr::null_mut() }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        if spend(layout) { unsafe { System.alloc_zeroed(layout) } } else { ptr::null_mut() }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: all memory came from the system's allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn within<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    BUDGET.set(bytes);
    let result = work();
    BUDGET.set(usize::MAX);
    result
}

#[test]
fn a_graph_says_what_it_has_reserved_and_whether_it_keeps_history() {
    let config = Config::new(100, 1_000, 2);
    let plain = config.bytes().unwrap();
    let facts = |graph: HeapGraph| (graph.bytes(), graph.has_history());
    let new = |bytes, config| within(bytes, || HeapGraph::new(config)).map(facts);
    let exact = |bytes, config| within(bytes, || HeapGraph::exact(config)).map(facts);

    assert_eq!(new(5 * plain, config), Ok((5 * plain, true)));
    assert_eq!(new(4 * plain, config), Ok((3 * plain, true)));
    assert_eq!(new(plain, config), Ok((plain, false)));
    assert_eq!(new(plain, config.with_history(1)), Err(BuildError::OutOfMemory));
    assert_eq!(exact(5 * plain, config), Ok((plain, false)));
    assert_eq!(exact(5 * plain, config.with_history(1)), Ok((3 * plain, true)));
    assert_eq!(exact(plain - 1, config), Err(BuildError::OutOfMemory));
}

#[test]
fn a_snapshot_of_a_large_empty_graph_is_small() {
    let graph = HeapGraph::exact(Config::new(100_000, 1_000_000, 1)).unwrap();
    let mut handle = graph.handle().unwrap();
    let snapshot = within(16 << 10, || Snapshot::take(&mut handle));
    assert_eq!(snapshot.unwrap().vertices().len(), 0);
}

#[test]
fn a_snapshot_is_whole_or_an_error_wherever_memory_runs_out() {
    let graph =
        graph_of(Endpoints::Directed, 20, (0..20).flat_map(|v| (0..v).map(move |w| (v, w))));
    let mut handle = graph.handle().unwrap();
    let whole = Snapshot::take(&mut handle).unwrap();
    let mut outcomes =
        (0..32 << 10).step_by(16).map(|bytes| within(bytes, || Snapshot::take(&mut handle)));
    assert_eq!(outcomes.next(), Some(Err(Error::OutOfMemory)));
    assert_eq!(outcomes.find(|outcome| *outcome != Err(Error::OutOfMemory)), Some(Ok(whole)));
}
