//! The graphs of `txgraph`, their handles, and the iterators.

use std::iter::FusedIterator;
use std::mem::MaybeUninit;
use std::num::NonZeroU32;

use txgraph::endpoints::{Directed, Kind, Unchecked, Undirected};
use txgraph::{Abort, BuildError, Config, Error, Graph, Handle, Neighbors, NoFreeHandle, Op};
use txgraph::{StaticGraph, Stats, Usage, Vertices};

use crate::{Plain, Shared};

implements!(Unchecked, Directed, Undirected: Kind + Plain + Copy);
implements!(StaticGraph<1, 2, 3>, StaticGraph<1, 2, 3, Directed>: Plain + Default);
implements!(StaticGraph<1, 2, 3, Undirected, 4>: Plain + Default);
implements!(Handle<'_>: Plain);
// Without `haphazard` it is `UnwindSafe` too, which `targets/boards/scenario` checks.
implements!(Graph<'_>: Shared);
implements!(Neighbors<'_, '_>: Shared + FusedIterator<Item = (u32, u32)>);
implements!(Vertices<'_, '_>: Shared + FusedIterator<Item = u32>);

const _: fn(StaticGraph<1, 2, 3>) -> StaticGraph<1, 2, 3, Unchecked, 16> = |graph| graph;

/// `Kind` is the only bound that generic code needs.
const fn static_graph<const V: usize, const E: usize, const H: usize, K: Kind, const OPS: usize>()
-> (impl Sync + Default + std::fmt::Debug + std::panic::RefUnwindSafe, Config) {
    signatures! {
        StaticGraph::handle => fn(&StaticGraph<V, E, H, K, OPS>) -> Result<Handle<'_>, NoFreeHandle>;
        StaticGraph::config => fn(&StaticGraph<V, E, H, K, OPS>) -> Config;
        StaticGraph::usage => fn(&StaticGraph<V, E, H, K, OPS>) -> Usage;
    }
    let graph = StaticGraph::<V, E, H, K, OPS>::new();
    let config = graph.config();
    (graph, config)
}

fn graph<'m>(_: &'m ()) {
    signatures! {
        Graph::new => fn(Config, &'m mut [MaybeUninit<u8>]) -> Result<Graph<'m>, BuildError>;
        Graph::handle => for<'a> fn(&'a Graph<'m>) -> Result<Handle<'a>, NoFreeHandle>;
        Graph::config => fn(&Graph<'m>) -> Config;
        Graph::usage => fn(&Graph<'m>) -> Usage;
    }
}

type Pairs = [(u32, u32)];

fn handle<'g>(_: &'g ()) {
    signatures! {
        Handle::execute => fn(&mut Handle<'g>, &[Op]) -> Result<(), Abort>;
        Handle::insert_vertex => fn(&mut Handle<'g>, u32) -> Result<bool, Abort>;
        Handle::insert_edge => fn(&mut Handle<'g>, u32, u32) -> Result<bool, Abort>;
        Handle::remove_vertex => fn(&mut Handle<'g>, u32) -> bool;
        Handle::remove_edge => fn(&mut Handle<'g>, u32, u32) -> bool;
        Handle::contains_vertex => fn(&mut Handle<'g>, u32) -> bool;
        Handle::contains_edge => fn(&mut Handle<'g>, u32, u32) -> bool;
        Handle::vertex_value => fn(&mut Handle<'g>, u32) -> Option<u32>;
        Handle::edge_value => fn(&mut Handle<'g>, u32, u32) -> Option<u32>;
        Handle::set_vertex_value => fn(&mut Handle<'g>, u32, u32) -> Result<(), Abort>;
        Handle::set_edge_value => fn(&mut Handle<'g>, u32, u32, u32) -> Result<(), Abort>;
        Handle::config => fn(&Handle<'g>) -> Config;
        Handle::stats => fn(&Handle<'g>) -> Stats;
        Handle::set_attempt_limit => fn(&mut Handle<'g>, Option<NonZeroU32>);

        Handle::neighbors =>
            for<'o> fn(&mut Handle<'g>, u32, &'o mut Pairs) -> Result<&'o Pairs, Error>;
        Handle::in_neighbors =>
            for<'o> fn(&mut Handle<'g>, u32, &'o mut Pairs) -> Result<&'o Pairs, Error>;
        Handle::vertices => for<'o> fn(&mut Handle<'g>, &'o mut [u32]) -> Result<&'o [u32], Error>;
        Handle::degree => fn(&mut Handle<'g>, u32) -> Result<usize, Error>;
        Handle::in_degree => fn(&mut Handle<'g>, u32) -> Result<usize, Error>;
        Handle::vertex_count => fn(&mut Handle<'g>) -> Result<usize, Error>;
        Handle::edge_count => fn(&mut Handle<'g>) -> Result<usize, Error>;
        Handle::iter_neighbors => for<'a> fn(&'a mut Handle<'g>, u32) -> Neighbors<'a, 'g>;
        Handle::iter_vertices => for<'a> fn(&'a mut Handle<'g>) -> Vertices<'a, 'g>;
    }
}

fn lifetimes_shorten<'short, 'long: 'short, 'g>(
    all: (Graph<'long>, Handle<'long>, Neighbors<'long, 'g>, Vertices<'long, 'g>),
) -> (Graph<'short>, Handle<'short>, Neighbors<'short, 'g>, Vertices<'short, 'g>) {
    all
}

/// A destructor on any of these would keep its borrow to the end of the scope.
fn borrows_end_at_the_last_use(handle: &mut Handle<'_>, buffer: &mut [MaybeUninit<u8>]) {
    let _neighbors = handle.iter_neighbors(0);
    let _vertices = handle.iter_vertices();
    let _graph = Graph::new(handle.config(), buffer);
    buffer.fill(MaybeUninit::uninit());
}
