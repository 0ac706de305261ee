//! Handles that keep their graph alive.

use std::cell::RefCell;
use std::sync::Arc;
use std::{mem, thread};

use txgraph_std::{Config, HeapGraph, OwnedHandle, StaticGraph};

fn shared(handles: usize) -> Arc<HeapGraph> {
    Arc::new(HeapGraph::new(Config::new(8, 8, handles)).unwrap())
}

#[test]
fn a_graph_lives_as_long_as_its_last_handle() {
    let graph = shared(1);
    let weak = Arc::downgrade(&graph);
    let mut owner = OwnedHandle::new(graph).unwrap();
    assert_eq!(owner.with(|graph| graph.insert_vertex(1)), Ok(true));
    assert!(OwnedHandle::new(owner.graph().clone()).is_err());
    assert_eq!(weak.strong_count(), 1);
    drop(owner);
    assert_eq!(weak.strong_count(), 0);
}

#[test]
fn a_thread_local_gives_its_handle_back_as_the_thread_ends() {
    thread_local!(static OWNER: RefCell<Option<OwnedHandle>> = const { RefCell::new(None) });
    let graph = shared(1);
    for v in 0..3 {
        let owner = OwnedHandle::new(graph.clone()).unwrap();
        let insert = move || {
            OWNER.with_borrow_mut(|slot| slot.insert(owner).with(|graph| graph.insert_vertex(v)))
        };
        assert_eq!(thread::spawn(insert).join().unwrap(), Ok(true));
    }
    assert_eq!(graph.handle().unwrap().vertex_count(), Ok(3));
}

#[test]
fn swapped_owners_take_their_graphs_with_them() {
    let [mut a, mut b] = [(); 2].map(|()| OwnedHandle::new(shared(1)).unwrap());
    a.with(|graph| graph.insert_vertex(1)).unwrap();
    mem::swap(&mut a, &mut b);
    drop(a);
    assert!(b.with(|graph| graph.contains_vertex(1)));
}

/// The only kind that can be put in its place.
#[test]
fn a_handle_that_is_replaced_by_a_static_one_is_given_back() {
    static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    let mut owner = OwnedHandle::new(shared(1)).unwrap();
    owner.with(|handle| *handle = GRAPH.handle().unwrap());
    assert!(owner.graph().handle().is_ok() && GRAPH.handle().is_err());
    drop(owner);
    assert!(GRAPH.handle().is_ok());
}
