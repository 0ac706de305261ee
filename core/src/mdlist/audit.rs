//! The MDList's invariants, for the audit.

extern crate std;

use std::{vec, vec::Vec};

use super::directory::Directory;
use super::hop::follow_child;
use super::shape::dimension;
use super::{MdList, Run};
use crate::memory::node::{Hop, Kind, MIN_FILL};
use crate::memory::{Addr, Memory};

impl MdList {
    /// Panics unless the list is at rest and in shape. Visits its nodes, and returns its entries.
    pub(crate) fn audit(self, memory: Memory<'_>, visit: &mut dyn FnMut(Addr)) -> Vec<(u32, u32)> {
        let root = self.top(memory).expect("a root is claimed");
        let (mut entries, mut pivots) = (Vec::new(), Vec::new());
        // Each MDList node: its link, its pivot, and the least dimension open to its own chains.
        let mut nodes: Vec<(Hop, u32, u32)> = vec![(root, 0, 0)];
        while let Some((mut at, pivot, mut open)) = nodes.pop() {
            while at.header.has_links() {
                assert!(at.header.is(Kind::Directory), "an overflow directory was left");
                visit(at.node().addr);
                let mut children = Directory::new();
                children.load(memory, &at).expect("a link is claimed");
                assert!(children.entries().len() > 1, "a directory has no pivot");
                let hop = |index| follow_child(memory, &at, memory.array(at.node().addr), index);
                children.set_pivot(0, pivot).unwrap();
                let chain = dimension(pivot, children.entries()[1].0);
                // Definition 1: at most one child in each dimension from the node's own on.
                assert!(chain >= open, "{pivot} has a chain out of place");
                open = chain + 1;
                for (index, pair) in children.entries().windows(2).enumerate().rev() {
                    // Definition 2: it shares the digits before that, and has a greater one there.
                    let (parent, child) = (pair[0].0, pair[1].0);
                    assert!(
                        child > parent && dimension(parent, child) == chain,
                        "{child} is astray"
                    );
                    nodes.push((hop(index + 1).unwrap().0, child, open));
                }
                at = hop(0).unwrap().0;
            }
            let mut run = Run::new();
            run.load(memory, &at).unwrap();
            if at.node().addr != 0 {
                visit(at.node().addr);
            }
            if at != root {
                assert!(run.len() >= MIN_FILL && !at.target().is_cell(), "a run was left thin");
            } else if self.owner.addr != 0 && at.node().addr != 0 {
                assert_eq!(at.target().is_cell(), run.len() <= 1, "a list is in the wrong pool");
            }
            pivots.push(pivot);
            assert!(entries.last().is_none_or(|&(key, _)| key < pivot), "a key is past its run");
            assert!(run.entries().all(|(key, _)| key >= pivot), "a key is before its run");
            for (key, value) in run.entries() {
                let found = self.find(memory, None, key).unwrap();
                assert_eq!(found.value, Some(value), "a search misses {key}");
                entries.push((key, value));
            }
        }
        assert!(pivots.is_sorted_by(|a, b| a < b), "pivots repeat or are out of order");
        assert!(entries.is_sorted_by(|a, b| a.0 < b.0), "keys repeat or are out of order");
        entries
    }
}
