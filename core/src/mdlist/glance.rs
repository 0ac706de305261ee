//! A search of a bucket with no branch on what it finds.
//!
//! Buckets are mostly empty or one node long, and which it is cannot be predicted. Reading the
//! zero words at address 0 in place of a missing node or cell is cheaper than a wrong guess.

use core::hint::select_unpredictable;

use super::{Link, MdList};
use crate::memory::Memory;
use crate::memory::state::{Seen, State, Tag};

impl MdList {
    /// For a linear list with no owner: the key's cell as of one instant, or [`Seen::NOTHING`] if
    /// the key has no node. `None` if the first node does not tell, or something changed.
    ///
    /// The checks are those of [`MdList::locate`] and of reading a cell, in the same order.
    #[inline(always)]
    pub(crate) fn glance(self, memory: Memory<'_>, key: u32) -> Option<Seen> {
        let root = memory.word(self.head);
        let addr = Link::load(root).target()?;
        let [header, first_key, cell_link, next] = memory.array(addr);
        let (seen_header, first_key) = (header.load(), first_key.load());
        let mut sure = Link::load(root) == Link::to(addr);

        let (seen_link, is_last) = (Link::load(cell_link), Link::load(next) == Link::NULL);
        let cell =
            memory.see(select_unpredictable(first_key == key, seen_link, Link::NULL).target()?);
        sure &= (Link::load(cell_link) == seen_link)
            & (header.load() == seen_header)
            & memory.holds(cell);
        sure &= (addr == 0) | State::from_word(seen_header).is(Tag::Present);
        (sure & ((first_key >= key) | is_last)).then_some(cell)
    }
}
