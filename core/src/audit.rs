//! The invariant checker, for this project's tests. It is not part of the API.

extern crate std;

use std::collections::BTreeMap;
use std::{vec, vec::Vec};

use txgraph_pool::sync::Word;

use crate::descriptor::{Descriptor, count_pins};
use crate::history::clock;
use crate::ledger::{Account, Resource, Totals};
use crate::mdlist::{self, MdList};
use crate::memory::layout::shared::{GATE, SWEEPERS};
use crate::memory::layout::{SlotKind, block};
use crate::memory::node::{Header, Link};
use crate::memory::{Addr, Memory};
use crate::vertex_list::{ListKind, Vertex, bucket, bucket_of, buckets};
use crate::{Endpoints, Graph};

/// Each vertex's value, and its outgoing edges' values by target.
pub type Contents = BTreeMap<u32, (u32, BTreeMap<u32, u32>)>;

impl Graph<'_> {
    /// Whether any handle has committed a deletion that it has not finished sweeping.
    #[doc(hidden)]
    pub fn has_dead_vertices(&self) -> bool {
        let memory = self.as_graph_ref().memory;
        all_totals(memory).any(|totals| totals.dead_vertices().load() != 0)
    }

    /// Panics unless every list has its shape, every slot is exactly one of live, retired and free,
    /// and the ledger agrees. No call may be in progress; idle and forgotten handles are fine.
    #[doc(hidden)]
    pub fn audit(&self) -> Contents {
        let (graph, memory) = (self.as_graph_ref(), self.as_graph_ref().memory);
        let layout = memory.layout();
        let found = SlotKind::ALL.map(|kind| vec![false; layout.region(kind).slots as usize]);
        let mut audit = Audit { memory, found };

        let (contents, incoming) = audit.walk();
        check_mirrors(layout.endpoints(), &contents, incoming);
        check_ledger(memory, &contents);
        let live = audit.found.iter().flatten().filter(|&&found| found).count();
        assert_eq!(self.usage().live(), live, "slots have leaked");

        graph.for_each_retired(&mut |addr| audit.account(addr));
        for kind in SlotKind::ALL {
            let (slots, pool) = (layout.region(kind).slots, memory.pool(kind));
            let cached = layout.blocks().flat_map(|block| memory.cache(block, kind).iter());
            for index in (0..slots).filter(|&index| pool.is_available(index)).chain(cached) {
                let addr = layout.slot(kind, index);
                assert!(!Header(memory.word(addr).load()).is_in_use(), "a free slot looks used");
                audit.account(addr);
            }
        }
        assert!(audit.found.iter().flatten().all(|&found| found), "slots have leaked");

        let handles = layout.blocks().map(|block| memory.word(block + block::IS_TAKEN).load());
        assert_eq!(count_pins(memory), handles.sum::<u32>(), "a tag has leaked");
        assert!(!Link(memory.shared::<GATE>().load()).is_mark(), "the gate is still claimed");
        assert_eq!(memory.shared::<SWEEPERS>().load(), 0, "a sweep has not ended");
        contents
    }

    /// How many tries all handles have published, whether those committed or were rolled back.
    #[doc(hidden)]
    pub fn tries(&self) -> u32 {
        let memory = self.as_graph_ref().memory;
        memory.layout().blocks().map(|block| Descriptor::of(memory, block).status().tries()).sum()
    }

    /// How many slots for runs and directories are out of their pool, and how many there are.
    #[doc(hidden)]
    pub fn lines_taken(&self) -> (usize, usize) {
        let memory = self.as_graph_ref().memory;
        let lines = memory.layout().region(SlotKind::Line).slots as usize;
        (lines - memory.pool(SlotKind::Line).available(), lines)
    }

    /// Sets the clock of a graph in which no call is in progress, so that a test can reach its wraps.
    #[doc(hidden)]
    pub fn start_clock_at(&self, time: u64) {
        clock::set(self.as_graph_ref().memory, time);
    }

    /// Bumps the version of every slot so many times, as if it had been reused that often. No call
    /// may be in progress.
    #[doc(hidden)]
    pub fn age_slots(&self, bumps: u32) {
        let memory = self.as_graph_ref().memory;
        for kind in SlotKind::ALL {
            for index in 0..memory.layout().region(kind).slots {
                let header = memory.word(memory.layout().slot(kind, index));
                header.fetch_add(bumps.wrapping_mul(Header::VERSION));
            }
        }
    }
}

fn all_totals(memory: Memory<'_>) -> impl Iterator<Item = &Totals> {
    let totals =
        move |block| Account::of(memory, block).totals(Descriptor::of(memory, block).status());
    memory.layout().blocks().map(totals)
}

struct Audit<'g> {
    memory: Memory<'g>,
    found: [Vec<bool>; 3],
}

impl Audit<'_> {
    fn account(&mut self, slot: Addr) {
        let (kind, index) = self.memory.layout().locate(slot);
        let before = core::mem::replace(&mut self.found[kind as usize][index as usize], true);
        assert!(!before, "{kind:?} slot {index} is in two places");
    }

    fn entries(&mut self, list: MdList) -> Vec<(u32, u32)> {
        mdlist::audit(self.memory, &list, &mut |node| self.account(node))
    }

    /// Returns the contents, and the incoming lists as (source, target, value).
    fn walk(&mut self) -> (Contents, Vec<(u32, u32, u32)>) {
        let (memory, layout) = (self.memory, self.memory.layout());
        let (mut contents, mut incoming) = (Contents::new(), Vec::new());
        for list in buckets(layout).map(bucket) {
            for (v, slot) in self.entries(list) {
                assert_eq!(bucket_of(layout, v), list.root, "in the wrong bucket");
                self.account(slot);
                let vertex = Vertex(memory.observe(slot));
                let value =
                    self.entries(vertex.list(ListKind::Value)).first().map_or(0, |entry| entry.1);
                let edges = self.entries(vertex.list(ListKind::Out));
                contents.insert(v, (value, edges.into_iter().collect()));
                if layout.endpoints() == Endpoints::Directed {
                    let sources = self.entries(vertex.list(ListKind::In));
                    incoming.extend(sources.into_iter().map(|(source, x)| (source, v, x)));
                }
            }
        }
        (contents, incoming)
    }
}

fn edges(contents: &Contents) -> impl Iterator<Item = (u32, u32, u32)> {
    contents.iter().flat_map(|(&v, (_, edges))| edges.iter().map(move |(&w, &x)| (v, w, x)))
}

fn check_mirrors(endpoints: Endpoints, contents: &Contents, incoming: Vec<(u32, u32, u32)>) {
    let mut mirrors = match endpoints {
        Endpoints::Unchecked => return,
        Endpoints::Directed => incoming,
        Endpoints::Undirected => edges(contents).map(|(v, w, x)| (w, v, x)).collect(),
    };
    mirrors.sort_unstable();
    assert!(edges(contents).eq(mirrors), "an edge lacks its mirror");
}

fn check_ledger(memory: Memory<'_>, contents: &Contents) {
    let weight = |(v, w, _)| match memory.layout().endpoints() {
        Endpoints::Unchecked => 1,
        Endpoints::Undirected if v != w => 1,
        _ => 2,
    };
    let sum = |word: fn(&Totals) -> &Word| {
        all_totals(memory).map(|totals| word(totals).load()).fold(0, u32::wrapping_add)
    };
    let counts = [
        sum(|totals| totals.count(Resource::Vertices)),
        sum(|totals| totals.count(Resource::Edges)),
        sum(Totals::dead_vertices),
    ];
    let expected = [contents.len() as u32, edges(contents).map(weight).sum(), 0];
    assert_eq!(counts, expected, "the ledger is wrong");
}
