//! `execute` with all it calls, and nothing else of the library.

#![no_std]
#![no_main]

use txgraph::{Handle, Op};

#[cortex_m_rt::entry]
fn main() -> ! {
    core::hint::black_box::<fn(&mut Handle<'static>, &[Op]) -> _>(Handle::execute);
    footprint::stop()
}
