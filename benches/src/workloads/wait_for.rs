//! Deadlock detection: tasks wait for each other, and a wait that would close a cycle is refused.
//!
//! Half the tasks wait throughout, which gives the searches chains to follow. Each thread makes its
//! own tasks wait briefly, for anyone.

use fastrand::Rng;
use txgraph::{Endpoints, Op};

use super::{Pace, Phase, Script, Stream};
use crate::contenders::{Needs, Size};

const TASKS: u32 = 1000;

pub fn script(threads: usize, lap_ops: usize, rng: &mut Rng) -> Script {
    let mut setup: Vec<Op> = (0..TASKS).map(Op::InsertVertex).collect();
    // A long wait is for a lower task, so those form no cycle.
    for waiter in rng.choose_multiple(1..TASKS, TASKS as usize / 2) {
        setup.push(Op::InsertEdge(waiter, rng.u32(..waiter)));
    }
    let stream = |thread: usize| {
        let own: Vec<u32> = (thread as u32..TASKS).step_by(threads).collect();
        let wait = |_| (own[rng.usize(..own.len())], rng.u32(..TASKS));
        Stream::Waits((0..lap_ops / 2).map(wait).collect())
    };
    let streams = (0..threads).map(stream).collect();
    let size = Size::new(TASKS as usize, TASKS as usize, threads, 2);
    Script {
        size: size.with_endpoints(Endpoints::Directed),
        setup,
        phases: vec![Phase { suffix: "", needs: Needs::Values, pace: Pace::Repeat, streams }],
    }
}
