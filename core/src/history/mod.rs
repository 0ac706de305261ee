//! Multi-version snapshots (MVCC), for reads that writers would otherwise starve.
//!
//! A write replaces a whole node, so the replaced node is an old version of it. While anyone reads a
//! snapshot, each new node is [stamped](stamp) with the [clock], and points back to the node that
//! it replaces, which is [kept]. A search then steps back along that chain until it finds a node
//! that is older than its snapshot. At other times writers do nothing for history.

pub(crate) mod clock;
pub(crate) mod kept;
pub(crate) mod readers;
mod stamp;

use crate::memory::archive::{Archive, Disposal, Snapshot, Time};
use crate::memory::layout::SlotKind;
use crate::memory::node::{Header, Link, Position};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory};
use stamp::Stamp;

/// The [`Archive`] of every graph that has one. Its state is in the graph's memory.
pub(crate) struct VersionChains;

impl Archive for VersionChains {
    fn stamp(&self, memory: Memory<'_>, slot: Addr, now: Time) {
        Stamp::of(memory, slot).start(now);
    }

    fn chain(
        &self,
        memory: Memory<'_>,
        owner: Header,
        old: &Position,
        new: Link,
        may_skip: bool,
    ) -> Disposal {
        let new = Stamp::of(memory, new.node());
        if old.is_root() && owner.is_like(Header::DETACHED_OWNER) {
            // Snapshots reach the list's first root through its old owner, whose new root points
            // back to it. A second pointer would dangle when the node is spliced out.
            new.mark_as_last();
            return Disposal::KeepInChain;
        }
        if may_skip && old.target().node() != 0 {
            let old = Stamp::of(memory, old.target().node());
            // A reader that starts after this moves the gate, which fails the try.
            if old.first_instant() > clock::latest_instant(memory) {
                new.set_previous(old.previous());
                return Disposal::Free;
            }
        }
        new.set_previous(old.target());
        Disposal::KeepInChain
    }

    fn pin(&self, memory: Memory<'_>, parent: Addr, child: Addr) {
        Stamp::of(memory, child).extend_back_to(Stamp::of(memory, parent).born());
    }

    fn keep(&self, slots: &mut Slots<'_>, slot: Addr, disposal: Disposal) {
        let stamp = Stamp::of(slots.memory(), slot);
        stamp.set_last_instant(clock::latest_instant(slots.memory()));
        if disposal == Disposal::KeepAsLast {
            stamp.mark_as_last();
        }
        kept::keep(slots, slot);
    }

    fn make_room(&self, slots: &mut Slots<'_>, kind: SlotKind) {
        // Writers never wait for a reader, or fail because of one.
        if !kept::collect(slots) && kept::has_any(slots.memory(), kind) {
            readers::cancel_oldest(slots.memory());
        }
    }

    fn rewind(
        &self,
        memory: Memory<'_>,
        snapshot: &Snapshot,
        (mut link, mut header): (Link, Header),
    ) -> Option<(Link, Header)> {
        loop {
            let is_intact =
                || memory.word(link.node()).load() == header.0 && readers::stands(memory, snapshot);
            let stamp = (link.node() != 0).then(|| Stamp::of(memory, link.node()));
            let Some(too_new) = stamp.filter(|stamp| stamp.born() >= snapshot.instant.get()) else {
                return is_intact().then_some((link, header));
            };
            let previous = too_new.previous();
            let previous_header = Header(memory.word(previous.node()).load());
            // A version that no snapshot has can be spliced out and freed under us. If it is still
            // in the chain, the header that we have read is of the right life.
            if too_new.previous() != previous || !is_intact() {
                return None;
            }
            link = previous;
            header = previous_header;
        }
    }

    fn prefetch_stamps(&self, memory: Memory<'_>, lines: &[Addr]) {
        lines.iter().for_each(|&line| Stamp::prefetch(memory, line));
    }
}
