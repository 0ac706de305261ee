//! What an op wants of the vertex, value or edge that it is about.

use core::hint::black_box;

use crate::{Op, Reason};

const NEEDS_ABSENT: u16 = 1;
const NEEDS_PRESENT: u16 = 2;
const COMPARES: u16 = 4;
const WRITES: u16 = 8;
const STAYS: u16 = 16;
const ON_VALUE: u16 = 32;
const ON_EDGE: u16 = 64;
const NAMES_A_VALUE: u16 = 128;
/// It holds if a vertex is missing.
const VACUOUS: u16 = 256;
const ON_LIST: u16 = 512;

const INSERT: u16 = NEEDS_ABSENT | WRITES | STAYS;
const DELETE: u16 = NEEDS_PRESENT | WRITES;
const SET: u16 = NEEDS_PRESENT | WRITES | STAYS | NAMES_A_VALUE;
const IS: u16 = NEEDS_PRESENT | COMPARES | NAMES_A_VALUE;

/// As bits, since which op comes next is hard to foretell, and a branch on it would be slow.
#[derive(Clone, Copy)]
pub(super) struct Verb(u16);

/// An op on one key, taken apart.
#[derive(Clone, Copy)]
pub(super) struct Action {
    pub(super) verb: Verb,
    pub(super) vertex: u32,
    /// Only for an op on an edge.
    pub(super) target: u32,
    pub(super) value: u32,
}

impl Verb {
    #[inline(always)]
    pub(super) fn of(op: &Op) -> Self {
        let bits = match op {
            Op::InsertVertex(_) => INSERT,
            Op::InsertVertexWith(..) => INSERT | NAMES_A_VALUE,
            Op::DeleteVertex(_) => DELETE,
            Op::FindVertex(_) => NEEDS_PRESENT,
            Op::NoVertex(_) => NEEDS_ABSENT | VACUOUS,
            Op::SetVertex(..) => ON_VALUE | SET,
            Op::VertexIs(..) => ON_VALUE | IS,
            Op::InsertEdge(..) => ON_EDGE | INSERT,
            Op::InsertEdgeWith(..) => ON_EDGE | INSERT | NAMES_A_VALUE,
            Op::DeleteEdge(..) => ON_EDGE | DELETE,
            Op::FindEdge(..) => ON_EDGE | NEEDS_PRESENT,
            Op::NoEdge(..) => ON_EDGE | NEEDS_ABSENT | VACUOUS,
            Op::SetEdge(..) => ON_EDGE | SET,
            Op::EdgeIs(..) => ON_EDGE | IS,
            Op::NoEdgesFrom(_)
            | Op::NoEdgesTo(_)
            | Op::DeleteEdgesFrom(_)
            | Op::DeleteEdgesTo(_) => ON_LIST,
        };
        // Hidden from the optimiser, which would turn this table back into a jump.
        Self(if cfg!(target_pointer_width = "64") { black_box(bits) } else { bits })
    }

    #[inline(always)]
    pub(super) fn is_on_value(self) -> bool {
        self.0 & ON_VALUE != 0
    }

    #[inline(always)]
    pub(super) fn is_on_edge(self) -> bool {
        self.0 & ON_EDGE != 0
    }

    #[inline(always)]
    pub(super) fn writes(self) -> bool {
        self.0 & WRITES != 0
    }

    #[inline(always)]
    pub(super) fn stays(self) -> bool {
        self.0 & STAYS != 0
    }

    #[inline(always)]
    pub(super) fn inserts(self) -> bool {
        self.0 & (NEEDS_ABSENT | VACUOUS) == NEEDS_ABSENT
    }

    /// Whether it fails if a vertex is missing, on top of what it needs of its own key.
    #[inline(always)]
    pub(super) fn needs_vertices(self) -> bool {
        self.0 & VACUOUS == 0
    }

    /// Whether the key's presence or absence makes it fail.
    #[inline(always)]
    pub(super) fn objects_to(self, is_present: bool) -> bool {
        self.0 & (NEEDS_PRESENT >> u16::from(is_present)) != 0
    }

    /// Whether it fails if, and only if, it lacks a vertex or objects to its key.
    #[inline(always)]
    pub(super) fn turns_on_presence(self) -> bool {
        self.0 & (COMPARES | ON_VALUE | VACUOUS | ON_LIST) == 0
    }
}

/// Why an op objects to a vertex or an edge.
#[inline(always)]
pub(super) fn objection(is_edge: bool, is_present: bool) -> Reason {
    const REASONS: [Reason; 4] =
        [Reason::VertexMissing, Reason::VertexExists, Reason::EdgeMissing, Reason::EdgeExists];
    REASONS[2 * usize::from(is_edge) + usize::from(is_present)]
}

impl Action {
    /// `None` for an op on a whole list.
    #[inline(always)]
    pub(super) fn of(op: &Op) -> Option<Self> {
        let verb = Some(Verb::of(op)).filter(|verb| verb.0 & ON_LIST == 0)?;
        let value = op.last_operand() * u32::from(verb.0 & NAMES_A_VALUE != 0);
        Some(Self { verb, vertex: op.vertex(), target: op.second_operand(), value })
    }

    /// Reads the value of a vertex, or of the edge from it to `target`.
    pub(super) fn get(vertex: u32, target: Option<u32>) -> Self {
        let verb = Verb(VACUOUS | if target.is_some() { ON_EDGE } else { ON_VALUE });
        Self { verb, vertex, target: target.unwrap_or(0), value: 0 }
    }

    #[inline(always)]
    pub(super) fn after(&self) -> Option<u32> {
        self.verb.stays().then_some(self.value)
    }

    /// Whether its need is met by what is there.
    #[inline(always)]
    pub(super) fn check(&self, found: Option<u32>) -> Result<(), Reason> {
        if self.verb.objects_to(found.is_some()) {
            Err(objection(self.verb.is_on_edge(), found.is_some()))
        } else if self.verb.0 & COMPARES != 0 && found != Some(self.value) {
            Err(Reason::ValueDiffers)
        } else {
            Ok(())
        }
    }
}
