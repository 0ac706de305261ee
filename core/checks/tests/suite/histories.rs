//! Histories from real threads.

use std::sync::Barrier;

use txgraph_checks::{Call, Generator, Recorder, Step, Verdict, for_each_seed};

use crate::graphs::on_every_build;

/// The seed fixes the calls, but the operating system picks the interleaving.
fn check(threads: usize, calls: usize, seeds: u64) {
    let (mut histories, mut events, mut raced, mut undecided) = (0, 0, 0, 0);
    for_each_seed(seeds, |seed| {
        let mut generator = Generator::new(seed, 5);
        let config = generator.config(threads);
        let mut scenario = generator.scenario(config, threads, calls);
        // With many more threads than cores, a yield keeps its call open for very long.
        let yields_in = threads.div_ceil(8) * 4;
        for call in scenario.threads.iter_mut().flatten() {
            if let Call::Transact { steps, .. } = call
                && generator.rng().usize(..yields_in) == 0
            {
                steps.insert(generator.rng().usize(1..=steps.len()), Step::Yield);
            }
        }
        on_every_build(config, |graph| {
            scenario.set_up(&mut graph.handle().unwrap());
            let (recorder, start) = (Recorder::new(scenario.start.clone()), Barrier::new(threads));
            let run = graph.run(threads, |thread, handle| {
                start.wait();
                scenario.threads[thread]
                    .iter()
                    .for_each(|call| _ = recorder.run(thread, handle, call));
            });
            run.unwrap();

            let history = recorder.finish(graph.audit());
            match history.search() {
                Verdict::Serializable => events += history.events.len(),
                Verdict::Undecided => undecided += 1,
                anomaly => panic!("{anomaly:?} in this history:\n{history}"),
            }
            let all = &history.events;
            let meets = |at: usize| {
                let before = all[..at].iter().rev();
                before
                    .filter(|other| other.thread != all[at].thread)
                    .any(|other| other.overlaps(&all[at]))
            };
            raced += (0..all.len()).filter(|&at| meets(at)).count();
            histories += 1;
        });
    });
    println!(
        "{threads} threads: {histories} histories ({undecided} undecided), {events} events \
         explained, {raced} began during another thread's call"
    );
    assert!(undecided * 20 <= histories, "too many histories were beyond the search");
}

#[test]
fn two_threads() {
    check(2, 200, 150);
}

#[test]
fn eight_threads() {
    check(8, 50, 80);
}

#[test]
fn sixty_four_threads() {
    check(64, 10, 25);
}
