//! Loading vertices whose keys all fall in one bucket, beside keys drawn at random.

use std::time::Duration;

use txgraph::{Config, Op};
use txgraph_std::HeapGraph;

use super::{Reading, Row, Setting, load, rate};

const VERTICES: u32 = 10_000;

/// Undoes txgraph's bucket hash. The high bits choose the bucket, so small hashes share the first.
fn key_with_hash(hash: u32) -> u32 {
    // An odd number to the power of 2^30 is 1, modulo 2^32.
    hash.wrapping_mul(0xb949_cc97_u32.wrapping_pow((1 << 30) - 1))
}

pub fn measure(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let (count, mut rng) = (setting.bench.scaled(VERTICES), setting.rng());
    let colliding: Vec<u32> = (0..count).map(key_with_hash).collect();
    // One from each stretch of the keys, so that none repeats.
    let stretch = u32::MAX / count;
    let mut random: Vec<u32> = (0..count).map(|n| n * stretch + rng.u32(..stretch)).collect();
    rng.shuffle(&mut random);
    setting.repeat(|round| {
        let [easy, hard] = round.both([&random, &colliding], |keys| {
            let graph = HeapGraph::new(Config::new(keys.len(), 0, 1))?;
            let inserts = || keys.iter().copied().map(Op::InsertVertex);
            rate(Duration::ZERO, || load(&graph, inserts()).map(|()| keys.len()))
        })?;
        Ok(vec![Reading::new("", hard).beside("random keys", easy)])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Vertices are listed a bucket at a time, and each bucket in order.
    #[test]
    fn the_keys_share_a_bucket() {
        let graph = HeapGraph::new(Config::new(VERTICES as usize, 0, 1)).unwrap();
        load(&graph, (0..VERTICES).map(key_with_hash).map(Op::InsertVertex)).unwrap();
        assert!(graph.handle().unwrap().iter_vertices().is_sorted());
    }
}
