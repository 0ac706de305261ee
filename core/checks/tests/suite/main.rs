//! The checks that run on real threads, with the atomics that ship.

#![cfg(not(txgraph_loom))]

mod against_model;
mod against_petgraph;
mod allocation;
mod capacity;
mod checker;
mod closures;
mod contract;
mod each;
mod fuzz;
mod graphs;
mod histories;
mod idling;
mod iterators;
mod lock_order;
mod long_lists;
mod long_reads;
mod manual;
mod neighbours;
mod paper_faults;
#[cfg(unix)]
mod signals;
mod stress;
