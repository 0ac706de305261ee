//! A try in serial mode: it validates first, and then claims the gate, after which it cannot fail.
//!
//! All who meet such a try place its marks for it, so it needs no owner to finish.

use txgraph_pool::sync::after_update;

use super::commit::release_links;
use super::published::Published;
use super::tag::Tag;
use super::{Gate, Outcome, OwnChanges, Participant, Request, Validate};
use crate::memory::layout::shared::GATE;
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory};

#[cold]
#[inline(never)]
pub(super) fn commit<'g>(
    participant: &mut Participant<'g>,
    request: &Request<'g>,
    validate: Validate<'_>,
) -> Outcome {
    const FAILED: Outcome = Outcome::RolledBack { bumped: 0 };
    let memory = participant.memory();
    // An optimistic try that has missed the start of serial mode has bumped where we see it, even
    // if it was another handle that started the mode.
    after_update();
    if !(claims_are_current(memory, request) && validate(&mut OwnChanges::none(memory))) {
        return FAILED;
    }

    let this_try = Published::publish(participant, request);
    let gate_mark = this_try.mark(Tag::GATE_OFFSET);
    // If the gate has not moved, nothing has committed since before we validated (invariant 8).
    if !memory.shared::<GATE>().compare_and_swap(request.gate.0, gate_mark.0) {
        this_try.decide(false);
        return FAILED;
    }
    while let Some(obstacle) = carry_through(&mut participant.slots, &this_try) {
        super::help(participant, obstacle);
    }
    release_links(&mut participant.slots, &this_try, this_try.end(), true);
    memory.shared::<GATE>().compare_and_swap(gate_mark.0, gate_after(request).0);
    Outcome::Committed
}

/// What the gate is released to.
pub(super) fn gate_after(request: &Request<'_>) -> Gate {
    request.gate.next().with_serial(!request.ends_serial_mode)
}

/// Commits another handle's try if that holds the gate, or returns a link whose mark is in the way.
/// A try that does not hold the gate has claimed nothing, and is left alone.
pub(super) fn help(
    participant: &mut Participant<'_>,
    their_try: &Published<'_, '_>,
) -> Option<Addr> {
    if participant.memory().shared::<GATE>().load() != their_try.mark(Tag::GATE_OFFSET).0 {
        return None;
    }
    participant.count_help();
    carry_through(&mut participant.slots, their_try)
}

fn claims_are_current(memory: Memory<'_>, request: &Request<'_>) -> bool {
    request.claims.iter().all(|(_, claim)| {
        memory.is_unchanged(claim.guard()) && (!claim.swaps() || claim.is_current(memory))
    })
}

/// Takes the try that holds the gate to its commit, or returns a link whose mark is in the way. Such
/// a mark is an optimistic try's, which is doomed since the gate has moved.
fn carry_through(slots: &mut Slots<'_>, this_try: &Published<'_, '_>) -> Option<Addr> {
    for (offset, claim) in this_try.claims().iter() {
        if !claim.swaps() {
            continue;
        }
        let position = claim.position();
        slots.protect(position.parent().addr, position.node().addr);
        // This is why a helper cannot claim a link late. While the try is undecided, the directory
        // and the old node are in the graph, so the hazard pointers came in time. Once it commits,
        // the link names the new node, and cannot name the old one's slot again for as long as we
        // protect that (invariant 2). So however late our CAS comes, it fails. An empty link has no
        // node to protect, but it never returns: each is made from a counter that has moved since.
        if !this_try.is_undecided() {
            return None;
        }
        let link = slots.memory().word(position.link.addr);
        let mark = this_try.mark(offset);
        let is_placed = link.compare_and_swap(position.link.word, mark.0) || link.load() == mark.0;
        slots.assert_not_freed(position.parent().addr);
        slots.assert_not_freed(position.node().addr);
        if !is_placed {
            return Some(position.link.addr);
        }
    }
    // A reader sees a mark, or has read its version before the bump.
    after_update();
    if this_try.bump_versions() == this_try.end() && this_try.bump_guards() {
        // Whoever sees that it has committed also sees the bumps (invariant 3).
        after_update();
        this_try.decide(true);
    }
    None
}
