//! A reader of the past. A first write sends it there, and it reads on beside a second.

use txgraph::Op::*;

use crate::explore::give_way;
use crate::race::{Race, call};

#[test]
fn a_reader_of_the_past_sees_one_instant() {
    let set_both = |x| {
        call(move |graph| {
            let outcome = graph.execute(&[SetVertex(1, x), SetVertex(2, x)]);
            give_way();
            outcome
        })
    };
    Race::given(&[InsertVertexWith(1, 6), InsertVertexWith(2, 6)])
        .with_history()
        .thread([call(|graph| {
            graph.set_attempt_limit(std::num::NonZeroU32::new(2));
            graph.transact(&mut [], |tx| {
                let first = tx.vertex_value(1)?;
                give_way();
                assert_eq!(first, tx.vertex_value(2)?, "a state that did not exist");
                Ok(first)
            })
        })])
        .thread([set_both(7), set_both(8)])
        .check(1);
}
