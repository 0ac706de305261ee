//! Traversals on the model, by the plainest methods, and the checking of their witnesses.

use std::collections::{BTreeMap, BTreeSet};

use txgraph::{Error, Op, Reason};

use crate::{Answer, Model, Query, Step};

/// The vertices of a path, cycle, tree or list of components. Several can be right, so all witnesses compare equal,
/// and [`Model::explains`] checks them against the graph. The model's own are empty.
#[derive(Clone, Debug, Default)]
pub struct Witness(pub Vec<u32>);

impl PartialEq for Witness {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Witness {}

impl Model {
    /// All that `from` reaches, with depths, without taking the edge from it to `barred`.
    pub(crate) fn breadth_first(&self, from: u32, barred: Option<u32>) -> Vec<(u32, u32)> {
        let (mut order, mut next) = (vec![(from, 0)], 0);
        while let Some(&(v, depth)) = order.get(next) {
            for (_, w, _) in self.edges().filter(|edge| edge.0 == v) {
                if (v, Some(w)) != (from, barred) && order.iter().all(|met| met.0 != w) {
                    order.push((w, depth + 1));
                }
            }
            next += 1;
        }
        order
    }

    /// Of all that `from` reaches.
    pub(crate) fn least_costs(&self, from: u32) -> BTreeMap<u32, u64> {
        self.best_paths(from).into_iter().map(|(v, (cost, _))| (v, cost)).collect()
    }

    /// The least cost of each, and the fewest edges at that cost, by Bellman and Ford's method.
    fn best_paths(&self, from: u32) -> BTreeMap<u32, (u64, usize)> {
        let mut best = BTreeMap::from([(from, (0, 0))]);
        for _ in self.contents() {
            for (v, w, x) in self.edges() {
                if let Some(way) = best.get(&v).map(|(cost, hops)| (cost + u64::from(x), hops + 1))
                {
                    best.entry(w).and_modify(|old| *old = way.min(*old)).or_insert(way);
                }
            }
        }
        best
    }

    /// For a graph without cycles: the reverse of the order in which a depth-first search finishes
    /// the vertices, if it always takes the greatest key first.
    pub(crate) fn topological_order(&self) -> Vec<u32> {
        let mut finished = Vec::new();
        self.contents().keys().rev().for_each(|&v| self.finish(v, &mut finished));
        finished.reverse();
        finished
    }

    fn finish(&self, v: u32, finished: &mut Vec<u32>) {
        if !finished.contains(&v) {
            let targets = self.contents().get(&v).into_iter().flat_map(|(_, edges)| edges.keys());
            targets.rev().for_each(|&w| self.finish(w, finished));
            finished.push(v);
        }
    }

    /// By the definition: a key's component is all that it reaches, and that reaches it.
    pub(crate) fn components(&self) -> Vec<Vec<u32>> {
        let reach = |v| self.breadth_first(v, None).into_iter().map(|met| met.0).collect();
        let reached: BTreeMap<u32, BTreeSet<u32>> =
            self.all_keys().into_iter().map(|v| (v, reach(v))).collect();
        let component = |v| reached[v].iter().copied().filter(|w| reached[w].contains(v)).collect();
        let distinct: BTreeSet<Vec<u32>> = reached.keys().map(component).collect();
        distinct.into_iter().collect()
    }

    /// The vertices, and the targets that are not vertices.
    fn all_keys(&self) -> BTreeSet<u32> {
        self.contents().keys().copied().chain(self.edges().map(|(_, w, _)| w)).collect()
    }

    pub(crate) fn any_cycle(&self) -> Option<Answer> {
        let cyclic = self.edges().any(|(v, w, _)| self.cycle_through(v, w).is_some());
        cyclic.then(|| Answer::Cycle(Witness::default()))
    }

    pub(crate) fn insert_acyclic(&mut self, v: u32, w: u32) -> Result<Answer, Error> {
        let mut draft = self.clone();
        match draft.apply(Op::InsertEdge(v, w)) {
            Ok(()) | Err(Reason::EdgesFull) if self.cycle_through(v, w).is_some() => {
                return Ok(Answer::Cycle(Witness::default()));
            }
            Err(Reason::EdgeExists) => return Ok(Answer::Flag(false)),
            inserted => inserted?,
        }
        *self = draft;
        Ok(Answer::Flag(true))
    }

    /// Whether the answer's witness, if it has one, is true of this graph.
    pub(crate) fn bears_out(&self, step: Step, answer: &Answer) -> bool {
        match (step, answer) {
            (Step::Read(Query::ShortestPath(from, to)), Answer::Path(cost, Witness(path))) => {
                (path.first(), path.last()) == (Some(&from), Some(&to))
                    && self.cost_of(path) == Some(*cost)
                    && self.best_paths(from)[&to] == (*cost, path.len() - 1)
            }
            (Step::Read(Query::ShortestPathTree(from)), Answer::Tree(costs, Witness(rows))) => {
                let (rows, mut met) = (rows.as_chunks().0, BTreeSet::from([from]));
                let best = self.best_paths(from);
                let hangs_from_parent = |&[v, parent]: &[u32; 2]| {
                    met.contains(&parent)
                        && met.insert(v)
                        && self
                            .edge(parent, v)
                            .is_ok_and(|x| costs[&parent] + u64::from(x) == costs[&v])
                        && best[&parent].1 + 1 == best[&v].1
                };
                rows.first() == Some(&[from, from])
                    && rows[1..].iter().all(hangs_from_parent)
                    && rows.is_sorted_by_key(|[v, _]| costs[v])
            }
            (Step::InsertAcyclic(v, w), Answer::Cycle(Witness(cycle))) => {
                let rest = [cycle.get(1..).unwrap_or_default(), &[v]].concat();
                (cycle.first(), rest[0]) == (Some(&v), w)
                    && self.cost_of(&rest).is_some()
                    && self.cycle_through(v, w) == Some(cycle.len())
            }
            (_, Answer::Cycle(Witness(cycle))) => {
                let Some(&first) = cycle.first() else { return false };
                self.cost_of(&[cycle, &[first][..]].concat()).is_some()
                    && BTreeSet::from_iter(cycle).len() == cycle.len()
                    && !(self.is_undirected() && cycle.len() == 2)
            }
            (_, Answer::Components(components, Witness(order))) => {
                let place = |v| order.iter().position(|&other| other == v);
                let are_together =
                    |v, w| components.iter().any(|keys| keys.contains(&v) && keys.contains(&w));
                self.edges().all(|(v, w, _)| are_together(v, w) || place(v) < place(w))
            }
            (_, Answer::Order(order)) => {
                let all = self.all_keys();
                let place = |v| order.iter().position(|&other| other == v);
                order.len() == all.len()
                    && all.iter().all(|v| order.contains(v))
                    && self.edges().all(|(v, w, _)| place(v) < place(w))
            }
            _ => true,
        }
    }

    /// The fewest edges of a cycle that has v→w, whether or not the graph has that edge.
    fn cycle_through(&self, v: u32, w: u32) -> Option<usize> {
        let reached = self.breadth_first(w, self.is_undirected().then_some(v));
        reached.iter().find(|met| met.0 == v).map(|met| met.1 as usize + 1)
    }

    /// The sum of the values along a walk, if all its edges exist.
    fn cost_of(&self, walk: &[u32]) -> Option<u64> {
        walk.windows(2).map(|pair| self.edge(pair[0], pair[1]).ok().map(u64::from)).sum()
    }
}
