//! Where the last few searches for edges ended, so that a commit need not repeat those of its plan.
//!
//! A position is only a hint: whatever is done with it checks that it still holds.

use super::SHORT_CUTS;
use crate::mdlist::{MdList, Position};

const REMEMBERED: usize = if SHORT_CUTS { 4 } else { 0 };

#[derive(Default)]
pub(super) struct Recent {
    searches: [Option<(MdList, u32, Position)>; REMEMBERED],
    last: usize,
}

impl Recent {
    /// Positions last for one attempt, so that no generation can come round while they wait.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.searches = [None; REMEMBERED];
    }

    #[inline(always)]
    pub(super) fn note(&mut self, list: &MdList, key: u32, at: &Position) {
        if let Some(next) = (self.last + 1).checked_rem(REMEMBERED) {
            (self.last, self.searches[next]) = (next, Some((*list, key, *at)));
        }
    }

    /// Takes a remembered position of this key.
    #[inline]
    pub(super) fn take(&mut self, list: &MdList, key: u32) -> Option<Position> {
        if list.is_linear() {
            return None;
        }
        let same = |search: &mut (MdList, u32, Position)| search.1 == key && search.0 == *list;
        Some(self.searches.iter_mut().find_map(|search| search.take_if(same))?.2)
    }
}
