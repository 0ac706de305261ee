//! Allocating and freeing slots: within one cache, and in bursts that reach the shared bitmap.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use txgraph_pool::{Cache, Pool};

use crate::zeroed;

const SLOTS: u32 = 1 << 16;
const CACHED: usize = 32;

pub fn bench(criterion: &mut Criterion) {
    let (bitmap, private) = (zeroed(Pool::words(SLOTS)), zeroed(Cache::words(CACHED)));
    let pool = Pool::new(&bitmap, SLOTS).unwrap();
    let mut cache = Cache::new(&private).unwrap();

    let mut group = criterion.benchmark_group("pool");
    for burst in [1, 1024] {
        let mut taken = Vec::with_capacity(burst);
        group.throughput(Throughput::Elements(burst as u64));
        group.bench_function(BenchmarkId::new("allocate and free", burst), |bencher| {
            bencher.iter(|| {
                taken.extend((0..burst).map(|_| pool.allocate(&mut cache).unwrap()));
                for slot in black_box(&mut taken).drain(..) {
                    pool.free(&mut cache, slot);
                }
            });
        });
    }
}
