use std::collections::HashMap;
use std::mem::MaybeUninit;

use fastrand::Rng;
use txgraph_std::{
    AddressHandle, AddressTable, BuildError, Error, HeapAddressTable, Reason, StaticAddressTable,
};

use crate::FAMILIES;

/// Fills and drains the table in turns, with addresses from `draw`.
fn matches_a_map(table: &mut AddressHandle<'_>, capacity: u32, draw: impl Fn(&mut Rng) -> u64) {
    let (rng, mut ids) = (&mut Rng::with_seed(capacity.into()), HashMap::new());
    let mut refusals = 0;
    for step in 0..12_000 {
        let address = draw(rng);
        let known = ids.get(&address).copied();
        assert_eq!(table.id(address), known);
        if rng.u32(..10) >= [9, 1][step / 3_000 % 2] {
            assert_eq!(table.release(address), ids.remove(&address));
        } else if known.is_some() {
            assert_eq!(table.intern(address).ok(), known);
        } else if ids.len() == capacity as usize {
            assert_eq!(table.intern(address), Err(Error::Aborted(Reason::VerticesFull)));
            refusals += 1;
        } else {
            let id = table.intern(address).unwrap();
            assert!(id < capacity && ids.values().all(|&other| other != id));
            ids.insert(address, id);
        }
        for id in [rng.u32(..capacity + 2), address as u32, u32::MAX] {
            let owner = ids.iter().find(|&(_, &other)| other == id);
            assert_eq!(table.address(id), owner.map(|(&address, _)| address));
        }
    }
    assert!(refusals > 0, "the table was never full");
}

#[test]
fn each_family_of_addresses_matches_a_map() {
    for family in FAMILIES {
        for capacity in [0, 1, 2, 7, 100] {
            let table = HeapAddressTable::new(capacity as usize, 1).unwrap();
            let draw = |rng: &mut Rng| family(rng.u32(..2 * capacity + 2));
            matches_a_map(&mut table.handle().unwrap(), capacity, draw);
        }
    }
}

fn from_any_family(rng: &mut Rng) -> u64 {
    FAMILIES[rng.usize(..FAMILIES.len())](rng.u32(..16))
}

#[test]
fn a_static_table_matches_a_map() {
    static TABLE: StaticAddressTable<40, 2> = StaticAddressTable::new();
    assert_eq!(AddressTable::bytes(40, 2), Ok(size_of_val(&TABLE)));
    matches_a_map(&mut TABLE.handle().unwrap(), 40, from_any_family);
}

const BYTES: usize = 16 * 1024;

#[repr(align(4))]
struct Buffer([MaybeUninit<u8>; BYTES]);

#[test]
fn a_table_in_a_dirty_buffer_matches_a_map() {
    let buffer =
        &mut Buffer([MaybeUninit::new(0xa5); BYTES]).0[..AddressTable::bytes(40, 2).unwrap()];
    let table = AddressTable::new(40, 2, buffer).unwrap();
    matches_a_map(&mut table.handle().unwrap(), 40, from_any_family);
}

#[test]
fn the_capacity_fits_after_any_number_of_addresses_have_come_and_gone() {
    let (table, rng) = (HeapAddressTable::new(50, 1).unwrap(), &mut Rng::with_seed(1));
    let table = &mut table.handle().unwrap();
    for _ in 0..200 {
        let mut addresses: Vec<_> = (0..50).map(|_| rng.u64(..)).collect();
        addresses.iter().for_each(|&address| assert!(table.intern(address).unwrap() < 50));
        assert!(table.intern(rng.u64(..)).is_err());
        rng.shuffle(&mut addresses);
        addresses.iter().for_each(|&address| assert!(table.release(address).is_some()));
    }
}

#[test]
fn bad_sizes_are_refused() {
    let buffer = &mut Buffer([MaybeUninit::uninit(); BYTES]).0;
    for (capacity, handles) in [(8, 0), (8, 4097), (u32::MAX as usize, 1), (usize::MAX, 1)] {
        let impossible = Some(BuildError::ImpossibleCapacity);
        assert_eq!(AddressTable::bytes(capacity, handles).err(), impossible);
        assert_eq!(AddressTable::new(capacity, handles, buffer).err(), impossible);
        assert_eq!(HeapAddressTable::new(capacity, handles).err(), impossible);
    }
    let short = &mut buffer[..AddressTable::bytes(8, 1).unwrap() - 1];
    assert_eq!(AddressTable::new(8, 1, short).err(), Some(BuildError::BufferTooShort));
    assert_eq!(AddressTable::new(8, 1, &mut buffer[1..]).err(), Some(BuildError::BufferMisaligned));
}

#[test]
fn the_documented_sizes_hold() {
    let bytes = |capacity, handles| AddressTable::bytes(capacity, handles).unwrap();
    assert!(bytes(1_001, 1) - bytes(1, 1) <= 1_000 * 200);
    assert!(bytes(1, 101) - bytes(1, 1) <= 100 * 2_500);
}

#[test]
fn handles_run_out_and_come_back() {
    let table = HeapAddressTable::new(4, 1).unwrap();
    let mut only = table.handle().unwrap();
    let id = only.intern(9).unwrap();
    assert!(table.handle().is_err());
    drop(only);
    assert_eq!(table.handle().unwrap().id(9), Some(id));
}
