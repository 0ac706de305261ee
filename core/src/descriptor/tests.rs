//! Descriptors on their own, over links that belong to no list.

use super::{Claims, Outcome, Participant, Request, commit};
use crate::StaticGraph;
use crate::memory::Observed;
use crate::memory::node::{Link, ONE_CHANGE, Position};

/// Tries to change two empty links to `after`, and to bump the counter beside each.
fn swap(
    participant: &mut Participant<'_>,
    links: [Observed; 2],
    after: Link,
    is_valid: bool,
) -> Outcome {
    let claims = &Claims::spare_in(participant.memory(), participant.slots.block())[..2];
    for (claim, link) in claims.iter().zip(links) {
        claim.start(&Position { link, ..Position::NONE }, Observed::NOTHING);
        claim.swap_for(after);
        claim.bump_counter(link.addr + 1);
    }
    let claims = Claims::of(claims);
    let gate = participant.gate();
    let request =
        Request { claims, gate, needs_owner: true, ends_serial_mode: true, extra_counter: 0 };
    commit(participant, &request, &|_| is_valid)
}

#[test]
fn links_and_parity_change_together_or_not_at_all() {
    for is_serial in [false, true] {
        let graph = StaticGraph::<8, 8, 1>::new();
        let participant = &mut graph.handle().unwrap().worker.participant;
        let (memory, after) = (participant.memory(), Link::empty_after(100));
        let addrs = [0, 2].map(|offset| memory.layout().buckets().start + offset);
        let links = addrs.map(|addr| memory.observe(addr));
        let state = |participant: &Participant<'_>| {
            let words = addrs.map(|addr| memory.observe(addr).word);
            (words, participant.descriptor().status().parity())
        };
        if is_serial {
            participant.serial_gate();
        }

        let stale = [links[0], Observed { word: ONE_CHANGE, ..links[1] }];
        assert!(swap(participant, stale, after, true) == Outcome::RolledBack { bumped: 0 });
        assert!(swap(participant, links, after, false) != Outcome::Committed);
        assert_eq!(state(participant), ([0, 0], 0));

        let counter = memory.observe(addrs[1] + 1);
        assert!(swap(participant, links, after, true) == Outcome::Committed);
        assert_eq!(state(participant), ([after.0; 2], 1));
        assert!(!memory.is_unchanged(counter) && !participant.gate().is_serial());
    }
}
