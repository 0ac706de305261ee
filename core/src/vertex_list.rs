//! The vertex list, and the lists that hang from each vertex.
//!
//! The capacity is fixed, so a fixed array of *buckets* never has to grow. Each is an MDList from a
//! vertex's key to its slot, so keys that collide cost a logarithm.
//!
//! | Word of a vertex's slot | Holds |
//! |---|---|
//! | 0 | its header |
//! | 1 | the root of its value |
//! | 2, 3 | the root and the change counter of its outgoing edges |
//! | 4, 5 | the same for its incoming edges, if the graph is directed |
//! | 6 | its key, if the endpoints are checked |

use crate::Endpoints;
use crate::mdlist::{self, Found, MdList, Miss};
use crate::memory::archive::Snapshot;
use crate::memory::layout::{Layout, SlotKind};
use crate::memory::node::{Header, Link};
use crate::memory::sizing::BUCKET;
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory, Observed};

const KEY: u32 = 6;

/// One of a vertex's lists. Its number is the word of its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListKind {
    /// The vertex's value, under key 0. It has no change counter, so it is never emptied.
    Value = 1,
    /// Its outgoing edges, by target.
    Out = 2,
    /// Its incoming edges, by source.
    In = 4,
}

impl ListKind {
    /// All the lists that a vertex has.
    #[inline]
    pub(crate) fn all(endpoints: Endpoints) -> &'static [Self] {
        let all = &[Self::Value, Self::Out, Self::In];
        if endpoints == Endpoints::Directed { all } else { &all[..2] }
    }

    /// The lists in which a vertex has edges.
    #[inline]
    pub(crate) fn of_edges(endpoints: Endpoints) -> &'static [Self] {
        &Self::all(endpoints)[1..]
    }

    /// The list of a vertex's incoming edges, if it has one.
    pub(crate) fn incoming(endpoints: Endpoints) -> Option<Self> {
        match endpoints {
            Endpoints::Unchecked => None,
            Endpoints::Directed => Some(Self::In),
            Endpoints::Undirected => Some(Self::Out),
        }
    }
}

/// Multiplicative hashing: the high bits are the well-mixed ones.
///
/// Keys `s` apart spread evenly if the continued fraction of `s` times the multiplier, over 2^32, has
/// small terms. Ids count up, and its early terms are then 1 or 2. Addresses step by a power of two,
/// and up to 2^14 they are at most 13.
#[inline]
pub(crate) const fn spread(key: u32) -> u32 {
    key.wrapping_mul(0xB949_CC97)
}

/// The root of the bucket in which a key belongs.
#[inline(always)]
pub(crate) fn bucket_of(layout: &Layout, key: u32) -> Addr {
    let index = (u64::from(spread(key)) * u64::from(layout.bucket_count())) >> u32::BITS;
    layout.buckets().start + index as u32 * BUCKET
}

/// The roots of all buckets.
pub(crate) fn buckets(layout: &Layout) -> core::iter::StepBy<core::ops::Range<Addr>> {
    layout.buckets().step_by(BUCKET as usize)
}

/// The roots of the buckets that follow the one with this root.
pub(crate) fn buckets_after(
    layout: &Layout,
    root: Addr,
) -> core::iter::StepBy<core::ops::Range<Addr>> {
    (root + BUCKET..layout.buckets().end).step_by(BUCKET as usize)
}

#[inline]
pub(crate) fn bucket(root: Addr) -> MdList {
    MdList { root, owner: Observed::NOTHING, is_index: true }
}

/// The sum of all buckets' counters. They only grow, so it changes whenever a vertex comes or goes.
pub(crate) fn changes(memory: Memory<'_>) -> u32 {
    let counters = buckets(memory.layout()).map(|root| memory.word(bucket(root).counter()).load());
    counters.fold(0, u32::wrapping_add)
}

/// Likewise before a scan of all vertices. See [`watch`](crate::memory::counter::ChangeCounter::watch).
pub(crate) fn watch_changes(memory: Memory<'_>) -> u32 {
    let counters =
        buckets(memory.layout()).map(|root| memory.counter(bucket(root).counter()).watch());
    counters.fold(0, u32::wrapping_add)
}

/// Returns the vertex with this key, or [`Vertex::NONE`], and where that is in its bucket.
#[inline(always)]
pub(crate) fn find(
    memory: Memory<'_>,
    snapshot: Option<&Snapshot>,
    key: u32,
) -> Result<(Vertex, Found), Miss> {
    let bucket = bucket(bucket_of(memory.layout(), key));
    // A deletion bumps the run before the vertex. So if the run is unchanged after we have read the
    // vertex's header, any deletion bumps that header later.
    let read_header = |slot| memory.observe(slot);
    let (found, mut header) = mdlist::find_and(memory, &bucket, snapshot, key, read_header)?;
    if snapshot.is_some() && found.position.is_old() {
        // The vertex may have been deleted since the snapshot, and its header would not show that.
        header.word = Header::NEVER.0;
    }
    Ok((Vertex(header), found))
}

/// One incarnation of a vertex: its slot, and the header that this had. Deleting the vertex or
/// clearing one of its lists bumps that header (invariant 7).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vertex(pub(crate) Observed);

impl Vertex {
    /// A vertex that is missing, or that has no slot yet.
    pub(crate) const NONE: Self = Self(Observed::NOTHING);

    /// Makes a vertex with empty lists. `like` is [`Header::OWNER`] or [`Header::DETACHED_OWNER`].
    pub(crate) fn create(slots: &mut Slots<'_>, key: u32, like: Header) -> Self {
        let memory = slots.memory();
        let slot = slots.allocate(SlotKind::Vertex);
        let vertex = Self(Observed { addr: slot, word: memory.word(slot).staged() });
        // No hazard pointer protects a vertex, so a writer of its last life may still try to claim a
        // root. Each gets a word that it has never held (invariant 2).
        memory.word(vertex.list(ListKind::Value).root).store(Link::empty_after(vertex.0.word).0);
        for &kind in ListKind::of_edges(memory.layout().endpoints()) {
            let list = vertex.list(kind);
            // Such a writer may also bump the counter now, and a plain store would lose that bump
            // (invariant 14).
            let count = memory.counter(list.counter()).bump();
            memory.word(list.root).store(Link::empty_after(count).0);
        }
        if memory.layout().endpoints().are_checked() {
            memory.word(slot + KEY).store(key);
        }
        slots.seal(slot, like);
        vertex
    }

    #[inline]
    pub(crate) fn slot(self) -> Addr {
        self.0.addr
    }

    #[inline]
    pub(crate) fn is_stored(self) -> bool {
        self.slot() != 0
    }

    #[inline]
    pub(crate) fn list(self, kind: ListKind) -> MdList {
        self.list_at(kind as u32)
    }

    /// The list whose [`ListKind`] has this number.
    #[inline]
    pub(crate) fn list_at(self, kind: u32) -> MdList {
        MdList { root: self.slot() + kind, owner: self.0, is_index: false }
    }

    /// Whether all its roots are empty and unclaimed.
    #[inline]
    pub(crate) fn is_bare(self, memory: Memory<'_>) -> bool {
        let mut kinds = ListKind::all(memory.layout().endpoints()).iter();
        kinds.all(|&kind| Link(memory.word(self.list(kind).root).load()).is_empty())
    }

    /// Only with checked endpoints, and only good if the header is unchanged afterwards.
    pub(crate) fn key(self, memory: Memory<'_>) -> u32 {
        memory.word(self.slot() + KEY).load()
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::collections::BTreeMap;

    use super::*;
    use crate::Config;

    #[test]
    fn evenly_spaced_keys_leave_each_bucket_in_one_line() {
        for (vertices, shift) in [10, 64, 1000, 20_000]
            .into_iter()
            .flat_map(|vertices| (0..=14).map(move |shift| (vertices, shift)))
        {
            let layout = Layout::new(Config::new(vertices as usize, 0, 1)).unwrap();
            let mut loads = BTreeMap::<_, u32>::new();
            for key in (0..vertices).map(|index: u32| 0x2000_0000 + (index << shift)) {
                *loads.entry(bucket_of(&layout, key)).or_default() += 1;
            }
            assert!(loads.values().all(|&load| load <= 7), "{vertices} keys, 2^{shift} apart");
        }
    }
}
