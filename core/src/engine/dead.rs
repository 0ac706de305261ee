//! Each handle's list of the vertices that it has deleted and not yet freed.
//!
//! The list's length is a [`Figure`], so the deletion's commit is what publishes it.

use txgraph_pool::sync::Word;

use crate::descriptor::{Descriptor, Figure};
use crate::memory::{Addr, Memory};
use crate::vertex_list::Vertex;

/// A slot's address, or zero once its owner is about to free it.
#[inline(always)]
pub(super) fn entry(memory: Memory<'_>, block: Addr, index: u32) -> &Word {
    memory.word(memory.layout.dead_list(block) + index)
}

/// Tries each handle's dead vertices until `visit` says yes to one, and says whether it did.
pub(super) fn any(memory: Memory<'_>, visit: &mut dyn FnMut(Vertex) -> bool) -> bool {
    memory.layout.blocks().any(|block| {
        let listed =
            (0..memory.layout.config.max_ops() as u32).map_while(|at| get(memory, block, at));
        listed.filter(|dead| dead.is_stored()).any(&mut *visit)
    })
}

fn get(memory: Memory<'_>, block: Addr, index: u32) -> Option<Vertex> {
    let (descriptor, entry) = (Descriptor::of(memory, block), entry(memory, block, index));
    loop {
        let status = descriptor.status();
        let dead = Vertex(memory.see(entry.load()));
        // The slot was still listed after its header was read. And the length comes last, because
        // the owner zeroes it before it lists vertices that are yet to die.
        let is_listed = entry.load() == dead.0.addr;
        let len = descriptor.figure(status, Figure::Dead).load();
        if is_listed && descriptor.status() == status {
            return (index < len).then_some(dead);
        }
    }
}
