//! Turning a plan into a descriptor, deciding it, and cleaning up after it.
//!
//! Whoever makes a cell dead or forwarded unlinks and retires it, and whoever links a placeholder
//! removes it if no transaction commits it. So a handle at rest has left nothing behind.

use super::entry::Entry;
use super::gate::Gate;
use super::write::{Basis, Home, Place, Write};
use super::{Attempt, Resource, Stop, Worker};
use crate::Endpoints;
use crate::descriptor::{Claim, Contents, Obstacle};
use crate::memory::Addr;
use crate::memory::layout::DELETIONS;
use crate::memory::state::{ONE_CHANGE, Seen, State, Tag};
use crate::vertex_list::{Incarnation, Part};

impl<'g> Attempt<'_, 'g> {
    /// Commits the writes, or changes nothing. Vertices that it ends are left for
    /// [`Worker::sweep_own`].
    #[inline(never)]
    pub(super) fn commit(&mut self, watch: bool) -> Result<(), Stop> {
        let gate = if watch { self.worker.watch_gate() } else { self.worker.gate() };
        if self.budget.generation.is_some_and(|generation| generation != gate.generation()) {
            return Err(Stop::Conflict);
        }
        if gate.is_watched() {
            // Orders these reads after the watch, if it was another handle's.
            txgraph_pool::sync::fence();
            self.validate()?;
        }
        let committed = loop {
            if self.write_set().all(|write| self.prepare(write).is_ok()) && self.publish(gate) {
                break true;
            }
            // While a watched gate stands still, so do our reads. Keeping our placeholders until it
            // moves stops two transactions from removing each other's for ever.
            if !gate.is_watched() || self.worker.gate() != gate {
                break false;
            }
        };
        // Backwards, so that edges go before the fresh vertex that holds them.
        for index in (0..self.writes).rev() {
            self.worker.clean_up(self.write(index), index, committed);
        }
        if committed { Ok(()) } else { Err(Stop::Conflict) }
    }

    /// Gives a write a cell to claim, and a replacement for that cell if it needs one.
    fn prepare(&mut self, write: Write<'g>) -> Result<(), Stop> {
        let mut place = write.place();
        if place.home == Home::Fresh {
            if !write.stays() {
                return Ok(());
            }
            let owner = self.fresh_incarnation(place.vertex)?;
            if owner != place.owner {
                self.worker.abandon_placeholder(write);
                write.set_owner(owner);
                place.owner = owner;
            }
        }
        // Settling also helps whoever stopped our last try, which planning would otherwise do.
        let (basis, stands) = (write.basis(), self.worker.still(write.seen()));
        if basis != Basis::Present && !(basis == Basis::Placeholder && stands) {
            self.worker.discard_replacement(write);
            self.worker.find_placeholder(write, &place)?;
        }

        let Some(value) = write.after().filter(|_| write.replacement() == 0) else { return Ok(()) };
        if place.part != Part::Vertex {
            // Read after the state: if the claim succeeds, this was that cell's value.
            if self.worker.value_of(write.seen().addr) != value {
                write.set_replacement(self.worker.new_cell(Tag::Present, value).addr);
            }
        } else if basis == Basis::Present {
            let cell = Incarnation::create(&mut self.worker.slots, place.key, Tag::Present);
            write.set_replacement(cell.addr);
        }
        Ok(())
    }

    /// The incarnation of a vertex that we insert. Its write comes first, so it is prepared.
    fn fresh_incarnation(&self, v: u32) -> Result<Incarnation, Stop> {
        let write = self.own_write_from(&Place::of_vertex(v))?.ok_or(Stop::Conflict)?;
        Ok(Incarnation::of(match write.replacement() {
            0 => write.seen(),
            cell => self.memory().see(cell),
        }))
    }

    /// Says whether the transaction committed.
    fn publish(&mut self, gate: Gate) -> bool {
        let descriptor = self.worker.descriptor;
        let (mut contents, growth) = self.describe(gate);
        if !gate.is_watched() {
            self.describe_reads(gate, &mut contents);
        }
        let active = descriptor.activate(contents, self.worker.counts_after(growth));

        let valid = self.worker.overcome(|| descriptor.claim_all(contents)) && {
            descriptor.count_changes(contents);
            gate.is_watched() || self.validate_published(gate)
        };
        descriptor.decide(active, valid);
        let committed = descriptor.release(contents);
        if committed {
            self.worker.book(growth);
        }
        if !descriptor.is_unshared() {
            self.worker.switch_descriptor();
        }
        committed
    }

    /// Writes the claims, and returns with them the growth in each resource.
    fn describe(&mut self, gate: Gate) -> (Contents, [i32; 2]) {
        let (descriptor, layout) = (self.worker.descriptor, self.memory().layout);
        let (mut contents, mut growth) = (Contents::default(), [0; 2]);
        if gate.is_watched() {
            descriptor.set_claim(0, gate.claim());
            contents.claims = 1;
        }
        for (index, write) in (0..).zip(self.write_set()) {
            let (place, before) = (write.place(), write.seen());
            if !before.is_something() {
                continue;
            }
            let after = match (write.stays(), write.replacement()) {
                (false, _) => before.state().with(Tag::Dead),
                (true, 0) => before.state().with(Tag::Present),
                (true, cell) => State::new(Tag::Forwarded, cell),
            };
            let counter = place.list(layout).counter();
            descriptor.set_claim(contents.claims, Claim { before, after, counter });
            contents.claims += 1;

            let was_present = write.basis() == Basis::Present;
            let change = i32::from(write.stays()) - i32::from(was_present);
            if place.is_edge() {
                let both_halves =
                    layout.endpoints() == Endpoints::Undirected && place.key == place.vertex;
                growth[Resource::Edges as usize] += change << u32::from(both_halves);
            } else if place.part == Part::Vertex {
                growth[Resource::Vertices as usize] += change;
                if was_present {
                    contents.counts_a_deletion = layout.endpoints().are_checked();
                    self.worker.list_sweep(index, Incarnation::of(before).0.addr);
                }
            }
        }
        (contents, growth)
    }

    /// Completes the read set, and works out whether helpers can validate it.
    fn describe_reads(&mut self, gate: Gate, contents: &mut Contents) {
        let (descriptor, layout) = (self.worker.descriptor, self.memory().layout);
        contents.owner_only = self.reads >= layout.max_reads || self.all_vertices.is_some();
        // Helpers count changes again, so only the owner knows what to expect of a counter that
        // the transaction both reads and counts on.
        if self.reads_a_counter {
            for claim in 0..contents.claims {
                contents.owner_only |= self.expect_own_change(descriptor.claim(claim).counter);
            }
            if contents.counts_a_deletion {
                contents.owner_only |= self.expect_own_change(DELETIONS);
            }
        }
        if !contents.owner_only {
            descriptor.set_read(self.reads, gate.0);
            contents.reads = self.reads + 1;
        }
    }

    /// Says whether the counter is among the reads.
    fn expect_own_change(&mut self, counter: Addr) -> bool {
        let mut found = false;
        for index in 0..self.reads {
            let read = self.read(index);
            if read.addr == counter {
                self.set_read(index, Seen { word: read.word.wrapping_add(ONE_CHANGE), ..read });
                found = true;
            }
        }
        found
    }

    fn validate_published(&mut self, gate: Gate) -> bool {
        let descriptor = self.worker.descriptor;
        for index in 0..=self.reads {
            let read = if index < self.reads { self.read(index) } else { gate.0 };
            if !self.worker.overcome(|| descriptor.validate(read)) {
                return false;
            }
        }
        self.all_vertices.is_none_or(|sum| {
            let own = self.write_set().filter(|write| write.part() == Part::Vertex).count();
            self.vertex_list_changes() == sum.wrapping_add(ONE_CHANGE.wrapping_mul(own as u32))
        })
    }
}

impl Worker<'_> {
    /// Takes one of our own descriptor's steps, clearing leftover claims out of its way.
    #[inline]
    fn overcome(&mut self, step: impl Fn() -> Result<(), Obstacle>) -> bool {
        loop {
            match step() {
                Ok(()) => return true,
                Err(Obstacle::Conflict) => return false,
                Err(Obstacle::Leftover(cell)) => _ = self.settle(cell),
            }
        }
    }

    /// Bases a write of an absent key on that key's placeholder, linking one if there is none.
    fn find_placeholder(&mut self, write: Write<'_>, place: &Place) -> Result<(), Stop> {
        write.rebase(Basis::Counter, Seen::NOTHING);
        let list = place.list(self.memory().layout);
        loop {
            let at = match self.likely_entry(&list, place.key)? {
                Entry::Vacant(at) => at,
                Entry::Occupied(cell) if cell.is(Tag::Present) => return Err(Stop::Conflict),
                Entry::Occupied(cell) => {
                    write.rebase(Basis::Borrowed, cell.seen);
                    return Ok(());
                }
            };
            let cell = match place.part {
                Part::Vertex => Incarnation::create(&mut self.slots, place.key, Tag::Absent),
                _ => self.new_cell(Tag::Absent, write.after().unwrap_or(0)),
            };
            if list.insert(&mut self.slots, &at, place.key, cell.addr) {
                write.rebase(Basis::Placeholder, cell);
                return Ok(());
            }
            self.discard_cell(place.part, cell);
        }
    }

    fn clean_up(&mut self, write: Write<'_>, index: u32, committed: bool) {
        let place = write.place();
        let ended = if committed {
            let ended = write.seen().is_something() && (!write.stays() || write.replacement() != 0);
            if ended {
                self.unlink(&place.list(self.memory().layout), place.key, write.seen().addr);
            }
            ended
        } else {
            self.discard_replacement(write);
            self.kill_placeholder(write)
        };
        if place.part == Part::Vertex {
            let vertex = if ended { Incarnation::of(write.seen()).0.addr } else { 0 };
            self.list_sweep(index, vertex);
        } else if ended {
            self.slots.retire(write.seen());
        }
    }

    /// Says whether the write had a placeholder of its own that was still there to kill.
    fn kill_placeholder(&mut self, write: Write<'_>) -> bool {
        let place = write.place();
        write.basis() == Basis::Placeholder
            && self.kill(place.list(self.memory().layout), place.key, write.seen())
    }

    /// For a write whose fresh vertex has moved to another incarnation.
    fn abandon_placeholder(&mut self, write: Write<'_>) {
        if self.kill_placeholder(write) {
            self.slots.retire(write.seen());
        }
        write.rebase(Basis::Counter, Seen::NOTHING);
    }

    fn discard_replacement(&mut self, write: Write<'_>) {
        if write.replacement() != 0 {
            self.discard_cell(write.part(), self.memory().see(write.replacement()));
            write.set_replacement(0);
        }
    }

    fn discard_cell(&mut self, part: Part, cell: Seen) {
        self.slots.discard(if part == Part::Vertex { Incarnation::of(cell).0 } else { cell });
    }
}
