//! What each op needs and does.

use super::view::Edge;
use super::write::Place;
use super::{Attempt, Resource, Stop};
use crate::vertex_list::Part;
use crate::{Op, Reason};

/// What an op is about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Vertex,
    VertexValue,
    Edge(u32),
}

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
        let (v, subject, verb) = match op {
            Op::InsertVertex(v) => (v, Subject::Vertex, Verb::Insert),
            Op::DeleteVertex(v) => (v, Subject::Vertex, Verb::Delete),
            Op::FindVertex(v) => (v, Subject::Vertex, Verb::Find),
            Op::NoVertex(v) => (v, Subject::Vertex, Verb::No),
            Op::SetVertex(v, x) => (v, Subject::VertexValue, Verb::Set(x)),
            Op::VertexIs(v, x) => (v, Subject::VertexValue, Verb::Is(x)),
            Op::InsertEdge(v, w) => (v, Subject::Edge(w), Verb::Insert),
            Op::DeleteEdge(v, w) => (v, Subject::Edge(w), Verb::Delete),
            Op::FindEdge(v, w) => (v, Subject::Edge(w), Verb::Find),
            Op::NoEdge(v, w) => (v, Subject::Edge(w), Verb::No),
            Op::SetEdge(v, w, x) => (v, Subject::Edge(w), Verb::Set(x)),
            Op::EdgeIs(v, w, x) => (v, Subject::Edge(w), Verb::Is(x)),
            Op::NoEdgesFrom(v) => return self.no_edges_from(v),
        };
        let (found, value) = match subject {
            Subject::Vertex => {
                let near = self.look(Place::of_vertex(v))?;
                (Edge { near, far: None }, near.value)
            }
            Subject::VertexValue => {
                let near = self.value_entry(v)?;
                (Edge { near, far: None }, near.value.or(Some(0)))
            }
            Subject::Edge(w) => match self.edge(v, Part::Out, w)? {
                Some(edge) => (edge, edge.value()),
                None if verb == Verb::No => return Ok(()),
                None => return Err(Reason::VertexMissing.into()),
            },
        };
        let outcome = self.act(&found, subject == Subject::Vertex, value, verb);
        if outcome != Ok(true) {
            self.keep_edge(&found)?;
        }
        outcome.map(drop)
    }

    /// Says whether it wrote.
    #[inline]
    fn act(
        &mut self,
        found: &Edge<'g>,
        is_vertex: bool,
        value: Option<u32>,
        verb: Verb,
    ) -> Result<bool, Stop> {
        let (exists, missing, resource) = if is_vertex {
            (Reason::VertexExists, Reason::VertexMissing, Resource::Vertices)
        } else {
            (Reason::EdgeExists, Reason::EdgeMissing, Resource::Edges)
        };
        let after = match (verb, value) {
            (Verb::Insert | Verb::No, Some(_)) => return Err(exists.into()),
            (Verb::No, None) => return Ok(false),
            (Verb::Insert, None) => Some(0),
            (_, None) => return Err(missing.into()),
            (Verb::Is(x), Some(value)) if x != value => return Err(Reason::ValueDiffers.into()),
            (Verb::Find | Verb::Is(_), Some(_)) => return Ok(false),
            (Verb::Set(x), Some(_)) => Some(x),
            (Verb::Delete, Some(_)) => None,
        };

        let change = u32::from(Self::is_new_change(found));
        let changes_left = self.changes_left.checked_sub(change).ok_or(Reason::TooManyOps)?;
        if verb == Verb::Insert {
            self.reserve(resource)?;
        } else if verb == Verb::Delete {
            if is_vertex {
                self.drop_edges_of(found.near.place.key)?;
            }
            self.release(resource);
        }
        self.changes_left = changes_left;
        self.put(&found.near, after);
        if let Some(far) = &found.far {
            self.put(far, after);
        }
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

    #[inline(never)]
    fn no_edges_from(&mut self, v: u32) -> Result<(), Stop> {
        match self.count_neighbors(v, Part::Out, 1)? {
            None | Some(0) => Ok(()),
            Some(_) => Err(Reason::EdgeExists.into()),
        }
    }

    pub(crate) fn vertex_value(&mut self, v: u32) -> Result<Option<u32>, Stop> {
        match self.value_entry(v) {
            Ok(entry) => self.keep(&entry).map(|()| entry.value.or(Some(0))),
            Err(Stop::Abort(_)) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    pub(crate) fn edge_value(&mut self, v: u32, w: u32) -> Result<Option<u32>, Stop> {
        let Some(edge) = self.edge(v, Part::Out, w)? else { return Ok(None) };
        self.keep_edge(&edge).map(|()| edge.value())
    }
}
