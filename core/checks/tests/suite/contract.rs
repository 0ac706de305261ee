//! What the API promises about its types, sizes and errors.

use std::error::Error as StdError;
use std::fmt::Debug;
use std::mem::{self, MaybeUninit};
use std::sync::Arc;
use std::{panic, slice, thread};

use txgraph_std::Op::*;
use txgraph_std::endpoints::{Directed, Undirected};
use txgraph_std::{
    Abort, BuildError, Config, Endpoints, Error, Graph, Handle, HeapGraph, NoFreeHandle, Op,
    Reason, StaticGraph,
};

use crate::graphs::{abort_of, on_every_build, on_every_kind, with_vertices};

#[test]
fn the_opening_example() -> Result<(), Box<dyn StdError>> {
    static GRAPH: StaticGraph<256, 1024, 4> = StaticGraph::new();

    let mut graph = GRAPH.handle()?;
    graph.execute(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 2)])?;
    let ops = [DeleteEdge(1, 2), InsertVertex(2)];
    assert_eq!(abort_of(&mut graph, &ops), (1, Reason::VertexExists));
    assert!(thread::spawn(move || graph.contains_edge(1, 2)).join().unwrap());
    Ok(())
}

const _TRAITS: () = {
    const fn error<T: StdError + Send + Sync + 'static>() {}
    const fn plain<T: Copy + Eq + Debug>() {}
    const fn sent<T: Send + Debug>() {}
    const fn shared<T: Send + Sync + Debug>() {}
    error::<Abort>();
    error::<Error>();
    error::<BuildError>();
    error::<NoFreeHandle>();
    plain::<Op>();
    plain::<Reason>();
    sent::<Handle<'static>>();
    shared::<StaticGraph<1, 1, 1>>();
    shared::<Graph<'static>>();
    shared::<HeapGraph>();
};

#[test]
#[expect(unsafe_code)]
fn a_static_graph_is_all_zero() {
    static GRAPH: StaticGraph<32, 64, 2> = StaticGraph::new();
    // SAFETY: the graph is whole words with no padding, and nothing writes to this one.
    let bytes = unsafe { slice::from_raw_parts((&raw const GRAPH).cast(), size_of_val(&GRAPH)) };
    assert!(bytes.iter().all(|&byte: &u8| byte == 0));
}

#[test]
fn size_of_is_the_sizing_formula() {
    let config = Config::new(300, 7_001, 3);
    assert_eq!(Ok(size_of::<StaticGraph<300, 7_001, 3>>()), config.bytes());
    let directed = config.with_endpoints(Endpoints::Directed).with_max_ops(1);
    assert_eq!(Ok(size_of::<StaticGraph<300, 7_001, 3, Directed, 1>>()), directed.bytes());
    let undirected = config.with_endpoints(Endpoints::Undirected).with_max_ops(99);
    assert_eq!(Ok(size_of::<StaticGraph<300, 7_001, 3, Undirected, 99>>()), undirected.bytes());
    assert_eq!(Ok(size_of::<StaticGraph<0, 0, 1>>()), Config::new(0, 0, 1).bytes());
}

/// The whole graph is charged to the edges: vertices, handles and reserve too.
#[test]
fn an_edge_costs_at_most_50_bytes_at_a_million() {
    let bytes = Config::new(65_536, 1_000_000, 64).bytes().unwrap();
    assert!(bytes <= 50_000_000, "{bytes} bytes");
}

#[test]
fn an_impossible_capacity_is_an_error() {
    let impossible = [
        Config::new(1, 1, 0),
        Config::new(1, 1, 4_097),
        Config::new(1, 1, 1).with_max_ops(0),
        Config::new(1, 1, 1).with_max_ops(4_097),
        Config::new(1, 1 << 30, 1),
        Config::new(1 << 30, 1, 1),
        Config::new(usize::MAX, 1, 1),
        Config::new(1, usize::MAX / 2 + 1, 1).with_endpoints(Endpoints::Directed),
        Config::new(usize::MAX, usize::MAX, usize::MAX).with_max_ops(usize::MAX),
    ];
    for config in impossible {
        assert_eq!(config.bytes(), Err(BuildError::ImpossibleCapacity), "{config:?}");
        assert_eq!(HeapGraph::new(config).err(), Some(BuildError::ImpossibleCapacity));
        assert_eq!(Graph::new(config, &mut []).err(), Some(BuildError::ImpossibleCapacity));
    }
}

#[test]
#[expect(unsafe_code)]
fn a_graph_keeps_to_its_buffer_and_leaves_a_bad_one_alone() {
    const DIRT: u8 = 0xa5;
    let is_dirt = |bytes: &[MaybeUninit<u8>]| {
        // SAFETY: every byte starts initialised, and a graph writes only initialised words.
        bytes.iter().all(|byte| unsafe { byte.assume_init() } == DIRT)
    };
    let config = Config::new(2, 2, 1);
    let bytes = config.bytes().unwrap();
    // Every position within a cache line.
    for offset in 0..64 {
        let mut buffer = vec![MaybeUninit::new(DIRT); bytes + 128];
        let rest = &mut buffer[offset..];
        if !rest.as_ptr().addr().is_multiple_of(Config::ALIGN) {
            assert_eq!(Graph::new(config, rest).err(), Some(BuildError::BufferMisaligned));
            assert!(is_dirt(&buffer));
            continue;
        }
        let short = Graph::new(config, &mut rest[..bytes - 1]).err();
        assert!(short == Some(BuildError::BufferTooShort) && is_dirt(rest));

        let graph = Graph::new(config, rest).unwrap();
        for v in 0..50 {
            let mut handle = graph.handle().unwrap();
            handle.execute(&[InsertVertex(v), InsertEdge(v, 1), InsertEdge(v, 2)]).unwrap();
            assert!(handle.remove_vertex(v));
        }
        assert!(graph.audit().is_empty());
        drop(graph);
        assert!(is_dirt(&buffer[..offset]) && is_dirt(&buffer[offset + bytes..]));
    }
}

#[test]
fn a_refused_transaction_changes_nothing() {
    on_every_kind(Config::new(2, 1, 1), |graph| {
        let handle = &mut with_vertices(graph, [0, u32::MAX]);
        handle.insert_edge(0, u32::MAX).unwrap();
        let (before, write) = (graph.audit(), SetVertex(0, 9));
        assert_eq!(abort_of(handle, &[write, InsertVertex(1)]), (1, Reason::VerticesFull));
        assert_eq!(abort_of(handle, &[write, InsertEdge(0, 0)]), (1, Reason::EdgesFull));
        assert_eq!(abort_of(handle, &[FindVertex(1); 17]), (16, Reason::TooManyOps));
        assert_eq!(abort_of(handle, &[write; 17]), (16, Reason::TooManyOps));
        assert_eq!(handle.execute(&[]), Ok(()));
        assert_eq!(graph.audit(), before);
        assert_eq!(handle.execute(&[write; 16]), Ok(()));
    });
}

#[test]
fn a_short_output_buffer_is_an_error() {
    on_every_kind(Config::new(2, 2, 1), |graph| {
        let mut handle = with_vertices(graph, [1, 2]);
        handle.execute(&[InsertEdge(1, 1), InsertEdge(1, 2)]).unwrap();
        assert_eq!(handle.neighbors(1, &mut [(0, 0)]), Err(Error::ScratchTooSmall));
        assert_eq!(handle.neighbors(1, &mut [(0, 0); 2]), Ok(&[(1, 0), (2, 0)][..]));
        assert_eq!(handle.vertices(&mut [0]), Err(Error::ScratchTooSmall));
        assert_eq!(handle.vertices(&mut [0; 2]), Ok(&[1, 2][..]));
    });
}

#[test]
fn the_largest_op_limit_works() {
    on_every_kind(Config::new(2_048, 2_048, 1).with_max_ops(4_096), |graph| {
        let ops: Vec<_> = (0..2_048).flat_map(|v| [InsertVertex(v), InsertEdge(v, 0)]).collect();
        let mut handle = graph.handle().unwrap();
        handle.execute(&ops).unwrap();
        assert_eq!(handle.edge_count(), Ok(2_048));
    });
}

#[test]
fn handles_run_out_and_come_back() {
    on_every_build(Config::new(1, 1, 2), |graph| {
        let (first, _second) = (with_vertices(graph, [7]), graph.handle().unwrap());
        assert!(graph.handle().is_err());
        drop(first);
        assert!(graph.run(2, |_, handle| handle.remove_vertex(7)).is_err());
        assert_eq!(graph.run(1, |_, handle| handle.remove_vertex(7)), Ok(vec![true]));
    });
}

/// Each handle leaves with cached and retired slots, and with room that it had set aside.
#[test]
fn the_capacity_fits_after_handles_are_dropped_idle_or_forgotten() {
    const ROOM: u32 = 40;
    let churn = |handle: &mut Handle<'_>| {
        for v in 0..ROOM {
            handle.execute(&[InsertVertex(v), InsertEdge(v, 0), SetVertex(v, 1)]).unwrap();
        }
        assert_eq!(handle.insert_vertex(ROOM).unwrap_err().reason(), Reason::VerticesFull);
        assert_eq!(handle.insert_edge(1, 1).unwrap_err().reason(), Reason::EdgesFull);
        assert!((0..ROOM).all(|v| handle.remove_vertex(v)));
    };
    // Only the fixed domain: a forgotten `haphazard` handle leaks that reclaimer's allocations.
    for endpoints in txgraph_checks::ENDPOINTS {
        let config = Config::new(ROOM as usize, ROOM as usize, 5).with_endpoints(endpoints);
        let graph = HeapGraph::new(config).unwrap();
        let mut idle = Vec::new();
        for turn in 0..6 {
            let mut handle = graph.handle().unwrap();
            churn(&mut handle);
            match turn % 3 {
                0 => mem::forget(handle),
                1 => idle.push(handle),
                _ => drop(handle),
            }
            assert!(graph.audit().is_empty());
        }
        let _last = graph.handle().unwrap();
        assert!(graph.handle().is_err());
        idle.iter_mut().for_each(churn);
        assert_eq!(graph.usage().live(), 0);
    }
}

#[test]
fn a_heap_graph_is_shared_in_an_arc_and_survives_a_panicking_thread() {
    let graph = Arc::new(HeapGraph::new(Config::new(4, 4, 4)).unwrap());
    let shared = Arc::clone(&graph);
    let run = thread::spawn(move || {
        shared.run(4, |thread, handle| {
            handle.insert_vertex(thread as u32).unwrap();
            if thread == 2 {
                panic::resume_unwind(Box::new(thread));
            }
        })
    });
    assert_eq!(run.join().unwrap_err().downcast_ref(), Some(&2_usize));
    assert_eq!(graph.run(4, |thread, _| thread), Ok(vec![0, 1, 2, 3]));
    assert_eq!(graph.audit().len(), 4);
}

#[test]
fn a_used_static_graph_can_be_moved() {
    type Small = StaticGraph<8, 8, 1>;
    /// Puts the graph as near to this many words past a cache line as its alignment allows.
    #[repr(C, align(64))]
    struct Placed<const WORDS: usize>([u32; WORDS], Small);

    fn relocate<const WORDS: usize>(graph: Small) -> Small {
        let placed = Box::new(Placed([0; WORDS], graph));
        let mut handle = placed.1.handle().unwrap();
        assert_eq!(handle.execute(&[DeleteEdge(1, 2), InsertEdge(1, 2)]), Ok(()), "at {WORDS}");
        drop(handle);
        placed.1
    }
    let graph = Small::new();
    graph.handle().unwrap().execute(&[InsertVertex(1), InsertEdge(1, 2)]).unwrap();
    relocate::<15>(relocate::<1>(relocate::<0>(graph)));
}
