//! txgraph and every rival pass the same checks on the ops they are timed on.

use std::collections::{BTreeMap, BTreeSet};
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use txgraph::Op::{self, DeleteEdge, DeleteVertex, FindEdge, FindVertex, InsertEdge, InsertVertex};
use txgraph::Reason::{self, EdgeExists, EdgeMissing, VertexExists, VertexMissing};
use txgraph_bench::contenders::{Contender, Needs, Outcome, Size, Worker};

#[derive(Clone, Default)]
struct Model(BTreeMap<u32, BTreeSet<u32>>);

impl Model {
    fn edges(&mut self, v: u32) -> Result<&mut BTreeSet<u32>, Reason> {
        self.0.get_mut(&v).ok_or(VertexMissing)
    }

    fn apply(&mut self, op: Op) -> Result<(), Reason> {
        let (holds, otherwise) = match op {
            InsertVertex(v) => (self.0.insert(v, BTreeSet::new()).is_none(), VertexExists),
            DeleteVertex(v) => (self.0.remove(&v).is_some(), VertexMissing),
            FindVertex(v) => (self.0.contains_key(&v), VertexMissing),
            InsertEdge(v, w) => (self.edges(v)?.insert(w), EdgeExists),
            DeleteEdge(v, w) => (self.edges(v)?.remove(&w), EdgeMissing),
            FindEdge(v, w) => (self.edges(v)?.contains(&w), EdgeMissing),
            _ => unreachable!("only timed ops are drawn"),
        };
        holds.then_some(()).ok_or(otherwise)
    }

    /// Draws a transaction whose ops mostly hold, so that aborts come late and have work to undo.
    fn next(&mut self, mut draw: impl FnMut() -> Op, rng: &mut Rng) -> (Vec<Op>, Outcome) {
        let (mut after, mut ops, mut outcome) = (self.clone(), Vec::new(), Ok(()));
        let length = rng.usize(..=8);
        while ops.len() < length {
            let (op, mut trial) = (draw(), after.clone());
            match trial.apply(op) {
                Ok(()) => after = trial,
                Err(reason) if rng.u8(..8) == 0 => outcome = outcome.and(Err((ops.len(), reason))),
                Err(_) => continue,
            }
            ops.push(op);
        }
        if outcome.is_ok() {
            *self = after;
        }
        (ops, outcome)
    }
}

fn neighbors(worker: &mut dyn Worker, vertex: u32) -> Vec<u32> {
    let mut out = vec![7];
    worker.scan(vertex, &mut out);
    out.sort_unstable();
    out
}

fn agrees_with_the_model(contender: Contender) {
    // Few vertices with long edge lists, then enough to share buckets and shards.
    for (seed, vertices, targets) in [(1, 3, 64), (2, 60, 4)] {
        let (mut rng, mut keys) = (Rng::with_seed(seed), Rng::with_seed(!seed));
        // Dense small keys and sparse wide ones, which part in every dimension of an MDList.
        let mut key = |n: usize| keys.u32(..) & keys.u32(..) & [0x3ff, 0x9111_1113][n % 2];
        let mut some = |count| Vec::from_iter((2..count).map(&mut key).chain([0, u32::MAX]));
        let (sources, targets) = (some(vertices), some(targets));
        let mut draw = || {
            let v = sources[keys.usize(..sources.len())];
            let w = targets[keys.usize(..targets.len())];
            match keys.u8(..100) {
                0..2 => DeleteVertex(v),
                2..12 => InsertVertex(v),
                12..18 => FindVertex(v),
                18..58 => InsertEdge(v, w),
                58..85 => DeleteEdge(v, w),
                _ => FindEdge(v, w),
            }
        };
        // The run inserts several times this room, so a rival that leaks nodes runs dry.
        let size = Size::new(sources.len(), sources.len() * targets.len(), 1, 8);
        let graph = contender.build(size).unwrap();
        let (mut worker, mut model) = (graph.worker(), Model::default());
        for step in 0..4000 {
            let (ops, expected) = model.next(&mut draw, &mut rng);
            let context = format!("seed {seed}, step {step}: {ops:?}");
            assert_eq!(worker.execute(&ops, None), expected, "{context}");
            let v = sources[step % sources.len()];
            let edges = Vec::from_iter(model.0.get(&v).into_iter().flatten().copied());
            assert_eq!(neighbors(&mut *worker, v), edges, "{context}");
        }
    }
}

/// Each token is an edge from exactly one of the holders.
const HOLDERS: u32 = 3;
const TOKENS: u32 = 12;
/// This vertex always exists, and has either both or neither of the edges 2n and 2n + 1.
const PAIRED: u32 = 100;
/// No committed transaction inserts this key, as a vertex or as a target.
const NEVER: u32 = 999;

/// Returns how many tokens it moved.
fn race(worker: &mut dyn Worker, rng: &mut Rng, rounds: usize) -> usize {
    let mut moves = 0;
    for _ in 0..rounds {
        // A thread that wakes preempts another mid-transaction, however few cores are free.
        if rng.u8(..) == 0 {
            thread::sleep(Duration::from_micros(1));
        }
        let (a, w) = (rng.u32(..HOLDERS), rng.u32(..TOKENS));
        let b = (a + rng.u32(1..HOLDERS)) % HOLDERS;
        let (take, put) = (DeleteEdge(a, w), InsertEdge(b, w));
        let mut run = |ops: &[Op]| worker.execute(ops, None);
        match rng.u8(..9) {
            0 | 1 => moves += usize::from(run(&[take, put]).is_ok()),
            2 => assert!(run(&[FindEdge(a, w), FindEdge(b, w)]).is_err()),
            3 => {
                let doomed = [InsertEdge(a, NEVER), DeleteVertex(b), FindVertex(NEVER)];
                assert_eq!(run(&doomed), Err((2, VertexMissing)));
            }
            4 => assert_eq!(run(&[FindEdge(a, NEVER)]), Err((0, EdgeMissing))),
            5 => assert_eq!(run(&[DeleteVertex(PAIRED), InsertVertex(PAIRED)]), Ok(())),
            6 | 7 => {
                let op = if rng.bool() { InsertEdge } else { DeleteEdge };
                let _ = run(&[op(PAIRED, w), op(PAIRED, w ^ 1)]);
                // This could commit only on half a pair.
                assert!(run(&[InsertEdge(PAIRED, w), FindEdge(PAIRED, w ^ 1)]).is_err());
            }
            _ => {
                let edges = neighbors(worker, PAIRED);
                assert!(edges.iter().all(|w| edges.contains(&(w ^ 1))), "{edges:?}");
            }
        }
    }
    moves
}

fn keeps_invariants_under_threads(contender: Contender) {
    for (threads, rounds) in [(3, 60_000), (64, 3000)] {
        let graph = &*contender.build(Size::new(4, 64, threads, 3)).unwrap();
        let vertices = (0..HOLDERS).chain([PAIRED]).map(InsertVertex);
        for op in vertices.chain((0..TOKENS).map(|w| InsertEdge(0, w))) {
            graph.worker().execute(&[op], None).unwrap();
        }
        let moves: usize = thread::scope(|scope| {
            let racer = |seed| race(&mut *graph.worker(), &mut Rng::with_seed(seed), rounds);
            let spawn = |seed| scope.spawn(move || racer(seed));
            let racers: Vec<_> = (0..threads as u64).map(spawn).collect();
            racers.into_iter().map(|racer| racer.join().unwrap()).sum()
        });
        assert!(moves > 0);

        let held = |v| neighbors(&mut *graph.worker(), v);
        let mut tokens: Vec<u32> = (0..HOLDERS).flat_map(held).collect();
        tokens.sort_unstable();
        assert_eq!(tokens, Vec::from_iter(0..TOKENS));
    }
}

const EDGE_SETS: [Contender; 2] = [Contender::Skiplist, Contender::Papaya];

#[test]
fn the_edge_sets_agree_with_the_model_on_single_ops() {
    for contender in EDGE_SETS {
        let graph = contender.build(Size::new(4, 64, 2, 1)).unwrap();
        let (mut workers, mut rng) = ([graph.worker(), graph.worker()], Rng::with_seed(1));
        let mut model = Model((0..4).map(|v| (v, BTreeSet::new())).collect());
        for _ in 0..4000 {
            let op =
                [InsertEdge, DeleteEdge, FindEdge][rng.usize(..3)](rng.u32(..4), rng.u32(..16));
            let expected = model.apply(op).map_err(|reason| (0, reason));
            assert_eq!(
                workers[rng.usize(..2)].execute(&[op], None),
                expected,
                "{contender} {op:?}"
            );
        }
    }
}

macro_rules! check {
    ($($module:ident: $contender:ident,)*) => {
        $(mod $module {
            #[test]
            fn agrees_with_the_model() {
                super::agrees_with_the_model(super::Contender::$contender);
            }

            #[test]
            fn keeps_invariants_under_threads() {
                super::keeps_invariants_under_threads(super::Contender::$contender);
            }
        })*

        #[test]
        fn every_contender_is_checked() {
            assert_eq!(Contender::all(), [&[$(Contender::$contender),*][..], &EDGE_SETS].concat());
        }
    };
}

check! {
    lock_free: Txgraph,
    boosting: Boosting,
    norec: Norec,
    std_mutex: StdMutex,
    spin_mutex: SpinMutex,
    rw_lock: RwLock,
    shards: Shards,
    petgraph: Petgraph,
}

/// With one vertex there is no way round a suspended thread's locks.
#[test]
#[cfg(unix)]
fn a_suspended_writer_blocks_every_transactional_rival_but_not_txgraph() {
    use txgraph_bench::stall::Stall;

    for &contender in Contender::all().iter().filter(|c| c.meets(Needs::Transactions)) {
        let graph = &*contender.build(Size::new(1, 1, 2, 2)).unwrap();
        graph.worker().execute(&[InsertVertex(0)], None).unwrap();
        let renew = &[DeleteVertex(0), InsertVertex(0)];
        let victim = |stall: &Stall| {
            let mut worker = graph.worker();
            while !stall.is_released() {
                worker.execute(renew, Some(stall)).unwrap();
            }
        };
        let got_through = Stall::suspend(victim, |stall| {
            thread::scope(|scope| {
                let other = scope.spawn(|| graph.worker().execute(renew, None).unwrap());
                if contender == Contender::Txgraph {
                    return other.join().is_ok();
                }
                thread::sleep(Duration::from_millis(30));
                let finished = other.is_finished();
                stall.release();
                finished
            })
        });
        let expected = contender == Contender::Txgraph;
        assert_eq!(got_through, Some(expected), "{contender}");
    }
}
