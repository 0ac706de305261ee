//! The codes that the functions return.

use core::ffi::c_char;

use txgraph::{BuildError, Error, Reason};

/// Zero for success, positive when the graph's contents refuse the call, negative when the call
/// could not be tried. The graph changes only on success. Later versions may add codes.
pub type Status = i32;

/// The call succeeded.
pub const TXGRAPH_OK: Status = 0;
/// A vertex that had to be absent is there.
pub const TXGRAPH_VERTEX_EXISTS: Status = 1;
/// A vertex that had to be there is absent, or an address or id is not in the table.
pub const TXGRAPH_VERTEX_MISSING: Status = 2;
/// An edge that had to be absent is there.
pub const TXGRAPH_EDGE_EXISTS: Status = 3;
/// An edge that had to be there is absent.
pub const TXGRAPH_EDGE_MISSING: Status = 4;
/// A value is not the one expected.
pub const TXGRAPH_VALUE_DIFFERS: Status = 5;
/// The graph holds as many vertices as it was sized for, or the table as many addresses.
pub const TXGRAPH_VERTICES_FULL: Status = 6;
/// The graph holds as many edges as it was sized for.
pub const TXGRAPH_EDGES_FULL: Status = 7;
/// The edge would close a cycle.
pub const TXGRAPH_WOULD_CYCLE: Status = 8;
/// No path leads from the one vertex to the other.
pub const TXGRAPH_NO_PATH: Status = 9;
/// The graph has a cycle, and so no topological order.
pub const TXGRAPH_HAS_CYCLE: Status = 10;
/// The pair of locks was an inversion before, and neither has been forgotten since.
pub const TXGRAPH_ALREADY_REPORTED: Status = 11;
/// The task holds `TXGRAPH_MAX_HELD` locks already.
pub const TXGRAPH_HELD_FULL: Status = 12;

/// A required pointer is null.
pub const TXGRAPH_NULL_POINTER: Status = -1;
/// A pointer is misaligned, or its array is longer than any object can be.
pub const TXGRAPH_BAD_POINTER: Status = -2;
/// An op's code is not one that this version knows.
pub const TXGRAPH_UNKNOWN_OP: Status = -3;
/// The transaction is longer than the graph's `max_ops`.
pub const TXGRAPH_TOO_MANY_OPS: Status = -4;
/// The configuration has an unknown size or kind of endpoints, or an impossible capacity.
pub const TXGRAPH_BAD_CONFIG: Status = -5;
/// The graph's memory, an output array or the scratch space is too small.
pub const TXGRAPH_BUFFER_TOO_SMALL: Status = -6;
/// Every handle is in use.
pub const TXGRAPH_NO_FREE_HANDLE: Status = -7;
/// The handle has been released.
pub const TXGRAPH_HANDLE_RELEASED: Status = -8;
/// The graph's kind of endpoints does not allow this call or op, or the library lacks history.
pub const TXGRAPH_UNSUPPORTED: Status = -9;
/// A failure that has no code of its own.
pub const TXGRAPH_FAILED: Status = -10;
/// Every attempt that `txgraph_set_attempt_limit` allows met a conflict.
pub const TXGRAPH_TOO_MANY_ATTEMPTS: Status = -11;
/// An earlier call on the handle has not returned, as when its task was killed in that call.
pub const TXGRAPH_CALL_IN_FLIGHT: Status = -12;

/// A status's name, such as "TXGRAPH_OK", or else "unknown status". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn txgraph_status_name(status: Status) -> *const c_char {
    macro_rules! name_among {
        ($($code:ident)+) => {
            match status {
                $($code => concat!(stringify!($code), "\0").as_ptr().cast(),)+
                _ => c"unknown status".as_ptr(),
            }
        };
    }
    name_among! {
        TXGRAPH_OK TXGRAPH_VERTEX_EXISTS TXGRAPH_VERTEX_MISSING TXGRAPH_EDGE_EXISTS
        TXGRAPH_EDGE_MISSING TXGRAPH_VALUE_DIFFERS TXGRAPH_VERTICES_FULL TXGRAPH_EDGES_FULL
        TXGRAPH_WOULD_CYCLE TXGRAPH_NO_PATH TXGRAPH_HAS_CYCLE
        TXGRAPH_ALREADY_REPORTED TXGRAPH_HELD_FULL
        TXGRAPH_NULL_POINTER TXGRAPH_BAD_POINTER TXGRAPH_UNKNOWN_OP TXGRAPH_TOO_MANY_OPS
        TXGRAPH_BAD_CONFIG TXGRAPH_BUFFER_TOO_SMALL TXGRAPH_NO_FREE_HANDLE TXGRAPH_HANDLE_RELEASED
        TXGRAPH_UNSUPPORTED TXGRAPH_FAILED TXGRAPH_TOO_MANY_ATTEMPTS TXGRAPH_CALL_IN_FLIGHT
    }
}

/// Runs the body of an exported function, so that it can use `?`.
pub(crate) fn of(body: impl FnOnce() -> Result<(), Status>) -> Status {
    body().err().unwrap_or(TXGRAPH_OK)
}

pub(crate) fn of_reason(reason: Reason) -> Status {
    match reason {
        Reason::VertexExists => TXGRAPH_VERTEX_EXISTS,
        Reason::VertexMissing => TXGRAPH_VERTEX_MISSING,
        Reason::EdgeExists => TXGRAPH_EDGE_EXISTS,
        Reason::EdgeMissing => TXGRAPH_EDGE_MISSING,
        Reason::ValueDiffers => TXGRAPH_VALUE_DIFFERS,
        Reason::VerticesFull => TXGRAPH_VERTICES_FULL,
        Reason::EdgesFull => TXGRAPH_EDGES_FULL,
        Reason::TooManyOps => TXGRAPH_TOO_MANY_OPS,
        Reason::Unsupported => TXGRAPH_UNSUPPORTED,
        _ => TXGRAPH_FAILED,
    }
}

pub(crate) fn of_error(error: Error) -> Status {
    match error {
        Error::Aborted(reason) => of_reason(reason),
        Error::ScratchTooSmall => TXGRAPH_BUFFER_TOO_SMALL,
        Error::TooManyAttempts => TXGRAPH_TOO_MANY_ATTEMPTS,
        Error::Unsupported => TXGRAPH_UNSUPPORTED,
        _ => TXGRAPH_FAILED,
    }
}

pub(crate) fn of_build_error(error: BuildError) -> Status {
    match error {
        BuildError::ImpossibleCapacity => TXGRAPH_BAD_CONFIG,
        BuildError::BufferTooShort => TXGRAPH_BUFFER_TOO_SMALL,
        _ => TXGRAPH_FAILED,
    }
}
