//! One entry of a read set.

use crate::mdlist::MdList;
use crate::memory::Seen;
use crate::memory::layout::Layout;
use crate::vertex_list::{Part, Vertex, bucket_of};

/// An address leaves its top two bits free.
const TAG_SHIFT: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finding {
    Absent,
    Present(u32),
    /// A whole list. The read's key is that of the list's vertex.
    Scanned,
}

impl Finding {
    /// A vertex without a stored value has the value 0.
    #[inline(always)]
    pub(super) fn of(part: Part, value: Option<u32>) -> Self {
        value.or((part == Part::Value).then_some(0)).map_or(Self::Absent, Self::Present)
    }
}

/// What was found in one list, and the words that vouch for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Read {
    /// The list's vertex, and another that the call needed. Neither may end.
    pub(super) owner: Vertex,
    pub(super) target: Vertex,
    pub(super) part: Part,
    pub(super) key: u32,
    pub(super) finding: Finding,
    /// A scanned list's counter, or else the version of the key's run. If a version moves, the key
    /// is only looked up again.
    pub(super) version: Seen,
}

impl Read {
    /// Says only that these vertices stay.
    #[inline(always)]
    pub(super) fn of_vertices(owner: Vertex, target: Vertex) -> Self {
        let finding = Finding::Present(0);
        Self { owner, target, part: Part::Vertex, key: 0, finding, version: Seen::NOTHING }
    }

    pub(super) fn list(&self, layout: &Layout) -> MdList {
        match self.part {
            Part::Vertex => bucket_of(layout, self.key),
            part => self.owner.list(part),
        }
    }

    /// Only a `long` record has a target.
    #[inline(always)]
    pub(super) fn encode(&self, long: bool, mut set: impl FnMut(usize, u32)) {
        let (tag, value) = match self.finding {
            Finding::Absent => (0, 0),
            Finding::Present(value) => (1, value),
            Finding::Scanned => (2, 0),
        };
        set(0, self.owner.0.addr | (self.part as u32) << TAG_SHIFT);
        set(1, self.owner.0.word);
        set(2, self.version.addr | tag << TAG_SHIFT);
        set(3, self.version.word);
        set(4, self.key);
        set(5, value);
        if long {
            set(6, self.target.0.addr);
            set(7, self.target.0.word);
        }
    }

    #[inline(always)]
    pub(super) fn decode(long: bool, get: impl Fn(usize) -> u32) -> Self {
        let (owner, version) = (get(0), get(2));
        Self {
            owner: Vertex(Seen { addr: owner % (1 << TAG_SHIFT), word: get(1) }),
            target: if long { Vertex(Seen { addr: get(6), word: get(7) }) } else { Vertex::NONE },
            part: Part::from_bits(owner >> TAG_SHIFT),
            key: get(4),
            finding: match version >> TAG_SHIFT {
                0 => Finding::Absent,
                1 => Finding::Present(get(5)),
                _ => Finding::Scanned,
            },
            version: Seen { addr: version % (1 << TAG_SHIFT), word: get(3) },
        }
    }
}
