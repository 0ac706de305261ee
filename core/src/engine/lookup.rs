//! What has been found at a place.

use super::write::WriteNumber;
use super::{Answer, Presence};
use crate::mdlist::Found;
use crate::memory::node::{Header, Position};
use crate::vertex_list::Vertex;

/// Who has given the answer about a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Store,
    /// One of the attempt's own writes.
    OwnWrite(WriteNumber),
    /// Nobody has, since the attempt has ended the stored list, and not written the place since.
    EndedList,
}

/// What is at a place and, if the store has said so, where that was at one instant.
pub(super) struct Lookup {
    pub(super) source: Source,
    /// With checked endpoints, this is only half of the answer about an edge. The value of a stored
    /// vertex is its slot here.
    pub(super) answer: Answer,
    /// The vertex that the place is, or belongs to.
    pub(super) vertex: Vertex,
    /// The place's run. That is in the vertex's bucket if the place is a vertex, or its vertex is
    /// missing. For a whole list it is whatever the root names.
    pub(super) position: Position,
    /// See [`Found::rank`].
    pub(super) rank: u32,
}

impl Lookup {
    /// What a cancelled snapshot gives. Its evidence is never unchanged, so it is looked up again.
    pub(super) const CANCELLED: Self = Self {
        position: Position { node_header: Header::NEVER, ..Position::NONE },
        ..Self::nowhere(Source::Store, Answer::without_value(Presence::VertexMissing))
    };

    #[inline(always)]
    pub(super) fn stored(vertex: Vertex, found: Found, presence: Presence) -> Self {
        let Found { position, rank, value, .. } = found;
        Self { source: Source::Store, answer: Answer { presence, value }, vertex, position, rank }
    }

    /// An answer that no search has given.
    #[inline]
    pub(super) const fn nowhere(source: Source, answer: Answer) -> Self {
        Self { source, answer, vertex: Vertex::NONE, position: Position::NONE, rank: 0 }
    }

    #[inline]
    pub(super) fn exists(&self) -> bool {
        self.answer.exists()
    }

    #[inline]
    pub(super) fn is_stored(&self) -> bool {
        self.source == Source::Store
    }

    /// How many writes it adds to the log, to put something there.
    #[inline]
    pub(super) fn new_writes(&self) -> u32 {
        u32::from(!matches!(self.source, Source::OwnWrite(_)))
    }
}
