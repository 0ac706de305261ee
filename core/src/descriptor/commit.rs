//! The owner's steps through one try. `docs/design.md` follows them under the same names.

use txgraph_pool::sync::after_update;

use super::published::Published;
use super::{OwnChanges, Participant, Request, serial};
use crate::memory::node::{Link, Position};
use crate::memory::slots::Slots;

/// Checks what the owner relies on beyond its claims, allowing for the try's own changes.
pub(crate) type Validate<'a> = &'a dyn Fn(&mut OwnChanges<'_>) -> bool;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Committed,
    /// No link has changed, but the claims before this offset have bumped their counters.
    RolledBack {
        bumped: u32,
    },
}

impl Outcome {
    /// An offset beyond all claims. It says that the guards and any extra counter were bumped too.
    pub(crate) const ALL_BUMPS: u32 = u32::MAX;
}

/// Changes all the links of `request` at one instant, or none of them.
#[inline(always)]
pub(crate) fn commit<'g>(
    participant: &mut Participant<'g>,
    request: &Request<'g>,
    validate: Validate<'_>,
) -> Outcome {
    let outcome = if request.gate.is_serial() {
        serial::commit(participant, request, validate)
    } else {
        commit_optimistically(participant, request, validate)
    };
    participant.end_try(request, outcome == Outcome::Committed);
    outcome
}

#[inline(always)]
fn commit_optimistically<'g>(
    participant: &mut Participant<'g>,
    request: &Request<'g>,
    validate: Validate<'_>,
) -> Outcome {
    let this_try = Published::publish(participant, request);
    let slots = &mut participant.slots;
    let (claimed, has_all_links) = claim_links(slots, &this_try);
    let mut bumped = if has_all_links { this_try.bump_versions() } else { 0 };
    if bumped == this_try.end() && this_try.bump_guards() {
        bumped = Outcome::ALL_BUMPS;
    }
    let is_valid = bumped == Outcome::ALL_BUMPS && this_try.validate(Some(validate));
    let is_committed = this_try.decide(is_valid);
    release_links(slots, &this_try, claimed, is_committed);
    if is_committed { Outcome::Committed } else { Outcome::RolledBack { bumped } }
}

/// Marks the links, until one has changed. Returns the offset before which claims may have placed
/// their marks, and whether all are good.
#[inline(always)]
fn claim_links(slots: &mut Slots<'_>, this_try: &Published<'_, '_>) -> (u32, bool) {
    for (offset, claim) in this_try.claims().iter() {
        if claim.swaps() {
            let position = claim.position();
            if !place_mark(slots, &position, this_try.mark(offset)) {
                return (offset, false);
            }
            // A split or join copies a directory's links, bumps its version, and checks them again.
            // So it sees our mark, or we see its bump.
            after_update();
            if !slots.memory().is_parent_unchanged(&position) {
                return (offset + this_try.claims().stride(), false);
            }
        }
    }
    (this_try.end(), true)
}

#[inline(always)]
fn place_mark(slots: &mut Slots<'_>, position: &Position, mark: Link) -> bool {
    let memory = slots.memory();
    let parent = position.parent();
    let node = position.node();
    slots.protect(parent.addr, node.addr);
    // Retiring a slot changes its header. So if both headers are as the search found them, the
    // hazard pointers came in time, and the shadow was copied from this very node. The word is then
    // still a link, and cannot name a later life of the node's slot (invariants 2 and 5).
    let is_placed = memory.is_parent_unchanged(position)
        && memory.is_unchanged(node)
        && memory.word(position.link.addr).compare_and_swap(position.link.word, mark.0);
    if is_placed {
        slots.assert_not_freed(parent.addr);
        slots.assert_not_freed(node.addr);
    }
    is_placed
}

/// Replaces the marks of the claims before the offset `claimed`, unless helpers have done so.
#[inline(always)]
pub(super) fn release_links(
    slots: &mut Slots<'_>,
    this_try: &Published<'_, '_>,
    claimed: u32,
    is_committed: bool,
) {
    let memory = slots.memory();
    // Backwards only to save a fence, since the last claim's parent is still protected.
    for (offset, claim) in this_try.claims().before(claimed).iter_backwards() {
        let parent = claim.parent().addr;
        // A helper may have released the link, and its directory may since have become a run with a
        // key that equals our mark. If it is no directory, our mark is no longer in the graph
        // (invariant 5).
        if claim.swaps() && (parent == 0 || slots.protect_directory(parent)) {
            let outcome = claim.outcome(is_committed);
            memory.word(claim.link()).compare_and_swap(this_try.mark(offset).0, outcome.0);
            slots.assert_not_freed(parent);
        }
    }
}
