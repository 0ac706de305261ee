//! What this project's own tests need to see inside a lock order.

use super::change::atomically;
use super::key::{Key, Side};
use super::pairs::{self, Kind, Pair};
use super::{Checker, levels, locks, unsettled};

impl Checker<'_> {
    /// Passes each recorded pair and its site to `visit`. It panics if a pair lacks a half, or breaks the
    /// rule of levels without being named as unsettled. No other call may run meanwhile.
    #[doc(hidden)]
    pub fn audit(&mut self, mut visit: impl FnMut(u64, u64, u32)) {
        let mut next = Some(0);
        while let Some(before) = next.and_then(|from| self.first_from(from)) {
            let scratch = self.share.scratch();
            let audited = atomically(&mut self.graph, scratch.reads, &mut |change| {
                let lock = locks::find(change, before)?.expect("the index has the lock");
                assert_eq!(locks::address(change, lock)?, before);
                let unsettled = unsettled::pair(change)?;
                for other in pairs::neighbors(change, lock, Side::Before, scratch.space.edges)? {
                    assert!(Pair::with(lock, Side::Before, other).is(change, Kind::Recorded)?);
                }
                Ok((lock, unsettled))
            });
            let (lock, unsettled) = audited.expect("a lock can be read");
            let listed = self.graph.neighbors(lock.vertex(Side::After), scratch.space.edges);
            for &(target, _) in listed.expect("a lock has its vertices") {
                let Some((other, Kind::Recorded)) = pairs::decode(target) else { continue };
                let pair = Pair::with(lock, Side::After, other);
                let read = atomically(&mut self.graph, scratch.reads, &mut |change| {
                    let is_in_order = levels::keeps_rule(change, pair)? || unsettled == Some(pair);
                    assert!(is_in_order, "a pair breaks the rule of levels");
                    Ok((locks::address(change, other)?, pair.site(change)?))
                });
                let (after, site) = read.expect("a pair has its locks and its site");
                visit(before, after, site);
            }
            next = before.checked_add(1);
        }
    }

    /// The address with this high half that wants the same key as `address`.
    #[doc(hidden)]
    pub fn rival_of(address: u64, high: u32) -> u64 {
        let base = u64::from(high) << u32::BITS;
        base | u64::from(Key::home(address).0.wrapping_sub(Key::home(base).0) >> 1)
    }
}
