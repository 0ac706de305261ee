//! Mutates whole programs, and breeds from those that reach a new kind of outcome.
//!
//! Unlike the generator's, these programs repeat themselves, outgrow the op limit, and run on
//! graphs that they were not made for.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};
use std::panic::{self, AssertUnwindSafe};

use txgraph_checks::{Call, ENDPOINTS, Generator, Model, Outcome, Step, for_each_seed};
use txgraph_std::{Config, Endpoints, Op, Reason};

use crate::graphs::on_exact_builds;

const MOST_CALLS: usize = 48;

#[derive(Clone, Debug)]
struct Program {
    config: Config,
    calls: Vec<Call>,
}

/// Two ops in a row, and how their list ended.
type Feature = (Endpoints, [Discriminant<Op>; 2], Option<Reason>);

impl Program {
    fn run(&self) -> Vec<Feature> {
        let (mut outcomes, mut features) = (Vec::new(), Vec::new());
        on_exact_builds(self.config, |graph| {
            let mut handles = [graph.handle().unwrap(), graph.handle().unwrap()];
            let mut model = Model::new(self.config);
            for (at, call) in self.calls.iter().enumerate() {
                let outcome = call.run(&mut handles[at % 2]);
                assert!(model.explains(call, &outcome), "{call:?} gave {outcome:?}");
                outcomes.push(outcome);
            }
            assert_eq!(graph.audit(), *model.contents());
        });
        for step in self.calls.iter().zip(outcomes) {
            let (ran, reason) = match step {
                (Call::Execute(ops), Outcome::Aborted(index, reason)) => {
                    (&ops[..=index], Some(reason))
                }
                (Call::Execute(ops), _) => (&ops[..], None),
                _ => continue,
            };
            let pairs = ran.windows(2).map(|pair| [discriminant(&pair[0]), discriminant(&pair[1])]);
            features.extend(pairs.map(|pair| (self.config.endpoints(), pair, reason)));
        }
        features
    }

    fn try_run(&self) -> Option<Vec<Feature>> {
        panic::catch_unwind(AssertUnwindSafe(|| self.run())).ok()
    }

    /// Drops every call that the failure does not need.
    fn shrink(mut self) -> Self {
        for at in (0..self.calls.len()).rev() {
            let call = self.calls.remove(at);
            if self.try_run().is_some() {
                self.calls.insert(at, call);
            }
        }
        self
    }

    fn mutate(&mut self, other: &Self, generator: &mut Generator) {
        let (mut rng, max_ops) = (generator.rng().fork(), self.config.max_ops());
        let at = rng.usize(..self.calls.len());
        let mut model = Model::new(self.config);
        self.calls[..at].iter().for_each(|call| _ = model.run(call));
        match (rng.u8(..10), &mut self.calls[at]) {
            (0, _) => {
                let sized = Config::new(rng.usize(..8), rng.usize(..12), 2).with_max_ops(max_ops);
                self.config = sized.with_endpoints(ENDPOINTS[rng.usize(..ENDPOINTS.len())]);
            }
            (1, _) => {
                let tail = &other.calls[rng.usize(..other.calls.len())..];
                self.calls.splice(at.., tail.iter().cloned());
            }
            (2, _) => self.calls.extend_from_within(at..),
            (3, Call::Execute(ops)) => ops.insert(rng.usize(..=ops.len()), generator.op()),
            (4, Call::Execute(ops)) => rng.shuffle(ops),
            (5, Call::Execute(ops)) => ops.extend(generator.ops(&model)),
            (6, Call::Execute(ops)) => {
                let step = |&op| [Step::Apply(op), Step::Read(generator.query())];
                let steps = ops.iter().take(max_ops).flat_map(step).collect();
                self.calls[at] = Call::Transact { steps, commit: true };
            }
            _ => self.calls.insert(at, generator.call(&model)),
        }
        self.calls.truncate(MOST_CALLS);
    }
}

#[test]
fn mutated_programs_agree_with_the_model() {
    const PROGRAMS: u64 = 400;
    let mut all = HashSet::new();
    let seeds = for_each_seed(16, |seed| {
        // Each key differs in one bit from an earlier one.
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut keys = vec![rng.u32(..)];
        (0..rng.usize(1..6)).for_each(|at| keys.push(keys[rng.usize(..=at)] ^ 1 << rng.u32(..32)));
        let mut generator = Generator::with_keys(seed, &keys);

        let config = generator.config(2).with_max_ops(rng.usize(2..12));
        let calls = generator.scenario(config, 1, 8).threads.remove(0);
        let (mut corpus, mut known) = (vec![Program { config, calls }], HashSet::new());
        for _ in 0..PROGRAMS {
            let mut program = corpus[rng.usize(corpus.len() / 2..corpus.len())].clone();
            for _ in 0..rng.usize(1..8) {
                program.mutate(&corpus[rng.usize(..corpus.len())], &mut generator);
            }
            let Some(features) = program.try_run() else { panic!("{:?}", program.shrink()) };
            let before = known.len();
            known.extend(features);
            corpus.extend((known.len() > before).then_some(program));
        }
        all.extend(known);
    });
    println!("{} programs, {} kinds of outcome", seeds * PROGRAMS, all.len());
}
