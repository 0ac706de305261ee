//! The graph as plain maps.

use std::collections::BTreeMap;

use txgraph::{Config, Endpoints, Error, Op, Reason};

use crate::{Answer, Call, Outcome, Query, Step, Witness};

/// Each vertex's value, and its outgoing edges' values by target, as `Graph::audit` returns them.
pub type Contents = BTreeMap<u32, (u32, BTreeMap<u32, u32>)>;

/// What a graph does when one call runs at a time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Model {
    config: Config,
    contents: Contents,
    edge_count: usize,
}

impl Model {
    /// An empty graph.
    pub fn new(config: Config) -> Self {
        Self::with_contents(config, Contents::new())
    }

    /// A graph that holds `contents`.
    pub fn with_contents(config: Config, contents: Contents) -> Self {
        let mut model = Self { config, contents, edge_count: 0 };
        model.edge_count =
            model.edges().filter(|(v, w, _)| !model.is_undirected() || v <= w).count();
        model
    }

    /// What the graph was declared to hold.
    pub fn config(&self) -> Config {
        self.config
    }

    /// What the graph holds.
    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    /// Every edge as (source, target, value). An undirected edge appears from both ends.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, u32)> {
        let vertices = self.contents.iter();
        vertices.flat_map(|(&v, (_, edges))| edges.iter().map(move |(&w, &x)| (v, w, x)))
    }

    /// The edges that count against the capacity.
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// Makes a call.
    pub fn run(&mut self, call: &Call) -> Outcome {
        match call {
            Call::Execute(ops) => match self.execute(ops) {
                Ok(()) => Outcome::Committed,
                Err((index, reason)) => Outcome::Aborted(index, reason),
            },
            Call::Read(query) => Outcome::Answered(self.step(Step::Read(*query))),
            Call::InsertAcyclic(v, w) => Outcome::Answered(self.step(Step::InsertAcyclic(*v, *w))),
            Call::VertexCount => Outcome::Answered(Answer::Count(self.contents.len())),
            Call::EdgeCount => Outcome::Answered(Answer::Count(self.edge_count())),
            Call::Transact { steps, commit } => {
                let mut draft = self.clone();
                let answers = steps.iter().map(|&step| draft.step(step)).collect();
                if *commit {
                    *self = draft;
                }
                Outcome::Ran(answers)
            }
        }
    }

    /// Makes a call, and says whether `outcome` is right for it, witnesses included. A discarded
    /// attempt is right if it saw the start of what the call sees, and changes nothing.
    pub fn explains(&mut self, call: &Call, outcome: &Outcome) -> bool {
        let (steps, answers) = match (call, outcome) {
            (Call::Transact { steps, .. }, Outcome::Ran(seen) | Outcome::Discarded(seen)) => {
                (&steps[..], &seen[..])
            }
            (&Call::Read(query), Outcome::Answered(answer)) => {
                (&[Step::Read(query)][..], std::slice::from_ref(answer))
            }
            (&Call::InsertAcyclic(v, w), Outcome::Answered(answer)) => {
                (&[Step::InsertAcyclic(v, w)][..], std::slice::from_ref(answer))
            }
            (_, Outcome::Discarded(seen)) => return seen.is_empty(),
            _ => return self.run(call) == *outcome,
        };
        let mut draft = self.clone();
        let mut pairs = steps.iter().zip(answers);
        pairs.all(|(&step, answer)| draft.bears_out(step, answer) && draft.step(step) == *answer)
            && (matches!(outcome, Outcome::Discarded(_)) || self.run(call) == *outcome)
    }

    /// Applies all of `ops`, or none and names the first that fails.
    pub fn execute(&mut self, ops: &[Op]) -> Result<(), (usize, Reason)> {
        if ops.len() > self.config.max_ops() {
            return Err((self.config.max_ops(), Reason::TooManyOps));
        }
        let mut draft = self.clone();
        for (index, &op) in ops.iter().enumerate() {
            draft.apply(op).map_err(|reason| (index, reason))?;
        }
        *self = draft;
        Ok(())
    }

    /// Applies one op, or changes nothing.
    pub fn apply(&mut self, op: Op) -> Result<(), Reason> {
        match op {
            Op::InsertVertex(v) => self.apply(Op::InsertVertexWith(v, 0))?,
            Op::InsertVertexWith(v, x) => {
                self.apply(Op::NoVertex(v))?;
                need(self.contents.len() < self.config.vertices(), Reason::VerticesFull)?;
                self.contents.insert(v, (x, BTreeMap::new()));
            }
            Op::DeleteVertex(v) => {
                self.apply(Op::DeleteEdgesFrom(v))?;
                if self.is_checked() {
                    self.apply(Op::DeleteEdgesTo(v))?;
                }
                self.contents.remove(&v);
            }
            Op::FindVertex(v) => _ = self.vertex(v)?,
            Op::NoVertex(v) => need(self.vertex(v).is_err(), Reason::VertexExists)?,
            Op::SetVertex(v, x) => self.contents.get_mut(&v).ok_or(Reason::VertexMissing)?.0 = x,
            Op::VertexIs(v, x) => need(self.vertex(v)?.0 == x, Reason::ValueDiffers)?,
            Op::InsertEdge(v, w) => self.apply(Op::InsertEdgeWith(v, w, 0))?,
            Op::InsertEdgeWith(v, w, x) => {
                need(self.edge_or_gap(v, w)?.is_none(), Reason::EdgeExists)?;
                need(self.edge_count() < self.config.edges(), Reason::EdgesFull)?;
                self.put_edge(v, w, Some(x));
            }
            Op::DeleteEdge(v, w) => self.edge(v, w).map(|_| self.put_edge(v, w, None))?,
            Op::SetEdge(v, w, x) => self.edge(v, w).map(|_| self.put_edge(v, w, Some(x)))?,
            Op::FindEdge(v, w) => _ = self.edge(v, w)?,
            Op::EdgeIs(v, w, x) => need(self.edge(v, w)? == x, Reason::ValueDiffers)?,
            Op::NoEdge(v, w) => need(self.edge(v, w).is_err(), Reason::EdgeExists)?,
            Op::NoEdgesFrom(v) => {
                need(!self.neighbors(v).is_ok_and(|edges| !edges.is_empty()), Reason::EdgeExists)?;
            }
            Op::NoEdgesTo(v) => match self.in_neighbors(v) {
                Err(Reason::VertexMissing) => {}
                sources => need(sources?.is_empty(), Reason::EdgeExists)?,
            },
            Op::DeleteEdgesFrom(v) => {
                self.neighbors(v)?.into_iter().for_each(|(w, _)| self.put_edge(v, w, None));
            }
            Op::DeleteEdgesTo(w) => {
                self.in_neighbors(w)?.into_iter().for_each(|(v, _)| self.put_edge(v, w, None));
            }
            _ => panic!("the model lacks {op:?}"),
        }
        Ok(())
    }

    /// Takes one step of a closure.
    pub fn step(&mut self, step: Step) -> Answer {
        let answer = match step {
            Step::Apply(op) => self.apply(op).map(|()| Answer::Done).map_err(Error::from),
            Step::Read(query) => self.ask(query),
            Step::Increment(v, w) => {
                let value = self.edge(v, w).ok();
                value.inspect(|value| self.put_edge(v, w, Some(value.wrapping_add(1))));
                Ok(Answer::Value(value))
            }
            Step::InsertAcyclic(v, w) => self.insert_acyclic(v, w),
            Step::Yield => Ok(Answer::Done),
        };
        answer.unwrap_or_else(Answer::Failed)
    }

    fn ask(&self, query: Query) -> Result<Answer, Error> {
        Ok(match query {
            Query::InNeighbors(_) | Query::InDegree(_) | Query::BreadthFirstIncoming(_)
                if !self.is_checked() =>
            {
                return Err(Error::Unsupported);
            }
            Query::VertexValue(v) => Answer::Value(self.vertex(v).ok().map(|vertex| vertex.0)),
            Query::EdgeValue(v, w) => Answer::Value(self.edge(v, w).ok()),
            Query::Neighbors(v) => Answer::Neighbors(self.neighbors(v)?),
            Query::InNeighbors(v) => Answer::Neighbors(self.in_neighbors(v)?),
            Query::NextNeighbor(v, from) => {
                let edges = self.neighbors(v).unwrap_or_default();
                Answer::Neighbors(Vec::from_iter(edges.into_iter().find(|edge| edge.0 >= from)))
            }
            Query::Degree(v) => Answer::Count(self.neighbors(v)?.len()),
            Query::InDegree(v) => Answer::Count(self.in_neighbors(v)?.len()),
            Query::Vertices => Answer::Vertices(self.contents.keys().copied().collect()),
            Query::Reachable(v, w) => {
                Answer::Flag(self.vertex(v).map(|_| self.least_costs(v))?.contains_key(&w))
            }
            Query::BreadthFirst(v) => {
                Answer::Neighbors(self.vertex(v).map(|_| self.breadth_first(v, None))?)
            }
            Query::BreadthFirstIncoming(v) => self.reversed().ask(Query::BreadthFirst(v))?,
            Query::ShortestPathTree(v) => {
                Answer::Tree(self.vertex(v).map(|_| self.least_costs(v))?, Witness::default())
            }
            Query::ShortestPath(v, w) => match self.vertex(v).map(|_| self.least_costs(v))?.get(&w)
            {
                Some(&cost) => Answer::Path(cost, Witness::default()),
                None => Answer::Flag(false),
            },
            Query::FindCycle => self.any_cycle().unwrap_or(Answer::Flag(false)),
            Query::TopologicalOrder if self.is_undirected() => return Err(Error::Unsupported),
            Query::TopologicalOrder => {
                self.any_cycle().unwrap_or_else(|| Answer::Order(self.topological_order()))
            }
            Query::StronglyConnectedComponents => {
                Answer::Components(self.components(), Witness::default())
            }
        })
    }

    fn neighbors(&self, v: u32) -> Result<Vec<(u32, u32)>, Reason> {
        Ok(self.vertex(v)?.1.iter().map(|(&w, &x)| (w, x)).collect())
    }

    fn in_neighbors(&self, v: u32) -> Result<Vec<(u32, u32)>, Reason> {
        need(self.is_checked(), Reason::Unsupported)?;
        self.vertex(v)?;
        let vertices = self.contents.iter();
        Ok(vertices.filter_map(|(&source, (_, edges))| Some((source, *edges.get(&v)?))).collect())
    }

    /// Only with checked endpoints.
    fn reversed(&self) -> Self {
        let sources = |v| self.in_neighbors(v).into_iter().flatten().collect();
        let contents = self.contents.iter().map(|(&v, &(x, _))| (v, (x, sources(v))));
        Self::with_contents(self.config, contents.collect())
    }

    fn vertex(&self, v: u32) -> Result<&(u32, BTreeMap<u32, u32>), Reason> {
        self.contents.get(&v).ok_or(Reason::VertexMissing)
    }

    pub(crate) fn edge(&self, v: u32, w: u32) -> Result<u32, Reason> {
        self.edge_or_gap(v, w)?.ok_or(Reason::EdgeMissing)
    }

    /// Fails only if a vertex that the edge needs is missing.
    fn edge_or_gap(&self, v: u32, w: u32) -> Result<Option<u32>, Reason> {
        if self.is_checked() {
            self.vertex(w)?;
        }
        Ok(self.vertex(v)?.1.get(&w).copied())
    }

    fn put_edge(&mut self, v: u32, w: u32, value: Option<u32>) {
        self.edge_count += usize::from(value.is_some());
        self.edge_count -= usize::from(self.edge(v, w).is_ok());
        let mirror = self.is_undirected().then_some((w, v));
        for (source, target) in mirror.into_iter().chain([(v, w)]) {
            let (_, edges) = self.contents.get_mut(&source).expect("the op has found it");
            match value {
                Some(value) => edges.insert(target, value),
                None => edges.remove(&target),
            };
        }
    }

    fn is_checked(&self) -> bool {
        self.config.endpoints() != Endpoints::Unchecked
    }

    pub(crate) fn is_undirected(&self) -> bool {
        self.config.endpoints() == Endpoints::Undirected
    }
}

fn need(met: bool, otherwise: Reason) -> Result<(), Reason> {
    if met { Ok(()) } else { Err(otherwise) }
}
