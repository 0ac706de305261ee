//! The usual write: a copy of a line with one change.

use core::hint::select_unpredictable as select;

use txgraph_pool::sync::before_recheck;

use super::Form;
use super::line::{LAST, VALUE, splice};
use super::run::{self, Run};
use crate::memory::Line;
use crate::memory::layout::SlotKind;
use crate::memory::node::{Header, Kind, Link, MIN_FILL};
use crate::memory::slots::Slots;

/// One key put in, set or taken out, where a search has found its place.
#[derive(Clone, Copy)]
pub(crate) struct Edit {
    pub(crate) key: u32,
    pub(crate) rank: u32,
    pub(crate) was_present: bool,
    /// Not an `Option`, on which the optimiser would branch.
    pub(crate) stays: bool,
    /// Zero, unless it stays.
    pub(crate) value: u32,
}

impl Edit {
    #[inline(always)]
    pub(crate) fn after(&self) -> Option<u32> {
        self.stays.then_some(self.value)
    }

    /// For the whole of a list that is left with no key but this one: what its root is to name.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn apply_alone(&self, slots: &mut Slots<'_>, form: Form) -> Link {
        match form {
            _ if !self.stays => form.emptied(slots),
            Form::Whole(_) => run::store_cell(slots, Some((self.key, self.value))),
            _ => run::store_pair(slots, self.key, self.value),
        }
    }

    /// Copies the line that `link` names with this change, if the result is a line like it, of at
    /// `least` so many keys. Also says whether that is thin. Claiming the link validates the copy.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub(crate) fn apply(
        &self,
        slots: &mut Slots<'_>,
        link: Link,
        header: Header,
        least: usize,
    ) -> Option<(Link, bool)> {
        let (memory, stays, value) = (slots.memory, self.stays, self.value);
        let (valued, place) =
            (header.is(Kind::Pairs), 1 + self.rank as usize % LAST.next_power_of_two());
        let len = (header.len() + usize::from(stays)).wrapping_sub(self.was_present.into());
        let fits = (len >= least) & (len <= Run::capacity(valued)) & (valued | (value == 0));
        if !(fits & link.is_line() & (stays | self.was_present)) {
            return None;
        }
        let addr = slots.allocate(SlotKind::Line);
        // From `place` on, the words are those of a line that starts one word earlier or later.
        let moved = link.payload() + u32::from(self.was_present) - u32::from(stays);
        let (old, moved, new): (&Line, &Line, &Line) =
            (memory.array(link.payload()), memory.array(moved), memory.array(addr));
        splice(old, moved, new, place, valued);
        if valued {
            // The last word of such a line is unused.
            new[select(stays, place + VALUE, LAST) % new.len()].stage(value);
        }
        let last_key = if valued { VALUE } else { LAST };
        // A removal has pulled in what lay beyond the last key.
        new[select(stays, place, last_key) % new.len()].stage(select(stays, self.key, u32::MAX));
        before_recheck();
        slots.seal(addr, Header::new(if valued { Kind::Pairs } else { Kind::Keys }, len));
        Some((Link::line(addr), len < MIN_FILL))
    }
}
