//! The invariant checker, for this project's tests. It is not part of the API.

extern crate std;

use std::collections::BTreeMap;
use std::{vec, vec::Vec};

use crate::descriptor::Descriptor;
use crate::engine::RESOURCES;
use crate::mdlist::MdList;
use crate::memory::layout::{GATE, SlotKind};
use crate::memory::state::{Seen, Tag};
use crate::memory::{Addr, Memory};
use crate::vertex_list::{Incarnation, Part, bucket, bucket_of};
use crate::{Endpoints, Graph};

/// Each vertex's value, and its outgoing edges' values by target.
pub type Contents = BTreeMap<u32, (u32, BTreeMap<u32, u32>)>;

impl Graph<'_> {
    /// Panics unless every list has its shape, every slot is exactly one of live, retired and free,
    /// and the ledger agrees. No call may be in progress; idle and forgotten handles are fine.
    #[doc(hidden)]
    pub fn audit(&self) -> Contents {
        let (view, memory) = (self.view(), self.view().memory);
        let layout = memory.layout;
        let found = SlotKind::ALL.map(|kind| vec![false; layout.region(kind).slots as usize]);
        let mut audit = Audit { memory, found };

        let (contents, incoming) = audit.walk();
        check_mirrors(layout.endpoints(), &contents, incoming);
        check_ledger(memory, &contents);
        let live = audit.found.iter().flatten().filter(|&&found| found).count();
        assert_eq!(self.usage().live(), live, "slots have leaked");

        view.for_each_retired(&mut |addr| audit.account(addr, Some(Tag::Retired)));
        for kind in SlotKind::ALL {
            let (region, pool) = (layout.region(kind), memory.pool(kind));
            let cached =
                (0..layout.handles()).flat_map(|at| memory.cache(layout.block(at), kind).iter());
            for index in (0..region.slots).filter(|&index| pool.is_available(index)).chain(cached) {
                audit.account(region.addr(index), Some(Tag::Free));
            }
        }
        assert!(audit.found.iter().flatten().all(|&found| found), "slots have leaked");

        let handles = (0..layout.handles()).map(|at| memory.word(layout.block(at)).load());
        let pins = Descriptor::all(memory).map(|descriptor| descriptor.pins());
        assert_eq!(pins.sum::<u32>(), handles.sum::<u32>(), "a descriptor has leaked");
        assert!(!memory.state(GATE).is(Tag::Claimed), "the gate is still claimed");
        contents
    }
}

struct Audit<'g> {
    memory: Memory<'g>,
    found: [Vec<bool>; 4],
}

impl Audit<'_> {
    fn account(&mut self, slot: Addr, tag: Option<Tag>) {
        let kind = self.memory.layout.kind_of(slot);
        let index = self.memory.layout.region(kind).index(slot) as usize;
        let before = core::mem::replace(&mut self.found[kind as usize][index], true);
        assert!(!before, "{kind:?} slot {index} is in two places");
        assert!(tag.is_none_or(|tag| self.memory.state(slot).is(tag)), "{kind:?} is not {tag:?}");
    }

    /// Accounts for a list's nodes and cells, and returns each key with its cell.
    fn entries(&mut self, list: MdList) -> Vec<(u32, Seen)> {
        let mut entries = Vec::new();
        list.audit(self.memory, &mut |node, cell| {
            self.account(node.header.addr, None);
            self.account(cell, Some(Tag::Present));
            entries.push((node.key, self.memory.see(cell)));
        });
        assert!(entries.is_sorted_by(|a, b| a.0 < b.0), "keys repeat or are out of order");
        entries
    }

    /// Returns the contents, and the incoming lists as (source, target, value).
    fn walk(&mut self) -> (Contents, Vec<(u32, u32, u32)>) {
        let (memory, layout) = (self.memory, self.memory.layout);
        let (mut contents, mut incoming) = (Contents::new(), Vec::new());
        for list in (0..layout.bucket_count).map(|index| bucket(layout, index)) {
            for (v, cell) in self.entries(list) {
                assert_eq!(bucket_of(layout, v).counter(), list.counter(), "in the wrong bucket");
                let vertex = Incarnation::of(cell);
                assert!(memory.holds(vertex.0), "a vertex's header and cell disagree");
                let (value, edges) = contents.entry(v).or_default();
                for &part in Part::under_vertex(layout) {
                    for (key, cell) in self.entries(vertex.list(part, layout)) {
                        let stored = memory.word(cell.addr + 1).load();
                        match part {
                            Part::Out => _ = edges.insert(key, stored),
                            Part::In => incoming.push((key, v, stored)),
                            _ => *value = stored,
                        }
                    }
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
    let weight = |(v, w, _)| match memory.layout.endpoints() {
        Endpoints::Unchecked => 1,
        Endpoints::Undirected if v != w => 1,
        _ => 2,
    };
    let counts = RESOURCES.map(|resource| {
        let count = |d: Descriptor<'_>| d.count(d.status(), resource as usize);
        Descriptor::all(memory).map(count).fold(0, u32::wrapping_add)
    });
    let expected = [contents.len() as u32, edges(contents).map(weight).sum()];
    assert_eq!(counts, expected, "the ledger is wrong");
}
