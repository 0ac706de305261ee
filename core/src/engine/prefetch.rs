//! Bringing what the next ops or scans will read into the cache. It never changes a result.

use heapless::Vec;

use super::place::{Place, Subject};
use crate::Op;
use crate::mdlist::prefetch::{self, PROBES, Probe};
use crate::memory::{Memory, Observed};
use crate::vertex_list::{ListKind, Vertex, bucket_of};

/// How many ops or vertices to prefetch for at a time.
pub(crate) const BATCH: usize = PROBES;

/// For the first [`BATCH`] of `ops`.
pub(crate) fn for_ops(memory: Memory<'_>, ops: &[Op]) {
    let endpoints = memory.layout().endpoints();
    let places = ops.iter().take(BATCH).map(place_of);
    for_places(memory, places.clone());
    if endpoints.are_checked() {
        let edges = places.filter(|place| place.subject == Subject::EDGE);
        for_places(memory, edges.filter_map(|edge| edge.mirror(endpoints)));
    }
}

/// For scans of one list of each of the first [`BATCH`] of `vertices`.
pub(crate) fn for_scans(memory: Memory<'_>, kind: ListKind, vertices: impl Iterator<Item = u32>) {
    for_places(memory, vertices.map(|v| Place::key_in(kind, v, 0)));
}

/// An op on a vertex alone passes for one on its value, which lies on the same way.
fn place_of(op: &Op) -> Place {
    match *op {
        Op::InsertEdge(v, w)
        | Op::InsertEdgeWith(v, w, _)
        | Op::DeleteEdge(v, w)
        | Op::SetEdge(v, w, _)
        | Op::FindEdge(v, w)
        | Op::NoEdge(v, w)
        | Op::EdgeIs(v, w, _) => Place::edge(v, w),
        Op::InsertVertex(v)
        | Op::InsertVertexWith(v, _)
        | Op::DeleteVertex(v)
        | Op::SetVertex(v, _)
        | Op::FindVertex(v)
        | Op::NoVertex(v)
        | Op::VertexIs(v, _)
        | Op::NoEdgesFrom(v)
        | Op::NoEdgesTo(v)
        | Op::DeleteEdgesFrom(v)
        | Op::DeleteEdgesTo(v) => Place::value(v),
    }
}

/// Each place is a key in some vertex's list.
#[inline]
fn for_places(memory: Memory<'_>, places: impl Iterator<Item = Place>) {
    if Memory::CAN_PREFETCH {
        walk_to(memory, &places.take(BATCH).collect::<Vec<_, BATCH>>());
    }
}

fn walk_to(memory: Memory<'_>, places: &[Place]) {
    let mut probes = [Probe::default(); BATCH];
    let probes = &mut probes[..places.len()];
    for (probe, place) in probes.iter_mut().zip(places) {
        *probe = Probe { at: bucket_of(memory.layout(), place.list), key: place.list };
    }
    prefetch::walk(memory, probes);
    for (probe, place) in probes.iter_mut().zip(places) {
        // Half of any number is far enough from overflow, and no slot's address is greater.
        let slot = probe.likely_value(memory).min(u32::MAX / 2);
        let vertex = Vertex(Observed { addr: slot, word: 0 });
        *probe = Probe { at: place.subject.list_of(vertex).root, key: place.key };
    }
    prefetch::walk(memory, probes);
}
