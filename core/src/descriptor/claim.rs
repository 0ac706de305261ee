//! One entry of a descriptor: the paper's `NodeDesc`.

use txgraph_pool::sync::Word;

use crate::memory::layout::CLAIM;
use crate::memory::node::{Header, Hop, Link};
use crate::memory::{Addr, Memory, Seen};

const LINK: usize = 0;
const BEFORE: usize = 1;
const AFTER: usize = 2;
const HOLDER: usize = 3;
const TARGET: usize = 4;
const COUNTER: usize = 5;
const GUARD: usize = 6;
const ROLES: usize = 8;
const ROLE_BITS: u32 = 3;

/// What a transaction does with an entry. Without a role, it only validates the guard.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// It changes the link.
    Swap = 1,
    /// It moves the change counter.
    Count = 2,
    /// It moves the guard's version.
    End = 4,
}

/// An entry's roles, and the owner's notes.
#[derive(Clone, Copy)]
pub(crate) struct Roles(u32);

impl Roles {
    #[inline(always)]
    pub(crate) fn has(self, role: Role) -> bool {
        self.0 & role as u32 != 0
    }

    /// 29 bits that are the owner's to use.
    #[inline(always)]
    pub(crate) fn notes(self) -> u32 {
        self.0 >> ROLE_BITS
    }
}

/// A view of one entry, in its owner's block. Helpers trust it only while the status stands.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'g>(pub(crate) &'g [Word; CLAIM as usize]);

impl Claim<'_> {
    /// Starts an entry with no role. `guard` is a header that must stay as it was seen.
    #[inline(always)]
    pub(crate) fn start(self, guard: Seen, counter: Addr, notes: u32) {
        self.set_guard(guard);
        self.0[COUNTER].stage(counter);
        self.0[ROLES].stage(notes << ROLE_BITS);
    }

    #[inline(always)]
    pub(super) fn set_guard(self, guard: Seen) {
        self.0[GUARD].stage(guard.addr);
        self.0[GUARD + 1].stage(guard.word);
    }

    #[inline(always)]
    pub(crate) fn roles(self) -> Roles {
        Roles(self.0[ROLES].staged())
    }

    /// Replaces the bits of the notes that `mask` has.
    #[inline(always)]
    pub(crate) fn set_notes(self, mask: u32, notes: u32) {
        self.0[ROLES].stage(self.0[ROLES].staged() & !(mask << ROLE_BITS) | notes << ROLE_BITS);
    }

    /// Whether both are aimed at one version of one node.
    #[inline(always)]
    pub(crate) fn has_aim_of(self, other: Self) -> bool {
        let agree = |at: usize| self.0[at].staged() == other.0[at].staged();
        agree(LINK) && agree(BEFORE) && agree(TARGET)
    }

    #[inline(always)]
    pub(crate) fn aim(self, at: &Hop) {
        self.0[LINK].stage(at.link.addr);
        self.0[BEFORE].stage(at.link.word);
        self.0[HOLDER].stage(at.holder.0);
        self.0[TARGET].stage(at.header.0);
    }

    #[inline(always)]
    pub(crate) fn swap_for(self, after: Link) {
        self.0[AFTER].stage(after.0);
        self.add(Role::Swap);
    }

    #[inline(always)]
    pub(crate) fn add(self, role: Role) {
        self.0[ROLES].stage(self.0[ROLES].staged() | role as u32);
    }

    #[inline(always)]
    pub(crate) fn clear_roles(self) {
        self.0[ROLES].stage(self.roles().notes() << ROLE_BITS);
    }

    #[inline(always)]
    pub(crate) fn has(self, role: Role) -> bool {
        self.roles().has(role)
    }

    /// The link and what it names. A holder that is not a directory is left to the guard.
    #[inline(always)]
    pub(crate) fn hop(self) -> Hop {
        Hop { link: self.link(), holder: Header(self.0[HOLDER].staged()), header: self.target() }
    }

    #[inline(always)]
    pub(crate) fn link(self) -> Seen {
        Seen { addr: self.0[LINK].staged(), word: self.0[BEFORE].staged() }
    }

    #[inline(always)]
    pub(crate) fn link_addr(self) -> Addr {
        self.0[LINK].staged()
    }

    /// Whether the link is in no directory.
    #[inline(always)]
    pub(crate) fn is_at_root(self) -> bool {
        self.0[HOLDER].staged() == 0
    }

    /// What the link is released to.
    #[inline(always)]
    pub(super) fn outcome(self, committed: bool) -> Link {
        Link(self.0[if committed { AFTER } else { BEFORE }].staged())
    }

    #[inline(always)]
    pub(crate) fn before(self) -> Link {
        Link(self.0[BEFORE].staged())
    }

    /// The header of the node that the link names.
    #[inline(always)]
    pub(crate) fn target(self) -> Header {
        Header(self.0[TARGET].staged())
    }

    #[inline(always)]
    pub(crate) fn after(self) -> Link {
        Link(self.0[AFTER].staged())
    }

    #[inline(always)]
    pub(crate) fn counter(self) -> Addr {
        self.0[COUNTER].staged()
    }

    #[inline(always)]
    pub(crate) fn guard(self) -> Seen {
        Seen { addr: self.0[GUARD].staged(), word: self.0[GUARD + 1].staged() }
    }

    /// Whether the link, its holder and its node are all as they were seen.
    #[inline]
    pub(crate) fn is_current(self, memory: Memory<'_>) -> bool {
        let at = self.hop();
        memory.holds(at.link) && memory.holds(at.holder()) && memory.holds(at.node())
    }
}

/// Entries that lie at a fixed distance from each other.
#[derive(Clone, Copy)]
pub(crate) struct Claims {
    pub(crate) start: Addr,
    pub(crate) stride: u32,
    pub(crate) len: u32,
}

impl Claims {
    #[inline(always)]
    pub(crate) fn get(self, memory: Memory<'_>, index: u32) -> Claim<'_> {
        Claim(memory.array(self.start + index * self.stride))
    }
}
