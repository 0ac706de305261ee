//! Checks pointers from C.
//!
//! The contract of every exported function, and of every function here: a pointer that is aligned
//! and not null points to as many live items as its call says, and nothing else changes them, or
//! reads those to be written, during the call.

use core::{mem::MaybeUninit, slice};

use crate::status::{Status, TXGRAPH_BAD_POINTER, TXGRAPH_NULL_POINTER};

fn check<T>(pointer: *const T, count: usize) -> Result<(), Status> {
    if pointer.is_null() {
        Err(TXGRAPH_NULL_POINTER)
    } else if !pointer.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        Err(TXGRAPH_BAD_POINTER)
    } else {
        Ok(())
    }
}

pub(crate) unsafe fn input<'a, T>(pointer: *const T) -> Result<&'a T, Status> {
    check(pointer, 1)?;
    // SAFETY: checked, and valid by the contract.
    Ok(unsafe { &*pointer })
}

pub(crate) unsafe fn output<'a, T>(pointer: *mut T) -> Result<&'a mut MaybeUninit<T>, Status> {
    check(pointer, 1)?;
    // SAFETY: checked, and valid and unshared by the contract.
    Ok(unsafe { &mut *pointer.cast() })
}

/// An output that the caller declines by passing null.
pub(crate) unsafe fn optional_output<'a, T>(
    pointer: *mut T,
) -> Result<Option<&'a mut MaybeUninit<T>>, Status> {
    // SAFETY: the same contract.
    (!pointer.is_null()).then(|| unsafe { output(pointer) }).transpose()
}

/// An empty array may be null.
pub(crate) unsafe fn input_array<'a, T>(
    pointer: *const T,
    count: usize,
) -> Result<&'a [T], Status> {
    if count == 0 {
        return Ok(&[]);
    }
    check(pointer, count)?;
    // SAFETY: checked, and valid by the contract.
    Ok(unsafe { slice::from_raw_parts(pointer, count) })
}

/// An empty array may be null. Any bytes must make a valid `T`.
pub(crate) unsafe fn output_array<'a, T>(
    pointer: *mut T,
    count: usize,
) -> Result<&'a mut [T], Status> {
    if count == 0 {
        return Ok(&mut []);
    }
    check(pointer, count)?;
    // SAFETY: checked, and valid and unshared by the contract.
    Ok(unsafe { slice::from_raw_parts_mut(pointer, count) })
}
