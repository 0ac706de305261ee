//! Exact capacities without a shared counter.
//!
//! Each descriptor keeps its own net count of inserts, which changes with its status word. It also
//! publishes a *ceiling* that the count will stay under. A handle that has seen all ceilings add up
//! to no more than the capacity has a *permit* to insert up to its own without looking again.
//!
//! When the ceilings leave no room, the handle watches the gate and adds up the true counts. Its
//! commit then moves the gate, which cancels every permit.
//!
//! Counts wrap, and one may be "negative"; only sums and differences mean anything.

use txgraph_pool::sync::fence;

use super::plan::activity;
use super::view::Item;
use super::write::Place;
use super::{Attempt, Stop, Worker};
use crate::descriptor::Descriptor;
use crate::memory::Memory;
use crate::memory::layout::{GATE, Layout};
use crate::memory::state::Tag;
use crate::vertex_list::Part;
use crate::{Endpoints, Reason};

/// The most room that a handle sets aside beyond its need.
const MAX_SLACK: i32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Resource {
    Vertices,
    /// Counted in list entries, those of deleted vertices included until they are swept.
    Edges,
}

pub(crate) const RESOURCES: [Resource; 2] = [Resource::Vertices, Resource::Edges];

impl Resource {
    /// What one vertex or edge counts for.
    #[inline]
    pub(super) fn unit(self, layout: &Layout) -> i32 {
        match self {
            Self::Vertices => 1,
            Self::Edges => layout.endpoints().halves() as i32,
        }
    }

    fn capacity(self, layout: &Layout) -> u32 {
        match self {
            Self::Vertices => layout.config.vertices() as u32,
            Self::Edges => layout.config.edges() as u32 * layout.endpoints().halves(),
        }
    }
}

/// A handle's copy of its descriptor's figures for one resource.
#[derive(Clone, Copy, Default)]
pub(super) struct Account {
    count: u32,
    /// The ceiling less the count.
    room: i32,
    slack: i32,
    /// The gate's generation in which `room` may be used.
    permit: Option<u32>,
}

/// One attempt's use of room.
pub(super) struct Budget {
    growth: [i32; 2],
    /// The gate's generation for which room was found.
    pub(super) generation: Option<u32>,
    /// The true room, under a watched gate.
    exact_room: Option<[i32; 2]>,
    /// Whether `freed` is kept, and no earlier deletion was left to sweep when the attempt began.
    recount: bool,
    deletes_a_vertex: bool,
    /// Edges that go with the vertices deleted so far: enough of them, if not all.
    freed: i32,
}

impl Budget {
    #[inline]
    pub(super) fn new(recount: bool) -> Self {
        Self {
            growth: [0; 2],
            generation: None,
            exact_room: None,
            recount,
            deletes_a_vertex: false,
            freed: 0,
        }
    }
}

impl Attempt<'_, '_> {
    /// Takes room for one vertex or edge. A refusal is true only if the attempt then validates,
    /// which shows that the gate stood still and that the key was still absent.
    #[inline]
    pub(super) fn reserve(&mut self, resource: Resource) -> Result<(), Stop> {
        let unit = resource.unit(self.memory().layout);
        let need = self.budget.growth[resource as usize].saturating_add(unit);
        if need > 0 {
            let generation = self.rely_on_gate()?;
            let account = &self.worker.accounts[resource as usize];
            if account.permit != Some(generation) || need > account.room {
                self.find_room(resource, need, generation)?;
            }
        }
        self.budget.growth[resource as usize] = need;
        Ok(())
    }

    /// Ties the attempt to the gate's present generation.
    #[inline]
    pub(super) fn rely_on_gate(&mut self) -> Result<u32, Stop> {
        let generation = self.worker.gate().generation();
        let same = *self.budget.generation.get_or_insert(generation) == generation;
        if same { Ok(generation) } else { Err(Stop::Conflict) }
    }

    #[inline]
    pub(super) fn release(&mut self, resource: Resource) {
        let growth = &mut self.budget.growth[resource as usize];
        *growth = growth.saturating_sub(resource.unit(self.worker.memory().layout));
    }

    #[cold]
    #[inline(never)]
    fn find_room(&mut self, resource: Resource, need: i32, generation: u32) -> Result<(), Stop> {
        if self.budget.exact_room.is_none() && self.worker.renew_permit(resource, need, generation)
        {
            return Ok(());
        }
        let room = self.exact_room(generation)?[resource as usize];
        if need <= room {
            return Ok(());
        }
        if resource == Resource::Vertices {
            return Err(Reason::VerticesFull.into());
        }
        let uncounted = self.budget.deletes_a_vertex && !self.budget.recount;
        if uncounted || self.worker.unswept_vertex().is_some() {
            return Err(Stop::Recount);
        }
        let fits = need.saturating_sub(self.budget.freed) <= room;
        if fits { Ok(()) } else { Err(Reason::EdgesFull.into()) }
    }

    fn exact_room(&mut self, generation: u32) -> Result<[i32; 2], Stop> {
        if let Some(room) = self.budget.exact_room {
            return Ok(room);
        }
        let gate = self.worker.watch_gate();
        if gate.generation() != generation {
            return Err(Stop::Conflict);
        }
        self.record(gate.0)?;
        let (layout, counts) = (self.memory().layout, self.worker.census());
        let room = |resource: Resource| {
            resource.capacity(layout).wrapping_sub(counts[resource as usize]) as i32
        };
        Ok(*self.budget.exact_room.insert([room(Resource::Vertices), room(Resource::Edges)]))
    }

    /// Before `v` is deleted: notes the room that its edges will leave, if that matters.
    #[inline]
    pub(super) fn credit_edges_of(&mut self, v: u32) -> Result<(), Stop> {
        self.budget.deletes_a_vertex = true;
        if self.budget.recount { self.count_edges_of(v) } else { Ok(()) }
    }

    #[cold]
    fn count_edges_of(&mut self, v: u32) -> Result<(), Stop> {
        // The watched gate guards the count, so the reads that make it need not be kept.
        let generation = self.rely_on_gate()?;
        self.exact_room(generation)?;
        let (layout, reads) = (self.memory().layout, self.reads);
        // An attempt cannot hold more inserted edges than this.
        let most = layout.config.max_ops() as u32;
        let mut edges = self.count_neighbors(v, Part::Out, most)?;
        if layout.endpoints() == Endpoints::Directed {
            self.reads = reads;
            edges += self.count_neighbors(v, Part::In, most + 1)?;
            self.reads = reads;
            // A self-loop is in both lists.
            let item = &mut Item::at(Place::of_vertex(v));
            self.look_under(item, Part::Out, v)?;
            edges = edges.saturating_sub(item.value.is_some().into());
        }
        self.reads = reads;
        let freed = edges as i32 * Resource::Edges.unit(layout);
        self.budget.freed = self.budget.freed.saturating_add(freed);
        Ok(())
    }
}

impl Worker<'_> {
    /// Whether this many more vertices and edges are known to fit.
    #[inline]
    pub(super) fn is_permitted(&self, inserts: [i32; 2]) -> bool {
        let (gate, layout) = (self.memory().state(GATE), self.memory().layout);
        let permit = Some(gate.payload()).filter(|_| !gate.is(Tag::Claimed));
        RESOURCES.into_iter().fold(true, |fits, resource| {
            let (account, need) = (&self.accounts[resource as usize], inserts[resource as usize]);
            let valid = permit.is_some() & (account.permit == permit);
            fits & ((need == 0) | valid & (need * resource.unit(layout) <= account.room))
        })
    }

    fn renew_permit(&mut self, resource: Resource, need: i32, generation: u32) -> bool {
        let (memory, at) = (self.memory(), resource as usize);
        self.accounts[at].permit = None;
        let spare =
            unclaimed(memory, resource).saturating_add(self.accounts[at].room).saturating_sub(need);
        let mut granted = spare >= 0;
        if granted {
            self.accounts[at].slack = (spare / memory.layout.descriptors() as i32).min(MAX_SLACK);
            self.set_room(resource, need + self.accounts[at].slack);
            // Of two handles that raise their ceilings, at least one sees both.
            fence();
            granted = unclaimed(memory, resource) >= 0;
        }
        if granted {
            self.accounts[at].permit = Some(generation);
        } else {
            self.accounts[at].slack = 0;
            // The attempt's earlier inserts keep the room that they were granted.
            self.set_room(resource, need - resource.unit(memory.layout));
        }
        granted
    }

    fn set_room(&mut self, resource: Resource, room: i32) {
        let account = &mut self.accounts[resource as usize];
        account.room = room;
        self.descriptor.ceiling(resource as usize).store(account.count.wrapping_add_signed(room));
    }

    /// Before publishing: returns the counts after `growth`, with the ceilings at least as high.
    #[inline]
    pub(super) fn counts_after(&mut self, growth: [i32; 2]) -> [u32; 2] {
        let mut counts = [0; 2];
        for &resource in &RESOURCES {
            let at = resource as usize;
            if growth[at] > self.accounts[at].room {
                // Beyond any permit, so this attempt holds the gate.
                self.accounts[at].permit = None;
                self.set_room(resource, growth[at]);
            }
            counts[at] = self.accounts[at].count.wrapping_add_signed(growth[at]);
        }
        counts
    }

    /// After a commit: follows the counts, and lets go of room that others may need.
    #[inline]
    pub(super) fn book(&mut self, growth: [i32; 2]) {
        for &resource in &RESOURCES {
            let (account, growth) =
                (&mut self.accounts[resource as usize], growth[resource as usize]);
            account.count = account.count.wrapping_add_signed(growth);
            account.room -= growth;
            if account.room > 2 * account.slack {
                let slack = account.slack;
                self.set_room(resource, slack);
            }
        }
    }

    /// Takes over the counts of a descriptor that has just become ours. It was left with no room.
    pub(super) fn open_accounts(&mut self) {
        let status = self.descriptor.status();
        for (resource, account) in self.accounts.iter_mut().enumerate() {
            (account.count, account.permit) = (self.descriptor.count(status, resource), None);
        }
    }

    pub(super) fn close_accounts(&mut self) {
        RESOURCES.iter().for_each(|&resource| self.set_room(resource, 0));
    }

    /// Adds up the counts. They are true if nothing committed meanwhile.
    fn census(&mut self) -> [u32; 2] {
        let mut counts = [0u32; 2];
        for descriptor in Descriptor::all(self.memory()) {
            // It may have passed the gate before the watch began.
            self.settle_descriptor(descriptor);
            let status = descriptor.status();
            for (resource, count) in counts.iter_mut().enumerate() {
                *count = count.wrapping_add(descriptor.count(status, resource));
            }
        }
        counts
    }

    /// The number of vertices or edges at one instant, unless a transaction ran meanwhile.
    pub(crate) fn try_count(&mut self, resource: Resource) -> Result<usize, Stop> {
        let memory = self.memory();
        if resource == Resource::Edges {
            self.help_sweeps();
        }
        let before = activity(memory);
        let count = self.census()[resource as usize];
        let swept = resource == Resource::Vertices || self.unswept_vertex().is_none();
        if swept && activity(memory) == before {
            Ok(count as usize / resource.unit(memory.layout) as usize)
        } else {
            Err(Stop::Conflict)
        }
    }
}

/// The capacity less all ceilings.
fn unclaimed(memory: Memory<'_>, resource: Resource) -> i32 {
    let ceilings =
        Descriptor::all(memory).map(|descriptor| descriptor.ceiling(resource as usize).load());
    ceilings.fold(resource.capacity(memory.layout), u32::wrapping_sub) as i32
}
