//! A first look at an op list, with no plan.
//!
//! An op whose need is unmet at one instant dooms its list, provided that no earlier op writes what
//! it is about. Most lists that fail, and all single lookups, end here.

use super::{SHORT_CUTS, Worker};
use crate::memory::state::Tag;
use crate::vertex_list::{Incarnation, Part, bucket_of};
use crate::{Abort, Op, Reason};

/// What the ops so far may have written: a one-word Bloom filter, and the inserts by resource.
#[derive(Default)]
struct Earlier {
    written: usize,
    inserts: [i32; 2],
}

impl Worker<'_> {
    /// The list's outcome: from a first look if that shows it, and otherwise from `run`.
    #[inline]
    pub(crate) fn screened(
        &mut self,
        ops: &[Op],
        run: impl FnOnce(&mut Self) -> Result<(), Abort>,
    ) -> Result<(), Abort> {
        if !SHORT_CUTS {
            return run(self);
        }
        let outcome = self.screen(ops).unwrap_or_else(|| run(self));
        self.commits_in_a_row =
            if outcome.is_ok() { self.commits_in_a_row.saturating_add(1) } else { 0 };
        outcome
    }

    #[inline]
    fn screen(&mut self, ops: &[Op]) -> Option<Result<(), Abort>> {
        // A list that goes on to commit has only searched twice.
        let worthwhile = match ops {
            [op] => !matches!(op, Op::InsertEdge(..) | Op::DeleteEdge(..)),
            _ => self.commits_in_a_row < 2,
        };
        if !worthwhile {
            return None;
        }
        let mut earlier = Earlier::default();
        for (index, op) in ops.iter().enumerate() {
            if let Err(reason) = self.screen_op(op, &mut earlier)? {
                // Without room, an earlier insert would be the first op to fail.
                return self
                    .is_permitted(earlier.inserts)
                    .then_some(Err(Abort::new(index, reason)));
            }
        }
        (ops.len() <= 1 && earlier.written == 0).then_some(Ok(()))
    }

    #[inline(always)]
    fn screen_op(&mut self, op: &Op, earlier: &mut Earlier) -> Option<Result<(), Reason>> {
        use Op::{DeleteEdge, DeleteVertex, FindEdge, FindVertex};
        use Op::{InsertEdge, InsertVertex, NoEdge, NoVertex};

        let (memory, layout) = (self.memory(), self.memory().layout);
        let (InsertVertex(v)
        | DeleteVertex(v)
        | FindVertex(v)
        | NoVertex(v)
        | InsertEdge(v, _)
        | DeleteEdge(v, _)
        | FindEdge(v, _)
        | NoEdge(v, _)) = *op
        else {
            return None;
        };
        let inserts = matches!(op, InsertVertex(_) | InsertEdge(..));
        let writes = inserts | matches!(op, DeleteVertex(_) | DeleteEdge(..));
        let needs_absent = inserts | matches!(op, NoVertex(_) | NoEdge(..));

        let mut subject = earlier.unwritten(v)?;
        let bucket = bucket_of(layout, v);
        let glanced = bucket.glance(memory, v).filter(|cell| !cell.state().is_in_transit());
        let vertex = glanced.or_else(|| self.cell_of(&bucket, v).ok())?;
        let vertex_present = vertex.state().is(Tag::Present);
        let (present, resource) = match *op {
            InsertEdge(_, w) | DeleteEdge(_, w) | FindEdge(_, w) | NoEdge(_, w) => {
                if !vertex_present {
                    return Some(if let NoEdge(..) = op {
                        Ok(())
                    } else {
                        Err(Reason::VertexMissing)
                    });
                }
                if layout.endpoints().are_checked() {
                    return None;
                }
                subject = earlier.unwritten(v ^ w.wrapping_add(1).rotate_left(16))?;
                let edges = Incarnation::of(vertex).list(Part::Out, layout);
                let present = !edges.is_empty(memory)
                    && self.cell_of(&edges, w).ok()?.state().is(Tag::Present);
                // A deleted vertex's list empties while it is swept.
                memory.holds(vertex).then_some((present, 1))?
            }
            _ => (vertex_present, 0),
        };
        if present == needs_absent {
            let reasons = [
                [Reason::VertexMissing, Reason::VertexExists],
                [Reason::EdgeMissing, Reason::EdgeExists],
            ];
            return Some(Err(reasons[resource][usize::from(present)]));
        }
        earlier.written |= subject * usize::from(writes);
        earlier.inserts[resource] += i32::from(inserts);
        Some(Ok(()))
    }
}

impl Earlier {
    /// The filter's bit for a key, unless it is set.
    #[inline(always)]
    fn unwritten(&self, key: u32) -> Option<usize> {
        let bit = 1 << (key.wrapping_mul(0x9E37_79B1) >> (u32::BITS - usize::BITS.ilog2()));
        (self.written & bit == 0).then_some(bit)
    }
}
