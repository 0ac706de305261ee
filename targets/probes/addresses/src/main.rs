//! A timer interrupt interns and releases addresses on top of a main loop that does the same.

#![no_std]
#![no_main]

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_rt::{entry, exception};
use scenario::stack::{self, Painted};
use semihosting::{println, process};
use txgraph::{AddressHandle, StaticAddressTable};

/// One address that both intern, and one for each. None is spare, so a lost id fails an intern.
const CAPACITY: usize = 3;
const INTERRUPTS: u32 = 10_000;
const TICK_CYCLES: u32 = 60_013;
const PAINTED_BYTES: usize = 16 * 1024;
const NONE: u32 = u32::MAX;

static TABLE: StaticAddressTable<CAPACITY, 2> = StaticAddressTable::new();
static TICKS: AtomicU32 = AtomicU32::new(0);
static IS_TAKEN: [AtomicBool; CAPACITY] = [const { AtomicBool::new(false) }; CAPACITY];
/// The round whose shared address the interrupt may intern, and the id that it got.
static OPEN_ROUND: AtomicU32 = AtomicU32::new(NONE);
static RIVAL_ID: AtomicU32 = AtomicU32::new(NONE);

fn address(round: u32, owner: u32) -> u64 {
    u64::from(round) << 32 | u64::from(owner) << 12
}

/// Runs `meanwhile` with an address interned that nobody else uses.
fn hold(table: &mut AddressHandle<'_>, address: u64, meanwhile: fn(&mut AddressHandle<'_>)) {
    let id = table.intern(address).expect("an id for each user");
    assert!(!IS_TAKEN[id as usize].swap(true, Relaxed), "an id has two owners");
    meanwhile(table);
    assert!(table.address(id) == Some(address), "an id names another address");
    IS_TAKEN[id as usize].store(false, Relaxed);
    assert!(table.release(address) == Some(id), "an address changed its id");
}

#[exception]
fn SysTick() {
    static mut HANDLE: Option<AddressHandle<'static>> = None;

    let table = HANDLE.get_or_insert_with(|| TABLE.handle().expect("a handle for the interrupt"));
    let tick = TICKS.fetch_add(1, Relaxed);
    // A fixed period can fall into step with the main loop, and then always lands in one place.
    // SAFETY: the main loop has set the timer up, and does not write this register again.
    unsafe { (*SYST::PTR).rvr.write(TICK_CYCLES + tick * 7_919 % TICK_CYCLES) };
    hold(table, address(tick, 1), |table| {
        let round = OPEN_ROUND.load(Relaxed);
        if round != NONE {
            RIVAL_ID.store(table.intern(address(round, 0)).expect("an id to share"), Relaxed);
        }
    });
}

/// Returns whether the interrupt interned the same address meanwhile.
fn share(table: &mut AddressHandle<'_>, round: u32) -> bool {
    OPEN_ROUND.store(round, Relaxed);
    let id = table.intern(address(round, 0)).expect("an id to share");
    OPEN_ROUND.store(NONE, Relaxed);
    let rival = RIVAL_ID.swap(NONE, Relaxed);
    assert!(rival == NONE || rival == id, "one address got two ids");
    assert!(table.release(address(round, 0)) == Some(id), "an address changed its id");
    rival == id
}

#[entry]
fn main() -> ! {
    let top = stack::pointer();
    // SAFETY: the stack has many times this much to spare.
    let paint = unsafe { Painted::down_to(top.wrapping_byte_sub(PAINTED_BYTES)) };
    let table = &mut TABLE.handle().expect("a handle for the main loop");
    // SAFETY: nothing else uses the core's peripherals.
    let mut timer = unsafe { cortex_m::Peripherals::steal() }.SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_CYCLES);
    timer.enable_counter();
    timer.enable_interrupt();

    let mut races = 0;
    for round in (0..).take_while(|_| TICKS.load(Relaxed) < INTERRUPTS) {
        races += u32::from(share(table, round));
        hold(table, address(round, 2), |_| ());
    }
    timer.disable_interrupt();

    assert!(races > 0, "no interrupt landed in an intern of its own address");
    println!("passed interrupts={INTERRUPTS} races={races} stack={}", paint.depth_from(top));
    process::exit(0)
}
