//! One attempt at a transaction: its plan, and the instant at which that holds.

use super::commit::commit;
use super::plan::Plan;
use super::read::Finding;
use super::reads::Scratch;
use super::view::View;
use super::{Conflict, Stop, Store, sweep};
use crate::Op;
use crate::descriptor::{Agent, Descriptor};
use crate::ledger::{Budget, Ledger};
use crate::memory::history::History;
use crate::memory::layout::Layout;
use crate::vertex_list::Part;

/// From this many reads on, a call would rather enter the past than validate them again.
const LONG_READ: u32 = if cfg!(any(txgraph_hooks, txgraph_loom)) { 3 } else { 64 };

/// How often to try for an instant at which no half dangles, which makes scans much faster.
const TRIES_FOR_A_SWEPT_PAST: u32 = 4;

/// Until it commits, dropping it leaves no trace.
pub(crate) struct Attempt<'a, 'g> {
    plan: Plan<'a, 'g>,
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
        Self { plan: Plan::new(View::new(agent, scratch), Budget::new(ledger)), validated_at: None }
    }

    #[inline(always)]
    pub(crate) fn layout(&self) -> &'g Layout {
        self.plan.view.memory().layout
    }

    pub(super) fn store(&mut self) -> &mut Store<'a, 'g> {
        &mut self.plan.view.store
    }

    #[inline(always)]
    pub(crate) fn is_read_only(&self) -> bool {
        self.plan.view.writes.len() == 0
    }

    #[inline(always)]
    pub(crate) fn is_in_past(&self) -> bool {
        self.plan.view.store.is_in_past()
    }

    /// Plans a whole op list, or returns the index of the first op that cannot be added.
    #[inline(always)]
    pub(crate) fn plan_list(&mut self, ops: &[Op]) -> Result<(), (usize, Stop)> {
        self.plan.is_op_list = true;
        self.plan.apply_all(ops)
    }

    /// The value of a vertex, or of the edge from it to `target`.
    #[inline(always)]
    pub(crate) fn value(&mut self, v: u32, target: Option<u32>) -> Result<Option<u32>, Stop> {
        self.plan.value(v, target)
    }

    #[inline(always)]
    pub(crate) fn apply(&mut self, op: Op) -> Result<(), Stop> {
        self.plan.apply_all(&[op]).map_err(|(_, stop)| stop)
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
        self.plan.view.scan(v, part, from, visit)
    }

    /// Visits every vertex, in no particular order.
    pub(crate) fn for_each_vertex(&mut self, visit: &mut dyn FnMut(u32)) -> Result<(), Stop> {
        Ok(self.plan.view.for_each_vertex(visit)?)
    }

    /// Checks that all that the attempt has seen, room included, was true at one instant.
    #[inline(never)]
    pub(crate) fn validate(&mut self) -> Result<(), Conflict> {
        let Plan { view, budget, .. } = &mut self.plan;
        if view.store.is_in_past() && view.store.stands().is_ok() {
            return Ok(());
        }
        // A cancelled reader can go on if what it has read holds in the present.
        view.store.leave_past();
        // The room must hold both before and after the reads do.
        loop {
            let gate = (!budget.is_empty()).then(|| view.store.agent.gate());
            if gate.map_or(Ok(true), |gate| budget.holds_under(view.store.agent, gate))? {
                view.validate()?;
                if gate.is_none_or(|gate| gate.generation() == view.store.agent.gate().generation())
                {
                    return Ok(());
                }
            }
        }
    }

    /// [`Attempt::validate`], for a call that may go on reading. A long read is spared the checks
    /// while nothing is written, and with history, moves to the past once something is.
    pub(crate) fn revalidate(&mut self) -> Result<(), Conflict> {
        let (memory, weight) = (self.plan.view.memory(), self.plan.view.weight());
        if self.is_in_past() || weight <= memory.layout.handles().min(LONG_READ - 1) {
            return self.validate();
        }
        let now = Descriptor::activity(memory);
        match self.validated_at.replace(now) {
            Some(then) if then == now && self.plan.budget.is_empty() => Ok(()),
            Some(then) if then == now => {
                let gate = self.plan.view.store.agent.gate();
                let holds = self.plan.budget.holds_under(self.plan.view.store.agent, gate)?;
                if holds && Descriptor::activity(memory) == now { Ok(()) } else { self.validate() }
            }
            Some(_) if weight >= LONG_READ && memory.layout.has_history() => {
                self.validated_at = None;
                self.enter_past()?;
                self.plan.view.validate()?;
                self.plan.view.reads.reset_deletions(self.plan.view.store.deletions());
                Ok(())
            }
            _ => self.validate(),
        }
    }

    /// In a graph with history, makes the present instant the one that the attempt reads.
    #[cold]
    pub(crate) fn enter_past(&mut self) -> Result<(), Conflict> {
        let mut tries = 0;
        while self.layout().has_history() && !self.is_in_past() {
            let latest = History(self.plan.view.memory()).latest_instant();
            let gate = self.plan.view.store.agent.gate();
            if self.plan.budget.holds_under(self.plan.view.store.agent, gate)? {
                self.plan.view.store.enter_past(latest, gate);
                tries += 1;
            }
            if self.plan.view.store.may_dangle() && tries < TRIES_FOR_A_SWEPT_PAST {
                self.plan.view.store.leave_past();
            }
        }
        Ok(())
    }

    /// Commits the writes, and sweeps up after them.
    #[inline(always)]
    pub(crate) fn commit(&mut self) -> Result<(), Conflict> {
        self.plan.view.store.leave_past();
        let commit =
            if self.plan.view.writes.ends_lists { sweep::commit_and_sweep } else { commit };
        commit(&mut self.plan.view, &mut self.plan.budget)
    }

    /// Forgets the writes, and comes back to the present.
    pub(crate) fn forget_writes(&mut self) {
        self.plan.view.store.leave_past();
        self.plan.forget_writes();
        self.validated_at = None;
    }

    /// How many reads it has made, for [`Attempt::forget_reads`].
    pub(crate) fn reads(&self) -> u32 {
        self.plan.view.reads.len()
    }

    /// Keeps the first `len` reads.
    pub(crate) fn forget_reads(&mut self, len: u32) {
        self.plan.view.reads.truncate(len);
    }

    /// For a search that will scan again what changes, rather than start again.
    pub(crate) fn make_repairable(&mut self) {
        self.plan.view.is_repairable = true;
    }

    pub(crate) fn is_repairable(&self) -> bool {
        self.plan.view.is_repairable
    }

    /// For a search that only needs each vertex's neighbours to be among those that it has seen.
    pub(crate) fn ignore_deletions(&mut self) {
        self.plan.view.reads.deletions = None;
    }

    /// Forgets a read, unless it is a search's and still holds. If it was a search's, returns the
    /// vertex to scan again. The last read takes its place.
    pub(crate) fn take_stale_scan(&mut self, index: u32) -> Option<u32> {
        let (memory, read) = (self.plan.view.memory(), self.plan.view.reads.get(index));
        let is_scan = read.finding == Finding::Scanned
            || (read.part, read.finding) == (Part::Vertex, Finding::Absent);
        if is_scan && memory.holds(read.owner.0) && memory.holds(read.version) {
            return None;
        }
        self.plan.view.reads.remove(index);
        is_scan.then_some(read.key)
    }

    /// Starts the next attempt, in the present.
    pub(crate) fn restart(&mut self) {
        self.forget_writes();
        self.plan.view.reads.clear();
    }

    /// Restarts, and sweeps until the graph has room for `edges` halves, or nothing is dead.
    pub(super) fn sweep_for(&mut self, edges: i32) {
        self.restart();
        sweep::make_room(&mut self.plan.view, &mut self.plan.budget, edges);
    }
}

impl Drop for Attempt<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.plan.view.store.leave_past();
    }
}
