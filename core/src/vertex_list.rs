//! The vertex list, and the lists that hang from each vertex.
//!
//! The capacity is fixed, so a fixed array of buckets never has to grow. Each is an MDList from a
//! vertex's key to its slot, so keys that collide cost a logarithm.

use crate::Endpoints;
use crate::mdlist::MdList;
use crate::memory::layout::{BUCKET, Layout, SlotKind};
use crate::memory::node::{Header, Kind, Link};
use crate::memory::slots::Slots;
use crate::memory::{Addr, Memory, Seen};

/// In a vertex's slot, with checked endpoints: after the header and the lists.
const KEY: u32 = 6;

/// Which list an entry is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// The vertex list itself.
    Vertex,
    /// A vertex's value, under key 0. It has no change counter, so it is never emptied.
    Value,
    /// A vertex's outgoing edges, by target.
    Out,
    /// A vertex's incoming edges, by source. Only with checked endpoints.
    In,
}

impl Part {
    #[inline(always)]
    pub(crate) const fn from_bits(bits: u32) -> Self {
        match bits & 3 {
            0 => Self::Vertex,
            1 => Self::Value,
            2 => Self::Out,
            _ => Self::In,
        }
    }

    /// The lists in which a vertex has edges.
    #[inline(always)]
    pub(crate) fn of_edges(endpoints: Endpoints) -> &'static [Self] {
        if endpoints == Endpoints::Directed { &[Self::Out, Self::In] } else { &[Self::Out] }
    }

    /// The list of a vertex's incoming edges, if it has one.
    #[inline(always)]
    pub(crate) fn incoming(endpoints: Endpoints) -> Option<Self> {
        match endpoints {
            Endpoints::Unchecked => None,
            Endpoints::Directed => Some(Self::In),
            Endpoints::Undirected => Some(Self::Out),
        }
    }

    /// For the half under `key` in this list of `vertex`: the list of the other half, if any.
    #[inline(always)]
    pub(crate) fn mirror(self, endpoints: Endpoints, vertex: u32, key: u32) -> Option<Self> {
        match (endpoints, self) {
            (Endpoints::Directed, Self::Out) => Some(Self::In),
            (Endpoints::Directed, Self::In) => Some(Self::Out),
            (Endpoints::Undirected, Self::Out) if key != vertex => Some(Self::Out),
            _ => None,
        }
    }
}

/// Multiplicative hashing: the high bits are the well-mixed ones.
///
/// Keys `s` apart spread evenly if the continued fraction of `s` times the multiplier, over 2^32, has
/// small terms. Ids count up, and its early terms are then 1 or 2. Addresses step by a power of two,
/// and up to 2^14 they are at most 13.
#[inline(always)]
pub(crate) const fn spread(key: u32) -> u32 {
    key.wrapping_mul(0xB949_CC97)
}

#[inline(always)]
pub(crate) fn bucket_of(layout: &Layout, key: u32) -> MdList {
    bucket(layout, ((u64::from(spread(key)) * u64::from(layout.bucket_count)) >> u32::BITS) as u32)
}

#[inline(always)]
pub(crate) fn bucket(layout: &Layout, index: u32) -> MdList {
    MdList { root: layout.buckets + index * BUCKET, owner: Seen::NOTHING }
}

/// The present vertex, or [`Vertex::NONE`], and with `EDGES`, the root of its outgoing edges at that
/// instant. Gives up unless its bucket is one line, with nothing in the way.
#[inline(always)]
pub(crate) fn glance<const EDGES: bool>(memory: Memory<'_>, key: u32) -> Option<(Vertex, Link)> {
    // A deletion moves the run's version before the vertex's.
    bucket_of(memory.layout, key).glance(memory, key, |addr| {
        let [header, _, edges] = memory.try_array(addr)?;
        Some((
            Vertex(Seen { addr, word: header.load() }),
            Link(if EDGES { edges.load() } else { 0 }),
        ))
    })
}

/// Counters only grow, so this sum is unchanged only if no vertex has come or gone.
pub(crate) fn changes(memory: Memory<'_>) -> u32 {
    let counters = (0..memory.layout.bucket_count).map(|at| bucket(memory.layout, at).counter());
    counters.fold(0, |sum, counter| memory.word(counter).load().wrapping_add(sum))
}

/// A vertex's slot, with the header that vouches for its lists. Ending them moves that header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vertex(pub(crate) Seen);

impl Vertex {
    /// A vertex that is missing, or that has no slot yet.
    pub(crate) const NONE: Self = Self(Seen::NOTHING);

    /// Makes a vertex with empty lists. Its links hold words that they have never held.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn create(slots: &mut Slots<'_>, key: u32) -> Self {
        let (memory, addr) = (slots.memory, slots.allocate(SlotKind::Vertex));
        let vertex = Self(Seen { addr, word: memory.word(addr).staged() });
        memory.word(vertex.list(Part::Value).root).store(Link::empty_after(vertex.0.word).0);
        for &part in Part::of_edges(memory.layout.endpoints()) {
            let [root, counter] = memory.array(vertex.list(part).root);
            let empty = Link::empty_after(counter.load());
            counter.store(empty.0);
            root.store(empty.0);
        }
        if memory.layout.endpoints().are_checked() {
            memory.word(addr + KEY).store(key);
        }
        slots.seal(addr, Header::new(Kind::Keys, 1));
        vertex
    }

    #[inline(always)]
    pub(crate) fn is_stored(self) -> bool {
        self.0.addr != 0
    }

    #[inline(always)]
    pub(crate) fn list(self, part: Part) -> MdList {
        // A glance gets here with an address from a run that it has not checked yet.
        MdList { root: self.0.addr.wrapping_add(1 << part as u32 >> 1), owner: self.0 }
    }

    /// Whether all the links of the vertex in this slot are empty and unclaimed.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn is_bare(memory: Memory<'_>, slot: Addr) -> bool {
        let [_, value, outgoing] = memory.array(slot);
        let is_directed = memory.layout.endpoints() == Endpoints::Directed;
        let incoming =
            || memory.word(Self(Seen { addr: slot, word: 0 }).list(Part::In).root).load();
        Link(value.load() | outgoing.load() | if is_directed { incoming() } else { 0 }).is_empty()
    }

    /// The links that it holds.
    pub(crate) fn roots(self, layout: &Layout) -> impl Iterator<Item = Addr> + use<> {
        let lists = 1 + Part::of_edges(layout.endpoints()).len() as u32;
        (0..lists).map(move |list| self.0.addr + (1 << list))
    }

    /// Only with checked endpoints, and only good if the header holds afterwards.
    pub(crate) fn key(self, memory: Memory<'_>) -> u32 {
        memory.word(self.0.addr + KEY).load()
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
                *loads.entry(bucket_of(&layout, key).root).or_default() += 1;
            }
            assert!(loads.values().all(|&load| load <= 7), "{vertices} keys, 2^{shift} apart");
        }
    }
}
