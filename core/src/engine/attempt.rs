//! One attempt at a transaction: what each op needs and does.

use super::commit::commit;
use super::cursor::Cursor;
use super::reads::{Finding, Scratch};
use super::view::{Item, View};
use super::write::{Flag, Place, Stage};
use super::{Conflict, Stop, Store, sweep};
use crate::descriptor::{Agent, Descriptor};
use crate::ledger::{Budget, Ledger, Resource};
use crate::memory::history::History;
use crate::memory::layout::Layout;
use crate::vertex_list::{Part, Vertex};
use crate::{Op, Reason};

/// From this many reads on, a call would rather enter the past than validate them again.
const LONG_READ: u32 = if cfg!(any(txgraph_hooks, txgraph_loom)) { 3 } else { 64 };

/// How often to try for an instant at which no half dangles, which makes scans much faster.
const TRIES_FOR_A_SWEPT_PAST: u32 = 4;

/// What an op wants of a vertex, a vertex's value or an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Insert(u32),
    Delete,
    Set(u32),
    Find,
    No,
    Is(u32),
    Get,
}

impl Verb {
    #[inline(always)]
    fn writes(self) -> bool {
        matches!(self, Self::Insert(_) | Self::Delete | Self::Set(_))
    }

    #[inline(always)]
    fn after(self) -> Option<u32> {
        if let Self::Insert(value) | Self::Set(value) = self { Some(value) } else { None }
    }

    #[inline(always)]
    fn check(self, value: Option<u32>, exists: Reason, missing: Reason) -> Result<(), Reason> {
        match (self, value) {
            (Self::Insert(_) | Self::No, Some(_)) => Err(exists),
            (Self::Insert(_) | Self::No | Self::Get, _) => Ok(()),
            (_, None) => Err(missing),
            (Self::Is(wanted), Some(value)) if wanted != value => Err(Reason::ValueDiffers),
            _ => Ok(()),
        }
    }
}

/// Until it commits, dropping it leaves no trace. An op whose need is not met adds only the reads
/// that show it.
pub(crate) struct Attempt<'a, 'g> {
    view: View<'a, 'g>,
    budget: Budget<'a>,
    /// How many vertices, vertex values and edges it has changed.
    changes: u32,
    /// The sum of all statuses before the last validation.
    validated_at: Option<u32>,
}

impl<'a, 'g> Attempt<'a, 'g> {
    #[inline(always)]
    pub(crate) fn new(
        agent: &'a mut Agent<'g>,
        ledger: &'a mut Ledger,
        scratch: Scratch<'a>,
    ) -> Self {
        let (view, budget) = (View::new(agent, scratch), Budget::new(ledger));
        Self { view, budget, changes: 0, validated_at: None }
    }

    #[inline(always)]
    pub(crate) fn layout(&self) -> &'g Layout {
        self.view.memory().layout
    }

    pub(super) fn store(&mut self) -> &mut Store<'a, 'g> {
        &mut self.view.store
    }

    #[inline(always)]
    pub(crate) fn is_read_only(&self) -> bool {
        self.view.writes.len() == 0
    }

    #[inline(always)]
    pub(crate) fn is_in_past(&self) -> bool {
        self.view.store.is_in_past()
    }

    /// Adds ops, up to the first that cannot be, and returns that one's index.
    #[inline(never)]
    pub(crate) fn apply_all(&mut self, ops: &[Op]) -> Result<(), (usize, Stop)> {
        let mut ops = ops.iter().enumerate();
        ops.try_for_each(|(index, &op)| self.apply_one(op).map_err(|stop| (index, stop)))
    }

    #[inline(always)]
    pub(crate) fn apply(&mut self, op: Op) -> Result<(), Stop> {
        self.apply_all(&[op]).map_err(|(_, stop)| stop)
    }

    #[inline(always)]
    fn apply_one(&mut self, op: Op) -> Result<(), Stop> {
        let (v, part, key, verb) = match op {
            Op::InsertVertex(v) => (v, Part::Vertex, v, Verb::Insert(0)),
            Op::InsertVertexWith(v, x) => (v, Part::Vertex, v, Verb::Insert(x)),
            Op::DeleteVertex(v) => (v, Part::Vertex, v, Verb::Delete),
            Op::FindVertex(v) => (v, Part::Vertex, v, Verb::Find),
            Op::NoVertex(v) => (v, Part::Vertex, v, Verb::No),
            Op::SetVertex(v, x) => (v, Part::Value, 0, Verb::Set(x)),
            Op::VertexIs(v, x) => (v, Part::Value, 0, Verb::Is(x)),
            Op::InsertEdge(v, w) => (v, Part::Out, w, Verb::Insert(0)),
            Op::InsertEdgeWith(v, w, x) => (v, Part::Out, w, Verb::Insert(x)),
            Op::DeleteEdge(v, w) => (v, Part::Out, w, Verb::Delete),
            Op::FindEdge(v, w) => (v, Part::Out, w, Verb::Find),
            Op::NoEdge(v, w) => (v, Part::Out, w, Verb::No),
            Op::SetEdge(v, w, x) => (v, Part::Out, w, Verb::Set(x)),
            Op::EdgeIs(v, w, x) => (v, Part::Out, w, Verb::Is(x)),
            Op::NoEdgesFrom(v) => return self.need_no_edges(v, Part::Out),
            Op::NoEdgesTo(v) => return self.need_no_edges(v, self.incoming()?),
            Op::DeleteEdgesFrom(v) => return self.delete_edges(v, Part::Out),
            Op::DeleteEdgesTo(v) => return self.delete_edges(v, self.incoming()?),
        };
        self.act(v, part, key, verb).map(drop)
    }

    fn incoming(&self) -> Result<Part, Reason> {
        Part::incoming(self.view.endpoints()).ok_or(Reason::Unsupported)
    }

    /// The value of a vertex, or of the edge from it to `target`.
    #[inline(never)]
    pub(crate) fn value(&mut self, v: u32, target: Option<u32>) -> Result<Option<u32>, Stop> {
        self.act(v, target.map_or(Part::Value, |_| Part::Out), target.unwrap_or(0), Verb::Get)
    }

    /// Returns the value that was there.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn act(&mut self, v: u32, part: Part, key: u32, verb: Verb) -> Result<Option<u32>, Stop> {
        let item = &mut Item::NONE.clone();
        self.view.look_at_vertex(item, v)?;
        if part != Part::Vertex {
            if item.value.is_none() {
                return self.lack_vertex(item, verb);
            } else if part == Part::Out && self.view.endpoints().are_checked() {
                return self.act_on_halves(v, item.vertex, key, verb);
            } else if let Some(new) = item.own.filter(|_| part == Part::Value) {
                // A new vertex's entry holds its value.
                verb.check(item.value, Reason::VertexExists, Reason::VertexMissing)?;
                if verb.writes() {
                    self.changes = self.count_change(!new.is(Flag::Valued), 0)?;
                    new.flag(Flag::Valued, true);
                    new.set_after(verb.after());
                }
                return Ok(item.value);
            }
            self.view.look_under(item, part, key)?;
        }
        let (value, resource, exists, missing) = match part {
            Part::Out => (item.value, Resource::Edges, Reason::EdgeExists, Reason::EdgeMissing),
            _ => {
                let value = if part == Part::Value { item.value.or(Some(0)) } else { item.value };
                (value, Resource::Vertices, Reason::VertexExists, Reason::VertexMissing)
            }
        };
        let mut outcome = verb.check(value, exists, missing).map_err(Stop::from);
        if outcome.is_ok() && verb.writes() {
            outcome = self.admit(verb, resource, item.own.is_none().into(), false);
            if outcome.is_ok() {
                let write = self.view.put(item, verb.after());
                if part == Part::Vertex && verb == Verb::Delete {
                    self.view.writes.end_vertex(self.view.endpoints(), write);
                }
                return Ok(value);
            }
        }
        self.view.keep(item, Vertex::NONE).and(outcome).map(|()| value)
    }

    #[inline(always)]
    fn lack_vertex(&mut self, vertex: &Item<'g>, verb: Verb) -> Result<Option<u32>, Stop> {
        self.view.keep(vertex, Vertex::NONE)?;
        if matches!(verb, Verb::No | Verb::Get) {
            Ok(None)
        } else {
            Err(Reason::VertexMissing.into())
        }
    }

    /// With checked endpoints, an edge exists if both its halves do. A half on its own is left from
    /// a list that has ended, and awaits the sweep.
    #[inline(never)]
    fn act_on_halves(
        &mut self,
        v: u32,
        source: Vertex,
        w: u32,
        verb: Verb,
    ) -> Result<Option<u32>, Stop> {
        let (memory, near, far) =
            (self.view.memory(), &mut Item::NONE.clone(), &mut Item::NONE.clone());
        self.view.look_at_vertex(far, w)?;
        if far.value.is_none() {
            return self.lack_vertex(far, verb);
        }
        let (target, mirror) = (far.vertex, Part::Out.mirror(self.view.endpoints(), v, w));
        let far_counts = loop {
            (near.vertex, near.place.key, near.position.at.node) = (source, v, Vertex::NONE.0);
            self.view.look_under(near, Part::Out, w)?;
            let may_dangle = self.view.store.may_dangle() || self.view.writes.ends_lists;
            let mirror = mirror.filter(|_| verb.writes() || near.value.is_some() && may_dangle);
            if let Some(mirror) = mirror {
                far.place.key = w;
                self.view.look_under(far, mirror, v)?;
            }
            if near.value.is_none() || memory.holds(near.position.at.node) {
                break mirror.is_some();
            }
        };
        let is_past = self.view.store.is_in_past();
        if !(is_past || memory.holds(source.0) && memory.holds(target.0)) {
            return Err(Stop::Conflict);
        }
        let dangles = far_counts && near.value.is_some() != far.value.is_some();
        let value = near.value.filter(|_| !dangles);
        let mut outcome =
            verb.check(value, Reason::EdgeExists, Reason::EdgeMissing).map_err(Stop::from);
        if outcome.is_ok() && verb.writes() {
            let new = u32::from(near.own.is_none()) + u32::from(far_counts && far.own.is_none());
            outcome = self.admit(verb, Resource::Edges, new, dangles);
            if outcome.is_ok() {
                self.view.put(near, verb.after());
                if far_counts {
                    self.view.put(far, verb.after());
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
        let (decisive, other) = if value == near.value { (near, target) } else { (far, source) };
        self.view.keep(decisive, other).and(outcome).map(|()| value)
    }

    /// The number of changes after one that takes this many new entries.
    #[inline(always)]
    fn count_change(&self, is_new: bool, entries: u32) -> Result<u32, Stop> {
        let changes = self.changes + u32::from(is_new);
        if changes as usize > self.layout().config.max_ops() {
            Err(Reason::TooManyOps.into())
        } else if self.view.has_room_for(entries) {
            Ok(changes)
        } else {
            Err(Stop::ScratchFull)
        }
    }

    /// Makes sure that a write fits, in the transaction and in the graph.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn admit(
        &mut self,
        verb: Verb,
        resource: Resource,
        entries: u32,
        dangles: bool,
    ) -> Result<(), Stop> {
        let changes = self.count_change(entries != 0, entries)?;
        let need = self.view.writes.growth[resource as usize] + resource.unit(self.layout());
        // Over a dangling half the growth falls short of a whole edge, so it cannot be trusted.
        if matches!(verb, Verb::Insert(_)) && (need > 0 || dangles) {
            self.leave_past()?;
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
        let item = &mut Item::NONE.clone();
        self.view.look_at_vertex(item, v)?;
        if item.value.is_none() {
            return self.lack_vertex(item, Verb::Delete).map(drop);
        }
        if item.vertex.is_stored() {
            self.view.look_at_root(item, part)?;
            if let Err(stop) =
                self.admit(Verb::Delete, Resource::Edges, item.own.is_none().into(), false)
            {
                return self.view.keep(item, Vertex::NONE).and(Err(stop));
            }
            self.view.put(item, None);
            self.view.writes.ends_lists = true;
        }
        self.view.writes.end_list(self.view.endpoints(), v, part);
        Ok(())
    }

    /// Visits `v`'s neighbours from a key on, until `visit` says no. Says whether `v` is there.
    /// What it visits may be a mixed state, until the attempt validates.
    #[inline(always)]
    pub(crate) fn scan(
        &mut self,
        v: u32,
        part: Part,
        from: u32,
        visit: &mut dyn FnMut(u32, u32) -> bool,
    ) -> Result<bool, Stop> {
        self.view.scan(v, part, from, visit)
    }

    /// Visits every vertex, in no particular order.
    pub(crate) fn for_each_vertex(&mut self, visit: &mut dyn FnMut(u32)) -> Result<(), Stop> {
        Ok(self.view.for_each_vertex(visit)?)
    }

    /// Checks that all that the attempt has seen, room included, was true at one instant.
    #[inline(never)]
    pub(crate) fn validate(&mut self) -> Result<(), Conflict> {
        if self.view.store.is_in_past() {
            return self.view.store.stands();
        }
        self.with_room(&mut |attempt| attempt.view.validate())
    }

    /// Repeats `check` until the attempt's room holds both before and after it.
    #[inline(always)]
    fn with_room(
        &mut self,
        check: &mut dyn FnMut(&mut Self) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        if self.budget.is_empty() {
            return check(self);
        }
        loop {
            let gate = self.view.store.agent.gate();
            if self.budget.holds_under(self.view.store.agent, gate)? {
                check(self)?;
                if self.view.store.agent.gate().generation() == gate.generation() {
                    return Ok(());
                }
            }
        }
    }

    /// [`Attempt::validate`], for a call that may go on reading. A long read is spared the checks
    /// while nothing is written, and with history, moves to the past once something is.
    pub(crate) fn revalidate(&mut self) -> Result<(), Conflict> {
        let (memory, weight) = (self.view.memory(), self.view.weight());
        if self.view.store.is_in_past() || weight <= memory.layout.handles().min(LONG_READ - 1) {
            return self.validate();
        }
        let now = Descriptor::activity(memory);
        match self.validated_at.replace(now) {
            Some(then) if then == now && self.budget.is_empty() => Ok(()),
            Some(then) if then == now => {
                let gate = self.view.store.agent.gate();
                let holds = self.budget.holds_under(self.view.store.agent, gate)?;
                if holds && Descriptor::activity(memory) == now { Ok(()) } else { self.validate() }
            }
            Some(_) if weight >= LONG_READ && memory.layout.has_history() => {
                self.enter_past()?;
                self.view.validate()?;
                self.view.reads.reset_deletions(self.view.store.deletions());
                Ok(())
            }
            _ => self.validate(),
        }
    }

    /// In a graph with history, makes the present instant the one that the attempt reads.
    #[cold]
    pub(crate) fn enter_past(&mut self) -> Result<(), Conflict> {
        let mut tries = 0;
        while self.layout().has_history() && !self.view.store.is_in_past() {
            let latest = History(self.view.memory()).latest_instant();
            let gate = self.view.store.agent.gate();
            if self.budget.holds_under(self.view.store.agent, gate)? {
                self.view.store.enter_past(latest, gate);
                tries += 1;
            }
            if self.view.store.may_dangle() && tries < TRIES_FOR_A_SWEPT_PAST {
                self.view.store.leave_past();
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn leave_past(&mut self) -> Result<(), Conflict> {
        if !self.view.store.is_in_past() {
            return Ok(());
        }
        let stood = self.view.store.stands();
        self.view.store.leave_past();
        self.validated_at = None;
        stood
    }

    /// Commits the writes, and sweeps up after them.
    #[inline(always)]
    pub(crate) fn commit(&mut self) -> Result<(), Conflict> {
        self.leave_past()?;
        let shrinks = self.view.writes.growth[0] | self.view.writes.growth[1] < 0;
        if self.view.writes.ends_lists {
            sweep::commit_and_sweep(&mut self.view, &mut self.budget)?;
        } else {
            commit(&mut self.view, &mut self.budget)?;
            if !shrinks {
                return Ok(());
            }
        }
        self.budget.ledger.lower_ceilings(self.view.store.agent);
        Ok(())
    }

    /// Forgets the writes, and comes back to the present.
    pub(crate) fn forget_writes(&mut self) {
        self.view.store.leave_past();
        self.view.writes.clear();
        self.budget.clear();
        (self.changes, self.validated_at) = (0, None);
    }

    /// How many reads it has made, for [`Attempt::forget_reads`].
    pub(crate) fn reads(&self) -> u32 {
        self.view.reads.len()
    }

    /// Keeps the first `len` reads.
    pub(crate) fn forget_reads(&mut self, len: u32) {
        self.view.reads.truncate(len);
    }

    /// For a search that only needs each vertex's neighbours to be among those that it has seen.
    pub(crate) fn ignore_deletions(&mut self) {
        self.view.reads.deletions = None;
    }

    /// Forgets a read, unless it is a search's and still holds. If it was a search's, returns the
    /// vertex to scan again. The last read takes its place.
    pub(crate) fn take_stale_scan(&mut self, index: u32) -> Option<u32> {
        let (memory, read) = (self.view.memory(), self.view.reads.get(index));
        let is_scan = read.finding == Finding::Scanned
            || (read.part, read.finding) == (Part::Vertex, Finding::Absent);
        if is_scan && memory.holds(read.owner.0) && memory.holds(read.version) {
            return None;
        }
        self.view.reads.remove(index);
        is_scan.then_some(read.key)
    }

    /// Starts the next attempt, in the present.
    pub(crate) fn restart(&mut self) {
        self.forget_writes();
        self.view.reads.clear();
    }

    /// Restarts, and sweeps until the graph has room for `edges` halves, or nothing is dead.
    pub(super) fn sweep_for(&mut self, edges: i32) {
        self.restart();
        sweep::make_room(&mut self.view, &mut self.budget, edges);
        self.budget.ledger.lower_ceilings(self.view.store.agent);
    }
}

impl Drop for Attempt<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.view.store.leave_past();
    }
}
