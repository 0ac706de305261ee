//! `Handle::execute_each`, for which single calls stand in where the library is too old to have it.

use txgraph::{Abort, Handle, Op};

pub fn execute_each(handle: &mut Handle<'_>, ops: &[Op], outcome: impl FnMut(Result<(), Abort>)) {
    #[cfg(feature = "latest-api")]
    handle.execute_each(ops).for_each(outcome);
    #[cfg(not(feature = "latest-api"))]
    ops.chunks(1).map(|op| handle.execute(op)).for_each(outcome);
}
