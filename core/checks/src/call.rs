//! Calls and their outcomes as data, and how they run on a real graph.

use std::cell::Cell;
use std::collections::BTreeMap;

use txgraph::{
    AcyclicInsert, Components, Config, Cycle, Endpoints, Error, Handle, Op, Reason,
    ShortestPathTree, Transaction, traversal_words,
};

use crate::Witness;

thread_local! {
    static GIVE_WAY: Cell<fn()> = const { Cell::new(std::thread::yield_now) };
}

/// Sets what [`Step::Yield`] does on this thread, for a check that has a scheduler of its own.
pub fn yield_with(give_way: fn()) {
    GIVE_WAY.set(give_way);
}

/// One call of the public API.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Call {
    /// `Handle::execute`.
    Execute(Vec<Op>),
    /// A value read, a snapshot or a traversal.
    Read(Query),
    /// `Handle::insert_edge_acyclic`.
    InsertAcyclic(u32, u32),
    /// `Handle::vertex_count`.
    VertexCount,
    /// `Handle::edge_count`.
    EdgeCount,
    /// A closure that takes all its steps, carrying on after any that aborts.
    Transact {
        /// No more of them may write than `Config::max_ops`.
        steps: Vec<Step>,
        /// Whether the closure ends with `Ok`, or with an error of its own.
        commit: bool,
    },
}

/// A read that both a handle and a closure can make, named after its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Query {
    VertexValue(u32),
    EdgeValue(u32, u32),
    Neighbors(u32),
    InNeighbors(u32),
    NextNeighbor(u32, u32),
    Degree(u32),
    InDegree(u32),
    Vertices,
    Reachable(u32, u32),
    BreadthFirst(u32),
    BreadthFirstIncoming(u32),
    ShortestPath(u32, u32),
    ShortestPathTree(u32),
    FindCycle,
    TopologicalOrder,
    StronglyConnectedComponents,
}

/// One step of a closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// `Transaction::apply`.
    Apply(Op),
    /// A read.
    Read(Query),
    /// Reads an edge's value and, if the edge is there, adds one. It answers what it read.
    Increment(u32, u32),
    /// `Transaction::insert_edge_acyclic`.
    InsertAcyclic(u32, u32),
    /// Offers the core to another thread, so that calls overlap even on one core.
    Yield,
}

/// What a [`Query`] or a [`Step`] gave.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Answer {
    Done,
    Value(Option<u32>),
    Count(usize),
    /// Vertices, each with an edge's value or a depth.
    Neighbors(Vec<(u32, u32)>),
    Vertices(Vec<u32>),
    /// Whether a vertex was reached or an edge inserted. `false` also says that there is no path or no cycle.
    Flag(bool),
    /// With its cost.
    Path(u64, Witness),
    /// Each vertex's cost. The witness has each vertex and then its parent, in the order given.
    Tree(BTreeMap<u32, u64>, Witness),
    Cycle(Witness),
    /// The one order that the graph's contents give.
    Order(Vec<u32>),
    /// Each component in ascending order, and they too. The witness has their vertices as given.
    Components(Vec<Vec<u32>>, Witness),
    Failed(Error),
}

/// What a [`Call`] gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The op list took effect.
    Committed,
    /// The op list failed at this index.
    Aborted(usize, Reason),
    /// Of a read, a count or an acyclic insert.
    Answered(Answer),
    /// What the closure's last attempt saw.
    Ran(Vec<Answer>),
    /// What an attempt saw before it was discarded. As a call's outcome, `TooManyAttempts`.
    Discarded(Vec<Answer>),
}

/// `Handle` and `Transaction` spell their reads alike, but share no trait.
macro_rules! ask {
    ($reader:expr, $query:expr, $room:expr, $lift:expr) => {
        match $query {
            Query::VertexValue(v) => $lift($reader.vertex_value(v)).map(Answer::Value),
            Query::EdgeValue(v, w) => $lift($reader.edge_value(v, w)).map(Answer::Value),
            Query::Neighbors(v) => $reader.neighbors(v, &mut vec![(0, 0); $room]).map(listed),
            Query::InNeighbors(v) => $reader.in_neighbors(v, &mut vec![(0, 0); $room]).map(listed),
            Query::NextNeighbor(v, from) => $lift($reader.next_neighbor(v, from))
                .map(|next| Answer::Neighbors(Vec::from_iter(next))),
            Query::Degree(v) => $reader.degree(v).map(Answer::Count),
            Query::InDegree(v) => $reader.in_degree(v).map(Answer::Count),
            Query::Vertices => {
                $reader.vertices(&mut vec![0; $room]).map(|keys| Answer::Vertices(keys.to_vec()))
            }
            Query::Reachable(v, w) => $reader.reachable(v, w, &mut work($room)).map(Answer::Flag),
            Query::BreadthFirst(v) => $reader
                .breadth_first(v, &mut work($room))
                .map(|order| Answer::Neighbors(order.collect())),
            Query::BreadthFirstIncoming(v) => $reader
                .breadth_first_incoming(v, &mut work($room))
                .map(|order| Answer::Neighbors(order.collect())),
            Query::ShortestPathTree(v) => $reader.shortest_path_tree(v, &mut work($room)).map(tree),
            Query::ShortestPath(v, w) => {
                $reader.shortest_path(v, w, &mut work($room)).map(|path| {
                    path.map_or(Answer::Flag(false), |path| {
                        Answer::Path(path.cost(), Witness(path.vertices().to_vec()))
                    })
                })
            }
            Query::FindCycle => $reader
                .find_cycle(&mut work($room))
                .map(|found| found.map_or(Answer::Flag(false), cycle)),
            Query::TopologicalOrder => $reader
                .topological_order(&mut work($room))
                .map(|order| order.map_or_else(cycle, |order| Answer::Order(order.to_vec()))),
            Query::StronglyConnectedComponents => {
                $reader.strongly_connected_components(&mut work($room)).map(components)
            }
        }
    };
}

impl Call {
    /// Makes the call.
    pub fn run(&self, handle: &mut Handle<'_>) -> Outcome {
        self.run_noting(handle, &mut Vec::new())
    }

    /// Makes the call, and adds what each discarded attempt saw to `attempts`.
    pub(crate) fn run_noting(
        &self,
        handle: &mut Handle<'_>,
        attempts: &mut Vec<Vec<Answer>>,
    ) -> Outcome {
        let room = handle.config().vertices() + handle.config().edges();
        let answer = match self {
            Self::Execute(ops) => {
                return match handle.execute(ops) {
                    Ok(()) => Outcome::Committed,
                    Err(abort) => Outcome::Aborted(abort.index(), abort.reason()),
                };
            }
            Self::Transact { steps, commit } => {
                return transact(handle, steps, *commit, room, attempts);
            }
            Self::Read(query) => ask!(handle, *query, room, Ok),
            Self::InsertAcyclic(v, w) => {
                handle.insert_edge_acyclic(*v, *w, &mut work(room)).map(inserted)
            }
            Self::VertexCount => handle.vertex_count().map(Answer::Count),
            Self::EdgeCount => handle.edge_count().map(Answer::Count),
        };
        match answer {
            Err(Error::TooManyAttempts) => Outcome::Discarded(Vec::new()),
            answer => Outcome::Answered(answer.unwrap_or_else(Answer::Failed)),
        }
    }
}

/// A closure's error: the graph's, or `None` for its own.
type Ended = Option<Error>;

fn transact(
    handle: &mut Handle<'_>,
    steps: &[Step],
    commit: bool,
    room: usize,
    attempts: &mut Vec<Vec<Answer>>,
) -> Outcome {
    // An increment is two calls, and a traversal one for each key that it meets, vertex or not.
    let calls = steps.len() * (2 + met(handle.config()));
    let mut scratch = vec![0; Transaction::scratch_words(calls)];
    let result = handle.try_transact(&mut scratch, |tx| -> Result<(), Ended> {
        attempts.push(Vec::new());
        let seen = attempts.last_mut().expect("just pushed");
        for step in steps {
            seen.push(match step.run(tx, room) {
                Err(Error::Conflict) => return Err(Some(Error::Conflict)),
                answer => answer.unwrap_or_else(Answer::Failed),
            });
        }
        if commit { Ok(()) } else { Err(None) }
    });
    let last = attempts.pop().expect("the closure never ran");
    match (result, commit) {
        (Ok(()), true) | (Err(None), false) => Outcome::Ran(last),
        (Err(Some(Error::TooManyAttempts)), _) => Outcome::Discarded(last),
        _ => panic!("{steps:?} saw {last:?} and ended with {result:?}"),
    }
}

impl Step {
    fn run(self, tx: &mut Transaction<'_, '_>, room: usize) -> Result<Answer, Error> {
        match self {
            Self::Apply(op) => tx.apply(op).map(|()| Answer::Done),
            Self::Read(query) => ask!(tx, query, room, std::convert::identity),
            Self::Increment(v, w) => {
                let value = tx.edge_value(v, w)?;
                value.map_or(Ok(()), |value| tx.set_edge_value(v, w, value.wrapping_add(1)))?;
                Ok(Answer::Value(value))
            }
            Self::InsertAcyclic(v, w) => {
                tx.insert_edge_acyclic(v, w, &mut work(room)).map(inserted)
            }
            Self::Yield => {
                GIVE_WAY.get()();
                Ok(Answer::Done)
            }
        }
    }
}

fn met(config: Config) -> usize {
    let is_unchecked = config.endpoints() == Endpoints::Unchecked;
    config.vertices() + if is_unchecked { config.edges() } else { 0 }
}

fn work(vertices: usize) -> Vec<u32> {
    vec![0; traversal_words(vertices)]
}

fn cycle(cycle: Cycle<'_>) -> Answer {
    Answer::Cycle(Witness(cycle.vertices().to_vec()))
}

fn tree(tree: ShortestPathTree<'_>) -> Answer {
    let costs = tree.clone().map(|(v, _, cost)| (v, cost)).collect();
    Answer::Tree(costs, Witness(tree.flat_map(|(v, parent, _)| [v, parent]).collect()))
}

fn components(found: Components<'_>) -> Answer {
    let mut sorted: Vec<_> = found.iter().map(<[u32]>::to_vec).collect();
    let as_given = sorted.concat();
    sorted.iter_mut().for_each(|component| component.sort_unstable());
    sorted.sort_unstable();
    Answer::Components(sorted, Witness(as_given))
}

fn inserted(outcome: AcyclicInsert<'_>) -> Answer {
    match outcome {
        AcyclicInsert::Refused(refused) => cycle(refused),
        _ => Answer::Flag(matches!(outcome, AcyclicInsert::Inserted)),
    }
}

fn listed(neighbors: &[(u32, u32)]) -> Answer {
    Answer::Neighbors(neighbors.to_vec())
}
