//! How much work to spend on one side of a pair.

use super::key::Side;

/// How many locks to visit, and on which side of a pair, before trying the other side.
///
/// Either side will do, and one may be far smaller. Taking turns with a growing budget costs a constant
/// times the smaller, so a long chain is not walked each time that something joins its end.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) side: Side,
    pub(super) locks: usize,
}

impl Budget {
    pub(super) const FIRST: Self = Self { side: Side::After, locks: 32 };

    pub(super) fn next(self) -> Self {
        Self { side: self.side.opposite(), locks: self.locks.saturating_mul(2) }
    }
}
