//! What a read or a write is about.

use super::Presence;
use crate::Endpoints;
use crate::ledger::Resource;
use crate::mdlist::MdList;
use crate::memory::layout::Layout;
use crate::vertex_list::{ListKind, Vertex, bucket_of};

/// The sort of thing that a [`Place`] is. It is four bits, so that records can pack it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Subject(pub(super) u32);

impl Subject {
    pub(super) const BITS: u32 = 4;
    pub(super) const WHOLE_LIST: u32 = 8;

    /// A key of the vertex list.
    pub(super) const VERTEX: Self = Self(0);
    pub(super) const VALUE: Self = Self::key_in(ListKind::Value);
    /// A key among a vertex's outgoing edges.
    pub(super) const EDGE: Self = Self::key_in(ListKind::Out);

    const fn key_in(kind: ListKind) -> Self {
        Self(kind as u32)
    }

    #[inline]
    pub(super) fn is_whole_list(self) -> bool {
        self.0 & Self::WHOLE_LIST != 0
    }

    /// Its presence, given whether it exists. Unless it is a vertex, its vertex must be there.
    #[inline]
    pub(super) fn presence(self, exists: bool) -> Presence {
        if self.0 <= Self::VALUE.0 {
            Presence::of_vertex(exists)
        } else {
            Presence::of_edge(exists)
        }
    }

    /// The list of `vertex` that it is, or is in. This makes no sense for a vertex itself.
    #[inline(always)]
    pub(super) fn list_of(self, vertex: Vertex) -> MdList {
        vertex.list_at(self.0 % Self::WHOLE_LIST)
    }

    /// Which list that is.
    #[inline]
    pub(super) fn list_kind(self) -> ListKind {
        match self.0 % Self::WHOLE_LIST {
            1 => ListKind::Value,
            2 => ListKind::Out,
            _ => ListKind::In,
        }
    }
}

/// A vertex, its value, one half of an edge, or a whole list of edges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub(super) subject: Subject,
    /// The key of the vertex that has the list, or for a vertex the root of its bucket.
    pub(super) list: u32,
    pub(super) key: u32,
}

impl Place {
    #[inline]
    pub(crate) fn vertex(layout: &Layout, v: u32) -> Self {
        Self { subject: Subject::VERTEX, list: bucket_of(layout, v), key: v }
    }

    #[inline]
    pub(crate) fn value(v: u32) -> Self {
        Self::key_in(ListKind::Value, v, 0)
    }

    #[inline]
    pub(crate) fn edge(v: u32, w: u32) -> Self {
        Self::key_in(ListKind::Out, v, w)
    }

    #[inline]
    pub(super) fn key_in(kind: ListKind, v: u32, key: u32) -> Self {
        Self { subject: Subject::key_in(kind), list: v, key }
    }

    #[inline]
    pub(super) fn whole_list(kind: ListKind, v: u32) -> Self {
        Self { subject: Subject(kind as u32 | Subject::WHOLE_LIST), list: v, key: 0 }
    }

    /// The key of the vertex that it is, or that it belongs to.
    #[inline]
    pub(super) fn vertex_key(self) -> u32 {
        if self.subject == Subject::VERTEX { self.key } else { self.list }
    }

    /// The other half of a half-edge, if the edge has two.
    #[inline]
    pub(super) fn mirror(self, endpoints: Endpoints) -> Option<Self> {
        let kind = match endpoints {
            Endpoints::Directed if self.subject == Subject::EDGE => ListKind::In,
            Endpoints::Directed => ListKind::Out,
            Endpoints::Undirected if self.key != self.list => ListKind::Out,
            Endpoints::Undirected | Endpoints::Unchecked => return None,
        };
        Some(Self::key_in(kind, self.key, self.list))
    }

    /// What a key here counts against.
    #[inline]
    pub(super) fn resource(self) -> Resource {
        if self.subject == Subject::VERTEX { Resource::Vertices } else { Resource::Edges }
    }

    /// How much it counts for.
    #[inline(always)]
    pub(super) fn weight(self, endpoints: Endpoints) -> i32 {
        // An undirected loop is both halves of its edge.
        if self.list == self.key
            && self.subject == Subject::EDGE
            && endpoints == Endpoints::Undirected
        {
            return 2;
        }
        i32::from(self.subject != Subject::VALUE && !self.subject.is_whole_list())
    }
}
