//! Each handle's list of the vertices that it has deleted and not yet freed.
//!
//! The list's length is one of the handle's totals, so the deletion's commit is what publishes it.

use txgraph_pool::sync::Word;

use crate::descriptor::Descriptor;
use crate::ledger::Account;
use crate::memory::{Addr, Memory};
use crate::vertex_list::Vertex;

/// A vertex's slot, or zero once its deleter is about to free it.
#[inline]
pub(super) fn entry(memory: Memory<'_>, block: Addr, index: u32) -> &Word {
    memory.word(memory.layout().dead_list(block) + index)
}

/// Offers each handle's dead vertices to `visit` until it says yes to one, and says whether it did.
pub(super) fn any(memory: Memory<'_>, visit: &mut dyn FnMut(Vertex) -> bool) -> bool {
    for block in memory.layout().blocks() {
        let mut index = 0;
        while index < memory.layout().max_ops()
            && let Some(dead) = get(memory, block, index)
        {
            if dead.is_stored() && visit(dead) {
                return true;
            }
            index += 1;
        }
    }
    false
}

/// Returns `None` beyond the end of the list.
fn get(memory: Memory<'_>, block: Addr, index: u32) -> Option<Vertex> {
    let descriptor = Descriptor::of(memory, block);
    let entry = entry(memory, block, index);
    loop {
        let status = descriptor.status();
        let dead = Vertex(memory.observe(entry.load()));
        // If the slot is still listed after its header was read, that header is of its dead life.
        let is_listed = entry.load() == dead.slot();
        // The length comes last, because the deleter zeroes it before it lists vertices that are yet
        // to die.
        let len = Account::of(memory, block).totals(status).dead_vertices().load();
        if is_listed && descriptor.status() == status {
            return (index < len).then_some(dead);
        }
    }
}
