//! `txgraph-std`, with all its features.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::BuildHasher;
use std::ops::Deref;

use petgraph::EdgeType;
use petgraph::graphmap::GraphMap;
use txgraph::{BuildError, Config, Endpoints, Error, Graph, Handle, NoFreeHandle, Reason};
use txgraph_std::{Dot, HeapGraph, ImportError, Snapshot};

use crate::{Plain, Shared, Value};

#[expect(unused_imports, reason = "naming them is the check")]
use txgraph_std::{
    Abort as _, AcyclicInsert as _, BreadthFirst as _, BuildError as _, Config as _, Cycle as _,
    Endpoints as _, Error as _, Graph as _, Handle as _, Neighbors as _, NoFreeHandle as _,
    Op as _, Path as _, Reason as _, StaticGraph as _, Stats as _, Transaction as _, Usage as _,
    Vertices as _, endpoints as _, traversal_words as _,
};

implements!(HeapGraph: Shared + Deref<Target = Graph<'static>> + 'static);
implements!(Snapshot: Plain + Clone + Eq + 'static);
implements!(Dot<'_>: Unpin + Debug + Display);
implements!(ImportError: Value + StdError);

const _: () = {
    signatures! {
        HeapGraph::new => fn(Config) -> Result<HeapGraph, BuildError>;
        HeapGraph::with_haphazard => fn(Config) -> Result<HeapGraph, BuildError>;
        Snapshot::take => fn(&mut Handle<'_>) -> Result<Snapshot, Error>;
        Snapshot::endpoints => fn(&Snapshot) -> Endpoints;
        Snapshot::vertex_value => fn(&Snapshot, u32) -> Option<u32>;
        Snapshot::dot => fn(&Snapshot) -> Dot<'_>;
        ImportError::Build => fn(BuildError) -> ImportError;
        ImportError::DoesNotFit => fn(Reason) -> ImportError;
    }
};
const _: ImportError = ImportError::DirectionDiffers;

fn run<T: Send>(
    graph: &HeapGraph,
    threads: usize,
    work: impl Fn(usize, &mut Handle<'_>) -> T + Sync,
) -> Result<Vec<T>, NoFreeHandle> {
    graph.run::<T>(threads, work)
}

fn vertices(snapshot: &Snapshot) -> impl ExactSizeIterator<Item = (u32, u32)> + Send + Sync {
    snapshot.vertices()
}

fn edges(snapshot: &Snapshot) -> impl ExactSizeIterator<Item = (u32, u32, u32)> + Send + Sync {
    snapshot.edges()
}

fn labels<'short, 'a: 'short, L: Display>(
    dot: Dot<'a>,
    vertex: impl Fn(u32) -> L + 'a,
    edge: impl Fn(u32, u32, u32) -> L + 'a,
) -> Dot<'short> {
    let labelled: Dot<'a> = dot.with_vertex_labels::<L>(vertex).with_edge_labels::<L>(edge);
    labelled
}

fn petgraph<Ty: EdgeType, S: BuildHasher>() {
    signatures! {
        Snapshot::to_graph_map::<Ty> => fn(&Snapshot) -> Result<GraphMap<u32, u32, Ty>, Error>;
        HeapGraph::from_graph_map::<Ty, S> =>
            fn(Config, &GraphMap<u32, u32, Ty, S>) -> Result<HeapGraph, ImportError>;
    }
}
