use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use fastrand::Rng;
use txgraph_std::{AddressHandle, Error, HeapAddressTable, Reason};

use crate::FAMILIES;

const THREADS: u32 = 4;

fn table_for(capacity: u32) -> HeapAddressTable {
    HeapAddressTable::new(capacity as usize, THREADS as usize).unwrap()
}

fn race<T: Send>(
    table: &HeapAddressTable,
    work: impl Fn(u32, &mut AddressHandle<'_>) -> T + Sync,
) -> Vec<T> {
    let work = &work;
    thread::scope(|scope| {
        let start = |thread| scope.spawn(move || work(thread, &mut table.handle().unwrap()));
        let running: Vec<_> = (0..THREADS).map(start).collect();
        running.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn racing_interns_agree_and_one_racing_release_wins() {
    const CAPACITY: u32 = 5_000;
    for family in FAMILIES {
        let (table, addresses) = (table_for(CAPACITY), (0..CAPACITY).map(family));
        for _ in 0..2 {
            let ids: Vec<Vec<_>> = race(&table, |_, table| {
                addresses.clone().map(|address| table.intern(address).unwrap()).collect()
            });
            assert!(ids.iter().all(|seen| *seen == ids[0]));
            assert_eq!(HashSet::<_>::from_iter(ids[0].clone()), (0..CAPACITY).collect());

            let released: Vec<Vec<_>> = race(&table, |_, table| {
                addresses.clone().map(|address| table.release(address)).collect()
            });
            for (index, &id) in ids[0].iter().enumerate() {
                assert!(released.iter().filter_map(|seen| seen[index]).eq([id]));
            }
        }
    }
}

#[test]
fn racing_for_the_last_ids_gives_out_exactly_the_capacity() {
    const CAPACITY: u32 = 5_000;
    for family in FAMILIES {
        let ids = race(&table_for(CAPACITY), |thread, table| {
            let mut ids = Vec::new();
            loop {
                match table.intern(family(ids.len() as u32 * THREADS + thread)) {
                    Ok(id) => ids.push(id),
                    Err(error) => break assert_eq!(error, Error::Aborted(Reason::VerticesFull)),
                }
            }
            ids
        });
        let mut ids = ids.concat();
        ids.sort_unstable();
        assert!(ids.into_iter().eq(0..CAPACITY));
    }
}

/// The table has no spare id, so one that is lost or held back fails an intern.
#[test]
fn an_id_has_one_owner_however_often_it_is_reused() {
    const EACH: usize = 3;
    for family in FAMILIES {
        let is_taken = [const { AtomicBool::new(false) }; EACH * THREADS as usize];
        race(&table_for(is_taken.len() as u32), |thread, table| {
            let (rng, mut held) = (&mut Rng::with_seed(thread.into()), [None; EACH]);
            for _ in 0..10_000 {
                let slot = rng.usize(..EACH);
                if let Some((address, id)) = held[slot] {
                    assert_eq!((table.id(address), table.address(id)), (Some(id), Some(address)));
                    // Relaxed: the table must order this before the next owner's swap.
                    is_taken[id as usize].store(false, Relaxed);
                    assert_eq!((table.release(address), table.id(address)), (Some(id), None));
                    assert_ne!(table.address(id), Some(address));
                }
                let address = family((rng.u32(..4) * EACH as u32 + slot as u32) * THREADS + thread);
                let id = table.intern(address).unwrap();
                assert!(!is_taken[id as usize].swap(true, Relaxed), "id {id} has two owners");
                held[slot] = Some((address, id));
            }
        });
    }
}

#[test]
fn a_reused_id_never_names_a_mixture_of_two_addresses() {
    let address = |n: u32| u64::from(n) << 32 | u64::from(!n);
    race(&table_for(THREADS), |thread, table| {
        for round in 0..20_000 {
            let ours = address(round * THREADS + thread);
            table.intern(ours).unwrap();
            for seen in (0..THREADS).filter_map(|id| table.address(id)) {
                assert_eq!(seen, address((seen >> 32) as u32));
            }
            assert!(table.release(ours).is_some());
        }
    });
}
