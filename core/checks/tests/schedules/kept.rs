//! What is kept for a long reader stays bounded while one part of the graph keeps changing.

use std::num::NonZeroU32;

use txgraph::Op::{self, *};
use txgraph::{Config, Error, Transaction};

use crate::actor::{Actor, Pending, explained, pause};
use crate::new_graph;
use crate::past::{configs, setup};

/// Each is repeated, with a transaction for each op.
const ROUNDS: [&[Op]; 10] = [
    &[SetEdge(1, 2, 7), SetEdge(1, 2, 8)],
    &[SetVertex(1, 7), SetVertex(1, 0)],
    &[DeleteEdge(2, 3), InsertEdge(2, 3)],
    &[DeleteEdge(1, 1), DeleteEdge(1, 2), InsertEdgeWith(1, 1, 7), InsertEdgeWith(1, 2, 7)],
    &[InsertVertex(6), SetVertex(6, 7), DeleteVertex(6)],
    &[
        InsertVertexWith(6, 7),
        InsertEdge(6, 2),
        InsertEdgeWith(1, 6, 7),
        DeleteEdge(1, 6),
        DeleteVertex(6),
    ],
    &[DeleteEdgesFrom(1), InsertEdge(1, 2), InsertEdge(1, 3)],
    // The reader's vertex, and then its directory, are left naming a node that is too new for it.
    &[SetVertex(2, 7), DeleteVertex(2), InsertVertex(2)],
    &[
        SetEdge(1, 1, 7),
        InsertVertex(6),
        InsertEdgeWith(1, 6, 7),
        SetEdge(1, 1, 8),
        DeleteEdge(1, 6),
        DeleteVertex(6),
    ],
    // The list shrinks to one run, and grows until it needs a directory again.
    &[
        DeleteEdge(1, 5),
        DeleteEdge(1, 1),
        DeleteEdge(1, 4),
        DeleteEdge(1, 2),
        InsertEdgeWith(1, 2, 7),
        InsertEdgeWith(1, 4, 7),
        InsertEdgeWith(1, 1, 7),
        InsertEdgeWith(1, 5, 7),
    ],
];

/// Enough to replace every slot of the smaller graphs several times.
const OPS: usize = 1_500;
/// The readers need only a few slots. The rest wait to be collected or freed in batches.
const MOST_KEPT: usize = 160;

/// Adds up the values of all vertices and edges.
fn sum(tx: &mut Transaction<'_, '_>) -> Result<u32, Error> {
    let mut sum = 0;
    for &v in tx.vertices(&mut [0; 8])? {
        sum += tx.vertex_value(v)?.unwrap();
        sum += tx.neighbors(v, &mut [(0, 0); 8])?.iter().map(|edge| edge.1).sum::<u32>();
    }
    Ok(sum)
}

/// A closure that waits in a snapshot, and the sum that it must find there when it goes on.
struct Read {
    found: Pending<Result<u32, Error>>,
    expected: u32,
}

impl Read {
    fn begin(reader: &mut Actor, writer: &mut Actor) -> Self {
        let found = reader.begin(|handle| {
            handle.set_attempt_limit(NonZeroU32::new(2));
            handle.transact(&mut [0; 512], |tx| {
                tx.vertex_value(5)?;
                pause();
                sum(tx)
            })
        });
        assert!(!reader.advance(u64::MAX));
        // This conflict sends the second attempt to a snapshot.
        let value = writer.call(|handle| handle.vertex_value(5)).unwrap();
        writer.commit_each([SetVertex(5, value + 1)]);
        assert!(!reader.advance(u64::MAX));
        let expected = writer.call(|handle| handle.transact(&mut [0; 512], sum)).unwrap();
        Self { found, expected }
    }

    fn end(self, reader: &mut Actor) {
        reader.finish();
        assert_eq!(self.found.get(), Ok(self.expected), "a reader lost its snapshot");
    }
}

/// Repeats a round beside a long reader. Before every `period`th op, the oldest of the short readers
/// leaves and comes back.
fn repeat_beside_readers(config: Config, round: &[Op], period: usize) {
    let graph = new_graph(config);
    let (mut long, mut writer) = (Actor::new(&graph), Actor::new(&graph));
    let mut short: Vec<_> = (2..config.handles()).map(|_| (Actor::new(&graph), None)).collect();
    writer.commit_each(setup());
    let long_read = Read::begin(&mut long, &mut writer);

    for (index, &op) in round.iter().cycle().take(OPS).enumerate() {
        if index % period == 0 && !short.is_empty() {
            short.rotate_left(1);
            let (reader, read): &mut (_, Option<Read>) = &mut short[0];
            if let Some(read) = read.take() {
                read.end(reader);
            }
            *read = Some(Read::begin(reader, &mut writer));
        }
        writer.commit_each([op]);
        let kept = graph.usage().retired();
        assert!(kept <= MOST_KEPT, "{kept} slots are kept after {index} ops");
    }

    long_read.end(&mut long);
    drop(short);
    graph.audit();
}

/// With the least history, a leak cancels the long reader. With more, it shows in the count, which a
/// pool that runs dry would hide.
fn check_each_round(short_readers: usize, periods: &[usize]) {
    let configs = configs(2 + short_readers).into_iter();
    for config in configs.flat_map(|config| [config, config.with_history(4)]) {
        for (round, &period) in ROUNDS.iter().flat_map(|r| periods.iter().map(move |p| (r, p))) {
            explained(
                || format!("{config:?}, {round:?}, a new reader every {period} ops"),
                || repeat_beside_readers(config, round, period),
            );
        }
    }
}

#[test]
fn beside_a_long_reader_alone() {
    check_each_round(0, &[1]);
}

#[test]
fn beside_short_readers_that_follow_each_other() {
    check_each_round(1, &[1, 3]);
}

#[test]
fn beside_short_readers_that_overlap() {
    check_each_round(2, &[1, 3]);
}
