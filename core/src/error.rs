//! Errors other than the [`Abort`] of an op list.

use core::fmt;

use crate::{Abort, Reason};

/// Why a closure transaction, snapshot or traversal failed. It changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// An op's need was not met.
    Aborted(Reason),
    /// A buffer from the caller is too short.
    ScratchTooSmall,
    /// Every attempt that [`Handle::set_attempt_limit`](crate::Handle::set_attempt_limit) allows
    /// met a conflict.
    TooManyAttempts,
    /// The graph changed under this attempt. A [`Transaction`](crate::Transaction)'s methods give
    /// this to a closure, which then runs again whatever it returns. A closure that raises it itself
    /// does not run again: its caller gets the error.
    Conflict,
    /// The graph's kind of [`Endpoints`](crate::Endpoints) has no answer to this question.
    Unsupported,
    /// All of the graph's handles are in use.
    NoFreeHandle,
    /// The heap refused the memory for a copy of the graph. Only `txgraph-std` allocates.
    OutOfMemory,
}

impl Error {
    /// Why an op's need was not met, if that is what happened.
    ///
    /// ```
    /// # use txgraph::{Reason, StaticGraph};
    /// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// assert_eq!(graph.degree(7).unwrap_err().reason(), Some(Reason::VertexMissing));
    /// assert_eq!(graph.in_degree(7).unwrap_err().reason(), None); // it is `Unsupported`
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub const fn reason(&self) -> Option<Reason> {
        match *self {
            Self::Aborted(reason) => Some(reason),
            _ => None,
        }
    }
}

impl From<Reason> for Error {
    fn from(reason: Reason) -> Self {
        Self::Aborted(reason)
    }
}

impl From<Abort> for Error {
    fn from(abort: Abort) -> Self {
        Self::Aborted(abort.reason())
    }
}

impl From<NoFreeHandle> for Error {
    fn from(_: NoFreeHandle) -> Self {
        Self::NoFreeHandle
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Aborted(reason) => return reason.fmt(f),
            Self::NoFreeHandle => return NoFreeHandle.fmt(f),
            Self::ScratchTooSmall => "a scratch or output buffer is too short",
            Self::TooManyAttempts => "every allowed attempt met a conflict",
            Self::Conflict => "the graph changed under this attempt",
            Self::Unsupported => "this kind of graph does not support the call",
            Self::OutOfMemory => "there is not enough memory",
        })
    }
}

impl core::error::Error for Error {}

/// Why a graph could not be built. Its buffer is untouched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BuildError {
    /// The [`Config`](crate::Config) is outside the limits that it documents.
    ImpossibleCapacity,
    /// The buffer is shorter than [`Config::bytes`](crate::Config::bytes).
    BufferTooShort,
    /// The buffer is not aligned to [`Config::ALIGN`](crate::Config::ALIGN).
    BufferMisaligned,
    /// The heap could not supply the buffer.
    OutOfMemory,
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ImpossibleCapacity => {
                "impossible capacity: too large to address, or handles or ops outside 1 to 4096"
            }
            Self::BufferTooShort => "the buffer is too short for this graph",
            Self::BufferMisaligned => "the buffer is not aligned to 4 bytes",
            Self::OutOfMemory => "there is not enough memory for this graph",
        })
    }
}

impl core::error::Error for BuildError {}

/// All of a graph's handles are in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct NoFreeHandle;

impl fmt::Display for NoFreeHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("all of the graph's handles are in use")
    }
}

impl core::error::Error for NoFreeHandle {}
