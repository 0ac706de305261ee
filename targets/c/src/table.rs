//! The address table from C.

use core::{ffi::c_void, ptr};

use txgraph::{AddressHandle, AddressTable};

use crate::loan::Loan;
use crate::plan::{self, Plan};
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_NO_FREE_HANDLE, TXGRAPH_VERTEX_MISSING};

/// A lock-free table from 64-bit addresses to vertex ids and back. It may be shared like a graph.
pub struct Table {
    handles: &'static [TableHandle],
}

/// Access to a table for one call at a time. An interrupt handler needs a handle of its own.
pub struct TableHandle(Loan<AddressHandle<'static>>);

fn plan(
    capacity: u32,
    handles: u32,
) -> Result<Plan<Table, AddressTable<'static>, TableHandle>, Status> {
    Plan::new(handles as usize, 0, AddressTable::bytes(capacity as usize, handles as usize))
}

/// Runs the body of an exported function, with the handle marked as in a call.
unsafe fn call(
    handle: *mut TableHandle,
    body: impl FnOnce(&mut AddressHandle<'static>) -> Result<(), Status>,
) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`, and its one call.
    status::of(|| unsafe { pointer::input(handle)?.0.call(body) })
}

unsafe fn answer<T>(
    handle: *mut TableHandle,
    out: *mut T,
    query: impl FnOnce(&mut AddressHandle<'static>) -> Result<T, Status>,
) -> Status {
    let body = |table: &mut AddressHandle<'static>| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let out = unsafe { pointer::output(out)? };
        out.write(query(table)?);
        Ok(())
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { call(handle, body) }
}

/// Stores in `*bytes` how much memory `txgraph_table_init` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_bytes(
    capacity: u32,
    handles: u32,
    bytes: *mut usize,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        unsafe { pointer::output(bytes)? }.write(plan(capacity, handles)?.bytes());
        Ok(())
    })
}

/// Builds an empty table for exactly `capacity` addresses. `memory` is as for `txgraph_init`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_init(
    capacity: u32,
    handles: u32,
    memory: *mut c_void,
    bytes: usize,
    table: *mut *mut Table,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`. It gives up the memory.
        let (table, parts) =
            unsafe { (pointer::output(table)?, plan(capacity, handles)?.divide(memory, bytes)?) };
        let body = AddressTable::new(capacity as usize, handles as usize, parts.buffer);
        let body = &*parts.body.write(body.map_err(status::of_build_error)?);
        let handles =
            plan::fill(parts.handles, || Some(TableHandle(Loan::new(body.handle().ok()?))))?;
        table.write(parts.head.write(Table { handles }));
        Ok(())
    })
}

/// Takes one of the table's handles, without waiting.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_acquire(
    table: *mut Table,
    handle: *mut *mut TableHandle,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (table, handle) = unsafe { (pointer::input(table)?, pointer::output(handle)?) };
        let lent = table.handles.iter().find(|handle| handle.0.try_lend());
        handle.write(ptr::from_ref(lent.ok_or(TXGRAPH_NO_FREE_HANDLE)?).cast_mut());
        Ok(())
    })
}

/// Gives a table's handle back. It must not be used again.
///
/// As with `txgraph_release`, a handle whose task was killed in a call gets `TXGRAPH_CALL_IN_FLIGHT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_release(handle: *mut TableHandle) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    status::of(|| unsafe { pointer::input(handle)? }.0.give_back())
}

/// Stores in `*id` the address's id, which it is given if it has none.
///
/// Ids are below the capacity, and racing callers get the same one. The result is
/// `TXGRAPH_VERTICES_FULL` if the address is new and every id is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_intern(
    handle: *mut TableHandle,
    address: u64,
    id: *mut u32,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { answer(handle, id, |table| table.intern(address).map_err(status::of_error)) }
}

/// Stores in `*id` the address's id, or gives `TXGRAPH_VERTEX_MISSING`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_id(
    handle: *mut TableHandle,
    address: u64,
    id: *mut u32,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { answer(handle, id, |table| table.id(address).ok_or(TXGRAPH_VERTEX_MISSING)) }
}

/// Stores in `*address` the address that has this id, or gives `TXGRAPH_VERTEX_MISSING`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_address(
    handle: *mut TableHandle,
    id: u32,
    address: *mut u64,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { answer(handle, address, |table| table.address(id).ok_or(TXGRAPH_VERTEX_MISSING)) }
}

/// Frees the address's id for reuse, or gives `TXGRAPH_VERTEX_MISSING`.
///
/// Delete the id's vertex first, and call this as you would `free`: when nobody else is using the
/// address, and before its memory can be reused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_table_forget(handle: *mut TableHandle, address: u64) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { call(handle, |table| table.release(address).map(drop).ok_or(TXGRAPH_VERTEX_MISSING)) }
}
