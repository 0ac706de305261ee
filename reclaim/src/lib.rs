//! Hazard pointers for pool slots.
//!
//! A slot is named by a non-zero `u32`. A thread [protects](Participant::protect) it, calls
//! [`fence`](txgraph_pool::sync::fence), and then checks that the slot has not been retired. If
//! the check passes, the slot is not freed until the protection ends.
//!
//! [`Participant`] is the whole interface, and it has two back ends:
//!
//! - [`FixedDomain`], the default: lock-free, in the caller's memory, all zero when new.
//! - `HaphazardDomain`, behind the `haphazard` feature. It needs `std`, allocates, and takes a
//!   short lock.
//!
//! ```
//! use txgraph_pool::sync::{Word, fence};
//! use txgraph_reclaim::{FixedDomain, Hazard};
//!
//! let words: Vec<Word> = (0..2 * FixedDomain::words_each(1)).map(|_| Word::default()).collect();
//! let domain = FixedDomain::new(&words, 1);
//! let (mut reader, mut writer) = (domain.join(0).unwrap(), domain.join(1).unwrap());
//! let mut freed = Vec::new();
//!
//! reader.protect(Hazard::nth(0), 7);
//! fence();
//! writer.retire(7, &mut |slot| freed.push(slot));
//! writer.retire(8, &mut |slot| freed.push(slot));
//! assert_eq!(freed, [8]);
//!
//! reader.flush(&mut |slot| freed.push(slot));
//! assert_eq!(freed, [8, 7]);
//! ```

#![no_std]

mod fixed;
#[cfg(feature = "haphazard")]
mod hosted;

pub use fixed::FixedDomain;
#[cfg(feature = "haphazard")]
pub use hosted::HaphazardDomain;

/// The number of slots that one participant can protect at a time.
pub const HAZARDS: usize = 5;

/// One of a participant's hazard pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hazard(u8);

impl Hazard {
    /// The hazard pointer with this index, modulo [`HAZARDS`].
    pub const fn nth(index: usize) -> Self {
        Self((index % HAZARDS) as u8)
    }
}

/// One thread's, core's or interrupt level's share of a domain.
#[derive(Debug)]
pub struct Participant<'d>(Backend<'d>);

#[derive(Debug)]
enum Backend<'d> {
    Fixed(fixed::Member<'d>),
    #[cfg(feature = "haphazard")]
    Haphazard(hosted::Member<'d>),
}

macro_rules! on_backend {
    ($participant:expr, $member:ident => $call:expr) => {
        match &mut $participant.0 {
            Backend::Fixed($member) => $call,
            #[cfg(feature = "haphazard")]
            Backend::Haphazard($member) => $call,
        }
    };
}

impl Participant<'_> {
    /// Points `hazard` at `slot`, in place of what it protected before. Zero protects nothing.
    #[inline]
    pub fn protect(&mut self, hazard: Hazard, slot: u32) {
        on_backend!(self, member => member.protect(hazard.0.into(), slot));
    }

    /// Ends all of this participant's protections.
    #[inline]
    pub fn clear(&mut self) {
        (0..HAZARDS).for_each(|index| self.protect(Hazard::nth(index), 0));
    }

    /// Hands over a slot that no new protection can pass its check for.
    ///
    /// The slot goes, exactly once, to the `free` of this or a later call by any participant.
    #[inline(always)]
    pub fn retire(&mut self, slot: u32, free: &mut dyn FnMut(u32)) {
        if slot != 0 {
            on_backend!(self, member => member.retire(slot, free));
        }
    }

    /// Frees this participant's retired slots now, except those that are protected.
    pub fn collect(&mut self, free: &mut dyn FnMut(u32)) {
        on_backend!(self, member => member.collect(free));
    }

    /// Ends this participant's protections, and frees all it can, what they held back included.
    pub fn flush(&mut self, free: &mut dyn FnMut(u32)) {
        self.clear();
        on_backend!(self, member => member.flush(free));
    }
}
