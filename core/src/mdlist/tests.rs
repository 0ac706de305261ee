//! One MDList against a sorted map. Plain stores link its new nodes in, as no one else is looking.

extern crate std;

use std::collections::BTreeMap;

use super::{Form, Goal, MdList, Reshape, Reshaped, Rewrite};
use crate::StaticGraph;
use crate::descriptor::Role;
use crate::memory::Seen;
use crate::memory::slots::Slots;

fn reshape(slots: &mut Slots<'_>, list: MdList, key: u32, goal: Goal) -> bool {
    let mut reshape = Reshape::new(list);
    let is_planned = !matches!(reshape.plan(slots, key, goal).unwrap(), Reshaped::Nothing);
    let claims = reshape.describe(slots);
    for claim in (0..claims.len).map(|index| claims.get(slots.memory, index)) {
        if claim.has(Role::Swap) {
            slots.memory.word(claim.link().addr).store(claim.after().0);
        }
    }
    reshape.finish(slots, is_planned);
    is_planned
}

fn set(slots: &mut Slots<'_>, list: MdList, key: u32, after: Option<u32>) {
    loop {
        let at = list.find(slots.memory, None, key).unwrap().at;
        let form = Form::at(slots, list, at.link.addr);
        match Rewrite::new(slots, &at, form, &|visit| visit(key, after), 1).unwrap() {
            Rewrite::SplitAt(pivot) => assert!(reshape(slots, list, pivot, Goal::Split(at.node()))),
            Rewrite::Built { link, .. } => {
                slots.memory.word(at.link.addr).store(link.0);
                slots.retire(at.node().addr);
                break;
            }
        }
    }
    while reshape(slots, list, key, Goal::Mend) {}
}

#[test]
fn keeps_its_keys_and_its_shape_as_it_grows_and_shrinks() {
    static GRAPH: StaticGraph<0, 512, 1> = StaticGraph::new();
    let slots = &mut GRAPH.handle().unwrap().agent.slots;
    let list = MdList { root: slots.memory.layout.buckets, owner: Seen::NOTHING };
    let dense: fn(u32) -> u32 = |index| index * 37 % 256;
    let skewed = |index: u32| u32::MAX << (index % 32) ^ index >> 5;
    for (key_of, value) in [(dense, 0), (dense, 7), (skewed, 0), (skewed, 7)] {
        let mut model = BTreeMap::new();
        let inserts = (0..256).map(|index| (key_of(index), Some(value)));
        for (key, after) in inserts.chain((0..256).map(|index| (key_of(index * 5 % 256), None))) {
            set(slots, list, key, after);
            match after {
                Some(value) => model.insert(key, value),
                None => model.remove(&key),
            };
            assert!(list.audit(slots.memory, &mut |_| ()).into_iter().eq(model.clone()));
        }
        assert!(list.top(slots.memory).unwrap().target().is_empty());
    }
}
