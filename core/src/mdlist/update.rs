//! Insertion and removal.
//!
//! One rule serves both. A node is linked with some of its links still pending, each naming a
//! donor. Whoever reaches the node first freezes the donors' links and copies them: child adoption.

use txgraph_pool::sync::fence;

use super::{Branch, CELL, CHILDREN, KEY, Link, MdList, Node, Position};
use crate::memory::Addr;
use crate::memory::slots::{Role, Slots};
use crate::memory::state::{Seen, Tag};

impl MdList {
    /// Links `key` at a position where it was not found. Fails if the position has changed.
    pub(crate) fn insert(self, slots: &mut Slots<'_>, at: &Position, key: u32, cell: Addr) -> bool {
        let Position { branch, node: displaced } = *at;
        let next = displaced.map_or(Seen::NOTHING, |node| node.header);
        let linked = protect_link(slots, branch, next) && {
            // The displaced node moves to this dimension, and gives up its children below it.
            let below = displaced.map_or(0, |node| self.first_difference(key, node.key));
            let adopted = branch.dimension..below;
            let node = self.build(slots, key, Link::to(cell), !adopted.is_empty(), &|dimension| {
                if dimension == below {
                    Link::to(next.addr)
                } else if adopted.contains(&dimension) {
                    Link::pending_from(next.addr)
                } else {
                    Link::NULL
                }
            });
            self.publish(slots, branch, next, node)
        };
        slots.unprotect();
        linked
    }

    /// Marks the position's node as dead, which its cell must already be, and tries to unlink it.
    /// Says whether this call did; if not, the next search that meets the node does.
    pub(crate) fn remove(self, slots: &mut Slots<'_>, at: &Position, node: Node) -> bool {
        let dead = node.header.with(Tag::Dead);
        slots.memory.advance(node.header, dead.state()) && self.repair(slots, at.branch, dead)
    }

    /// Does what a linked node's header says is left to do. Says whether it unlinked the node.
    #[cold]
    pub(super) fn repair(self, slots: &mut Slots<'_>, branch: Branch, node: Seen) -> bool {
        let mut unlinked = false;
        if node.state().is(Tag::Dead) {
            unlinked = protect_link(slots, branch, node) && self.unlink(slots, branch, node);
        } else if node.state().is(Tag::Adopting) {
            slots.protect(Role::Adopter, node.addr);
            fence();
            if slots.memory.holds(node) {
                self.adopt(slots, node);
            }
        }
        slots.unprotect();
        unlinked
    }

    /// Puts the dead node's successor, which is its highest child, in its place.
    fn unlink(self, slots: &mut Slots<'_>, branch: Branch, dead: Seen) -> bool {
        let memory = slots.memory;
        let (mut heir, mut heir_dimension) = (0, self.dimensions);
        while heir == 0 && heir_dimension > branch.dimension {
            heir_dimension -= 1;
            heir = Link::freeze(memory.word(dead.addr + CHILDREN + heir_dimension));
        }
        slots.debug_assert_unfreed(dead);
        let unlinked = if heir_dimension == branch.dimension {
            swing(slots, branch, dead, heir)
        } else {
            self.promote(slots, branch, dead, heir, heir_dimension)
        };
        if unlinked {
            slots.retire(dead);
        }
        unlinked
    }

    /// Moves the heir down to the dead node's dimension. Its own links there may have been frozen
    /// long ago, so a copy takes its place.
    fn promote(
        self,
        slots: &mut Slots<'_>,
        branch: Branch,
        dead: Seen,
        heir: Addr,
        heir_dimension: u32,
    ) -> bool {
        let memory = slots.memory;
        slots.protect(Role::Heir, heir);
        fence();
        // Behind a frozen link, the heir stays for as long as the dead node does.
        if Link::load(memory.word(branch.link)) != Link::to(dead.addr) {
            return false;
        }
        let heir = memory.see(heir);
        self.adopt(slots, heir);

        let key = memory.word(heir.addr + KEY).load();
        let copy = self.build(slots, key, Link::pending_from(heir.addr), true, &|dimension| {
            if dimension < branch.dimension {
                Link::NULL
            } else {
                Link::pending_from(if dimension < heir_dimension { dead.addr } else { heir.addr })
            }
        });
        let promoted = self.publish(slots, branch, dead, copy);
        slots.debug_assert_unfreed(heir);
        if promoted {
            slots.retire(heir);
        }
        promoted
    }

    #[cfg_attr(target_pointer_width = "64", inline(always))]
    fn build(
        self,
        slots: &mut Slots<'_>,
        key: u32,
        cell: Link,
        adopts: bool,
        child: &dyn Fn(u32) -> Link,
    ) -> Seen {
        let memory = slots.memory;
        let tag = if adopts { Tag::Adopting } else { Tag::Present };
        let node = slots.allocate(self.node_kind(), tag);
        memory.word(node.addr + KEY).store(key);
        cell.store(memory.word(node.addr + CELL));
        let children = memory.words(node.addr + CHILDREN, self.dimensions as usize);
        for (dimension, link) in (0..).zip(children) {
            child(dimension).store(link);
        }
        memory.word(node.addr).store(node.word);
        node
    }

    /// Links a new node in place of `old` and completes it, or else frees it.
    fn publish(self, slots: &mut Slots<'_>, branch: Branch, old: Seen, node: Seen) -> bool {
        // No fence: nobody can retire the node without acquiring the swing that follows this.
        slots.protect(Role::Adopter, node.addr);
        let linked = swing(slots, branch, old, node.addr);
        if linked {
            self.adopt(slots, node);
        } else {
            slots.discard(node);
        }
        linked
    }

    /// Fills in the pending links of a protected node.
    fn adopt(self, slots: &mut Slots<'_>, node: Seen) {
        if !node.state().is(Tag::Adopting) {
            return;
        }
        let memory = slots.memory;
        let mut protected = 0;
        for field in CELL..CHILDREN + self.dimensions {
            let word = memory.word(node.addr + field);
            let pending = Link::load(word);
            let Some(donor) = pending.donor() else { continue };
            if donor != protected {
                slots.protect(Role::Donor, donor);
                fence();
                // No donor is retired while a link still waits for it.
                if Link::load(word) != pending {
                    protected = 0;
                    continue;
                }
                protected = donor;
            }
            let life = slots.debug_life(donor);
            pending.replace(word, Link::to(Link::freeze(memory.word(donor + field))));
            slots.debug_assert_unfreed(life);
        }
        memory.advance(node, node.state().with(Tag::Present));
        slots.debug_assert_unfreed(node);
    }
}

/// Protects both ends of a link, and says whether they are still as they were seen.
fn protect_link(slots: &mut Slots<'_>, branch: Branch, target: Seen) -> bool {
    slots.protect(Role::Holder, branch.holder.addr);
    slots.protect(Role::Target, target.addr);
    fence();
    slots.memory.holds(branch.holder) && slots.memory.holds(target)
}

/// Changes a link that [`protect_link`] has passed.
fn swing(slots: &Slots<'_>, branch: Branch, old: Seen, new: Addr) -> bool {
    let swung = Link::to(old.addr).replace(slots.memory.word(branch.link), Link::to(new));
    slots.debug_assert_unfreed(branch.holder);
    slots.debug_assert_unfreed(old);
    swung
}
