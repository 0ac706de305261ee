//! Protecting and retiring slots, with each reclaimer and among few and many participants.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use txgraph_pool::sync::fence;
use txgraph_reclaim::{FixedDomain, HaphazardDomain, Hazard, Participant};

use crate::zeroed;

const BATCH: u8 = 64;

pub fn bench(criterion: &mut Criterion) {
    for count in [2, 64] {
        let words = zeroed(count * FixedDomain::words_each(BATCH));
        let fixed = FixedDomain::new(&words, BATCH);
        let members = (0..count).map(|index| fixed.join(index).unwrap());
        among(criterion, "fixed", members.collect());

        let haphazard = HaphazardDomain::new();
        let members = (0..count).map(|_| haphazard.join());
        among(criterion, "haphazard", members.collect());
    }
}

fn among(criterion: &mut Criterion, reclaimer: &str, mut members: Vec<Participant<'_>>) {
    let count = members.len();
    // The others each hold a slot that is never retired, so that a scan has hazards to compare.
    for (member, slot) in members.iter_mut().zip(1..) {
        member.protect(Hazard::nth(0), slot);
    }
    let own = &mut members[0];

    let mut group = criterion.benchmark_group(format!("reclaim/{reclaimer}"));
    group.bench_function(BenchmarkId::new("protect", count), |bencher| {
        bencher.iter(|| {
            own.protect(Hazard::nth(0), black_box(1));
            fence();
        });
    });
    let mut free: Vec<u32> = (1000..100_000).collect();
    group.bench_function(BenchmarkId::new("retire", count), |bencher| {
        bencher.iter(|| own.retire(free.pop().unwrap(), &mut |slot| free.push(slot)));
    });
}
