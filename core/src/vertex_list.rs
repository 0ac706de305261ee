//! The vertex list, and the lists that hang from each vertex.
//!
//! The capacity is fixed, so a fixed array of buckets over sorted lists never has to grow. There is
//! one bucket for each vertex of capacity.

use crate::mdlist::MdList;
use crate::memory::layout::{HEAD, Layout, SlotKind};
use crate::memory::slots::Slots;
use crate::memory::state::{Seen, Tag};
use crate::memory::{Addr, Memory};

// A vertex slot's words, after its header.
const CELL: u32 = 1;
const HEADS: u32 = 2;
/// Only with checked endpoints.
const KEY: u32 = HEADS + 3 * HEAD;

/// Which list an entry is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// A vertex's value, under key 0. No entry means the value 0.
    Value,
    /// A vertex's outgoing edges, by target.
    Out,
    /// A vertex's incoming edges, by source. Only with checked endpoints.
    In,
    /// The vertex list itself.
    Vertex,
}

impl Part {
    pub(crate) const ALL: [Self; 4] = [Self::Value, Self::Out, Self::In, Self::Vertex];

    /// The lists that each vertex has. The value list comes first.
    #[inline]
    pub(crate) fn under_vertex(layout: &Layout) -> &'static [Self] {
        const UNDER: &[Part] = &[Part::Value, Part::Out, Part::In];
        if layout.endpoints().are_checked() { UNDER } else { &UNDER[..2] }
    }
}

#[inline]
pub(crate) fn bucket_of(layout: &Layout, key: u32) -> MdList {
    // Callers use strided ids and addresses, so every bit of the key must reach the high bits.
    let mixed = key.wrapping_mul(0x9E37_79B1);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B);
    bucket(layout, ((u64::from(mixed) * u64::from(layout.bucket_count)) >> u32::BITS) as u32)
}

#[inline]
pub(crate) fn bucket(layout: &Layout, index: u32) -> MdList {
    MdList::linear(layout.buckets + index * HEAD, Seen::NOTHING)
}

/// One life of a vertex, from its insertion to its deletion, named by its slot's header.
///
/// The edges belong to the incarnation, so deleting or replacing it removes them all in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Incarnation(pub(crate) Seen);

impl Incarnation {
    /// Stands for an incarnation that has no slot yet.
    pub(crate) const NONE: Self = Self(Seen::NOTHING);

    /// Makes an incarnation with empty lists, and returns its cell.
    pub(crate) fn create(slots: &mut Slots<'_>, key: u32, tag: Tag) -> Seen {
        let memory = slots.memory;
        let new = Self(slots.allocate(SlotKind::Vertex, Tag::Present));
        let cell = Seen::new(new.cell(), new.0.state().with(tag));
        memory.word(cell.addr).store(cell.word);
        for &part in Part::under_vertex(memory.layout) {
            new.list(part, memory.layout).open(memory);
        }
        if memory.layout.endpoints().are_checked() {
            memory.word(new.0.addr + KEY).store(key);
        }
        memory.word(new.0.addr).store(new.0.word);
        cell
    }

    /// From its cell, in any state that carries a generation.
    #[inline]
    pub(crate) fn of(cell: Seen) -> Self {
        Self(Seen::new(cell.addr - CELL, cell.state().with(Tag::Present)))
    }

    #[inline]
    pub(crate) fn cell(self) -> Addr {
        self.0.addr + CELL
    }

    #[inline]
    pub(crate) fn list(self, part: Part, layout: &Layout) -> MdList {
        let head = self.0.addr + HEADS + part as u32 * HEAD;
        if part == Part::Value {
            MdList::linear(head, self.0)
        } else {
            MdList::of_edges(head, self.0, layout)
        }
    }

    /// Only with checked endpoints, and only good if the header holds afterwards.
    pub(crate) fn key(self, memory: Memory<'_>) -> u32 {
        memory.word(self.0.addr + KEY).load()
    }
}

/// The slot that contains a cell.
#[inline]
pub(crate) fn slot_of(cell: Addr, layout: &Layout) -> Addr {
    if layout.kind_of(cell) == SlotKind::Vertex { cell - CELL } else { cell }
}
