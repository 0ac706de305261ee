//! Traversals as steps of a transaction.
//!
//! A result cannot borrow from the work area across attempts. So each traversal is a private method
//! that leaves its result there and returns the length, and a public one that lends it out.

use super::breadth::Search;
use super::depth::Found;
use super::stack::AS_STORED;
use super::{AcyclicInsert, BreadthFirst, Components, Cycle, Path, ShortestPathTree};
use super::{components, depth, dijkstra};
use crate::engine::{Attempt, Stop};
use crate::sort::sort;
use crate::vertex_list::ListKind;
use crate::{Endpoints, Error, Op, Reason, Transaction};

/// Traversals, which see the transaction's own writes.
///
/// [`Config::scratch_words`](crate::Config::scratch_words) is enough both for `work` and for the
/// transaction's own scratch space. To be frugal: for one that meets `n` vertices,
/// [`traversal_words(n)`](crate::traversal_words) is enough for `work`, and it counts as `n + 2`
/// calls in [`Transaction::scratch_words`]. Once its result has been dropped, the next traversal can
/// use the same `work`. A result borrows `work`, so it cannot leave the closure: copy out what you
/// need.
impl Transaction<'_, '_> {
    /// As [`Handle::reachable`](crate::Handle::reachable).
    pub fn reachable(&mut self, from: u32, to: u32, work: &mut [u32]) -> Result<bool, Error> {
        self.observe(|attempt| {
            attempt.apply(&Op::FindVertex(from))?;
            Ok(Search::new(work).run(attempt, ListKind::Out, from, Some(to))?.is_some())
        })
    }

    /// As [`Handle::breadth_first`](crate::Handle::breadth_first).
    pub fn breadth_first<'w>(
        &mut self,
        from: u32,
        work: &'w mut [u32],
    ) -> Result<BreadthFirst<'w>, Error> {
        let len = self.visit_all(from, ListKind::Out, work)?;
        Ok(BreadthFirst::new(work, len))
    }

    /// As [`Handle::breadth_first_incoming`](crate::Handle::breadth_first_incoming).
    pub fn breadth_first_incoming<'w>(
        &mut self,
        to: u32,
        work: &'w mut [u32],
    ) -> Result<BreadthFirst<'w>, Error> {
        let len = self.visit_all(to, self.incoming()?, work)?;
        Ok(BreadthFirst::new(work, len))
    }

    /// As [`Handle::shortest_path`](crate::Handle::shortest_path).
    pub fn shortest_path<'w>(
        &mut self,
        from: u32,
        to: u32,
        work: &'w mut [u32],
    ) -> Result<Option<Path<'w>>, Error> {
        Ok(self.find_path(from, Some(to), work)?.map(|found| Path::new(work, found)))
    }

    /// As [`Handle::shortest_path_tree`](crate::Handle::shortest_path_tree).
    pub fn shortest_path_tree<'w>(
        &mut self,
        from: u32,
        work: &'w mut [u32],
    ) -> Result<ShortestPathTree<'w>, Error> {
        self.find_path(from, None, work)?;
        Ok(ShortestPathTree::new(work))
    }

    /// As [`Handle::find_cycle`](crate::Handle::find_cycle).
    pub fn find_cycle<'w>(&mut self, work: &'w mut [u32]) -> Result<Option<Cycle<'w>>, Error> {
        Ok(self.search_all(work)?.lend(work).err())
    }

    /// As [`Handle::topological_order`](crate::Handle::topological_order).
    pub fn topological_order<'w>(
        &mut self,
        work: &'w mut [u32],
    ) -> Result<Result<&'w [u32], Cycle<'w>>, Error> {
        Ok(self.order_all(work)?.lend(work))
    }

    /// As [`Handle::strongly_connected_components`](crate::Handle::strongly_connected_components).
    pub fn strongly_connected_components<'w>(
        &mut self,
        work: &'w mut [u32],
    ) -> Result<Components<'w>, Error> {
        let len = self.find_components(work)?;
        Ok(Components::new(work, len))
    }

    /// As [`Handle::insert_edge_acyclic`](crate::Handle::insert_edge_acyclic).
    pub fn insert_edge_acyclic<'w>(
        &mut self,
        v: u32,
        w: u32,
        work: &'w mut [u32],
    ) -> Result<AcyclicInsert<'w>, Error> {
        self.insert_edge_acyclic_with(v, w, 0, work)
    }

    /// As [`Handle::insert_edge_acyclic_with`](crate::Handle::insert_edge_acyclic_with).
    pub fn insert_edge_acyclic_with<'w>(
        &mut self,
        v: u32,
        w: u32,
        value: u32,
        work: &'w mut [u32],
    ) -> Result<AcyclicInsert<'w>, Error> {
        let verdict = self.observe(|attempt| {
            if !is_new_edge(attempt, v, w)? {
                return Ok(Verdict::AlreadyPresent);
            }
            let mut search = Search::new(work);
            match search.connect(attempt, w, v)? {
                Some(row) => Ok(Verdict::Refused(search.table.cycle(row))),
                None => attempt.apply(&Op::InsertEdgeWith(v, w, value)).map(|()| Verdict::Inserted),
            }
        })?;
        Ok(verdict.lend(work))
    }

    pub(super) fn visit_all(
        &mut self,
        from: u32,
        kind: ListKind,
        work: &mut [u32],
    ) -> Result<usize, Error> {
        self.observe(|attempt| {
            attempt.apply(&Op::FindVertex(from))?;
            let mut search = Search::new(work);
            search.run(attempt, kind, from, None)?;
            Ok(search.table.len() as usize)
        })
    }

    pub(super) fn find_path(
        &mut self,
        from: u32,
        to: Option<u32>,
        work: &mut [u32],
    ) -> Result<Option<(usize, u64)>, Error> {
        self.observe(|attempt| {
            attempt.apply(&Op::FindVertex(from))?;
            dijkstra::search(attempt, work, from, to)
        })
    }

    pub(super) fn search_all(&mut self, work: &mut [u32]) -> Result<Found, Error> {
        self.observe(|attempt| depth::search(attempt, work, AS_STORED))
    }

    pub(super) fn find_components(&mut self, work: &mut [u32]) -> Result<usize, Error> {
        self.observe(|attempt| components::search(attempt, work))
    }

    pub(super) fn order_all(&mut self, work: &mut [u32]) -> Result<Found, Error> {
        match self.endpoints() {
            Endpoints::Undirected => Err(Error::Unsupported),
            Endpoints::Unchecked | Endpoints::Directed => {
                self.observe(|attempt| depth::search(attempt, work, sort))
            }
        }
    }
}

/// Fails if a vertex that the edge needs is missing.
pub(super) fn is_new_edge(attempt: &mut Attempt<'_, '_>, v: u32, w: u32) -> Result<bool, Stop> {
    match attempt.apply(&Op::FindEdge(v, w)) {
        Err(Stop::Abort(Reason::EdgeMissing)) => Ok(true),
        found => found.map(|()| false),
    }
}

/// An [`AcyclicInsert`] with the length of the cycle in place of the cycle.
#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Inserted,
    AlreadyPresent,
    Refused(usize),
}

impl Verdict {
    pub(super) fn lend(self, work: &[u32]) -> AcyclicInsert<'_> {
        match self {
            Self::Inserted => AcyclicInsert::Inserted,
            Self::AlreadyPresent => AcyclicInsert::AlreadyPresent,
            Self::Refused(len) => AcyclicInsert::Refused(Cycle::new(work, len)),
        }
    }
}

impl Found {
    pub(super) fn lend(self, work: &[u32]) -> Result<&[u32], Cycle<'_>> {
        match self {
            Self::Order(len) => Ok(&work[..len]),
            Self::Cycle(len) => Err(Cycle::new(work, len)),
        }
    }
}
