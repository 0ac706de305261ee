//! Races on a graph, each judged against every serial order of the same calls.
//!
//! The serial orders run on the real code too. The model tests vouch for it on one thread.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};

use txgraph::{Config, Endpoints, Graph, Handle, Op};
use txgraph_pool::sync::Word;

use crate::explore::{Job, STALE_LOADS, concurrently_with, explore, zeroed};

/// One call on a handle, with its result as text.
pub type Call = Box<dyn Fn(&mut Handle<'_>) -> String + Send + Sync>;

pub fn call<T: Debug>(body: impl Fn(&mut Handle<'_>) -> T + Send + Sync + 'static) -> Call {
    Box::new(move |handle| format!("{:?}", body(handle)))
}

pub fn ops<const N: usize>(ops: [Op; N]) -> Call {
    call(move |handle| handle.execute(&ops))
}

/// Each thread's results, and what the audit then found in the graph.
type Outcome = (Vec<Vec<String>>, String);

pub struct Race {
    capacity: (usize, usize),
    endpoints: Endpoints,
    history: u8,
    stale_loads: u32,
    given: Vec<Op>,
    threads: Vec<Vec<Call>>,
}

impl Race {
    /// On a graph with room to spare, after these ops.
    pub fn given(ops: &[Op]) -> Self {
        Self {
            capacity: (6, 12),
            endpoints: Endpoints::Unchecked,
            history: 0,
            stale_loads: STALE_LOADS,
            given: ops.into(),
            threads: Vec::new(),
        }
    }

    pub fn capacity(self, vertices: usize, edges: usize) -> Self {
        Self { capacity: (vertices, edges), ..self }
    }

    pub fn endpoints(self, endpoints: Endpoints) -> Self {
        Self { endpoints, ..self }
    }

    pub fn with_history(self) -> Self {
        Self { history: 1, ..self }
    }

    pub fn without_stale_loads(self) -> Self {
        Self { stale_loads: 0, ..self }
    }

    pub fn thread<const N: usize>(mut self, calls: [Call; N]) -> Self {
        self.threads.push(calls.into());
        self
    }

    /// Panics unless the outcomes under loom are exactly those of the serial orders.
    pub fn check(self, preemptions: usize) {
        let config = Config::new(self.capacity.0, self.capacity.1, self.threads.len());
        let config =
            config.with_max_ops(2).with_endpoints(self.endpoints).with_history(self.history);
        // Leaked, because loom's threads cannot borrow.
        let words = &*zeroed(config.bytes().unwrap() / size_of::<Word>()).leak();
        #[expect(unsafe_code)]
        // SAFETY: the words are new, and only the graph writes them.
        let graph = Box::leak(Box::new(unsafe { Graph::in_zeroed(config, words) }.unwrap()));
        let stage = Stage { words, graph, race: Box::leak(Box::new(self)) };

        let orders = orders(&stage.race.threads.iter().map(Vec::len).collect::<Vec<_>>());
        let serial: BTreeSet<_> = orders.iter().map(|order| stage.play_in(order)).collect();
        let unseen = Arc::new(Mutex::new(serial.clone()));
        explore(preemptions, {
            let unseen = unseen.clone();
            move || {
                let outcome = stage.play_concurrently();
                assert!(serial.contains(&outcome), "{outcome:?} is none of {serial:?}");
                unseen.lock().unwrap().remove(&outcome);
            }
        });
        let unseen = unseen.lock().unwrap();
        assert!(unseen.is_empty(), "the search never reached {unseen:?}");
    }
}

#[derive(Clone, Copy)]
struct Stage {
    race: &'static Race,
    graph: &'static Graph<'static>,
    words: &'static [Word],
}

impl Stage {
    fn play_in(self, order: &[usize]) -> Outcome {
        let mut handles = self.reset();
        let mut results = vec![Vec::new(); handles.len()];
        for &thread in order {
            let call = &self.race.threads[thread][results[thread].len()];
            results[thread].push(call(&mut handles[thread]));
        }
        (results, format!("{:?}", self.graph.audit()))
    }

    fn play_concurrently(self) -> Outcome {
        let jobs = self.reset().into_iter().zip(&self.race.threads).map(|(mut handle, calls)| {
            Box::new(move || calls.iter().map(|call| call(&mut handle)).collect()) as Job<_>
        });
        (concurrently_with(self.race.stale_loads, jobs), format!("{:?}", self.graph.audit()))
    }

    /// Starts the graph afresh, and returns a handle for each thread. They are never dropped,
    /// because that would enter loom again while a failing model unwinds.
    fn reset(self) -> Vec<ManuallyDrop<Handle<'static>>> {
        self.words.iter().for_each(|word| word.set(0));
        let take = |_| ManuallyDrop::new(self.graph.handle().unwrap());
        let mut handles: Vec<_> = self.race.threads.iter().map(take).collect();
        self.race.given.iter().for_each(|&op| handles[0].execute(&[op]).unwrap());
        handles
    }
}

/// Every way to interleave threads that make these numbers of calls.
fn orders(calls: &[usize]) -> Vec<Vec<usize>> {
    let mut orders = vec![Vec::new()];
    for _ in 0..calls.iter().sum() {
        let extend = |order: Vec<usize>| {
            let made = |thread| order.iter().filter(|&&other| other == thread).count();
            let next = (0..calls.len()).filter(|&thread| made(thread) < calls[thread]);
            next.map(|thread| [&order[..], &[thread]].concat()).collect::<Vec<_>>()
        };
        orders = orders.into_iter().flat_map(extend).collect();
    }
    orders
}
