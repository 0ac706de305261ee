//! The memory of a graph whose size is known at compile time.

use core::cell::UnsafeCell;
use core::mem::MaybeUninit;
use core::panic::RefUnwindSafe;

use crate::GraphRef;
use crate::engine::Features;
use crate::memory::Memory;
use crate::memory::layout::{LINE, Layout};

/// A type whose size is that of a graph. No value of it is ever made.
pub(crate) trait Shape {
    const LAYOUT: Layout;
}

/// As many zero bytes as `S` has. They start on a cache line, so that [`Memory`] skips none of them
/// wherever the graph is moved.
#[repr(transparent)]
pub(crate) struct StaticStorage<S>(UnsafeCell<MaybeUninit<S>>);

impl<S: Shape> StaticStorage<S> {
    pub(crate) const fn new() -> Self {
        // This also refuses an impossible capacity here, and not at the first use.
        const {
            assert!(S::LAYOUT.bytes() == size_of::<S>() && align_of::<S>() == 4 * LINE as usize);
        }
        Self(UnsafeCell::new(MaybeUninit::zeroed()))
    }

    #[expect(unsafe_code)]
    pub(crate) fn as_graph_ref(&self) -> GraphRef<'_> {
        let layout = const { &S::LAYOUT };
        // SAFETY: a `Word` is an atomic `u32`, and `S` is aligned to a cache line. The bytes began
        // as zeroes, and they are in an `UnsafeCell` that is reached in no other way.
        let words = unsafe { core::slice::from_raw_parts(self.0.get().cast(), size_of::<S>() / 4) };
        GraphRef {
            memory: Memory::new(words, layout),
            features: const { Features::of(&S::LAYOUT) },
            #[cfg(feature = "haphazard")]
            haphazard: None,
        }
    }
}

#[expect(unsafe_code)]
// SAFETY: the contents are only ever accessed as atomic words.
unsafe impl<S> Sync for StaticStorage<S> {}

impl<S> RefUnwindSafe for StaticStorage<S> {}
