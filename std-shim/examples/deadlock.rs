//! Threads take locks under a wait-for graph, which refuses the one wait that would deadlock.
//!
//! Threads and locks are vertices. An edge from a lock names its holder, and an edge from a thread
//! names the lock that it waits for, so a cycle is a deadlock. The threads sit in a ring, and in
//! each round all take the lock on their left before any asks for the one on its right.

use std::sync::{Barrier, Mutex};
use std::thread;

use txgraph_std::endpoints::Directed;
use txgraph_std::{AcyclicInsert, Error, Handle, StaticGraph, Transaction, traversal_words};

const THREADS: usize = 5;
const ROUNDS: usize = 200;
const VERTICES: usize = 2 * THREADS;
/// Threads have the keys below this one.
const FIRST_LOCK: u32 = 100;

static WAITS: StaticGraph<VERTICES, VERTICES, THREADS, Directed> = StaticGraph::new();

/// What the locks guard. Only ever `try_lock`ed, to show that the graph keeps other threads out.
static USES: [Mutex<usize>; THREADS] = [const { Mutex::new(0) }; THREADS];

enum Request {
    Granted,
    Waiting,
    Deadlock(Vec<u32>),
}

/// Takes the lock if it is free, or else starts to wait for it unless that closes a cycle.
fn request(graph: &mut Handle<'_>, me: u32, lock: u32) -> Result<Request, Error> {
    let mut reads = [0; Transaction::scratch_words(VERTICES + 3)];
    let mut work = [0; traversal_words(VERTICES)];
    graph.transact(&mut reads, |tx| {
        if tx.degree(lock)? == 0 {
            tx.remove_edge(me, lock)?;
            tx.insert_edge(lock, me)?;
            return Ok(Request::Granted);
        }
        Ok(match tx.insert_edge_acyclic(me, lock, &mut work)? {
            AcyclicInsert::Refused(cycle) => Request::Deadlock(cycle.vertices().to_vec()),
            _ => Request::Waiting,
        })
    })
}

/// Waits for the lock, or returns the cycle that waiting would close.
fn acquire(graph: &mut Handle<'_>, me: u32, lock: u32) -> Result<(), Vec<u32>> {
    loop {
        match request(graph, me, lock).expect("the graph and the buffers have room for all") {
            Request::Granted => return Ok(()),
            Request::Waiting => thread::yield_now(),
            Request::Deadlock(cycle) => return Err(cycle),
        }
    }
}

fn release(graph: &mut Handle<'_>, me: u32, lock: u32) {
    assert!(graph.remove_edge(lock, me), "thread {me} did not hold lock {lock}");
}

/// The thread's two locks, left and right.
fn locks_of(me: u32) -> [u32; 2] {
    [me, (me + 1) % THREADS as u32].map(|seat| FIRST_LOCK + seat)
}

/// Returns the deadlocks that this thread was saved from.
fn work(me: u32, all: &Barrier) -> Vec<Vec<u32>> {
    let graph = &mut WAITS.handle().expect("there is a handle for each thread");
    let [left, right] = locks_of(me);
    let mut deadlocks = Vec::new();
    for _ in 0..ROUNDS {
        acquire(graph, me, left).expect("a thread that holds nothing cannot deadlock");
        all.wait();
        if let Err(cycle) = acquire(graph, me, right) {
            deadlocks.push(cycle);
            release(graph, me, left);
            for lock in [right, left] {
                acquire(graph, me, lock).expect("the other order breaks the ring");
            }
        }
        let guarded = [left, right].map(|lock| USES[(lock - FIRST_LOCK) as usize].try_lock());
        for uses in guarded {
            *uses.expect("no other thread holds this lock") += 1;
        }
        release(graph, me, left);
        release(graph, me, right);
        all.wait();
    }
    deadlocks
}

fn name(vertex: u32) -> String {
    match vertex.checked_sub(FIRST_LOCK) {
        Some(lock) => format!("lock {lock}"),
        None => format!("thread {vertex}"),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let threads = 0..THREADS as u32;
    for vertex in threads.clone().flat_map(|me| [me, FIRST_LOCK + me]) {
        WAITS.handle()?.insert_vertex(vertex)?;
    }

    let all = &Barrier::new(THREADS);
    let deadlocks: Vec<_> = thread::scope(|scope| {
        let running: Vec<_> = threads.map(|me| scope.spawn(move || work(me, all))).collect();
        running.into_iter().flat_map(|thread| thread.join().expect("a check failed")).collect()
    });

    assert_eq!(deadlocks.len(), ROUNDS, "exactly one wait is refused in each round");
    for cycle in &deadlocks {
        let ring = (0..THREADS as u32).map(|step| (cycle[0] + step) % THREADS as u32);
        assert_eq!(*cycle, ring.flat_map(|me| [me, locks_of(me)[1]]).collect::<Vec<_>>());
    }
    assert!(USES.iter().all(|uses| uses.lock().is_ok_and(|uses| *uses == 2 * ROUNDS)));
    assert_eq!(WAITS.handle()?.edge_count()?, 0, "nobody holds or waits for a lock");

    let names: Vec<_> = deadlocks[0].iter().copied().map(name).collect();
    println!("{THREADS} threads, {ROUNDS} rounds: {} deadlocks avoided, such as", deadlocks.len());
    println!("{} -> {}", names.join(" -> "), names[0]);
    Ok(())
}
