//! Closure transactions. A second handle used inside the closure makes a conflict at a known point.

use std::num::NonZeroU32;
use std::panic::{self, AssertUnwindSafe};

use txgraph_checks::scaled;
use txgraph_std::Op::*;
use txgraph_std::{Config, Error, Reason, Transaction};

use crate::graphs::{beside, on_every_build, on_every_kind, with_vertices};

const SMALL: Config = Config::new(64, 64, 2);

fn scribble(tx: &mut Transaction<'_, '_>) -> Result<(), Error> {
    let ops = [InsertVertex(9), InsertEdge(9, 1), SetVertex(1, 5), DeleteVertex(2)];
    ops.into_iter().try_for_each(|op| tx.apply(op))
}

fn sum_values(tx: &mut Transaction<'_, '_>, vertices: u32) -> Result<u32, Error> {
    (0..vertices).map(|v| Ok(tx.vertex_value(v)?.unwrap())).sum()
}

#[test]
fn an_own_error_or_a_panic_leaves_no_trace() {
    #[derive(Debug, PartialEq)]
    enum Refusal {
        Own(u32),
        Graph(Error),
    }
    impl From<Error> for Refusal {
        fn from(error: Error) -> Self {
            Self::Graph(error)
        }
    }

    on_every_kind(SMALL, |graph| {
        let mut handle = with_vertices(graph, [1, 2]);
        handle.insert_edge(2, 1).unwrap();
        let before = graph.audit();

        let own = handle.try_transact(&mut [], |tx| -> Result<(), _> {
            scribble(tx)?;
            Err(Refusal::Own(tx.vertex_value(1)?.unwrap()))
        });
        assert_eq!(own, Err(Refusal::Own(5)));
        let passed_on = handle.try_transact(&mut [], |tx| Ok(scribble(tx).and(scribble(tx))?));
        assert_eq!(passed_on, Err(Refusal::Graph(Error::Aborted(Reason::VertexExists))));
        let unwound = panic::catch_unwind(AssertUnwindSafe(|| {
            handle.transact::<()>(&mut [], |tx| {
                scribble(tx)?;
                panic::resume_unwind(Box::new(()))
            })
        }));
        assert!(unwound.is_err());
        assert_eq!(graph.audit(), before);

        assert_eq!(handle.transact(&mut [], scribble), Ok(()));
        assert!(graph.audit().keys().eq(&[1, 9]));
    });
}

#[test]
fn the_attempt_limit_is_exact() {
    on_every_build(SMALL, |graph| {
        let (mut handle, mut rival) = (with_vertices(graph, [1, 2]), graph.handle().unwrap());
        for (limit, conflicts) in [(1, 1), (3, 9), (9, 9), (3, 2), (0, 20)] {
            handle.set_attempt_limit(NonZeroU32::new(limit));
            let (before, mut attempts) = (handle.vertex_value(2), 0);
            let result = handle.transact(&mut [], |tx| {
                attempts += 1;
                let value = tx.vertex_value(1)?.unwrap();
                tx.set_vertex_value(2, value)?;
                if attempts <= conflicts {
                    rival.set_vertex_value(1, value + 1).unwrap();
                }
                Ok(())
            });
            let expected = if (1..=conflicts).contains(&limit) {
                (Err(Error::TooManyAttempts), limit, before)
            } else {
                (Ok(()), conflicts + 1, handle.vertex_value(1))
            };
            assert_eq!((result, attempts, handle.vertex_value(2)), expected);
        }
    });
}

#[test]
fn a_swallowed_conflict_still_discards_the_attempt() {
    on_every_build(SMALL, |graph| {
        let (mut handle, mut rival) = (with_vertices(graph, 0..3), graph.handle().unwrap());
        let mut seen = Vec::new();
        let result = handle.transact(&mut [], |tx| {
            tx.set_vertex_value(2, 7 + seen.len() as u32)?;
            let first = tx.vertex_value(0)?;
            if seen.is_empty() {
                rival.execute(&[SetVertex(0, 1), SetVertex(1, 1)]).unwrap();
            }
            seen.push((first, tx.vertex_value(1)));
            Ok(())
        });
        assert_eq!(seen, [(Some(0), Err(Error::Conflict)), (Some(1), Ok(Some(1)))]);
        assert_eq!((result, handle.vertex_value(2)), (Ok(()), Some(8)));
    });
}

/// With room for one more, no state holds both the closure's insert and the rival's.
#[test]
fn room_that_was_granted_is_part_of_what_was_seen() {
    let edges = [InsertEdge(1, 1), InsertEdge(2, 2), FindEdge(2, 2)];
    let vertices = [InsertVertex(3), InsertVertex(4), FindVertex(4)];
    for [own, rivals, find] in [edges, vertices] {
        on_every_kind(Config::new(3, 1, 2), |graph| {
            let (mut handle, mut rival) = (with_vertices(graph, [1, 2]), graph.handle().unwrap());
            let result = handle.transact(&mut [], |tx| {
                tx.apply(own)?;
                _ = rival.execute(&[rivals]);
                assert_ne!(tx.apply(find), Ok(()), "{own:?} and {rivals:?} both fitted");
                Ok(())
            });
            assert!(matches!(
                result,
                Err(Error::Aborted(Reason::EdgesFull | Reason::VerticesFull))
            ));
        });
    }
}

#[test]
fn too_little_scratch_is_an_error_even_if_swallowed() {
    on_every_kind(SMALL.with_max_ops(2), |graph| {
        let mut handle = with_vertices(graph, 0..64);
        let mut results = Vec::new();
        for words in 0..=Transaction::scratch_words(65) {
            let result = handle.transact(&mut vec![u32::MAX; words], |tx| {
                tx.set_vertex_value(0, 1)?;
                _ = sum_values(tx, 64);
                Ok(())
            });
            assert_eq!(handle.vertex_value(0), Some(u32::from(result.is_ok())));
            results.push(result);
        }
        results.dedup();
        assert_eq!(results, [Err(Error::ScratchTooSmall), Ok(())]);
    });
}

#[test]
fn as_many_calls_as_the_op_limit_need_no_scratch() {
    on_every_kind(SMALL, |graph| {
        let mut handle = with_vertices(graph, 0..32);
        (0..16).for_each(|v| assert_eq!(handle.insert_edge(v, v + 16), Ok(true)));
        let find_all =
            handle.transact(&mut [], |tx| (0..16).try_for_each(|v| tx.apply(FindEdge(v, v + 16))));
        assert_eq!(find_all, Ok(()));
    });
}

#[test]
fn the_op_limit_counts_changed_places() {
    on_every_kind(SMALL.with_max_ops(2), |graph| {
        let mut handle = with_vertices(graph, 0..3);
        let mut set = |keys: &[u32]| {
            handle.transact(&mut [0; 64], |tx| {
                keys.iter().try_for_each(|&v| tx.set_vertex_value(v, 1))
            })
        };
        assert_eq!(set(&[0, 1, 2]), Err(Error::Aborted(Reason::TooManyOps)));
        assert!(graph.audit().values().all(|vertex| vertex.0 == 0));
        assert_eq!(set(&[0, 1, 0, 1, 0]), Ok(()));
    });
}

const READS: u32 = 3_000;
const LARGE: Config = Config::new(2 * READS as usize, 1_000, 2);

#[test]
fn a_read_set_of_thousands_notices_any_one_change() {
    on_every_build(LARGE, |graph| {
        let (mut handle, mut rival) = (with_vertices(graph, 0..=READS), graph.handle().unwrap());
        let mut scratch = vec![0; Transaction::scratch_words(READS as usize + 1)];
        let mut targets = [0, 1, 40, READS / 2, READS - 1].into_iter();
        let total = handle.transact(&mut scratch, |tx| {
            let total = sum_values(tx, READS)?;
            tx.set_vertex_value(READS, total)?;
            targets.next().inspect(|&v| rival.set_vertex_value(v, 1).unwrap());
            Ok(total)
        });
        assert_eq!((total, handle.vertex_value(READS)), (Ok(5), Some(5)));
    });
}

#[test]
fn a_large_reader_commits_at_once_beside_unrelated_writers() {
    on_every_build(LARGE, |graph| {
        let (mut handle, mut rival) = (with_vertices(graph, 0..READS + 2), graph.handle().unwrap());
        let mut scratch = vec![0; Transaction::scratch_words(READS as usize + 1)];
        handle.set_attempt_limit(Some(NonZeroU32::MIN));
        let unrelated = || {
            rival.execute(&[InsertEdge(READS + 1, 0), SetVertex(READS + 1, 1)]).unwrap();
            assert!(rival.remove_edge(READS + 1, 0));
        };
        let body = |tx: &mut Transaction<'_, '_>| {
            let total = sum_values(tx, READS)?;
            tx.set_vertex_value(READS, total + 7)
        };
        assert_eq!(beside(unrelated, || handle.transact(&mut scratch, body)), Ok(()));
        assert_eq!(handle.vertex_value(READS), Some(7));
    });
}

#[test]
fn increments_add_up_at_any_thread_count() {
    let each_edge = 64 * scaled(100) as u32;
    for threads in [1, 2, 8, 64] {
        on_every_kind(Config::new(3, 3, threads), |graph| {
            let edges = [InsertEdge(0, 0), InsertEdge(0, 1), InsertEdge(0, 2)];
            with_vertices(graph, 0..3).execute(&edges).unwrap();
            let run = graph.run(threads, |_, handle| {
                for turn in 0..3 * each_edge / threads as u32 {
                    let increment = handle.transact(&mut [], |tx| {
                        let value = tx.edge_value(0, turn % 3)?.unwrap();
                        tx.set_edge_value(0, turn % 3, value + 1)
                    });
                    increment.unwrap();
                }
            });
            run.unwrap();
            assert!(graph.audit()[&0].1.values().eq(&[each_edge; 3]), "at {threads} threads");
        });
    }
}
