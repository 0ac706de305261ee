//! One MDList against a sorted map. Plain stores link its new nodes in, as no one else is looking.

extern crate std;

use std::collections::BTreeMap;

use super::{Change, Goal, MdList, Merged, Reshape, Reshaped, Shadow};
use super::{audit, find, find_root, merge_into_run};
use crate::StaticGraph;
use crate::memory::Observed;
use crate::memory::archive::Disposal;
use crate::memory::node::{Header, Link};
use crate::memory::slots::Slots;

fn reshape(slots: &mut Slots<'_>, list: MdList, key: u32, goal: Goal) -> bool {
    let (memory, mut reshape) = (slots.memory(), Reshape::new(list));
    if reshape.plan(slots, key, goal).unwrap() == Reshaped::Nothing {
        return false;
    }
    for (_, claim) in reshape.claims(slots).iter() {
        if claim.swaps() {
            memory.word(claim.position().link.addr).store(claim.after().0);
        }
        let old_node = if claim.swaps() { claim.position().node() } else { claim.guard() };
        memory.word(old_node.addr).fetch_add(Header::VERSION);
    }
    reshape.finish(slots, true);
    true
}

fn set(slots: &mut Slots<'_>, list: MdList, key: u32, value: Option<u32>) {
    loop {
        let found = find(slots.memory(), &list, None, key).unwrap();
        let (position, is_present) = (found.position, value.is_some());
        let added_keys = i32::from(is_present) - i32::from(found.is_present);
        let change =
            Change { key, value: value.unwrap_or(0), rank: found.rank, added_keys, is_present };
        let mut shadow = Shadow::of(position.target(), position.node_header, list.is_index);
        let merged = if shadow.edit(slots, &change) {
            Merged::Built { link: shadow.link(), is_unbalanced: false }
        } else {
            merge_into_run(slots, &list, &position, &|visit| visit(change)).unwrap()
        };
        match merged {
            Merged::SplitFirst(pivot) => {
                assert!(reshape(slots, list, pivot, Goal::Split(position.node())));
            }
            Merged::Built { link, .. } => {
                slots.memory().word(position.link.addr).store(link.0);
                slots.retire_node(&position, Disposal::Free);
                break;
            }
        }
    }
    while reshape(slots, list, key, Goal::Fill) {}
}

#[test]
fn keeps_its_keys_and_its_shape_as_it_grows_and_shrinks() {
    static GRAPH: StaticGraph<0, 512, 1> = StaticGraph::new();
    let slots = &mut GRAPH.handle().unwrap().worker.participant.slots;
    let memory = slots.memory();
    let dense: fn(u32) -> u32 = |index| index * 37 % 256;
    let skewed = |index: u32| u32::MAX << (index % 32) ^ index >> 5;
    for (key_of, value) in [(dense, 0), (dense, 7), (skewed, 0), (skewed, 7)] {
        let root = memory.layout().buckets().start;
        let list = MdList { root, owner: Observed::NOTHING, is_index: value != 0 };
        let mut model = BTreeMap::new();
        let inserts = (0..256).map(|index| (key_of(index), Some(value)));
        for (key, value) in inserts.chain((0..256).map(|index| (key_of(index * 5 % 256), None))) {
            set(slots, list, key, value);
            match value {
                Some(value) => model.insert(key, value),
                None => model.remove(&key),
            };
            assert!(audit(memory, &list, &mut |_| ()).into_iter().eq(model.clone()));
        }
        assert!(find_root(memory, &list).unwrap().target().is_empty());
    }
}

#[test]
fn an_old_version_gets_no_shadow_that_could_pass_for_a_directory() {
    static GRAPH: StaticGraph<0, 16, 1> = StaticGraph::new();
    let slots = &mut GRAPH.handle().unwrap().worker.participant.slots;
    let mut shadow = Shadow::of(Link::line(0), Header::NEVER, false);
    let removal = Change { key: 1, value: 0, rank: 0, added_keys: -1, is_present: false };
    assert!(!shadow.edit(slots, &removal));
}
