//! Old versions of nodes, for readers of the past. `docs/design.md` has the protocol.

use core::num::NonZeroU64;

use txgraph_pool::Pool;
use txgraph_pool::sync::{Word, after_update};

use super::gate::Gate;
use super::layout::{BLOCK_READER, ERA, GATE, KEPT, LATEST_INSTANT, LINE, STAMP, SlotKind};
use super::node::Link;
use super::{Addr, Memory};

/// The gate's generation, widened so that it never wraps.
pub(crate) type Time = u64;

/// An era is half of a generation's range, so that a late update of it misleads nobody.
const ERA_BITS: u32 = Gate::GENERATION_BITS - 1;

/// In a stamp's last word, beneath the latest instant at which the slot was in the graph.
const PINNED: u32 = 1;

/// A reader's place in time. It sees the nodes that were stamped before this.
#[derive(Clone, Copy)]
pub(crate) struct Instant {
    time: NonZeroU64,
    flag: Addr,
}

#[derive(Clone, Copy)]
pub(crate) struct History<'g>(pub(crate) Memory<'g>);

impl<'g> History<'g> {
    /// The time of `gate`, unless the gate has moved since.
    pub(crate) fn time_of(self, gate: Gate) -> Option<Time> {
        let era = self.0.word(ERA).load();
        let start = Time::from(era) << ERA_BITS;
        let since = gate.generation().wrapping_sub(start as u32) % (1 << Gate::GENERATION_BITS);
        (self.0.word(GATE).load() == gate.0).then(|| {
            if since >> ERA_BITS != 0 {
                self.0.word(ERA).compare_and_swap(era, era.wrapping_add(1));
            }
            start + Time::from(since)
        })
    }

    /// Raises a handle's flag and advances the gate, unless that has moved from `gate`.
    /// `latest` is from before `gate` was read, which keeps that word from going back.
    pub(crate) fn enter(self, block: Addr, latest: u32, gate: Gate) -> Option<Instant> {
        let time = NonZeroU64::MIN.saturating_add(self.time_of(gate)?);
        let [flag, low, high] = self.0.array(block + BLOCK_READER);
        low.store(time.get() as u32);
        high.store((time.get() >> 32) as u32);
        // Odd while it is up, and new each time, so that lowering it hits only one reading.
        flag.swap((flag.load() | 1).wrapping_add(2));
        let entered = self.0.word(LATEST_INSTANT).compare_and_swap(latest, time.get() as u32)
            && self.0.word(GATE).compare_and_swap(gate.0, gate.next().with_reading(true).0);
        after_update();
        if !entered {
            flag.fetch_and(!1);
        }
        entered.then_some(Instant { time, flag: block + BLOCK_READER })
    }

    /// Its low word.
    pub(crate) fn latest_instant(self) -> u32 {
        self.0.word(LATEST_INSTANT).load()
    }

    pub(crate) fn lower_flag(self, instant: Instant) {
        self.0.word(instant.flag).fetch_and(!1);
        after_update();
    }

    /// Lets writers stop stamping, if nobody has been reading since `gate`.
    pub(crate) fn end_if_unread(self, gate: Gate) {
        if gate.is_reading() && self.time_of(gate).is_some() && self.oldest_reader().is_none() {
            self.0.word(GATE).compare_and_swap(gate.0, gate.next().with_reading(false).0);
        }
    }

    /// Whether all that the reader has read so far was still kept.
    #[inline]
    pub(crate) fn stands(self, instant: Instant) -> bool {
        self.0.word(instant.flag).load() & 1 != 0
    }

    /// What the node's link held before it, if the node is too new for the reader.
    #[inline]
    pub(crate) fn step_back(self, node: Addr, instant: Instant) -> Option<Link> {
        (node != 0 && self.born(node) >= instant.time.get())
            .then(|| Link(self.stamp_of(node)[2].load()))
    }

    /// For a line, or else for nothing in particular.
    #[inline(always)]
    pub(crate) fn prefetch_stamp(self, node: Addr) {
        let region = self.0.layout.region(SlotKind::Line);
        let stamps = region.history + Pool::words(region.slots) as u32;
        self.0.prefetch(stamps.wrapping_add(node.wrapping_sub(region.start) / LINE * STAMP));
    }

    pub(crate) fn stamp(self, slot: Addr, now: Time) {
        let [low, high, _, kept] = self.stamp_of(slot);
        low.store(now as u32);
        high.store((now >> 32) as u32);
        kept.store(0);
    }

    /// Notes that a new node is to replace `before`, or what that replaced if no reader sees it.
    pub(crate) fn chain(self, node: Addr, before: Link) {
        let skipped = before.node() != 0 && self.is_unseen(before.node(), self.latest());
        let earlier = if skipped { self.stamp_of(before.node())[2].load() } else { before.0 };
        self.stamp_of(node)[2].store(earlier);
    }

    /// Has `node` kept, when its turn comes, if readers can still reach it through `holder`.
    #[inline]
    pub(crate) fn pin(self, holder: Addr, node: Addr) {
        if node != 0 && self.may_be_read() && !self.is_unseen(holder, self.latest()) {
            self.stamp_of(node)[3].fetch_or(PINNED);
        }
    }

    /// Keeps a slot that has left the graph if a reader may need it, and says whether it did. Only
    /// while the past [may be read](History::may_be_read).
    pub(crate) fn keep(self, slot: Addr) -> bool {
        let latest = self.latest();
        let kept = &self.stamp_of(slot)[3];
        if self.is_unseen(slot, latest) && kept.load() & PINNED == 0 {
            return false;
        }
        kept.store((latest as u32) << 1);
        let (kind, index) = self.0.layout.locate(slot);
        if self.kept(kind)[index as usize / 32].fetch_or(1 << (index % 32)) == 0 {
            self.0.word(KEPT).fetch_add(1);
        }
        true
    }

    /// Whether enough is kept to pay for a pass over the bitmaps. The caller then makes one.
    pub(crate) fn is_due_for_collection(self) -> bool {
        let words = self.kept(SlotKind::Line).len() as u32;
        self.0.word(KEPT).load() > words / 256 && self.0.word(KEPT).swap(0) != 0
    }

    /// Hands over the kept slots that no reader needs, and says whether there were any.
    pub(crate) fn collect(self, kind: SlotKind, free: &mut dyn FnMut(Addr)) -> bool {
        let mut any = false;
        for (at, word) in (0..).zip(self.kept(kind)) {
            let mut bits = word.load();
            while bits != 0 {
                let slot = self.0.layout.slot(kind, 32 * at + bits.trailing_zeros());
                let bit = bits & bits.wrapping_neg();
                bits ^= bit;
                // Taken first, so that it cannot be freed and kept again while we judge it.
                if word.fetch_and(!bit) & bit == 0 {
                    continue;
                }
                if self.is_needed(slot) {
                    word.fetch_or(bit);
                } else {
                    free(slot);
                    any = true;
                }
            }
        }
        any
    }

    /// Whoever needs a kept slot raised a flag before it was kept.
    fn is_needed(self, slot: Addr) -> bool {
        self.oldest_reader().is_some_and(|(oldest, ..)| {
            let kept = self.stamp_of(slot)[3].load() >> 1;
            latest_with(kept, 31, self.latest()) >= oldest
        })
    }

    /// For a writer that has found no slot of this kind, free or needless.
    pub(crate) fn cancel_oldest_reader(self, kind: SlotKind) {
        if self.kept(kind).iter().any(|word| word.load() != 0)
            && let Some((_, flag, raised)) = self.oldest_reader()
        {
            flag.compare_and_swap(raised, raised & !1);
            after_update();
        }
    }

    pub(crate) fn for_each_kept(self, visit: &mut dyn FnMut(Addr)) {
        for kind in SlotKind::ALL.into_iter().filter(|_| self.0.layout.has_history()) {
            for (at, bits) in (0..).zip(self.kept(kind).iter().map(Word::load)) {
                let set = (0..32).filter(|bit| bits >> bit & 1 != 0);
                set.for_each(|bit| visit(self.0.layout.slot(kind, 32 * at + bit)));
            }
        }
    }

    /// Its instant, its flag and that flag's value.
    fn oldest_reader(self) -> Option<(Time, &'g Word, u32)> {
        let reader = |block| {
            let [flag, low, high] = self.0.array(block + BLOCK_READER);
            let raised = Some(flag.load()).filter(|raised| raised & 1 != 0)?;
            Some((join(low, high), flag, raised))
        };
        self.0.layout.blocks().filter_map(reader).min_by_key(|reader| reader.0)
    }

    /// Whether someone may be reading the past.
    #[inline(always)]
    pub(crate) fn may_be_read(self) -> bool {
        self.0.layout.has_history() && {
            let gate = self.0.word(GATE).load();
            // A claim hides the flag, and need not be settled for a cautious answer.
            Link(gate).is_mark() | Gate(gate).is_reading()
        }
    }

    /// No earlier than the instant of any reader that has entered.
    #[inline(never)]
    fn latest(self) -> Time {
        // The era is at most one behind the clock, and no instant is beyond the clock by two.
        let low = self.latest_instant();
        let bound = (Time::from(self.0.word(ERA).load()) + 3) << ERA_BITS;
        latest_with(low, 32, bound)
    }

    /// Whether a slot is newer than every reader, given the latest instant.
    fn is_unseen(self, slot: Addr, latest: Time) -> bool {
        self.born(slot) >= latest
    }

    #[inline(always)]
    fn born(self, slot: Addr) -> Time {
        let [low, high, ..] = self.stamp_of(slot);
        join(low, high)
    }

    fn kept(self, kind: SlotKind) -> &'g [Word] {
        let region = self.0.layout.region(kind);
        self.0.words(region.history, Pool::words(region.slots))
    }

    /// When the slot was stamped, what its link held before, and when it was kept.
    #[inline(always)]
    fn stamp_of(self, slot: Addr) -> &'g [Word; STAMP as usize] {
        self.0.array(self.stamp_addr(slot))
    }

    #[inline(always)]
    fn stamp_addr(self, slot: Addr) -> Addr {
        let (kind, index) = self.0.layout.locate(slot);
        let region = self.0.layout.region(kind);
        region.history + Pool::words(region.slots) as u32 + STAMP * index
    }
}

#[inline(always)]
fn join(low: &Word, high: &Word) -> Time {
    Time::from(low.load()) | Time::from(high.load()) << 32
}

/// The latest time up to `bound` that ends in these bits.
fn latest_with(low: u32, bits: u32, bound: Time) -> Time {
    bound.saturating_sub(bound.wrapping_sub(low.into()) % (1 << bits))
}
