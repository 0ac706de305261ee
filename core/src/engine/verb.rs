//! What an op wants of the vertex, value or edge that it is about.

use core::hint::{black_box, select_unpredictable};

use crate::ledger::Resource;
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
const TAKES_A_VERTEX: u16 = 1024;
const TAKES_AN_EDGE: u16 = 2048;
const NEEDS_EDGE: u16 = 4096;
const BARE_VERTEX_FAILS: u16 = TAKES_A_VERTEX | NEEDS_EDGE;

const INSERT: u16 = NEEDS_ABSENT | WRITES | STAYS;
const DELETE: u16 = NEEDS_PRESENT | WRITES;
const SET: u16 = NEEDS_PRESENT | WRITES | STAYS | NAMES_A_VALUE;
const IS: u16 = NEEDS_PRESENT | COMPARES | NAMES_A_VALUE;

/// As bits, since which op comes next is hard to foretell, and a branch on it would be slow.
#[derive(Clone, Copy, Default)]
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
            Op::InsertVertex(_) => INSERT | TAKES_A_VERTEX,
            Op::InsertVertexWith(..) => INSERT | TAKES_A_VERTEX | NAMES_A_VALUE,
            Op::DeleteVertex(_) => DELETE,
            Op::FindVertex(_) => NEEDS_PRESENT,
            Op::NoVertex(_) => NEEDS_ABSENT | VACUOUS,
            Op::SetVertex(..) => ON_VALUE | SET,
            Op::VertexIs(..) => ON_VALUE | IS,
            Op::InsertEdge(..) => ON_EDGE | INSERT | TAKES_AN_EDGE,
            Op::InsertEdgeWith(..) => ON_EDGE | INSERT | TAKES_AN_EDGE | NAMES_A_VALUE,
            Op::DeleteEdge(..) => ON_EDGE | NEEDS_EDGE | DELETE,
            Op::FindEdge(..) => ON_EDGE | NEEDS_EDGE | NEEDS_PRESENT,
            Op::NoEdge(..) => ON_EDGE | NEEDS_ABSENT | VACUOUS,
            Op::SetEdge(..) => ON_EDGE | NEEDS_EDGE | SET,
            Op::EdgeIs(..) => ON_EDGE | IS,
            Op::NoEdgesFrom(_)
            | Op::NoEdgesTo(_)
            | Op::DeleteEdgesFrom(_)
            | Op::DeleteEdgesTo(_) => ON_LIST,
        };
        Self(opaque(bits))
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
        self.0 & (TAKES_A_VERTEX | TAKES_AN_EDGE) != 0
    }

    #[inline(always)]
    pub(super) fn takes(self, resource: Resource) -> bool {
        self.0 & TAKES_A_VERTEX << resource as u16 != 0
    }

    /// For asking what any of several ops does.
    #[inline(always)]
    pub(super) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// For an op that [turns on presence](Verb::turns_on_presence), and whose edge is missing.
    #[inline(always)]
    pub(super) fn fails(self, has_vertex: bool) -> bool {
        self.0 & select_unpredictable(has_vertex, BARE_VERTEX_FAILS, NEEDS_PRESENT | ON_EDGE) != 0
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
        let value = if verb.0 & NAMES_A_VALUE == 0 { 0 } else { op.last_operand() };
        Some(Self { verb, vertex: op.vertex(), target: opaque(op).second_operand(), value })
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
        if self.verb.0 & COMPARES != 0 && found.is_some_and(|value| value != self.value) {
            return Err(Reason::ValueDiffers);
        }
        let objection = Err(objection(self.verb.is_on_edge(), found.is_some()));
        select_unpredictable(self.verb.objects_to(found.is_some()), objection, Ok(()))
    }
}

/// Each match on an op compiles to a table, unless the optimiser joins it to the next as a jump.
#[inline(always)]
fn opaque<T>(value: T) -> T {
    if cfg!(target_pointer_width = "64") { black_box(value) } else { value }
}
