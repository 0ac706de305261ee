//! What each op needs and does.

use super::cursor::Cursor;
use super::verb::Action;
use super::view::{Item, View};
use super::write::{Flag, Place, Stage, Write};
use super::{Conflict, Stop, Store, sweep};
use crate::ledger::{Budget, Resource};
use crate::vertex_list::{Part, Vertex};
use crate::{Op, Reason};

/// The ops so far: what they have read and written, and the room that they rely on. An op whose need
/// is not met adds only the reads that show it.
pub(super) struct Plan<'a, 'g> {
    pub(super) view: View<'a, 'g>,
    pub(super) budget: Budget<'a>,
    /// How many vertices, vertex values and edges they have changed.
    changes: u32,
    /// Whether an unmet need ends the transaction, so that it takes no read to show it.
    pub(super) is_op_list: bool,
}

impl<'a, 'g> Plan<'a, 'g> {
    #[inline(always)]
    pub(super) fn new(view: View<'a, 'g>, budget: Budget<'a>) -> Self {
        Self { view, budget, changes: 0, is_op_list: false }
    }

    pub(super) fn forget_writes(&mut self) {
        self.view.writes.clear();
        self.budget.clear();
        self.changes = 0;
    }

    #[inline(never)]
    pub(super) fn apply_all(&mut self, ops: &[Op]) -> Result<(), (usize, Stop)> {
        for (index, op) in ops.iter().enumerate() {
            let outcome = match Action::of(op) {
                Some(action) => self.act(&action).map(drop),
                None => self.act_on_list(op),
            };
            outcome.map_err(|stop| (index, stop))?;
        }
        Ok(())
    }

    #[inline(never)]
    fn act_on_list(&mut self, op: &Op) -> Result<(), Stop> {
        let part = match op {
            Op::NoEdgesFrom(_) | Op::DeleteEdgesFrom(_) => Part::Out,
            _ => Part::incoming(self.view.endpoints()).ok_or(Reason::Unsupported)?,
        };
        if op.scans() {
            self.need_no_edges(op.vertex(), part)
        } else {
            self.delete_edges(op.vertex(), part)
        }
    }

    #[inline(never)]
    pub(super) fn value(&mut self, v: u32, target: Option<u32>) -> Result<Option<u32>, Stop> {
        self.act(&Action::get(v, target))
    }

    /// Returns the value that was there.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn act(&mut self, action: &Action) -> Result<Option<u32>, Stop> {
        let (v, verb) = (action.vertex, action.verb);
        let is_under_vertex = verb.is_on_edge() | verb.is_on_value();
        if !is_under_vertex && verb.writes() {
            return self.change_vertex(&{ *action });
        }
        let vertex = self.view.vertex(v)?;
        let Some(vertex) = vertex.filter(|_| is_under_vertex) else {
            return self.act_on_vertex(&{ *action }, v, vertex);
        };
        if verb.is_on_value() {
            return self.act_on_value(&{ *action }, vertex);
        } else if self.view.endpoints().are_checked() {
            return self.act_on_halves(&{ *action }, vertex);
        }
        let Ok(item) = &self.view.entry(v, vertex, Part::Out, action.target) else {
            return Err(Stop::Conflict);
        };
        self.act_on_item(action, item, item.value).map(|_| item.value)
    }

    /// Returns the entry, if it wrote.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn act_on_item(
        &mut self,
        action: &Action,
        item: &Item<'g>,
        value: Option<u32>,
    ) -> Result<Option<Write<'g>>, Stop> {
        let mut outcome = action.check(value).map_err(Stop::from);
        if outcome.is_err() && self.is_op_list {
            return outcome.map(|()| None);
        } else if outcome.is_ok() && action.verb.writes() {
            outcome = self.admit(action, item.own.is_none().into(), false);
            if outcome.is_ok() {
                return Ok(Some(self.view.put(item, action.after())));
            }
        }
        self.view.keep(item, Vertex::NONE).and(outcome).map(|()| None)
    }

    #[inline(never)]
    fn change_vertex(&mut self, action: &Action) -> Result<Option<u32>, Stop> {
        let item = self.view.vertex_entry(action.vertex)?;
        if let Some(write) = self.act_on_item(action, &item, item.value)?
            && !action.verb.stays()
        {
            self.view.writes.end_vertex(self.view.endpoints(), write);
        }
        Ok(None)
    }

    /// For an op that only asks whether `v` is there, or that has found it missing.
    #[inline(never)]
    fn act_on_vertex(
        &mut self,
        action: &Action,
        v: u32,
        vertex: Option<Vertex>,
    ) -> Result<Option<u32>, Stop> {
        let outcome = match vertex {
            Some(_) => action.check(Some(0)),
            None if action.verb.needs_vertices() => Err(Reason::VertexMissing),
            None => Ok(()),
        };
        if outcome.is_ok() || !self.is_op_list {
            self.view.keep_vertex(v, vertex)?;
        }
        Ok(outcome.map(|()| None)?)
    }

    #[inline(never)]
    fn act_on_value(&mut self, action: &Action, vertex: Vertex) -> Result<Option<u32>, Stop> {
        let Some(new) = self.view.own_vertex(action.vertex) else {
            let Ok(item) = &self.view.entry(action.vertex, vertex, Part::Value, 0) else {
                return Err(Stop::Conflict);
            };
            let value = item.value.or(Some(0));
            return self.act_on_item(action, item, value).map(|_| value);
        };
        // A new vertex's entry holds its value.
        action.check(new.after())?;
        if action.verb.writes() {
            self.changes = self.count_change(!new.is(Flag::Valued), 0)?;
            new.flag(Flag::Valued, true);
            new.set_after(action.after());
        }
        Ok(new.after())
    }

    /// With checked endpoints, an edge exists if both its halves do. A half on its own is left from
    /// a list that has ended, and awaits the sweep.
    #[inline(never)]
    fn act_on_halves(&mut self, action: &Action, source: Vertex) -> Result<Option<u32>, Stop> {
        let (memory, v, w) = (self.view.memory(), action.vertex, action.target);
        let Some(target) = self.view.vertex(w)? else { return self.act_on_vertex(action, w, None) };
        let mirror = Part::Out.mirror(self.view.endpoints(), v, w);
        let (mut near, mut far);
        let (near, far) = loop {
            near = self.view.entry(v, source, Part::Out, w);
            let Ok(near) = &near else { return Err(Stop::Conflict) };
            let may_dangle = self.view.store.may_dangle() || self.view.writes.ends_lists;
            let will_write = action.verb.writes() && !action.verb.objects_to(near.value.is_some());
            let far = match mirror.filter(|_| will_write || near.value.is_some() && may_dangle) {
                Some(mirror) => {
                    far = self.view.entry(w, target, mirror, v);
                    Some(far.as_ref().or(Err(Conflict))?)
                }
                None => None,
            };
            if near.value.is_none() || self.view.store.is_in_past() || memory.holds(near.at.node())
            {
                break (near, far);
            }
        };
        let is_past = self.view.store.is_in_past();
        if !(is_past || memory.holds(source.0) && memory.holds(target.0)) {
            return Err(Stop::Conflict);
        }
        let dangles = far.is_some_and(|far| near.value.is_some() != far.value.is_some());
        let value = near.value.filter(|_| !dangles);
        let mut outcome = action.check(value).map_err(Stop::from);
        if outcome.is_ok() && action.verb.writes() {
            let is_far_new = far.is_some_and(|far| far.own.is_none());
            outcome =
                self.admit(action, u32::from(near.own.is_none()) + u32::from(is_far_new), dangles);
            if outcome.is_ok() {
                self.view.put(near, action.after());
                if let Some(far) = far {
                    self.view.put(far, action.after());
                }
                return Ok(value);
            }
        }
        // The target's header is the present one, so it misses a clearing since the instant.
        let present = &mut Store::new(self.view.store.agent);
        let has_gone = is_past
            && value.is_some()
            && present.may_dangle()
            && mirror.is_some_and(|mirror| !matches!(present.mirror(v, mirror, w), Ok(Some(_))));
        let target = if has_gone { Vertex(target.0.spoiled()) } else { target };
        let (decisive, other) = match far {
            Some(far) if value != near.value => (far, source),
            _ => (near, target),
        };
        self.view.keep(decisive, other).and(outcome).map(|()| value)
    }

    /// The number of changes after one that takes this many new entries.
    #[inline(always)]
    fn count_change(&self, is_new: bool, entries: u32) -> Result<u32, Stop> {
        let changes = self.changes + u32::from(is_new);
        if changes as usize > self.view.memory().layout.config.max_ops() {
            Err(Reason::TooManyOps.into())
        } else if self.view.has_room_for(entries) {
            Ok(changes)
        } else {
            Err(Stop::ScratchFull)
        }
    }

    /// Makes sure that a write fits, in the transaction and in the graph.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn admit(&mut self, action: &Action, entries: u32, dangles: bool) -> Result<(), Stop> {
        let changes = self.count_change(entries != 0, entries)?;
        let resource = if action.verb.is_on_edge() { Resource::Edges } else { Resource::Vertices };
        let need =
            self.view.writes.growth[resource as usize] + resource.unit(self.view.memory().layout);
        // Over a dangling half the growth falls short of a whole edge, so it cannot be trusted.
        if action.verb.inserts() && (need > 0 || dangles) {
            self.view.store.leave_past();
            let shortfall = self.budget.reserve(self.view.store.agent, resource, need.max(1))?;
            if shortfall > 0 {
                match self.make_up(resource, shortfall) {
                    // It adds nothing, and nothing dangles any more.
                    Err(Stop::Abort(_)) if need <= 0 => return Err(Stop::Conflict),
                    outcome => outcome?,
                }
            }
        }
        self.changes = changes;
        Ok(())
    }

    /// A refusal is true only if the attempt then validates, which shows that no key has changed.
    #[cold]
    #[inline(never)]
    fn make_up(&mut self, resource: Resource, mut shortfall: i32) -> Result<(), Stop> {
        if resource == Resource::Vertices {
            return Err(Reason::VerticesFull.into());
        } else if sweep::is_due(&mut self.view.store) {
            return Err(Stop::Unswept);
        }
        // The lists that the attempt ends are still in the ledger, and so are their mirrors.
        let endpoints = self.view.endpoints();
        for write in self.view.writes.iter() {
            for &part in Part::of_edges(endpoints).iter().filter(|&&part| write.ends(part)) {
                let v = write.place().vertex();
                let mut cursor = Cursor::new(Vertex(write.claim().guard()).list(part), Some(0));
                while shortfall > 0
                    && let Some((key, _)) = cursor.next(&mut self.view.store)?
                {
                    let far_goes = part.mirror(endpoints, v, key).is_some_and(|mirror| {
                        let far = Place::new(mirror, Stage::Stored, key, v);
                        !self.view.has_ended(key, mirror) && self.view.writes.find(far).is_none()
                    });
                    shortfall -= Place::new(part, Stage::Stored, v, key).weight(endpoints);
                    shortfall -= i32::from(far_goes);
                }
            }
        }
        if shortfall > 0 { Err(Reason::EdgesFull.into()) } else { Ok(()) }
    }

    #[inline(never)]
    fn need_no_edges(&mut self, v: u32, part: Part) -> Result<(), Stop> {
        let mut outcome = Ok(());
        self.view.scan(v, part, 0, &mut |_, _| {
            outcome = Err(Reason::EdgeExists.into());
            false
        })?;
        outcome
    }

    #[inline(never)]
    fn delete_edges(&mut self, v: u32, part: Part) -> Result<(), Stop> {
        let vertex = self.view.vertex(v)?;
        let changes = match vertex {
            None => Err(Reason::VertexMissing.into()),
            Some(vertex) => {
                let is_new = vertex.is_stored() && !self.view.clears(v, part);
                self.count_change(is_new, is_new.into())
            }
        };
        match (vertex, changes) {
            (Some(vertex), Ok(changes)) => {
                self.changes = changes;
                self.view.clear_list(v, vertex, part)?;
            }
            _ => return self.view.keep_vertex(v, vertex).and(changes.map(drop)),
        }
        self.view.writes.end_list(self.view.endpoints(), v, part);
        Ok(())
    }
}
