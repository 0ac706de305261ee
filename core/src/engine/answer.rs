//! What an attempt is told about a place.

use crate::Reason;

/// Whether a place is there. An op that needs anything else fails with the [`Reason`] of the same
/// name. A vertex's value and its lists are there if the vertex is.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Presence {
    VertexExists,
    VertexMissing,
    EdgeExists,
    /// The edge is missing, and its vertex is there.
    EdgeMissing,
}

impl Presence {
    #[inline]
    pub(super) fn of_vertex(exists: bool) -> Self {
        if exists { Self::VertexExists } else { Self::VertexMissing }
    }

    #[inline]
    pub(super) fn of_edge(exists: bool) -> Self {
        if exists { Self::EdgeExists } else { Self::EdgeMissing }
    }

    /// Undoes `as u32`.
    #[inline]
    pub(super) fn from_bits(bits: u32) -> Self {
        if bits < 2 { Self::of_vertex(bits == 0) } else { Self::of_edge(bits == 2) }
    }

    #[inline]
    pub(crate) fn exists(self) -> bool {
        matches!(self, Self::VertexExists | Self::EdgeExists)
    }

    #[inline]
    pub(crate) fn reason(self) -> Reason {
        match self {
            Self::VertexExists => Reason::VertexExists,
            Self::VertexMissing => Reason::VertexMissing,
            Self::EdgeExists => Reason::EdgeExists,
            Self::EdgeMissing => Reason::EdgeMissing,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Answer {
    pub(crate) presence: Presence,
    /// Zero, unless the place is there.
    pub(super) value: u32,
}

impl Answer {
    #[inline]
    pub(super) const fn without_value(presence: Presence) -> Self {
        Self { presence, value: 0 }
    }

    #[inline]
    pub(crate) fn exists(self) -> bool {
        self.presence.exists()
    }

    /// The place's value, or else what is missing.
    #[inline]
    pub(crate) fn into_result(self) -> Result<u32, Reason> {
        if self.exists() { Ok(self.value) } else { Err(self.presence.reason()) }
    }

    #[inline]
    pub(crate) fn into_value(self) -> Option<u32> {
        self.exists().then_some(self.value)
    }
}
