//! The back end on the `haphazard` crate.
//!
//! `haphazard` deals in pointers and destructors. A slot travels through it as a pointer to a
//! zero-sized type whose address is the slot's number, and whose destructor reports that number.

extern crate std;

use core::{cell::RefCell, fmt, mem::ManuallyDrop, ops::Deref, ptr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{boxed::Box, collections::BTreeSet, vec::Vec};

use haphazard::{Domain, HazardPointer};

use crate::{Backend, HAZARDS, Participant};

/// Retirements between scans. Left alone, `haphazard` would wait for about a thousand.
const BATCH: u8 = 32;

std::thread_local! {
    /// What destructors reported during the current call. It is empty between calls and has no
    /// destructor itself, so it also works while a thread's other locals are being dropped.
    static FREED: RefCell<ManuallyDrop<Vec<u32>>> =
        const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

fn take_freed() -> Vec<u32> {
    FREED.with_borrow_mut(|freed| core::mem::take(&mut **freed))
}

struct Family;

/// A private `haphazard` domain.
///
/// It allocates for each retirement and takes short locks, so it is neither lock-free nor bounded,
/// and must not be used from a signal handler.
pub struct HaphazardDomain {
    domain: Option<Domain<Family>>,
    retired: Mutex<BTreeSet<u32>>,
}

impl HaphazardDomain {
    /// An empty domain.
    pub fn new() -> Self {
        Self { domain: Some(Domain::new(&Family)), retired: Mutex::default() }
    }

    /// A new participant.
    pub fn join(&self) -> Participant<'_> {
        let hazards = Box::new([(); HAZARDS].map(|()| HazardPointer::new_in_domain(self.inner())));
        Participant(Backend::Haphazard(Member { domain: self, hazards, unscanned: 0 }))
    }

    /// Visits each slot that is retired and not yet freed.
    pub fn for_each_retired(&self, visit: &mut dyn FnMut(u32)) {
        let retired = self.retired().clone();
        retired.into_iter().for_each(visit);
    }

    fn inner(&self) -> &Domain<Family> {
        self.domain.as_ref().expect("present until dropped")
    }

    fn retired(&self) -> MutexGuard<'_, BTreeSet<u32>> {
        self.retired.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn deliver(&self, free: &mut dyn FnMut(u32)) {
        for slot in take_freed() {
            self.retired().remove(&slot);
            free(slot);
        }
    }
}

impl Default for HaphazardDomain {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for HaphazardDomain {
    fn drop(&mut self) {
        // The domain's last slots must not reach the next domain that this thread uses.
        self.domain = None;
        take_freed();
    }
}

impl fmt::Debug for HaphazardDomain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HaphazardDomain").finish_non_exhaustive()
    }
}

pub(crate) struct Member<'d> {
    domain: &'d HaphazardDomain,
    hazards: Box<[HazardPointer<'d, Family>; HAZARDS]>,
    unscanned: u8,
}

impl Member<'_> {
    pub(crate) fn protect(&mut self, hazard: usize, slot: u32) {
        self.hazards[hazard].protect_raw(as_pointer(slot));
    }

    #[expect(unsafe_code)]
    pub(crate) fn retire(&mut self, slot: u32, free: &mut dyn FnMut(u32)) {
        self.domain.retired().insert(slot);
        // SAFETY: the pointer is non-null and its target has size zero, so it is valid for ever,
        // whoever still protects it and however often it is retired. `Token` frees no memory.
        unsafe { self.domain.inner().retire_ptr::<(), Token>(as_pointer(slot)) };
        self.unscanned += 1;
        if self.unscanned == BATCH {
            self.collect(free);
        } else {
            self.domain.deliver(free);
        }
    }

    pub(crate) fn collect(&mut self, free: &mut dyn FnMut(u32)) {
        self.unscanned = 0;
        self.domain.inner().eager_reclaim();
        self.domain.deliver(free);
    }

    pub(crate) fn flush(&mut self, free: &mut dyn FnMut(u32)) {
        self.collect(free);
    }
}

impl fmt::Debug for Member<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Member").finish_non_exhaustive()
    }
}

fn as_pointer(slot: u32) -> *mut () {
    ptr::without_provenance_mut(slot as usize)
}

/// Owns a retired slot, as a `Box` would own retired memory.
struct Token(u32);

impl Deref for Token {
    type Target = ();

    fn deref(&self) -> &() {
        &()
    }
}

#[expect(unsafe_code)]
// SAFETY: the two conversions are inverses, and any non-null pointer is a valid `&()`.
unsafe impl haphazard::raw::Pointer<()> for Token {
    fn into_raw(self) -> *mut () {
        as_pointer(ManuallyDrop::new(self).0)
    }

    unsafe fn from_raw(pointer: *mut ()) -> Self {
        Self(pointer.addr() as u32)
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        FREED.with_borrow_mut(|freed| freed.push(self.0));
    }
}
