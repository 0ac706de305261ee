//! The MDList's invariants, for the audit.

extern crate std;

use std::{vec, vec::Vec};

use super::directory::Directory;
use super::reshape::dimension;
use super::search::follow_child;
use super::{MdList, Run, find, find_root};
use crate::memory::node::{Kind, MIN_FILL, Position};
use crate::memory::{Addr, Memory};

/// One of the MDList's nodes: a pivot, and what hangs from it.
struct Node {
    position: Position,
    pivot: u32,
    /// The least dimension that is open to its own chains.
    first_dimension: u32,
}

/// Panics unless the list is at rest and in shape. Visits its nodes, and returns its entries.
pub(crate) fn audit(
    memory: Memory<'_>,
    list: &MdList,
    visit: &mut dyn FnMut(Addr),
) -> Vec<(u32, u32)> {
    let root = find_root(memory, list).expect("a root is claimed");
    let mut entries: Vec<(u32, u32)> = Vec::new();
    let mut pivots = Vec::new();
    let mut nodes = vec![Node { position: root, pivot: 0, first_dimension: 0 }];
    while let Some(mut node) = nodes.pop() {
        while node.position.node_header.has_links() {
            visit(node.position.node().addr);
            enter_chain(memory, &mut node, &mut nodes);
        }
        let Node { position, pivot, .. } = node;
        let mut run = Run::new();
        run.load(memory, &position).unwrap();
        let is_cell = position.target().is_cell();
        if position.node().addr != 0 {
            visit(position.node().addr);
        }
        if position != root {
            assert!(run.len() >= MIN_FILL && !is_cell, "a run was left underfull");
        } else if !list.is_index && position.node().addr != 0 {
            assert_eq!(is_cell, run.len() <= 1, "a list is in the wrong pool");
        }
        pivots.push(pivot);
        assert!(entries.last().is_none_or(|&(key, _)| key < pivot), "a key is past its run");
        assert!(run.entries().all(|(key, _)| key >= pivot), "a key is before its run");
        for (key, value) in run.entries() {
            let found = find(memory, list, None, key).unwrap();
            assert_eq!((found.is_present, found.value), (true, value), "a search misses {key}");
            entries.push((key, value));
        }
    }
    assert!(pivots.is_sorted_by(|a, b| a < b), "pivots repeat or are out of order");
    assert!(entries.is_sorted_by(|a, b| a.0 < b.0), "keys repeat or are out of order");
    entries
}

/// Checks the directory at `node`, moves `node` to its first child, and pushes the others.
fn enter_chain(memory: Memory<'_>, node: &mut Node, others: &mut Vec<Node>) {
    assert!(node.position.node_header.is(Kind::Directory), "an overflow directory was left");
    let mut chain = Directory::new();
    chain.load(memory, &node.position).expect("a link is claimed");
    assert!(chain.children().len() > 1, "a directory has no pivot");
    chain.set_pivot(0, node.pivot).unwrap();
    let parent = node.position.node();
    let child = |index| follow_child(memory, parent, memory.line(parent.addr), index).unwrap().0;

    // The paper's Definition 1: at most one child in each dimension from the node's own on.
    let chain_dimension = dimension(node.pivot, chain.children()[1].pivot);
    assert!(chain_dimension >= node.first_dimension, "{} has a chain out of place", node.pivot);
    node.first_dimension = chain_dimension + 1;
    for (index, pair) in chain.children().windows(2).enumerate().rev() {
        // Definition 2: a child shares the digits before that, and has a greater one there.
        let pivot = pair[1].pivot;
        let is_in_place =
            pivot > pair[0].pivot && dimension(pair[0].pivot, pivot) == chain_dimension;
        assert!(is_in_place, "{pivot} is astray");
        others.push(Node { position: child(index + 1), pivot, ..*node });
    }
    node.position = child(0);
}
