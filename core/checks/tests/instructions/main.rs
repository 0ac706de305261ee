//! The code that ships, interrupted at machine instructions. `.ci/instructions` runs these.
//!
//! The schedules stop a call only before its shared accesses, in a build with small nodes and no
//! assembly. Here nothing is swapped, and the stops fall wherever a real interrupt could.

#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
#![cfg(not(any(txgraph_hooks, txgraph_loom)))]

mod copy;
mod scene;
mod trap;

use txgraph::Op::{self, *};
use txgraph::{Config, Endpoints};
use txgraph_checks::{Call, Model, OwnedGraph, Query, Recorder, Step, effort};

use copy::Fork;
use scene::{HUB, LONE, PLAIN, SPARE, config};

/// Steps through `call`, and gives each interrupt a turn at one instruction in `stride`. A copy of
/// the process runs the interrupt, lets the call return, and checks the graph and the history.
/// Returns how many copies there were.
fn interrupt(config: Config, call: &Call, stride: u64) -> u64 {
    let (graph, mut model) = (OwnedGraph::new(config), Model::new(config));
    let [mut thread, mut handler] = [(); 2].map(|()| graph.handle().unwrap());
    for op in scene::setup() {
        assert_eq!((thread.execute(&[op]), model.apply(op)), (Ok(()), Ok(())), "{op:?}");
    }
    let (recorder, interrupts) = (Recorder::new(model), scene::interrupts());
    let (mut instruction, mut copies, mut is_copy, mut failure) = (0, 0, false, None);

    let visitor = &mut || {
        instruction += 1;
        let is_due = |index: usize| (instruction + index as u64).is_multiple_of(stride);
        for (index, calls) in interrupts.iter().enumerate().filter(|(index, _)| is_due(*index)) {
            match copy::fork() {
                Fork::Copy => {
                    is_copy = true;
                    calls.iter().for_each(|call| _ = recorder.run(1, &mut handler, call));
                    return false;
                }
                Fork::Original(Ok(())) => copies += 1,
                Fork::Original(Err(why)) => {
                    failure = Some((why, index));
                    return false;
                }
            }
        }
        true
    };
    #[expect(unsafe_code)]
    // SAFETY: the visitor has a handle of its own, and a panic in a copy ends it without unwinding.
    let stepped =
        |make_call: &mut dyn FnMut() -> _| unsafe { trap::single_step(visitor, make_call) };
    recorder.run_under(stepped, 0, &mut thread, call);

    if let Some((why, index)) = failure {
        panic!("{why}: interrupt {index} at instruction {instruction} of {call:?} on {config:?}");
    }
    recorder.finish(graph.audit()).assert_serializable();
    if is_copy {
        copy::succeed();
    }
    assert!(copies > 0, "{call:?} was never stopped");
    copies
}

/// A higher effort shortens the stride, down to every interrupt at every instruction.
fn interrupt_each(name: &str, configs: &[Config], calls: &[Call], stride: u64) {
    let stride = stride.div_ceil(effort());
    let on = |config| calls.iter().map(|call| interrupt(config, call, stride)).sum::<u64>();
    println!("{name}: {} interrupts", configs.iter().copied().map(on).sum::<u64>());
}

fn execute(ops: &[Op]) -> Call {
    Call::Execute(ops.to_vec())
}

fn checked_configs() -> [Config; 2] {
    [config(Endpoints::Directed, 0), config(Endpoints::Undirected, 1)]
}

fn reads() -> [Call; 6] {
    [
        execute(&[FindEdge(PLAIN, 16)]),
        Call::Read(Query::EdgeValue(HUB, 16)),
        Call::Read(Query::EdgeValue(LONE, 12)),
        Call::Read(Query::VertexValue(HUB)),
        Call::Read(Query::Neighbors(PLAIN)),
        Call::Read(Query::Neighbors(HUB)),
    ]
}

fn edits() -> [Call; 4] {
    [InsertEdge(PLAIN, 13), DeleteEdge(HUB, 16), SetEdge(LONE, 12, 50), InsertVertex(5)]
        .map(|op| execute(&[op]))
}

/// A split, a join, a sweep, a move between lists, and a closure.
fn longer_writes() -> [Call; 5] {
    let steps = vec![Step::Read(Query::Degree(PLAIN)), Step::Increment(HUB, 12)];
    [
        execute(&[InsertEdgeWith(HUB, SPARE, 50)]),
        execute(&[DeleteEdge(HUB, 11)]),
        execute(&[DeleteVertex(PLAIN)]),
        execute(&[DeleteEdge(PLAIN, 14), InsertEdge(LONE, 14)]),
        Call::Transact { steps, commit: true },
    ]
}

#[test]
fn reads_are_interrupted() {
    interrupt_each("reads", &[config(Endpoints::Unchecked, 0)], &reads(), 1);
    interrupt_each("reads, checked", &checked_configs(), &reads(), 7);
}

#[test]
fn edits_of_one_run_are_interrupted() {
    interrupt_each("edits", &[config(Endpoints::Unchecked, 0)], &edits(), 3);
    interrupt_each("edits, checked", &checked_configs(), &edits(), 29);
}

#[test]
fn longer_writes_are_interrupted() {
    interrupt_each("longer writes", &[config(Endpoints::Unchecked, 1)], &longer_writes(), 13);
    interrupt_each("longer writes, checked", &checked_configs(), &longer_writes(), 59);
}
