//! Helping: whoever meets a mark decides that try and releases the link, and never waits.
//!
//! A helper does not search or allocate. It lets go of one descriptor before it takes up another,
//! so helping does not nest.

use txgraph_pool::sync::{before_recheck, pause};

use super::published::Published;
use super::tag::Tag;
use super::{Descriptor, Participant, Status, serial};
use crate::memory::Addr;
use crate::memory::node::Link;

/// How often to look at a mark again before helping, since its owner is probably running and nearly
/// done. To the checkers that would only add steps.
const PATIENCE: usize = if cfg!(any(txgraph_hooks, txgraph_loom)) { 0 } else { 32 };

/// Reads a list's root, after finishing any try that has claimed it.
pub(crate) fn settled_link(participant: &mut Participant<'_>, addr: Addr) -> Link {
    loop {
        let link = Link(participant.memory().word(addr).load());
        if !link.is_mark() {
            return link;
        }
        help(participant, addr);
    }
}

/// A descriptor's status, after deciding any try that may already have taken effect.
pub(crate) fn settled_status(participant: &mut Participant<'_>, descriptor: &Descriptor) -> Status {
    let status = descriptor.status();
    if !status.is_active() {
        return status;
    }
    while let Some(obstacle) = decide_for(participant, descriptor) {
        help(participant, obstacle);
    }
    participant.slots.unprotect();
    descriptor.status()
}

/// Removes the mark that the caller has met at `link`. The caller then reads the link again.
#[cold]
pub(crate) fn help(participant: &mut Participant<'_>, link: Addr) {
    for _ in core::iter::repeat_n((), PATIENCE) {
        if !Link(participant.memory().word(link).peek()).is_mark() {
            return;
        }
        pause();
    }
    let mut next = Some(link);
    while let Some(link) = next {
        next = help_once(participant, link);
    }
    participant.slots.unprotect();
}

/// Returns another link whose mark must be removed first, if there is one.
fn help_once(participant: &mut Participant<'_>, link: Addr) -> Option<Addr> {
    let memory = participant.memory();
    let word = memory.word(link);
    let mark = Link(word.load());
    let (tag, offset) = Tag::of(memory, mark)?;
    let pins = tag.pins(memory);
    let descriptor = || Descriptor::of(memory, memory.layout().block(pins.owner()));
    if let Some(obstacle) = decide_for(participant, descriptor()) {
        return Some(obstacle);
    }

    pins.pin();
    // The hazard pointer keeps the word a link (invariant 5). If the mark is still there, the pin
    // came in time, so the mark cannot go and come back (invariant 6). If the CAS finds it too, the
    // owner has not begun another try, and the outcome is this claim's.
    let parent = memory.layout().directory_of(link);
    if (parent == 0 || participant.slots.protect_directory(parent))
        && word.load() == mark.0
        && let Some(outcome) = outcome_of(participant, descriptor(), offset)
    {
        before_recheck();
        word.compare_and_swap(mark.0, outcome.0);
        participant.slots.assert_not_freed(parent);
    }
    pins.unpin();
    None
}

/// Decides another handle's present try, or returns a link whose mark is in the way of that.
fn decide_for(participant: &mut Participant<'_>, descriptor: &Descriptor) -> Option<Addr> {
    let status = descriptor.status();
    if !status.is_active() {
        return None;
    }
    let (tag, request) = descriptor.read(participant.memory(), status)?;
    let their_try = Published::new(participant.memory(), descriptor, status, tag, &request);
    if request.gate.is_serial() {
        return serial::help(participant, &their_try);
    }
    participant.count_help();
    // Only the owner places an optimistic try's marks, so none can land after the decision.
    let is_valid = !request.needs_owner
        && their_try.has_all_links()
        && their_try.bump_versions() == their_try.end()
        && their_try.validate(None);
    their_try.decide(is_valid);
    None
}

/// What a claim of the descriptor's decided try leaves in its link, unless the owner has moved on.
fn outcome_of(participant: &Participant<'_>, descriptor: &Descriptor, offset: u32) -> Option<Link> {
    let status = descriptor.status();
    let (_, request) = descriptor.read(participant.memory(), status)?;
    if status.is_active() {
        None
    } else if offset == Tag::GATE_OFFSET {
        Some(Link(serial::gate_after(&request).0))
    } else {
        request.claims.get(offset).map(|claim| claim.outcome(status.is_committed()))
    }
}
