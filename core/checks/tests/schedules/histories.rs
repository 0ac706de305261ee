//! Random calls under shuttle's schedulers, each history checked for a serial order.

use std::sync::Arc;

use txgraph_checks::{Generator, Recorder, for_each_seed};

use crate::new_graph;
use crate::race::{Scheduler, race};

fn check_histories(name: &str, scheduler: Scheduler) {
    let mut schedules = 0;
    for_each_seed(800, |seed| {
        let mut generator = Generator::new(seed, 4);
        let threads = generator.rng().usize(2..=4);
        let config = generator.config(threads);
        let scenario = Arc::new(generator.scenario(config, threads, 6 / threads + 1));
        schedules += scheduler.explore(seed, move || {
            let graph = new_graph(config);
            scenario.set_up(&mut graph.handle().unwrap());
            let recorder = Arc::new(Recorder::new(scenario.start.clone()));
            let shared = (Arc::clone(&scenario), Arc::clone(&recorder));
            race(&graph, threads, move |thread, handle| {
                let (scenario, recorder) = &shared;
                scenario.threads[thread]
                    .iter()
                    .for_each(|call| _ = recorder.run(thread, handle, call));
            });
            recorder.finish(graph.audit()).assert_serializable();
        });
    });
    println!("histories, {name}: {schedules} schedules");
}

#[test]
fn under_the_random_scheduler() {
    check_histories("random", Scheduler::Random);
}

#[test]
fn under_the_pct_scheduler() {
    check_histories("PCT", Scheduler::Pct);
}
