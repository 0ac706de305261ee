//! The one door to atomics. Checkers swap what is behind it; no algorithm knows.
//!
//! Every access is one of the methods of [`Word`], and each method states the reason for its
//! ordering. Wherever a write must be ordered before a later read of another word, the algorithms
//! also call [`fence`] or [`after_update`], so that they hold in models that weaken `SeqCst`
//! accesses to `AcqRel`.

use portable_atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

#[cfg(not(txgraph_loom))]
use portable_atomic as atomic;
#[cfg(txgraph_loom)]
use weak as atomic;

#[cfg(txgraph_hooks)]
pub mod hooks;
#[cfg(txgraph_sim)]
pub mod meter;
#[cfg(txgraph_loom)]
pub mod weak;

/// A 32-bit atomic word, with the size, alignment and bit validity of a `u32`.
#[derive(Debug, Default)]
#[repr(transparent)]
pub struct Word {
    shared: atomic::AtomicU32,
}

/// Reports a shared access to the installed hook, before it happens.
macro_rules! step {
    ($access:ident $(, $word:expr)?) => {
        #[cfg(txgraph_hooks)]
        hooks::before(hooks::Access::$access $((core::ptr::from_ref($word).addr()))?);
    };
}

/// Tells the simulator of something that takes time, before it happens.
macro_rules! charge {
    ($cost:ident $(, $word:expr)?) => {
        #[cfg(txgraph_sim)]
        meter::charge(meter::Cost::$cost $((core::ptr::from_ref($word).addr()))?);
    };
}

impl Word {
    /// Reads a shared word.
    ///
    /// Acquires what its writer did before. `SeqCst` beyond that, because readers write nothing
    /// and must still agree on the order of writes to different words.
    #[inline(always)]
    pub fn load(&self) -> u32 {
        step!(Read, self);
        charge!(Load, self);
        self.shared.load(SeqCst)
    }

    /// Reads a word that may be rewritten meanwhile, to be trusted only after [`before_recheck`]
    /// and a second look at whatever guards it.
    ///
    /// `Relaxed`: that fence orders it.
    #[inline(always)]
    pub fn peek(&self) -> u32 {
        step!(Read, self);
        charge!(Load, self);
        self.shared.load(Relaxed)
    }

    /// Writes a shared word that no one else writes at this time.
    ///
    /// `Release`: whoever sees the value also sees the writer's earlier work. An optimistic reader
    /// of a reused slot relies on this to see that the slot's generation has moved on.
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn store(&self, value: u32) {
        step!(Write, self);
        charge!(Store, self);
        self.shared.store(value, Release);
    }

    /// Replaces `current` with `new`, and says whether it did. It never fails spuriously.
    ///
    /// `SeqCst`, like every read-modify-write here: it publishes what `new` names, acquires what
    /// the old value named, and takes its place in the order that [`Word::load`] observes.
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn compare_and_swap(&self, current: u32, new: u32) -> bool {
        step!(Write, self);
        charge!(Update, self);
        self.shared.compare_exchange(current, new, SeqCst, SeqCst).is_ok()
    }

    /// Writes `value` and returns the earlier one. Ordered like [`Word::compare_and_swap`].
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn swap(&self, value: u32) -> u32 {
        step!(Write, self);
        charge!(Update, self);
        self.shared.swap(value, SeqCst)
    }

    /// Adds, wrapping, and returns the earlier value. Ordered like [`Word::compare_and_swap`].
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn fetch_add(&self, amount: u32) -> u32 {
        step!(Write, self);
        charge!(Update, self);
        self.shared.fetch_add(amount, SeqCst)
    }

    /// Sets bits and returns the earlier value. Ordered like [`Word::compare_and_swap`].
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn fetch_or(&self, bits: u32) -> u32 {
        step!(Write, self);
        charge!(Update, self);
        self.shared.fetch_or(bits, SeqCst)
    }

    /// Keeps only `bits` and returns the earlier value. Ordered like [`Word::compare_and_swap`].
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn fetch_and(&self, bits: u32) -> u32 {
        step!(Write, self);
        charge!(Update, self);
        self.shared.fetch_and(bits, SeqCst)
    }

    /// Fills in a word that nobody reads until a later write publishes it.
    ///
    /// `Relaxed`: the publishing write orders it.
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn stage(&self, value: u32) {
        charge!(OwnStore, self);
        self.shared.store(value, Relaxed);
    }

    /// Reads a word written with [`Word::stage`], which stays put while the caller needs it.
    ///
    /// `Relaxed`: the caller wrote it, or has acquired the write that published it.
    #[inline(always)]
    pub fn staged(&self) -> u32 {
        charge!(OwnLoad, self);
        self.shared.load(Relaxed)
    }

    /// Reads a word that belongs to one owner at a time. Others may read it for statistics only.
    ///
    /// `Relaxed`: ownership changes hands through another, ordered, word.
    #[inline(always)]
    pub fn get(&self) -> u32 {
        charge!(OwnLoad, self);
        self.owned().load(Relaxed)
    }

    /// Writes a word that is read with [`Word::get`], and `Relaxed` for the same reason.
    #[inline(always)]
    #[cfg_attr(txgraph_sim, track_caller)]
    pub fn set(&self, value: u32) {
        charge!(OwnStore, self);
        self.owned().store(value, Relaxed);
    }

    /// Starts to bring an address into the cache, where stable Rust has an instruction for that.
    #[inline(always)]
    #[allow(unsafe_code, unused_variables)]
    pub fn prefetch(word: *const Self) {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
        // SAFETY: the target has SSE, and a prefetch accesses nothing, whatever the address.
        unsafe {
            use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(word.cast());
        }
    }

    #[inline(always)]
    fn owned(&self) -> &portable_atomic::AtomicU32 {
        // Keeps single-owner words out of loom's search.
        #[cfg(txgraph_loom)]
        return &self.shared.0;
        #[cfg(not(txgraph_loom))]
        &self.shared
    }
}

/// Of two threads that each write a word, call this, and read the other's word, at least one sees
/// the other's write.
#[inline]
pub fn fence() {
    step!(Fence);
    charge!(Fence);
    atomic::fence(SeqCst);
}

/// [`fence`], where the write was a read-modify-write and the read is a [`Word::load`]. Both are
/// `SeqCst`, which orders them already. Only loom, which weakens them, needs to be told.
#[inline(always)]
pub fn after_update() {
    step!(Fence);
    #[cfg(txgraph_loom)]
    atomic::fence(SeqCst);
}

/// Stands between retiring what some words meant and [staging](Word::stage) their next contents.
///
/// `Release`: a reader who sees the new contents also sees that the old are gone.
#[inline(always)]
pub fn before_rewrite() {
    atomic::fence(Release);
}

/// Stands between reading words that may be rewritten and checking that they were not.
///
/// `Acquire`: it pairs with [`before_rewrite`].
#[inline(always)]
pub fn before_recheck() {
    atomic::fence(Acquire);
}

/// Idles for a moment, between two looks at a word that another core is about to change.
#[inline(always)]
#[cfg_attr(txgraph_sim, track_caller)]
pub fn pause() {
    charge!(Pause);
    core::hint::spin_loop();
}
