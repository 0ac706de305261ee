//! What version 0.1.0 made public. Programs rely on all of it, so add to this and change nothing.
//!
//! Most of it is checked by compiling. A function pointer pins a signature, a `const` pins
//! const-ness, and a function that returns its argument pins covariance.

#![cfg(not(txgraph_loom))]
#![expect(dead_code, reason = "compiling it is the check")]
#![expect(clippy::type_complexity, reason = "each signature is spelled out")]

/// `implements!(A, B: X + Y)` compiles if each type has all the traits.
macro_rules! implements {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// `signatures! { f => fn(A) -> B; }` compiles if each function has that type.
macro_rules! signatures {
    ($($function:expr => $type:ty;)+) => {
        $(let _: $type = $function;)+
    };
}

mod graphs;
mod hosted;
mod parts;
mod sizes;
mod transactions;
mod values;

use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Every auto trait but `UnwindSafe`.
trait Shared: Send + Sync + Unpin + RefUnwindSafe + Debug {}
impl<T: Send + Sync + Unpin + RefUnwindSafe + Debug> Shared for T {}

/// Every auto trait.
trait Plain: Shared + UnwindSafe {}
impl<T: Shared + UnwindSafe> Plain for T {}

/// What the ops, errors and settings derive.
trait Value: Plain + Copy + Eq + Hash {}
impl<T: Plain + Copy + Eq + Hash> Value for T {}
