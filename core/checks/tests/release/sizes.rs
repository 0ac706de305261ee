//! Programs have sized their memory by the release's formulas, so no formula may ask for more.

use std::mem::MaybeUninit;

use txgraph::endpoints::{Directed, Unchecked, Undirected};
use txgraph::{Config, Endpoints, Graph, StaticGraph, Transaction, traversal_words};
use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::FixedDomain;

const KINDS: [Endpoints; 3] = [Endpoints::Unchecked, Endpoints::Directed, Endpoints::Undirected];
/// Of handles, and of ops.
const COUNTS: [usize; 12] = [1, 2, 3, 4, 5, 8, 15, 16, 17, 64, 1000, 4096];

/// Every small number, then each power of two with its neighbours.
fn numbers() -> impl Iterator<Item = usize> + Clone {
    let powers =
        (6..usize::BITS).flat_map(|shift| [(1 << shift) - 1, 1 << shift, 3 << (shift - 1)]);
    (0..34).chain(powers).chain([usize::MAX])
}

fn config(vertices: usize, edges: usize, (handles, ops, kind): Rest) -> Config {
    Config::new(vertices, edges, handles).with_max_ops(ops).with_endpoints(kind)
}

/// Handles, ops and endpoints.
type Rest = (usize, usize, Endpoints);

fn rests() -> impl Iterator<Item = Rest> {
    COUNTS.into_iter().flat_map(|handles| {
        COUNTS.into_iter().flat_map(move |ops| KINDS.map(|kind| (handles, ops, kind)))
    })
}

fn capacities(config: Config) -> [u128; 4] {
    [config.vertices(), config.edges(), config.handles(), config.max_ops()].map(|n| n as u128)
}

/// The release's `Config::bytes`, or `None` where it refused.
fn released_bytes(config: Config) -> Option<usize> {
    let [v, e, h, k] = capacities(config);
    let words = match config.endpoints() {
        Endpoints::Unchecked => 66 + 19 * v + 14 * e + h * (286 + 56 * k),
        _ => 66 + 22 * v + 28 * e + h * (301 + 98 * k),
    };
    let bytes = (4 * words).next_multiple_of(64);
    let fits = bytes < 1 << 32 && bytes <= isize::MAX as u128;
    (fits && released_low_words(config) <= 1 << 29).then_some(bytes as usize)
}

/// All but the release's list nodes, which it had to address in 29 bits.
fn released_low_words(config: Config) -> u128 {
    let [v, e, h, k] = capacities(config);
    let (halves, vertex) = if config.endpoints() == Endpoints::Unchecked { (1, 6) } else { (2, 9) };
    let (writes, batch) = (halves * k, (1 + (v + e) / (80 * h)).min(32));
    let slots = [
        v + halves * e + h * (2 + writes + k),
        v + h * (3 + k),
        2 * v + h * (4 + 2 * k),
        halves * e + h * (7 + writes),
    ]
    .map(|slots| slots + 2 * batch * h);
    let lines = |words: u128| words.next_multiple_of(16);
    let handle =
        2 * lines(19 + 8 * writes) + lines(10 + 10 * writes + 4 * batch) + lines(11 + batch);
    let bitmaps: u128 = slots.iter().map(|slots| slots.div_ceil(32)).sum();
    lines(32 + h * handle + bitmaps) + 2 * v.max(1) + 2 * slots[0] + vertex * slots[1]
}

fn check(config: Config) {
    // Asked first, because no configuration may make it panic.
    let bytes = config.bytes();
    if let Some(released) = released_bytes(config) {
        let fits = bytes.is_ok_and(|bytes| bytes <= released);
        assert!(fits, "{config:?} needed {released} bytes, and now gives {bytes:?}");
    }
}

#[test]
fn no_graph_needs_more_bytes() {
    let sizes = || numbers().filter(|&n| n <= 1 << 30 || n == usize::MAX);
    for rest in rests() {
        sizes().for_each(|v| sizes().for_each(|e| check(config(v, e, rest))));
    }
    for kind in KINDS {
        for count in 1..=4096 {
            for size in [0, 1, 100] {
                check(config(size, size, (count, 1, kind)));
                check(config(size, size, (1, count, kind)));
            }
        }
    }
}

#[test]
fn the_largest_graphs_are_still_accepted() {
    let shapes = [(1, 0), (0, 1), (1, 1), (4, 1), (1, 2), (1, 4), (1, 16), (1, 1000)];
    for (rest, (v, e)) in rests().flat_map(|rest| shapes.map(|shape| (rest, shape))) {
        let scaled = |by: usize| config(by.saturating_mul(v), by.saturating_mul(e), rest);
        let largest = (0..30).rev().fold(0, |by, bit| {
            if released_bytes(scaled(by | 1 << bit)).is_some() { by | 1 << bit } else { by }
        });
        check(scaled(largest));
    }
}

#[test]
fn a_buffer_of_the_released_size_and_alignment_holds_a_graph() {
    const { assert!(Config::ALIGN == 4) };
    for (kind, offset) in KINDS.into_iter().flat_map(|kind| (0..16).map(move |at| (kind, 4 * at))) {
        let config = config(3, 5, (1, 2, kind));
        let bytes = released_bytes(config).unwrap();
        let mut memory = vec![MaybeUninit::new(0xa5); bytes + 128];
        let start = memory.as_ptr().align_offset(64) + offset;
        let graph = Graph::new(config, &mut memory[start..start + bytes]).unwrap();
        assert_eq!(graph.handle().unwrap().insert_vertex(1), Ok(true));
    }
}

#[test]
fn no_static_graph_is_larger() {
    macro_rules! check {
        ($(($v:expr, $e:expr, $h:expr, $ops:expr))+) => {$(
            check!(Unchecked, $v, $e, $h, $ops);
            check!(Directed, $v, $e, $h, $ops);
            check!(Undirected, $v, $e, $h, $ops);
        )+};
        ($kind:ident, $v:expr, $e:expr, $h:expr, $ops:expr) => {{
            type Static = StaticGraph<$v, $e, $h, $kind, $ops>;
            let config = config($v, $e, ($h, $ops, Endpoints::$kind));
            assert_eq!(Ok(size_of::<Static>()), config.bytes(), "{config:?}");
            assert!(size_of::<Static>() <= released_bytes(config).unwrap(), "{config:?}");
            assert!(align_of::<Static>() <= 64);
        }};
    }
    check! {
        (0, 0, 1, 1) (1, 0, 1, 1) (0, 1, 1, 1) (1, 1, 1, 16) (7, 13, 3, 5)
        (32, 64, 2, 4) (64, 256, 2, 16) (256, 1024, 4, 16) (65_536, 1_000_000, 64, 16)
        (0, 0, 4096, 1) (0, 0, 1, 4096) (8, 8, 1024, 1024)
        (20_000_000, 0, 1, 1) (1, 15_000_000, 1, 1)
    }
}

#[test]
fn no_scratch_space_is_larger() {
    for n in numbers() {
        assert!(Transaction::scratch_words(n) <= n.saturating_mul(8), "{n} calls");
        assert!(traversal_words(n) <= n.saturating_add(1).saturating_mul(14), "{n} vertices");
    }
}

#[test]
fn no_pool_or_domain_is_larger() {
    for n in numbers() {
        assert!(Cache::words(n) <= n.saturating_add(2), "a cache of {n}");
        let slots = u32::try_from(n).unwrap_or(u32::MAX);
        assert!(Pool::words(slots) <= slots.div_ceil(32) as usize, "a pool of {slots}");
    }
    for batch in 0..=u8::MAX {
        let released = (11 + usize::from(batch.max(1))).next_multiple_of(16);
        assert!(FixedDomain::words_each(batch) <= released, "batches of {batch}");
    }
}
