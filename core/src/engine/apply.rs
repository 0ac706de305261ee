//! What each op needs and does.

use super::view::Subject;
use super::{Attempt, Resource, Stop};
use crate::vertex_list::Part;
use crate::{Op, Reason};

/// What an op wants of its subject.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Insert,
    Delete,
    Find,
    No,
    Set(u32),
    Is(u32),
}

impl<'g> Attempt<'_, 'g> {
    /// Adds ops to the plan, up to the first that cannot be, and returns that one's index.
    #[inline(never)]
    pub(crate) fn apply_all(&mut self, ops: &[Op]) -> Result<(), (usize, Stop)> {
        let mut ops = ops.iter().enumerate();
        ops.try_for_each(|(index, &op)| self.apply(op).map_err(|stop| (index, stop)))
    }

    /// If the op's need is not met, the plan gains only the reads that show it.
    #[inline]
    fn apply(&mut self, op: Op) -> Result<(), Stop> {
        let (v, part, key, verb) = match op {
            Op::InsertVertex(v) => (v, Part::Vertex, v, Verb::Insert),
            Op::DeleteVertex(v) => (v, Part::Vertex, v, Verb::Delete),
            Op::FindVertex(v) => (v, Part::Vertex, v, Verb::Find),
            Op::NoVertex(v) => (v, Part::Vertex, v, Verb::No),
            Op::SetVertex(v, x) => (v, Part::Value, 0, Verb::Set(x)),
            Op::VertexIs(v, x) => (v, Part::Value, 0, Verb::Is(x)),
            Op::InsertEdge(v, w) => (v, Part::Out, w, Verb::Insert),
            Op::DeleteEdge(v, w) => (v, Part::Out, w, Verb::Delete),
            Op::FindEdge(v, w) => (v, Part::Out, w, Verb::Find),
            Op::NoEdge(v, w) => (v, Part::Out, w, Verb::No),
            Op::SetEdge(v, w, x) => (v, Part::Out, w, Verb::Set(x)),
            Op::EdgeIs(v, w, x) => (v, Part::Out, w, Verb::Is(x)),
            Op::NoEdgesFrom(v) => {
                let none = self.count_neighbors(v, Part::Out, 1)? == 0;
                return if none { Ok(()) } else { Err(Reason::EdgeExists.into()) };
            }
        };
        let subject = &mut Subject::at(v);
        if !self.find(subject, part, key)? {
            return if verb == Verb::No { Ok(()) } else { Err(Reason::VertexMissing.into()) };
        }
        let outcome = self.act(subject, verb);
        if !matches!(outcome, Ok(true)) {
            self.keep_subject(subject)?;
        }
        outcome.map(drop)
    }

    /// Says whether it wrote.
    #[inline]
    fn act(&mut self, subject: &Subject<'g>, verb: Verb) -> Result<bool, Stop> {
        let is_vertex = subject.near.place.part == Part::Vertex;
        let (exists, missing, resource) = if is_vertex {
            (Reason::VertexExists, Reason::VertexMissing, Resource::Vertices)
        } else {
            (Reason::EdgeExists, Reason::EdgeMissing, Resource::Edges)
        };
        let after = match (verb, subject.value()) {
            (Verb::Insert | Verb::No, Some(_)) => return Err(exists.into()),
            (Verb::No, None) => return Ok(false),
            (Verb::Insert, None) => Some(0),
            (_, None) => return Err(missing.into()),
            (Verb::Is(x), Some(value)) if x != value => return Err(Reason::ValueDiffers.into()),
            (Verb::Find | Verb::Is(_), Some(_)) => return Ok(false),
            (Verb::Set(x), Some(_)) => Some(x),
            (Verb::Delete, Some(_)) => None,
        };

        let change = u32::from(subject.is_unchanged());
        let changes_left = self.changes_left.checked_sub(change).ok_or(Reason::TooManyOps)?;
        if verb == Verb::Insert {
            self.reserve(resource)?;
        } else if verb == Verb::Delete {
            if is_vertex {
                self.drop_edges_of(subject.near.place.key)?;
            }
            self.release(resource);
        }
        self.changes_left = changes_left;
        self.put_subject(subject, after);
        Ok(true)
    }

    /// The stored edges go with the vertex's incarnation. This cancels the attempt's own.
    #[inline]
    fn drop_edges_of(&mut self, v: u32) -> Result<(), Stop> {
        self.credit_edges_of(v)?;
        let checked = self.memory().layout.endpoints().are_checked();
        if checked || self.may_have_written(v) {
            for write in self.write_set() {
                let place = write.place();
                if place.vertex == v || (checked && place.is_edge() && place.key == v) {
                    write.set_after(None);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn vertex_value(&mut self, v: u32) -> Result<Option<u32>, Stop> {
        self.value(v, Part::Value, 0)
    }

    pub(crate) fn edge_value(&mut self, v: u32, w: u32) -> Result<Option<u32>, Stop> {
        self.value(v, Part::Out, w)
    }

    fn value(&mut self, v: u32, part: Part, key: u32) -> Result<Option<u32>, Stop> {
        let subject = &mut Subject::at(v);
        if !self.find(subject, part, key)? {
            return Ok(None);
        }
        self.keep_subject(subject).map(|()| subject.value())
    }
}
