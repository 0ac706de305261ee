//! Divides the caller's memory among a graph or table and the handles that C will point to.

use core::alloc::{Layout, LayoutError};
use core::{ffi::c_void, marker::PhantomData, mem::MaybeUninit, slice};

use txgraph::{BuildError, Op};

use crate::pointer;
use crate::status::{self, Status, TXGRAPH_BAD_CONFIG, TXGRAPH_BUFFER_TOO_SMALL};

/// The offsets of what follows the `Head`, which is what C points to.
pub(crate) struct Plan<Head, Body, Handle> {
    body: usize,
    handles: (usize, usize),
    ops: (usize, usize),
    buffer: usize,
    whole: Layout,
    types: PhantomData<(Head, Body, Handle)>,
}

/// The memory, divided.
pub(crate) struct Parts<Head: 'static, Body: 'static, Handle: 'static> {
    pub(crate) head: &'static mut MaybeUninit<Head>,
    pub(crate) body: &'static mut MaybeUninit<Body>,
    pub(crate) handles: &'static mut [MaybeUninit<Handle>],
    pub(crate) ops: &'static mut [MaybeUninit<Op>],
    pub(crate) buffer: &'static mut [MaybeUninit<u8>],
}

impl<Head, Body, Handle> Plan<Head, Body, Handle> {
    pub(crate) fn new(
        handles: usize,
        ops_each: usize,
        buffer_bytes: Result<usize, BuildError>,
    ) -> Result<Self, Status> {
        let buffer_bytes = buffer_bytes.map_err(status::of_build_error)?;
        Self::arrange(handles, handles.saturating_mul(ops_each), buffer_bytes)
            .map_err(|_| TXGRAPH_BAD_CONFIG)
    }

    fn arrange(handle_count: usize, op_count: usize, bytes: usize) -> Result<Self, LayoutError> {
        let (whole, body) = Layout::new::<Head>().extend(Layout::new::<Body>())?;
        let (whole, handles) = whole.extend(Layout::array::<Handle>(handle_count)?)?;
        let (whole, ops) = whole.extend(Layout::array::<Op>(op_count)?)?;
        let (whole, buffer) = whole.extend(Layout::from_size_align(bytes, whole.align())?)?;
        let (handles, ops) = ((handles, handle_count), (ops, op_count));
        Ok(Self { body, handles, ops, buffer, whole, types: PhantomData })
    }

    /// With room to align any address.
    pub(crate) fn bytes(&self) -> usize {
        self.whole.size() + self.whole.align() - 1
    }

    /// # Safety
    ///
    /// The contract in `pointer`, and nothing else may use the memory while the parts are in use.
    pub(crate) unsafe fn divide(
        &self,
        memory: *mut c_void,
        bytes: usize,
    ) -> Result<Parts<Head, Body, Handle>, Status> {
        // SAFETY: by the contract.
        let memory = unsafe { pointer::output_array(memory.cast::<MaybeUninit<u8>>(), bytes)? };
        if bytes < self.bytes() {
            return Err(TXGRAPH_BUFFER_TOO_SMALL);
        }
        let memory = memory.as_mut_ptr();
        // SAFETY: each part is aligned, within the memory and apart from the others, as `Layout`
        // arranged them.
        unsafe {
            let base = memory.add(memory.addr().wrapping_neg() % self.whole.align());
            let buffer_bytes = self.whole.size() - self.buffer;
            Ok(Parts {
                head: &mut *base.cast(),
                body: &mut *base.add(self.body).cast(),
                handles: slice::from_raw_parts_mut(base.add(self.handles.0).cast(), self.handles.1),
                ops: slice::from_raw_parts_mut(base.add(self.ops.0).cast(), self.ops.1),
                buffer: slice::from_raw_parts_mut(base.add(self.buffer), buffer_bytes),
            })
        }
    }
}

/// Makes each of the items.
pub(crate) fn fill<T>(
    items: &mut [MaybeUninit<T>],
    mut make: impl FnMut() -> Option<T>,
) -> Result<&[T], Status> {
    for item in &mut *items {
        item.write(make().ok_or(status::TXGRAPH_FAILED)?);
    }
    // SAFETY: the loop has written them all.
    Ok(unsafe { slice::from_raw_parts(items.as_ptr().cast(), items.len()) })
}
