//! What firmware would use instead: two hash maps in a critical section. Endpoints are unchecked.

use core::cell::RefCell;

use cortex_m::interrupt::{self, Mutex};
use heapless::Vec;
use heapless::index_map::{Entry, FnvIndexMap};

use crate::contender::{Contender, EDGES, VERTICES};

struct Maps {
    vertices: FnvIndexMap<u32, u32, VERTICES>,
    edges: FnvIndexMap<(u32, u32), u32, EDGES>,
}

impl Maps {
    fn insert_edge(&mut self, v: u32, w: u32) -> bool {
        self.vertices.contains_key(&v)
            && match self.edges.entry((v, w)) {
                Entry::Vacant(room) => room.insert(0).is_ok(),
                Entry::Occupied(_) => false,
            }
    }

    /// A search that runs out of room counts as a path.
    fn reaches(&self, from: u32, to: u32) -> bool {
        let mut met = Vec::<u32, VERTICES>::from_array([from]);
        let mut scanned = 0;
        while let Some(&vertex) = met.get(scanned) {
            for &(v, w) in self.edges.keys() {
                if v == vertex && (w == to || !met.contains(&w) && met.push(w).is_err()) {
                    return true;
                }
            }
            scanned += 1;
        }
        from == to
    }
}

pub struct Masked(Mutex<RefCell<Maps>>);

impl Masked {
    pub fn new() -> Self {
        let maps = Maps { vertices: FnvIndexMap::new(), edges: FnvIndexMap::new() };
        Self(Mutex::new(RefCell::new(maps)))
    }

    fn with(&self, call: impl FnOnce(&mut Maps) -> bool) -> bool {
        interrupt::free(|masked| call(&mut self.0.borrow(masked).borrow_mut()))
    }
}

impl Contender for Masked {
    fn insert_vertex(&mut self, v: u32) -> bool {
        self.with(|maps| !maps.vertices.contains_key(&v) && maps.vertices.insert(v, 0).is_ok())
    }

    fn remove_vertex(&mut self, v: u32) -> bool {
        self.with(|maps| {
            maps.edges.retain(|&(source, _), _| source != v);
            maps.vertices.swap_remove(&v).is_some()
        })
    }

    fn contains_edge(&mut self, v: u32, w: u32) -> bool {
        self.with(|maps| maps.edges.contains_key(&(v, w)))
    }

    fn insert_edge(&mut self, v: u32, w: u32) -> bool {
        self.with(|maps| maps.insert_edge(v, w))
    }

    fn remove_edge(&mut self, v: u32, w: u32) -> bool {
        self.with(|maps| maps.edges.swap_remove(&(v, w)).is_some())
    }

    fn move_edge(&mut self, v: u32, from: u32, to: u32) -> bool {
        self.with(|maps| {
            !maps.edges.contains_key(&(v, to))
                && maps.edges.swap_remove(&(v, from)).is_some()
                && maps.edges.insert((v, to), 0).is_ok()
        })
    }

    fn insert_edge_acyclic(&mut self, v: u32, w: u32) -> bool {
        self.with(|maps| !maps.reaches(w, v) && maps.insert_edge(v, w))
    }
}
