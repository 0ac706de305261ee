//! Benchmarks and edge-list replay.

fn main() {}
