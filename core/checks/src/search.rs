//! The search for a serial order: depth first, remembering the positions that led nowhere.

use std::collections::HashSet;
use std::iter;

use txgraph::Op;

use crate::{Answer, Call, Event, History, Model, Outcome, Step};

/// The problem is NP-complete, so the search has a limit.
const MOST_POSITIONS: usize = 200_000;

/// The result of [`History::search`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// There is an order.
    Serializable,
    /// There is none. The longest partial order could go on with none of these events; if there
    /// are none, it was complete but ended in other contents.
    Anomaly(Vec<usize>),
    /// Too many calls overlapped to tell.
    Undecided,
}

/// The events placed so far, and the graph after them.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    placed: Vec<bool>,
    model: Model,
}

struct Search<'h> {
    events: &'h [Event],
    writes: Vec<bool>,
}

impl History {
    /// Looks for an order of the events that respects real time, in which the model gives each its
    /// outcome, and that ends in the final contents.
    ///
    /// A discarded attempt must have seen one state from within its call. An abort must name the
    /// op and the reason that the model gives in one such state.
    pub fn search(&self) -> Verdict {
        self.search_within(MOST_POSITIONS)
    }

    /// [`History::search`], giving up after this many positions that offer a choice.
    pub fn search_within(&self, positions: usize) -> Verdict {
        let search = Search::new(&self.events);
        let first = Position { placed: vec![false; self.events.len()], model: self.start.clone() };
        let (mut stack, mut seen) = (vec![(first, None)], HashSet::new());
        let mut furthest = (0, Vec::new());
        while let Some((mut position, write)) = stack.pop() {
            if write.is_some_and(|write| !search.place_write(&mut position, write)) {
                continue;
            }
            let next = search.place_reads(&mut position);
            if next.is_empty() && *position.model.contents() == self.end {
                return Verdict::Serializable;
            }
            // The write that returned first is tried first.
            let writes: Vec<_> = next.iter().rev().filter(|&&event| search.writes[event]).collect();
            // Only a choice is worth remembering, and most positions of a schedule offer none.
            if writes.len() > 1 && !seen.insert(position.clone()) {
                continue;
            }
            if seen.len() > positions {
                return Verdict::Undecided;
            }
            let placed = position.placed.iter().filter(|&&is| is).count();
            let copies = iter::repeat_n(position, writes.len());
            stack.extend(copies.zip(writes.into_iter().map(|&write| Some(write))));
            furthest = furthest.max((placed, next));
        }
        Verdict::Anomaly(furthest.1)
    }
}

impl<'h> Search<'h> {
    fn new(events: &'h [Event]) -> Self {
        Self { events, writes: events.iter().map(Event::has_written).collect() }
    }

    /// The unplaced events that no unplaced event precedes, by the time they returned.
    fn candidates(&self, position: &Position) -> Vec<usize> {
        let open = (0..self.events.len()).filter(|&event| !position.placed[event]);
        let horizon = open.clone().map(|event| self.events[event].end).min().unwrap_or(0);
        let mut next: Vec<_> = open.filter(|&event| self.events[event].start <= horizon).collect();
        next.sort_by_key(|&event| self.events[event].end);
        next
    }

    fn place_write(&self, position: &mut Position, write: usize) -> bool {
        position.placed[write] = true;
        position.model.explains(&self.events[write].call, &self.events[write].outcome)
    }

    /// Places every event that changes nothing and fits here, which can rule out no order. Returns
    /// the candidates that remain.
    fn place_reads(&self, position: &mut Position) -> Vec<usize> {
        let mut refused = Vec::new();
        loop {
            let next = self.candidates(position);
            let mut placed_any = false;
            for &event in next.iter().filter(|&&event| !self.writes[event]) {
                if !refused.contains(&event) && self.explains(&position.model, event) {
                    (position.placed[event], placed_any) = (true, true);
                } else {
                    refused.push(event);
                }
            }
            if !placed_any {
                return next;
            }
        }
    }

    fn explains(&self, model: &Model, event: usize) -> bool {
        let Event { call, outcome, .. } = &self.events[event];
        model.clone().explains(call, outcome)
    }
}

impl Event {
    /// Whether the two calls were in progress at once.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }

    /// Whether the call committed an op that writes.
    pub fn has_written(&self) -> bool {
        match (&self.call, &self.outcome) {
            (Call::Execute(ops), Outcome::Committed) => ops.iter().any(writes),
            (Call::InsertAcyclic(..), Outcome::Answered(Answer::Flag(inserted))) => *inserted,
            (Call::Transact { steps, commit: true }, Outcome::Ran(answers)) => {
                steps.iter().zip(answers).any(|step| match step {
                    (Step::Apply(op), Answer::Done) => writes(op),
                    (Step::InsertAcyclic(..), Answer::Flag(inserted)) => *inserted,
                    (Step::Increment(..), Answer::Value(value)) => value.is_some(),
                    _ => false,
                })
            }
            _ => false,
        }
    }
}

fn writes(op: &Op) -> bool {
    use Op::*;
    matches!(op, InsertVertex(_) | InsertVertexWith(..) | DeleteVertex(_) | SetVertex(..))
        || matches!(op, InsertEdge(..) | InsertEdgeWith(..) | DeleteEdge(..) | SetEdge(..))
        || matches!(op, DeleteEdgesFrom(_) | DeleteEdgesTo(_))
}
