//! Criterion benches of txgraph's parts, on one thread.

mod mdlist;
mod ops;
mod pool;
mod reclaim;

use std::time::Duration;

use criterion::Criterion;
use txgraph_pool::sync::Word;

fn zeroed(words: usize) -> Vec<Word> {
    (0..words).map(|_| Word::default()).collect()
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    pool::bench(&mut criterion);
    reclaim::bench(&mut criterion);
    ops::bench(&mut criterion);
    mdlist::bench(&mut criterion);
    criterion.final_summary();
}
