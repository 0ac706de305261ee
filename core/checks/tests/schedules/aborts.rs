//! An abort names the first op that fails at one instant.

use txgraph::Op::*;
use txgraph::{Config, Reason};
use txgraph_checks::ENDPOINTS;

use crate::actor::{at_two_steps, explained};
use crate::stage::Stage;

const FROM: u32 = 1;
const TO: u32 = 2;
const TASK: u32 = 3;

/// A loser that looks for the old edge before the winner's commit, and for the new one after it, has
/// seen both. No state had both, so it must not report the second.
#[test]
fn the_loser_of_a_move_is_told_that_the_edge_has_gone() {
    let setup = [InsertVertex(FROM), InsertVertex(TO), InsertVertex(TASK), InsertEdge(FROM, TASK)];
    let ops = [DeleteEdge(FROM, TASK), InsertEdge(TO, TASK)];
    let mut runs = 0;
    for (endpoints, history) in ENDPOINTS.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
        let config = Config::new(4, 8, 2).with_max_ops(2).with_endpoints(endpoints);
        let config = config.with_history(history);
        let run = |stops: [u64; 2]| {
            let mut stage = Stage::new(config, &setup);
            let outcomes =
                [0, 1].map(|at| stage.actors[at].begin(move |handle| handle.execute(&ops)));
            let finished = [0, 1].map(|at| stage.actors[at].advance(stops[at]));
            stage.actors.iter_mut().for_each(|actor| actor.finish());
            let aborts = outcomes.into_iter().filter_map(|outcome| outcome.get().err());
            let aborts = Vec::from_iter(aborts.map(|abort| (abort.index(), abort.reason())));
            assert_eq!(aborts, [(0, Reason::EdgeMissing)], "the abort is not exact");
            let contents = stage.graph.audit();
            assert!(contents[&FROM].1.is_empty() && contents[&TO].1.contains_key(&TASK));
            finished
        };
        runs += explained(|| format!("{config:?}"), || at_two_steps(1, run));
    }
    println!("racing moves: {runs} schedules");
}
