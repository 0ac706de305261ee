//! Logs each of txgraph's errors, ops and figures through defmt. It is built, never run.

#![no_std]

use txgraph::lock_order::{Full, Verdict};
use txgraph::{Abort, BuildError, Error, GraphRef, Handle, NoFreeHandle, Op};

/// Logs a failed transaction.
pub fn log_abort(ops: &[Op], abort: Abort) {
    defmt::println!("{} failed with {}, because {}", ops, abort, abort.reason());
}

/// Logs the other errors.
pub fn log_errors(error: Error, build: BuildError, handle: NoFreeHandle) {
    defmt::println!("{} {} {}", error, build, handle);
}

/// Logs the figures.
pub fn log_figures(graph: GraphRef<'_>, handle: &Handle<'_>) {
    let config = graph.config();
    defmt::println!("{} {} {} {}", config, config.endpoints(), graph.usage(), handle.stats());
}

/// Logs what a lock-order checker answers.
pub fn log_verdict(answer: Result<Verdict<'_>, Full>) {
    defmt::println!("{}", answer);
}
