//! What the contenders are asked to do, generated from a seed before any clock starts.

mod bulk;
mod low_degree;
mod moves;
mod random;
pub mod rmat;
mod wait_for;

use std::hint::black_box;
use std::sync::OnceLock;
use std::time::Duration;

use fastrand::Rng;
use txgraph::{Endpoints, Op};

use crate::contenders::{Needs, Size, Worker};
use crate::edge_list::EdgeList;
use crate::measure::Bench;
use bulk::Edges;
pub use random::Mix;
use random::RandomOps;

/// The paper's key range, which the other small workloads keep.
pub const KEYS: u32 = 500;

/// A named recipe for the streams of any number of threads.
pub struct Workload {
    name: String,
    shape: Shape,
}

enum Shape {
    Random(RandomOps),
    Moves,
    LowDegree(Endpoints),
    DirectedDeletions,
    WaitFor,
    /// Generated on first use, since the larger takes seconds. It keeps that use's seed and scale.
    Rmat(u32, OnceLock<Edges>),
    File(Edges),
}

impl Workload {
    /// The names that [`Workload::named`] knows. The last takes minutes.
    pub const NAMES: [&str; 18] = [
        "paper-a-1",
        "paper-a-2",
        "paper-a-4",
        "paper-a-8",
        "paper-a-16",
        "paper-b-1",
        "paper-b-2",
        "paper-b-4",
        "paper-b-8",
        "paper-b-16",
        "churn",
        "lookups",
        "move",
        "hub",
        "low-degree-unchecked",
        "low-degree-directed",
        "rmat",
        "rmat-x10",
    ];

    /// Workloads that [`Workload::named`] also knows. They are hard on many cores, so only `scale`
    /// runs them unasked.
    pub const NAMES_FOR_SCALING: [&str; 3] = ["directed-deletions", "wait-for", "nearly-full"];

    /// Both lists of names.
    pub fn all_names() -> impl Iterator<Item = &'static str> + Clone {
        Self::NAMES.into_iter().chain(Self::NAMES_FOR_SCALING)
    }

    /// One of the standard workloads.
    pub fn named(name: &str) -> Option<Self> {
        let name = Self::all_names().find(|&known| known == name)?;
        let edges = |mix, sources, targets| Shape::Random(RandomOps::edges(mix, sources, targets));
        let shape = match name {
            "churn" => edges(Mix::CHURN, KEYS, KEYS),
            "lookups" => edges(Mix::LOOKUPS, KEYS, KEYS),
            "hub" => edges(Mix::CHURN, 1, 4096),
            "move" => Shape::Moves,
            "low-degree-unchecked" => Shape::LowDegree(Endpoints::Unchecked),
            "low-degree-directed" => Shape::LowDegree(Endpoints::Directed),
            "directed-deletions" => Shape::DirectedDeletions,
            "wait-for" => Shape::WaitFor,
            "nearly-full" => Shape::Random(RandomOps::edges(Mix::CHURN, KEYS, KEYS).nearly_full()),
            "rmat" => Shape::Rmat(rmat::VERTICES, OnceLock::new()),
            "rmat-x10" => Shape::Rmat(10 * rmat::VERTICES, OnceLock::new()),
            _ => {
                let (mix, ops) = name.rsplit_once('-')?;
                let mix = if mix == "paper-a" { Mix::A } else { Mix::B };
                Shape::Random(RandomOps::paper(mix, KEYS, ops.parse().ok()?, None))
            }
        };
        Some(Self::new(name, shape))
    }

    /// The paper's experiment: each thread runs a fixed number of transactions.
    pub fn paper(mix: Mix, keys: u32, ops: usize, transactions: usize) -> Self {
        let shape = Shape::Random(RandomOps::paper(mix, keys, ops, Some(transactions)));
        Self::new(&mix.to_string(), shape)
    }

    /// The graph in a file, each edge once.
    pub fn file(name: &str, list: &EdgeList) -> Self {
        let edges = Edges::distinct(list.vertex_count(), list.edges().iter().copied());
        // The prefix also keeps a spreadsheet from reading the name as a formula.
        let name = format!("file:{}", name.replace(char::is_control, "?"));
        Self::new(&name, Shape::File(edges))
    }

    fn new(name: &str, shape: Shape) -> Self {
        let name = name.to_owned();
        Self { name, shape }
    }

    /// What the workload is called in results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The streams for `threads` threads.
    pub fn script(&self, threads: usize, bench: &Bench) -> Script {
        let lap_ops = lap_ops(threads, bench.duration);
        let rng = &mut Rng::with_seed(bench.seed);
        match &self.shape {
            Shape::Random(ops) => ops.script(threads, lap_ops, rng),
            Shape::Moves => moves::script(threads, lap_ops, rng),
            Shape::LowDegree(endpoints) => {
                low_degree::script(*endpoints, None, threads, lap_ops, rng)
            }
            Shape::DirectedDeletions => {
                low_degree::script(Endpoints::Directed, Some(20), threads, lap_ops, rng)
            }
            Shape::WaitFor => wait_for::script(threads, lap_ops, rng),
            Shape::Rmat(vertices, edges) => edges
                .get_or_init(|| rmat::generate(bench.scaled(*vertices), bench.seed))
                .script(threads, rng),
            Shape::File(edges) => edges.script(threads, rng),
        }
    }
}

/// Everything one run does to one graph.
pub struct Script {
    pub(crate) size: Size,
    /// Untimed, one op per transaction. All of them commit.
    pub(crate) setup: Vec<Op>,
    pub(crate) phases: Vec<Phase>,
}

/// A timed step, with one stream per thread.
pub(crate) struct Phase {
    /// Follows the workload's name in results.
    pub suffix: &'static str,
    pub needs: Needs,
    pub pace: Pace,
    pub streams: Vec<Stream>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Each thread goes round its stream until the time is up.
    Repeat,
    /// Once through, to the end.
    Once,
    /// Once through, inserting this many edges that later phases need.
    Load(usize),
    /// Once through, or a fair sample of it.
    Drain,
}

pub(crate) enum Stream {
    /// Consecutive transactions of `width` ops.
    Transactions { ops: Vec<Op>, width: usize },
    /// Vertices whose neighbours are to be listed.
    Scans(Vec<u32>),
    /// Tasks, each with the task that it is to wait for briefly.
    Waits(Vec<(u32, u32)>),
}

impl Stream {
    /// The ops, and how many make a transaction.
    pub fn transactions(&self) -> Option<(&[Op], usize)> {
        match self {
            Self::Transactions { ops, width } => Some((ops, *width)),
            Self::Scans(_) | Self::Waits(_) => None,
        }
    }

    /// The number of transactions, scans or waits in one lap.
    pub fn steps(&self) -> usize {
        match self {
            Self::Transactions { ops, width } => ops.len() / width,
            Self::Scans(vertices) => vertices.len(),
            Self::Waits(pairs) => pairs.len(),
        }
    }

    /// Returns the number of ops that the step committed, or `None` for an abort. A scan counts one
    /// for each edge, and leaves them in `neighbors`.
    #[inline(always)]
    pub fn take_step(
        &self,
        step: usize,
        worker: &mut dyn Worker,
        neighbors: &mut Vec<u32>,
    ) -> Option<usize> {
        match self {
            Self::Transactions { ops, width } => {
                worker.execute(&ops[step * width..][..*width], None).ok().map(|()| *width)
            }
            Self::Scans(vertices) => {
                worker.scan(vertices[step], neighbors);
                Some(black_box(neighbors).len())
            }
            Self::Waits(pairs) => worker.wait_briefly(pairs[step].0, pairs[step].1).then_some(2),
        }
    }
}

/// The ops in each thread's repeating stream. A short loop would meet its own earlier effects,
/// and so change the commit rate.
fn lap_ops(threads: usize, duration: Duration) -> usize {
    let per_millisecond = 40_000 / threads.min(16);
    per_millisecond * duration.as_millis().clamp(1, 100) as usize
}
