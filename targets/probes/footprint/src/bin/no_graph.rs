//! The start-up code alone.

#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    footprint::stop()
}
