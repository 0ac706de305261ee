//! What handles write where others can see it.

use std::collections::BTreeSet;

use txgraph::Op::*;
use txgraph::{Config, Graph, Handle};
use txgraph_checks::every_kind;
use txgraph_pool::sync::Word;
use txgraph_pool::sync::hooks::Access;

use crate::hook;

const CACHE_LINE_BYTES: usize = 64;

fn zeroed(config: Config) -> Vec<Word> {
    (0..config.bytes().unwrap() / size_of::<Word>()).map(|_| Word::default()).collect()
}

/// The cache lines that `work` writes. The hook misses writes to a handle's private words, so the
/// memory is compared as well.
fn lines_written(words: &[Word], work: impl FnOnce()) -> BTreeSet<usize> {
    let before: Vec<_> = words.iter().map(Word::staged).collect();
    let reported = hook::trace(work).into_iter().filter_map(|access| match access {
        Access::Write(address) => Some(address),
        _ => None,
    });
    let changed = words.iter().zip(before).filter(|(word, before)| word.staged() != *before);
    let changed = changed.map(|(word, _)| std::ptr::from_ref(word).addr());
    reported.chain(changed).map(|address| address / CACHE_LINE_BYTES).collect()
}

fn read_and_abort(handle: &mut Handle<'_>) {
    let holds = [FindVertex(1), FindEdge(1, 2), NoVertex(9), NoEdge(1, 1), NoEdgesFrom(3)];
    assert_eq!(handle.execute(&holds), Ok(()));
    assert_eq!(handle.execute(&[VertexIs(1, 0), EdgeIs(1, 2, 0)]), Ok(()));
    for failing in [InsertVertex(1), DeleteEdge(2, 3), NoEdgesFrom(1), SetEdge(3, 1, 1)] {
        let ops = [InsertVertex(4), InsertEdge(2, 2), SetVertex(1, 1), DeleteVertex(3), failing];
        assert_eq!(handle.execute(&ops).unwrap_err().index(), 4);
    }
    assert_eq!((handle.vertex_value(1), handle.edge_value(1, 2)), (Some(0), Some(0)));
    assert_eq!(handle.neighbors(1, &mut [(0, 0); 4]), Ok(&[(2, 0)][..]));
    assert_eq!(handle.vertices(&mut [0; 4]), Ok(&[1, 2, 3][..]));
    assert_eq!((handle.vertex_count(), handle.edge_count()), (Ok(3), Ok(1)));
    assert_eq!((handle.iter_vertices().count(), handle.iter_neighbors(1).count()), (3, 1));
    assert_eq!(handle.transact(&mut [], |tx| tx.degree(1)), Ok(1));
}

#[test]
fn reads_and_early_aborts_write_nothing_shared() {
    for config in every_kind(Config::new(64, 64, 2)) {
        let words = zeroed(config);
        #[expect(unsafe_code)]
        // SAFETY: the words are new, and only the graph writes them.
        let graph = unsafe { Graph::in_zeroed(config, &words) }.unwrap();
        let mut handles = [graph.handle().unwrap(), graph.handle().unwrap()];
        let setup = [InsertVertex(1), InsertVertex(2), InsertVertex(3), InsertEdge(1, 2)];
        handles[0].execute(&setup).unwrap();

        let [first, second] = handles.each_mut().map(|handle| {
            // A handle's first insert sets room aside, whether or not it commits.
            read_and_abort(handle);
            let trace = hook::trace(|| read_and_abort(handle));
            assert!(!trace.is_empty());
            assert_eq!(trace.iter().find(|access| !matches!(access, Access::Read(_))), None);
            lines_written(&words, || read_and_abort(handle))
        });
        assert!(first.is_disjoint(&second));
        graph.audit();
    }
}

#[test]
fn disjoint_commits_write_no_common_cache_line() {
    const OWN_VERTICES: u32 = 64;
    fn churn(handle: &mut Handle<'_>, base: u32) {
        // Neighbouring vertex slots share a line, so these are from the middle of each handle's.
        let v = base + OWN_VERTICES / 4;
        for round in 0..500 {
            let w = v + 1 + round % 8;
            handle.execute(&[InsertEdge(v, w), InsertEdge(w, w)]).unwrap();
            handle.execute(&[SetEdge(v, w, 1), SetVertex(v, round)]).unwrap();
            handle.execute(&[DeleteEdge(v, w), DeleteEdge(w, w)]).unwrap();
        }
    }
    for config in every_kind(Config::new(1024, 8192, 2)) {
        let words = zeroed(config);
        #[expect(unsafe_code)]
        // SAFETY: the words are new, and only the graph writes them.
        let graph = unsafe { Graph::in_zeroed(config, &words) }.unwrap();
        let mut workers = [0, OWN_VERTICES].map(|base| (graph.handle().unwrap(), base));
        for (handle, base) in &mut workers {
            (*base..*base + OWN_VERTICES)
                .for_each(|v| assert_eq!(handle.insert_vertex(v), Ok(true)));
        }
        let mut round = || {
            workers.each_mut().map(|(handle, base)| lines_written(&words, || churn(handle, *base)))
        };
        let (_warm_up, [first, second]) = (round(), round());
        let start = words.as_ptr().addr().div_ceil(CACHE_LINE_BYTES);
        let common: Vec<_> = first.intersection(&second).map(|line| line - start).collect();
        assert_eq!(common, [], "{config:?}: of {} and {} lines", first.len(), second.len());
        graph.audit();
    }
}
