//! Random calls under shuttle's schedulers, each history checked for a serial order.

use std::sync::Arc;

use txgraph_checks::{Recorder, for_each_seed};

use crate::actor::explained;
use crate::new_graph;
use crate::race::{Scheduler, race};
use crate::scenarios::scenario;
use crate::stage::warm_up;

fn check_histories(name: &str, scheduler: Scheduler) {
    let mut schedules = 0;
    for_each_seed(800, |seed| {
        let threads = 2 + seed as usize % 3;
        let calls_per_handle = if seed % 5 == 0 { 2 } else { usize::MAX };
        let scenario = Arc::new(scenario(seed, threads, 8 / threads + 1).1);
        let shown = Arc::clone(&scenario);
        let body = move || {
            let graph = new_graph(scenario.start.config());
            scenario.set_up(&mut graph.handle().unwrap());
            let recorder = Arc::new(Recorder::new(scenario.start.clone()));
            let shared = (Arc::clone(&scenario), Arc::clone(&recorder));
            race(&graph, threads, move |thread, graph| {
                let (scenario, recorder) = &shared;
                for calls in scenario.threads[thread].chunks(calls_per_handle) {
                    let mut handle = graph.handle().unwrap();
                    if (seed / 2 + thread as u64) % 4 == 1 {
                        warm_up(&mut handle);
                    }
                    calls.iter().for_each(|call| _ = recorder.run(thread, &mut handle, call));
                }
            });
            recorder.finish(graph.audit()).assert_serializable();
        };
        schedules += explained(|| format!("{shown:?}"), || scheduler.explore(seed, body));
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
