//! Descriptors on their own, over links that belong to no list.

use super::{Agent, Claims, Figure, Outcome, Request, Role};
use crate::StaticGraph;
use crate::memory::layout::{BLOCK_SHAPE, CLAIM};
use crate::memory::node::{Hop, Link, ONE_CHANGE};
use crate::memory::{Addr, Seen};

/// Tries to change two empty links to `after`, and to count each.
fn swap(agent: &mut Agent<'_>, links: [Seen; 2], after: Link, is_valid: bool) -> Outcome {
    let claims = Claims { start: agent.slots.block + BLOCK_SHAPE, stride: CLAIM, len: 2 };
    for (index, link) in (0..).zip(links) {
        let claim = claims.get(agent.memory(), index);
        claim.start(Seen::NOTHING, link.addr + 1, 0);
        claim.aim(&Hop { link, ..Hop::NONE });
        claim.swap_for(after);
        claim.add(Role::Count);
    }
    let gate = agent.begin();
    let request =
        Request { claims, gate, owner_only: true, changes_keys: true, counts_a_deletion: false };
    agent.commit(request, [1, 0, 0, 1], &mut |_| is_valid)
}

#[test]
fn links_and_figures_change_together_or_not_at_all() {
    for through_gate in [false, true] {
        let graph = StaticGraph::<8, 8, 1>::new();
        let agent = &mut graph.handle().unwrap().agent;
        let (memory, after) = (agent.memory(), Link::empty_after(100));
        let addrs: [Addr; 2] = [0, 2].map(|offset| memory.layout.buckets + offset);
        let links = addrs.map(|addr| memory.see(addr));
        let state = |agent: &Agent<'_>| {
            (
                addrs.map(|addr| memory.see(addr).word),
                agent.descriptor().own(Figure::Vertices).load(),
            )
        };
        if through_gate {
            agent.watch_gate();
        }

        let stale = [links[0], Seen { word: ONE_CHANGE, ..links[1] }];
        assert!(swap(agent, stale, after, true) == Outcome::Failed);
        assert!(swap(agent, links, after, false) != Outcome::Committed);
        assert_eq!(state(agent), ([0, 0], 0));

        let counter = memory.see(addrs[1] + 1);
        assert!(swap(agent, links, after, true) == Outcome::Committed);
        assert_eq!(state(agent), ([after.0; 2], 1));
        assert!(!memory.holds(counter) && !agent.gate().is_watched());
    }
}
