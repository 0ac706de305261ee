//! Zeroed words from the global allocator.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use txgraph_pool::sync::Word;

/// A `Box<[Word]>` that may be moved while it is borrowed.
pub(crate) struct ZeroedWords(NonNull<[Word]>);

#[expect(unsafe_code)]
impl ZeroedWords {
    pub(crate) fn new(bytes: usize) -> Option<Self> {
        let len = bytes / size_of::<Word>();
        let layout = Layout::array::<Word>(len).ok().filter(|layout| layout.size() > 0)?;
        // SAFETY: the size is not zero.
        let start = NonNull::new(unsafe { alloc::alloc_zeroed(layout) })?;
        Some(Self(NonNull::slice_from_raw_parts(start.cast(), len)))
    }

    pub(crate) fn as_ptr(&self) -> NonNull<[Word]> {
        self.0
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.len() * size_of::<Word>()
    }

    /// Asks for huge pages within the first `bytes`. The first two megabytes or more keep small
    /// pages, so that a graph that stays small stays cheap.
    #[cfg(all(target_os = "linux", not(miri)))]
    pub(crate) fn prefer_huge_pages(&self, bytes: usize) {
        const HUGE_PAGE: usize = 2 << 20;
        let start = self.0.as_ptr().cast::<u8>();
        let skip = HUGE_PAGE + start.align_offset(HUGE_PAGE);
        let len = bytes.min(self.bytes()).saturating_sub(skip);
        if len >= HUGE_PAGE {
            // SAFETY: the range is inside our allocation, and this advice changes no contents.
            // A kernel that refuses it only leaves the graph slower.
            unsafe {
                libc::madvise(start.add(skip).cast(), len - len % HUGE_PAGE, libc::MADV_HUGEPAGE)
            };
        }
    }

    #[cfg(not(all(target_os = "linux", not(miri))))]
    pub(crate) fn prefer_huge_pages(&self, _bytes: usize) {}
}

#[expect(unsafe_code)]
impl Drop for ZeroedWords {
    fn drop(&mut self) {
        // SAFETY: the global allocator gave this slice, with the layout that a `Box` would use.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

#[expect(unsafe_code)]
// SAFETY: it owns atomic words, as a `Box` would.
unsafe impl Send for ZeroedWords {}

#[expect(unsafe_code)]
// SAFETY: as for `Send`.
unsafe impl Sync for ZeroedWords {}
