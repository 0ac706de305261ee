//! One entry of the read log: a question, the answer that it got, and the evidence for that.

use super::lookup::Lookup;
use super::place::{Place, Subject};
use super::{Answer, Presence};
use crate::descriptor::OwnChanges;
use crate::memory::layout::Layout;
use crate::memory::node::Header;
use crate::memory::{Addr, Memory, Observed};
use crate::vertex_list::{ListKind, Vertex};

/// Words of which at least one changes before the answer can (invariants 3 and 7).
///
/// They also change for other reasons, such as a write to another key of the run. So a change only
/// means that the question must be asked again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Evidence {
    /// The slots of the vertices that the answer needs: an edge's source and its target, or zero.
    pub(super) vertices: [Addr; 2],
    /// The sum of their headers. Headers only grow, so it shows a change to either.
    pub(super) vertex_headers: u32,
    /// The version of the run that has the key or lacks it, or the counter of a scanned list.
    pub(super) version: Observed,
}

impl Evidence {
    #[inline]
    pub(super) fn new(source: Vertex, target: Vertex, version: Observed) -> Self {
        Self {
            vertices: [source.slot(), target.slot()],
            vertex_headers: source.0.word.wrapping_add(target.0.word),
            version,
        }
    }

    #[inline]
    pub(super) fn is_unchanged(&self, memory: Memory<'_>) -> bool {
        let [source, target] = self.vertices;
        memory.word(source).load().wrapping_add(memory.word(target).load()) == self.vertex_headers
            && memory.is_unchanged(self.version)
    }

    /// Whether it is unchanged but for what the transaction's own try has done.
    #[inline]
    pub(super) fn is_otherwise_unchanged(&self, own_changes: &mut OwnChanges<'_>) -> bool {
        if self.is_unchanged(own_changes.memory()) {
            return true;
        }
        let [source, target] = self.vertices;
        // Only the version may have changed, and then the claims need not be searched for the rest.
        let vertices_alone = Self { version: Observed::NOTHING, ..*self };
        (vertices_alone.is_unchanged(own_changes.memory())
            || own_changes.without(source).wrapping_add(own_changes.without(target))
                == self.vertex_headers)
            && own_changes.is_otherwise_unchanged(self.version)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Read {
    pub(super) subject: Subject,
    /// The key of the vertex that was asked about, or whose list was.
    pub(super) vertex: u32,
    /// An edge's target.
    pub(super) key: u32,
    /// That of a scan is not logged, so any change to the list is a conflict.
    pub(super) answer: Answer,
    pub(super) evidence: Evidence,
}

impl Read {
    /// What one lookup has shown.
    #[inline]
    pub(super) fn of(place: Place, lookup: &Lookup) -> Self {
        let subject = place.subject;
        if !lookup.vertex.is_stored() || subject == Subject::VERTEX || subject.is_whole_list() {
            return Self::of_vertex(place.vertex_key(), lookup);
        }
        let evidence = Evidence::new(lookup.vertex, Vertex::NONE, lookup.position.version());
        Self { subject, vertex: place.list, key: place.key, answer: lookup.answer, evidence }
    }

    /// What a lookup has shown about its vertex `v` alone.
    #[inline]
    pub(super) fn of_vertex(v: u32, lookup: &Lookup) -> Self {
        // A vertex's own header shows that it is there, whatever else happens in its bucket.
        let is_there = lookup.vertex.is_stored();
        let version = if is_there { Observed::NOTHING } else { lookup.position.version() };
        let evidence = Evidence::new(lookup.vertex, Vertex::NONE, version);
        let answer = Answer::without_value(Presence::of_vertex(is_there));
        Self { subject: Subject::VERTEX, vertex: v, key: 0, answer, evidence }
    }

    /// What the lookups of an edge's two halves have shown. `near` must have been made first.
    pub(super) fn of_halves(edge: Place, near: &Lookup, far: &Lookup) -> Self {
        if !near.vertex.is_stored() {
            return Self::of_vertex(edge.list, near);
        } else if !far.vertex.is_stored() {
            return Self::of_vertex(edge.key, far);
        }
        // One missing half shows that the edge is missing. If both are there, the far one can only
        // go with the near one, or with its own list, which bumps its vertex (invariant 10).
        let is_far_decisive = near.exists() && !far.exists();
        let decisive = if is_far_decisive { far } else { near };
        let is_old =
            |lookup: &Lookup| lookup.position.is_old() || lookup.vertex.0.word == Header::NEVER.0;
        let version =
            if is_old(near) || is_old(far) { Observed::STALE } else { decisive.position.version() };
        Self {
            subject: Subject::EDGE,
            vertex: edge.list,
            key: edge.key,
            answer: decisive.answer,
            evidence: Evidence::new(near.vertex, far.vertex, version),
        }
    }

    /// A scan of one of the lists of `vertex`, whose key is `v`.
    #[inline]
    pub(super) fn of_scan(v: u32, kind: ListKind, vertex: Vertex, counter: Observed) -> Self {
        let subject = Place::whole_list(kind, v).subject;
        let evidence = Evidence::new(vertex, Vertex::NONE, counter);
        Self {
            subject,
            vertex: v,
            key: 0,
            answer: Answer::without_value(Presence::VertexExists),
            evidence,
        }
    }

    /// What was asked about.
    pub(super) fn place(&self, layout: &Layout) -> Place {
        if self.subject == Subject::VERTEX {
            Place::vertex(layout, self.vertex)
        } else {
            Place { subject: self.subject, list: self.vertex, key: self.key }
        }
    }
}
