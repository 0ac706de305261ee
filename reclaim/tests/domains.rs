//! Both back ends through the one interface.
#![cfg(not(txgraph_loom))]

use txgraph_pool::sync::Word;
use txgraph_reclaim::{FixedDomain, HAZARDS, Hazard, Participant};

fn words(participants: usize, batch: u8) -> Vec<Word> {
    (0..participants * FixedDomain::words_each(batch)).map(|_| Word::default()).collect()
}

fn protected_slots_outlive_the_rest(mut reader: Participant<'_>, mut writer: Participant<'_>) {
    let mut freed = Vec::new();
    (0..HAZARDS).for_each(|index| reader.protect(Hazard::nth(index), index as u32 + 1));
    (1..=5000).for_each(|slot| writer.retire(slot, &mut |slot| freed.push(slot)));
    writer.flush(&mut |slot| freed.push(slot));
    freed.sort_unstable();
    assert!(freed.iter().copied().eq(HAZARDS as u32 + 1..=5000));

    reader.flush(&mut |slot| freed.push(slot));
    freed.sort_unstable();
    assert!(freed.iter().copied().eq(1..=5000));
}

#[test]
fn fixed_domain_protects() {
    for batch in [0, 1, 3, 32] {
        let words = words(2, batch);
        let domain = FixedDomain::new(&words, batch);
        protected_slots_outlive_the_rest(domain.join(0).unwrap(), domain.join(1).unwrap());
        assert!(domain.join(2).is_none());
    }
}

#[cfg(feature = "haphazard")]
#[test]
fn haphazard_domain_protects() {
    let abandoned = txgraph_reclaim::HaphazardDomain::new();
    abandoned.join().retire(9999, &mut |_| {});
    drop(abandoned);

    let domain = txgraph_reclaim::HaphazardDomain::new();
    protected_slots_outlive_the_rest(domain.join(), domain.join());
}

#[test]
fn a_moving_hazard_holds_back_one_slot() {
    let words = words(2, 1);
    let domain = FixedDomain::new(&words, 1);
    let (mut reader, mut writer) = (domain.join(0).unwrap(), domain.join(1).unwrap());
    for slot in 1..100 {
        reader.protect(Hazard::nth(0), slot);
        writer.retire(slot, &mut |freed| assert_eq!(freed, slot - 1));
        let mut held = Vec::new();
        domain.for_each_retired(&mut |slot| held.push(slot));
        assert_eq!(held, [slot]);
    }
}
