//! A handle on a coroutine, which can be stopped before any shared access and resumed at will.

use std::backtrace::Backtrace;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;
use std::{mem, thread};

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, Yielder};
use txgraph::{Handle, Op, Stats};
use txgraph_checks::OwnedGraph;
use txgraph_pool::sync::hooks::Access;

use crate::hook;

/// The steps in which a call on a small graph must return if it runs alone, whatever the state in
/// which other handles are stopped.
pub const STEP_BOUND: u64 = 200_000;

const STACK_BYTES: usize = 256 * 1024;

type Job = Box<dyn FnOnce(&mut Handle<'_>)>;
type Suspender = Yielder<Option<Job>, bool>;

/// What a turn is measured in.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Step,
    Write,
    Fence,
}

/// The running actor's allowance.
struct Turn {
    yielder: Cell<Option<NonNull<Suspender>>>,
    unit: Cell<Unit>,
    units_left: Cell<u64>,
    steps_left: Cell<u64>,
}

thread_local! {
    static TURN: Turn = const {
        Turn {
            yielder: Cell::new(None),
            unit: Cell::new(Unit::Step),
            units_left: Cell::new(0),
            steps_left: Cell::new(0),
        }
    };
    /// Mapping a stack costs more than most schedules do.
    static STACKS: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
}

fn take_step(access: Access) {
    TURN.with(|turn| {
        while turn.units_left.get() == 0 || turn.steps_left.get() == 0 {
            let yielder = turn.yielder.get().expect("an actor is running");
            // SAFETY: the running coroutine stored this on entry or on its last resumption, and a
            // yielder lives as long as its coroutine's body.
            #[expect(unsafe_code)]
            unsafe { yielder.as_ref() }.suspend(false);
            turn.yielder.set(Some(yielder));
        }
        let counts = matches!(
            (turn.unit.get(), access),
            (Unit::Step, _) | (Unit::Write, Access::Write(_)) | (Unit::Fence, Access::Fence)
        );
        turn.units_left.set(turn.units_left.get() - u64::from(counts));
        turn.steps_left.set(turn.steps_left.get() - 1);
        if turn.steps_left.get() == 0 {
            eprintln!("a call does not end: {}", Backtrace::capture());
        }
    });
}

/// From within a job: ends the turn before the next step.
pub fn pause() {
    TURN.with(|turn| turn.units_left.set(0));
}

/// The value of a job, once the job is done.
pub struct Pending<T>(Rc<Cell<Option<T>>>);

impl<T> Pending<T> {
    pub fn get(self) -> T {
        self.0.take().expect("the job is done")
    }
}

pub struct Actor {
    /// Yields whether its job is done. Resumed between jobs without a new one, it quits.
    coroutine: Option<Coroutine<Option<Job>, bool, ()>>,
    next: Option<Job>,
    busy: bool,
    steps: u64,
}

impl Actor {
    pub fn new(graph: &Arc<OwnedGraph>) -> Self {
        let graph = Arc::clone(graph);
        let stack = STACKS.with_borrow_mut(Vec::pop);
        let stack = stack.unwrap_or_else(|| DefaultStack::new(STACK_BYTES).unwrap());
        let coroutine = Coroutine::with_stack(stack, move |yielder, mut next: Option<Job>| {
            let enter = || TURN.with(|turn| turn.yielder.set(Some(yielder.into())));
            enter();
            let mut handle = graph.handle().unwrap();
            while let Some(job) = next {
                job(&mut handle);
                next = yielder.suspend(true);
                enter();
            }
        });
        let mut actor = Self { coroutine: Some(coroutine), next: None, busy: false, steps: 0 };
        actor.call(|_| ());
        actor
    }

    /// Gives an idle actor a job. It takes no step yet.
    pub fn begin<T: 'static>(
        &mut self,
        job: impl FnOnce(&mut Handle<'_>) -> T + 'static,
    ) -> Pending<T> {
        assert!(!mem::replace(&mut self.busy, true), "one job at a time");
        let result = Rc::new(Cell::new(None));
        let pending = Pending(Rc::clone(&result));
        self.next = Some(Box::new(move |handle| result.set(Some(job(handle)))));
        self.steps = 0;
        pending
    }

    /// Goes on until `units` have been taken, or [`STEP_BOUND`] steps. Says whether it is idle.
    pub fn turn(&mut self, unit: Unit, units: u64) -> bool {
        if self.busy {
            self.resume(unit, units);
        }
        !self.busy
    }

    /// Takes this many steps, and says whether the job ended within them.
    pub fn advance(&mut self, steps: u64) -> bool {
        self.turn(Unit::Step, steps)
    }

    pub fn finish(&mut self) {
        assert!(self.advance(STEP_BOUND), "a call that ran alone took over {STEP_BOUND} steps");
    }

    /// Runs a whole job with nobody else moving.
    pub fn call<T: 'static>(&mut self, job: impl FnOnce(&mut Handle<'_>) -> T + 'static) -> T {
        let pending = self.begin(job);
        self.finish();
        pending.get()
    }

    /// Commits each op as a transaction of its own.
    pub fn commit_each(&mut self, ops: impl IntoIterator<Item = Op>) {
        for op in ops {
            assert_eq!(self.call(move |handle| handle.execute(&[op])), Ok(()), "{op:?}");
        }
    }

    pub fn stats(&mut self) -> Stats {
        self.call(|handle| handle.stats())
    }

    /// The steps that the present or last job has taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    fn resume(&mut self, unit: Unit, units: u64) {
        TURN.with(|turn| {
            turn.unit.set(unit);
            turn.units_left.set(units);
            turn.steps_left.set(STEP_BOUND);
        });
        let (coroutine, next) = (self.coroutine.as_mut().unwrap(), self.next.take());
        self.busy = hook::with(take_step, || coroutine.resume(next)).as_yield() == Some(false);
        self.steps += STEP_BOUND - TURN.with(|turn| turn.steps_left.get());
    }
}

impl Drop for Actor {
    /// Finishes the job and gives the handle back. After a failure either might hang, so it leaks.
    fn drop(&mut self) {
        if thread::panicking() {
            return mem::forget(self.coroutine.take());
        }
        self.finish();
        self.resume(Unit::Step, STEP_BOUND);
        let stack = self.coroutine.take().unwrap().into_stack();
        STACKS.with_borrow_mut(|stacks| stacks.push(stack));
    }
}

/// Calls `run` with 0, 1, 2, ... until it says that its actor finished within that many steps.
/// Returns the number of runs.
pub fn at_every_step(run: impl FnMut(u64) -> bool) -> u64 {
    at_steps(0, 1, run)
}

/// [`at_every_step`], thinned to one step in `stride`.
pub fn at_steps(first: u64, stride: u64, mut run: impl FnMut(u64) -> bool) -> u64 {
    let mut stops = (first..STEP_BOUND).step_by(stride as usize);
    let ended = stops.position(|stop| explained(|| format!("stop at step {stop}"), || run(stop)));
    ended.expect("the call never ends") as u64 + 1
}

/// Runs `run` with every first stop, and with one second stop in `stride`. The second stops shift
/// along, so that each is met. `run` says which of its two calls ended before its stop.
pub fn at_two_steps(stride: u64, mut run: impl FnMut([u64; 2]) -> [bool; 2]) -> u64 {
    let mut runs = 0;
    at_every_step(|first| {
        let mut first_finished = false;
        runs += at_steps(first % stride, stride, |second| {
            let [finished, second_finished] = run([first, second]);
            first_finished = finished;
            second_finished
        });
        first_finished
    });
    runs
}

/// Runs `work`, and prints `context` if it panics.
pub fn explained<T>(context: impl Fn() -> String, work: impl FnOnce() -> T) -> T {
    struct Explain<F: Fn() -> String>(F);
    impl<F: Fn() -> String> Drop for Explain<F> {
        fn drop(&mut self) {
            if thread::panicking() {
                eprintln!("  in: {}", self.0());
            }
        }
    }
    let _explain = Explain(context);
    work()
}
