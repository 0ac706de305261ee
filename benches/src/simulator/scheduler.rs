//! Runs each core as a coroutine on the calling thread, always the one that is furthest behind.

#![expect(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ptr;

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use txgraph_pool::sync::meter::{self, Cost, Site};

use super::line::Intent::{Read, Write};
use super::machine::{Access, Machine};
use super::prices::{LOCKED, OWN_ACCESS, PAUSE, SHARED_ACCESS, Time};
use super::waits::{Cause, Waits};

// The meter is a plain function, so it can find the simulation only here.
thread_local! {
    static MACHINE: RefCell<Option<Machine>> = const { RefCell::new(None) };
    /// The earliest clock among the cores that are not running.
    static NEXT_DUE: Cell<Time> = const { Cell::new(0) };
    /// The running core's way back to the scheduler. It is null unless a core is running.
    static YIELDER: Cell<*const Yielder<(), ()>> = const { Cell::new(ptr::null()) };
}

/// Runs `work` on each of the machine's cores, given its index, and returns the results in order.
pub fn run<T>(machine: Machine, work: &dyn Fn(usize) -> T) -> (Vec<T>, Waits) {
    meter::install(charge);
    let count = machine.core_count();
    assert!(MACHINE.replace(Some(machine)).is_none(), "simulations do not nest");
    let start = |core| {
        let body = move |yielder: &Yielder<(), ()>, ()| {
            YIELDER.set(yielder);
            scopeguard::defer! { YIELDER.set(ptr::null()); }
            work(core)
        };
        // SAFETY: the coroutine borrows only `work`, and is dropped before this function returns.
        unsafe { Coroutine::with_stack_unchecked(DefaultStack::default(), body) }
    };
    let mut coroutines: Vec<Coroutine<(), (), T>> = (0..count).map(start).collect();
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    // Of two waiting cores with the same clock the lower goes first, so that a run repeats exactly.
    let mut queue: BinaryHeap<_> = (0..count).map(|core| Reverse((0, core))).collect();
    while let Some(Reverse((_, core))) = queue.pop() {
        NEXT_DUE.set(queue.peek().map_or(Time::MAX, |&Reverse((due, _))| due));
        with_machine(|machine| machine.running = core);
        match coroutines[core].resume(()) {
            CoroutineResult::Yield(()) => queue.push(Reverse((spend(0), core))),
            CoroutineResult::Return(result) => results[core] = Some(result),
        }
    }
    let machine = MACHINE.take().expect("it was set above");
    (results.into_iter().flatten().collect(), machine.waits)
}

/// Moves the running core's clock on, and returns its time.
pub fn spend(time: Time) -> Time {
    with_machine(|machine| {
        machine.spend(time);
        machine.now()
    })
}

fn with_machine<T>(action: impl FnOnce(&mut Machine) -> T) -> T {
    MACHINE.with_borrow_mut(|machine| action(machine.as_mut().expect("a simulation is running")))
}

/// Returns once no other core is behind the running one.
fn let_others_catch_up() {
    if spend(0) > NEXT_DUE.get() {
        let yielder = YIELDER.replace(ptr::null());
        // SAFETY: `charge` has seen that the pointer is not null. A coroutine sets it only to its
        // own yielder, and clears it whenever it stops running, so this is the running one's.
        unsafe { &*yielder }.suspend(());
        YIELDER.set(yielder);
    }
}

/// The access itself happens right after this returns, before any other core runs.
fn charge(cost: Cost, site: Site) {
    // Building and filling a graph, outside any core, takes no time.
    if YIELDER.get().is_null() {
        return;
    }
    let access = |address, intent| Access::new(address, intent, site);
    // Nobody races for a core's own words, so a hit on one need not wait for its turn.
    let hits = |access| with_machine(|machine| machine.hits(access));
    let price = match cost {
        Cost::Load(address) => {
            fetch(access(address, Read));
            SHARED_ACCESS
        }
        Cost::Store(address) => {
            with_machine(Machine::drain_stores);
            store(access(address, Write));
            SHARED_ACCESS
        }
        Cost::Update(address) => {
            with_machine(Machine::drain_stores);
            fetch(access(address, Write));
            LOCKED
        }
        Cost::OwnLoad(address) => {
            if !hits(access(address, Read)) {
                fetch(access(address, Read));
            }
            OWN_ACCESS
        }
        Cost::OwnStore(address) => {
            if !hits(access(address, Write)) {
                store(access(address, Write));
            }
            OWN_ACCESS
        }
        Cost::Fence => {
            with_machine(Machine::drain_stores);
            LOCKED
        }
        Cost::Pause => {
            let cause = Cause { site: Some(site), line: None };
            return with_machine(|machine| machine.wait_until(machine.now() + PAUSE, cause));
        }
    };
    spend(price);
}

/// An access that cannot go on without its line.
fn fetch(access: Access) {
    let_others_catch_up();
    if let Some(transfer) = with_machine(|machine| machine.start(access)) {
        let_others_catch_up();
        with_machine(|machine| machine.finish(transfer));
    }
}

fn store(access: Access) {
    let_others_catch_up();
    if !with_machine(|machine| machine.try_store(access)) {
        fetch(access);
    }
}
