//! Exact capacities without a shared counter.
//!
//! Each descriptor keeps its own net count of inserts, which changes with its status word. Its
//! handle also publishes a *ceiling* that the count will stay under. A handle that has seen all
//! ceilings fit in the capacity inserts up to its own without looking again, until the gate moves.
//!
//! When the ceilings leave no room, the handle watches the gate and adds up the true counts.
//!
//! Counts wrap, and one may be "negative"; only sums and differences mean anything.

use txgraph_pool::sync::{Word, fence};

use crate::descriptor::{Agent, Figure, Figures};
use crate::engine::Conflict;
use crate::memory::gate::Gate;
use crate::memory::layout::{BLOCK_CEILINGS, Layout};
use crate::memory::{Addr, Memory};

/// The most room that a handle sets aside beyond its need.
const MAX_SLACK: i32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Resource {
    Vertices,
    /// Counted in halves, those of dead vertices included until they are swept.
    Edges,
}

/// Indexed by [`Resource`].
pub(crate) type Amounts = [i32; 2];

impl Resource {
    const ALL: [Self; 2] = [Self::Vertices, Self::Edges];

    /// What one vertex or edge counts for.
    #[inline(always)]
    pub(crate) fn unit(self, layout: &Layout) -> i32 {
        match self {
            Self::Vertices => 1,
            Self::Edges => layout.endpoints().halves() as i32,
        }
    }

    /// What these counts leave of the capacity.
    pub(crate) fn room(self, layout: &Layout, counts: &Figures) -> i32 {
        self.capacity(layout).wrapping_sub(counts[self as usize]) as i32
    }

    fn capacity(self, layout: &Layout) -> u32 {
        match self {
            Self::Vertices => layout.config.vertices() as u32,
            Self::Edges => layout.config.edges() as u32 * layout.endpoints().halves(),
        }
    }

    #[inline(always)]
    fn ceiling(self, memory: Memory<'_>, block: Addr) -> &Word {
        memory.word(block + BLOCK_CEILINGS + self as u32)
    }

    /// The capacity less all ceilings.
    fn unclaimed(self, memory: Memory<'_>) -> i32 {
        let ceilings = memory.layout.blocks().map(|block| self.ceiling(memory, block).load());
        ceilings.fold(self.capacity(memory.layout), u32::wrapping_sub) as i32
    }

    #[inline(always)]
    fn own_count(self, agent: &Agent<'_>) -> u32 {
        let figure = if self == Self::Vertices { Figure::Vertices } else { Figure::Edges };
        agent.descriptor().own(figure).staged()
    }

    /// The handle's ceiling less its count.
    fn headroom(self, agent: &Agent<'_>) -> i32 {
        let ceiling = self.ceiling(agent.memory(), agent.slots.block).staged();
        ceiling.wrapping_sub(self.own_count(agent)) as i32
    }
}

/// What a handle knows about its ceilings.
#[derive(Default)]
pub(crate) struct Ledger {
    /// One more than the gate's generation in which each was seen to fit.
    fits_in: [u32; 2],
    /// Each ceiling less its count, or less while the handle sweeps.
    headroom: Amounts,
    slack: Amounts,
}

impl Ledger {
    /// Whether this much is known to fit while the gate stands.
    #[inline(always)]
    pub(crate) fn has_permit(&self, gate: Gate, resource: Resource, need: i32) -> bool {
        let at = resource as usize;
        // One comparison, since an insert is as likely as a delete.
        need <= self.headroom[at] * i32::from(self.fits_in[at] == gate.generation() + 1)
    }

    /// Whether the handle may take this much while the gate stands.
    #[inline(always)]
    fn permits(&mut self, agent: &Agent<'_>, gate: Gate, resource: Resource, need: i32) -> bool {
        self.has_permit(gate, resource, need) || self.raise_ceiling(agent, gate, resource, need)
    }

    #[cold]
    #[inline(never)]
    fn raise_ceiling(
        &mut self,
        agent: &Agent<'_>,
        gate: Gate,
        resource: Resource,
        need: i32,
    ) -> bool {
        let (memory, at) = (agent.memory(), resource as usize);
        let spare = resource.unclaimed(memory).saturating_add(resource.headroom(agent));
        let spare = spare.saturating_sub(need);
        self.slack[at] = (spare / (2 * memory.layout.handles()) as i32).min(MAX_SLACK);
        let fits = spare >= 0 && {
            self.set_headroom(agent, resource, need + self.slack[at]);
            // Of two handles that raise their ceilings, at least one sees both.
            fence();
            resource.unclaimed(memory) >= 0
        };
        if !fits {
            self.slack[at] = 0;
            self.set_headroom(agent, resource, 0);
        }
        self.fits_in[at] = if fits { gate.generation() + 1 } else { 0 };
        fits
    }

    #[inline(never)]
    fn set_headroom(&mut self, agent: &Agent<'_>, resource: Resource, headroom: i32) {
        self.headroom[resource as usize] = headroom;
        let ceiling = resource.own_count(agent).wrapping_add_signed(headroom);
        resource.ceiling(agent.memory(), agent.slots.block).store(ceiling);
    }

    /// After a commit: follows a count, and lets go of room that others may need.
    #[inline(always)]
    pub(crate) fn book(&mut self, agent: &Agent<'_>, resource: Resource, growth: i32) {
        let at = resource as usize;
        self.headroom[at] -= growth;
        if self.headroom[at] > 2 * self.slack[at] {
            self.set_headroom(agent, resource, self.slack[at]);
        }
    }

    /// Books the edges that the handle has swept.
    pub(crate) fn book_sweep(&mut self, agent: &Agent<'_>) {
        self.headroom[Resource::Edges as usize] = Resource::Edges.headroom(agent);
        self.book(agent, Resource::Edges, 0);
    }

    pub(crate) fn close(&mut self, agent: &Agent<'_>) {
        Resource::ALL.iter().for_each(|&resource| self.set_headroom(agent, resource, 0));
    }
}

/// The room that one attempt relies on.
pub(crate) struct Budget<'a> {
    pub(crate) ledger: &'a mut Ledger,
    /// The most that it has needed under the ceilings.
    peak: Amounts,
    exact: Option<Census>,
}

/// True counts, for as long as a watched gate stands or no key changes.
#[derive(Clone, Copy)]
struct Census {
    gate: Gate,
    counts: Figures,
}

impl<'a> Budget<'a> {
    #[inline(always)]
    pub(crate) fn new(ledger: &'a mut Ledger) -> Self {
        Self { ledger, peak: [0; 2], exact: None }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        (self.peak, self.exact) = ([0; 2], None);
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.peak[0] | self.peak[1] == 0 && self.exact.is_none()
    }

    /// Relies on there being room for `need`, or says by how much there is not.
    #[inline(always)]
    pub(crate) fn reserve(
        &mut self,
        agent: &mut Agent<'_>,
        resource: Resource,
        need: i32,
    ) -> Result<i32, Conflict> {
        if need <= self.peak[resource as usize] {
            return Ok(0);
        }
        let gate = agent.gate();
        if self.exact.is_none() && self.ledger.permits(agent, gate, resource, need) {
            self.peak[resource as usize] = need;
            return Ok(0);
        }
        let counts = match self.exact {
            Some(census) => census.counts,
            None => self.take_census(agent)?,
        };
        Ok(need.saturating_sub(resource.room(agent.memory().layout, &counts)).max(0))
    }

    /// Whether all that `reserve` has said is so while `gate` stands. If not, ask again.
    #[inline(always)]
    pub(crate) fn holds_under(
        &mut self,
        agent: &mut Agent<'_>,
        gate: Gate,
    ) -> Result<bool, Conflict> {
        let holds = match self.exact {
            Some(census) => census.gate == gate,
            None => {
                self.ledger.permits(agent, gate, Resource::Vertices, self.peak[0])
                    && self.ledger.permits(agent, gate, Resource::Edges, self.peak[1])
            }
        };
        if holds { Ok(true) } else { self.take_census(agent).map(|_| false) }
    }

    #[cold]
    #[inline(never)]
    fn take_census(&mut self, agent: &mut Agent<'_>) -> Result<Figures, Conflict> {
        let (layout, gate, counts) = (agent.memory().layout, agent.watch_gate(), agent.census());
        let changes = Figure::Changes as usize;
        let holds = match self.exact.replace(Census { gate, counts }) {
            Some(earlier) => earlier.counts[changes] == counts[changes],
            None => Resource::ALL.into_iter().all(|resource| {
                self.peak[resource as usize] <= resource.room(layout, &counts).max(0)
            }),
        };
        if holds { Ok(counts) } else { Err(Conflict) }
    }

    /// Before a commit: keeps the ceilings above the counts, if those are to pass them.
    #[inline(always)]
    pub(crate) fn cover(&mut self, agent: &Agent<'_>, growth: Amounts) {
        if self.exact.is_some() {
            self.ledger.fits_in = [0; 2];
            self.ledger.set_headroom(agent, Resource::Vertices, growth[0].max(0));
            self.ledger.set_headroom(agent, Resource::Edges, growth[1].max(0));
        }
    }
}
