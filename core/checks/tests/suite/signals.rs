//! A signal handler runs transactions on top of the conflicting one that it interrupted.
//!
//! Only the default reclaimer promises this.

#![expect(unsafe_code)]

use std::cell::RefCell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use txgraph_checks::{OwnedGraph, every_kind, scaled};
use txgraph_std::{Config, Handle};

use crate::graphs::{beside, with_vertices};

thread_local! {
    static INTERRUPT_LEVEL: RefCell<Option<Handle<'static>>> = const { RefCell::new(None) };
}
static INTERRUPTS: AtomicU32 = AtomicU32::new(0);

/// Counts up in vertex 0, and moves the only edge to match. Every fifth turn renews the vertex.
fn advance(handle: &mut Handle<'_>) {
    let advanced = handle.transact(&mut [], |tx| {
        let count = tx.vertex_value(0)?.unwrap();
        assert!(tx.contains_edge(0, count % 4)? && tx.degree(0)? == 1);
        if count % 5 == 0 {
            assert!(tx.remove_vertex(0)? && tx.insert_vertex(0)?);
        } else {
            assert!(tx.remove_edge(0, count % 4)?);
        }
        assert!(tx.insert_edge(0, (count + 1) % 4)?);
        tx.set_vertex_value(0, count + 1)
    });
    advanced.unwrap();
}

extern "C" fn on_signal(_: libc::c_int) {
    // The thread itself borrows the cell only while no signal is on its way.
    INTERRUPT_LEVEL.with_borrow_mut(|handle| {
        advance(handle.as_mut().unwrap());
        INTERRUPTS.fetch_add(1, Relaxed);
    });
}

#[test]
fn a_handler_finishes_on_top_of_its_thread() {
    let handler = on_signal as extern "C" fn(libc::c_int) as libc::sighandler_t;
    // SAFETY: the handler neither locks nor allocates, and no other test uses this signal.
    assert_ne!(unsafe { libc::signal(libc::SIGUSR1, handler) }, libc::SIG_ERR);
    // SAFETY: it has no preconditions.
    let this_thread = unsafe { libc::pthread_self() } as usize;
    let interrupt = || {
        let handled = INTERRUPTS.load(Relaxed);
        // SAFETY: the target waits for this thread to end.
        assert_eq!(unsafe { libc::pthread_kill(this_thread as _, libc::SIGUSR1) }, 0);
        while INTERRUPTS.load(Relaxed) == handled {
            thread::sleep(Duration::from_micros(20));
        }
    };

    static GRAPHS: [OnceLock<OwnedGraph>; 6] = [const { OnceLock::new() }; 6];
    for (graph, config) in GRAPHS.iter().zip(every_kind(Config::new(4, 1, 2))) {
        let graph = graph.get_or_init(|| OwnedGraph::new(config));
        let mut handle = with_vertices(graph, 0..4);
        handle.insert_edge(0, 0).unwrap();
        INTERRUPT_LEVEL.set(Some(graph.handle().unwrap()));
        INTERRUPTS.store(0, Relaxed);

        let (wanted, mut turns) = (scaled(500), 0);
        beside(interrupt, || {
            while u64::from(INTERRUPTS.load(Relaxed)) < wanted {
                advance(&mut handle);
                turns += 1;
            }
        });

        let (helps, interrupts) =
            (INTERRUPT_LEVEL.take().unwrap().stats().helps(), INTERRUPTS.load(Relaxed));
        println!("{config:?}: {interrupts} interrupts on {turns} transactions, {helps} helps");
        assert_eq!(graph.audit()[&0].0, turns + interrupts);
    }
}
