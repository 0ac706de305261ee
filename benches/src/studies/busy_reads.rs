//! Each long read under a writer at full speed, and what that writer keeps of its rate.

use std::hint::black_box;
use std::time::Duration;

use anyhow::ensure;
use txgraph::Op::{DeleteVertex, InsertEdge, InsertVertex};
use txgraph::{AcyclicInsert, Endpoints, Handle, Transaction, traversal_words};
use txgraph_std::Snapshot;

use super::dag::{self, Dag};
use super::locked::{Locked, Scratch};
use super::race::{FULL_SPEED, Writer};
use super::{Reading, Row, Setting};
use crate::contenders::Contender::{RwLock, Txgraph};
use crate::contenders::UndoLog;

/// Makes the call, and returns whether its answer could be right.
type Call<R> = (&'static str, fn(&mut R, &Dag) -> anyhow::Result<bool>);

pub struct Reader<'g> {
    handle: Handle<'g>,
    scratch: Vec<u32>,
}

impl<'g> Reader<'g> {
    pub fn new(handle: Handle<'g>) -> Self {
        let vertices = handle.config().vertices();
        let words = traversal_words(vertices).max(Transaction::scratch_words(vertices));
        Self { handle, scratch: vec![0; words] }
    }

    fn breadth_first(&mut self, dag: &Dag) -> anyhow::Result<bool> {
        Ok(self.handle.breadth_first(0, &mut self.scratch)?.len() == dag.vertices as usize + 1)
    }

    /// Looks up one edge for each vertex in a closure.
    pub fn closure(&mut self, dag: &Dag) -> anyhow::Result<bool> {
        let edges = closure_edges(dag);
        let found = self.handle.transact(&mut self.scratch, |tx| {
            edges.iter().map(|&(v, w)| tx.contains_edge(v, w).map(usize::from)).sum()
        })?;
        Ok(is_all_but_one(found, edges.len()))
    }
}

fn closure_edges(dag: &Dag) -> &[(u32, u32)] {
    &dag.edges[..dag.vertices as usize]
}

fn is_all_but_one(found: usize, all: usize) -> bool {
    found == all || found + 1 == all
}

fn own_calls<'g>() -> [Call<Reader<'g>>; 7] {
    [
        ("snapshot", |r, dag| {
            Ok(is_all_but_one(Snapshot::take(&mut r.handle)?.edges().len(), dag.edges.len()))
        }),
        ("breadth-first", Reader::breadth_first),
        ("closure", Reader::closure),
        ("in-degree", |r, dag| {
            Ok(is_all_but_one(r.handle.in_degree(dag.hub())?, dag.vertices as usize))
        }),
        // The loner is never reached, so the search cannot end early.
        ("shortest-path", |r, dag| {
            Ok(r.handle.shortest_path(0, dag.loner(), &mut r.scratch)?.is_none())
        }),
        ("topological-order", |r, _| Ok(r.handle.topological_order(&mut r.scratch)?.is_ok())),
        ("refusal", |r, dag| {
            let outcome = r.handle.insert_edge_acyclic(dag.vertices - 1, 0, &mut r.scratch)?;
            Ok(matches!(outcome, AcyclicInsert::Refused(_)))
        }),
    ]
}

/// The hash maps have no incoming lists and no values, and the other traversals would hold the
/// lock as this one does.
fn locked_calls<'g>() -> [Call<(&'g Locked, Scratch)>; 3] {
    [
        ("snapshot", |(graph, _), dag| {
            Ok(is_all_but_one(black_box(graph.edges(0..dag.vertices)).len(), dag.edges.len()))
        }),
        ("breadth-first", |(graph, scratch), dag| {
            Ok(graph.breadth_first(0, scratch) == dag.vertices as usize + 1)
        }),
        ("closure", |(graph, _), dag| {
            let edges = closure_edges(dag);
            Ok(is_all_but_one(graph.count_present(edges), edges.len()))
        }),
    ]
}

fn read_each<R>(
    calls: &[Call<R>],
    reader: &mut R,
    write: impl FnMut() -> anyhow::Result<()> + Send,
    dag: &Dag,
    duration: Duration,
) -> anyhow::Result<Vec<Reading>> {
    let mut writer = Writer { write, period: FULL_SPEED };
    let (alone, mut readings) = (writer.alone(duration)?, Vec::new());
    for (name, call) in calls {
        let race = writer.race(duration, || {
            ensure!(call(reader, dag)?, "{name} gave a wrong answer");
            Ok(())
        })?;
        let writes = Reading::new(format!("{name}/writer"), race.writes);
        readings.extend([race.reading(name), writes.beside("no reader", alone).on_threads(2)]);
    }
    Ok(readings)
}

pub fn measure<const SCALE: u32>(setting: &Setting<'_>) -> anyhow::Result<Vec<Row>> {
    let (dag, duration) = (&setting.dag(SCALE, 1), setting.bench.duration);
    let graph = dag.build(Endpoints::Directed)?;
    let (mut reader, mut write) = (Reader::new(graph.handle()?), dag::writer(&graph, &dag.writes)?);

    let locked = &Locked::new(dag.vertices as usize, dag.setup())?;
    let mut locked_reader = (locked, Scratch::default());
    let (mut ops, mut log) = (dag.writes.iter().cycle(), UndoLog::default());
    let mut locked_write = || ops.next().map_or(Ok(()), |&op| locked.write(op, &mut log));

    // While a vertex is swept, a scan must check that each half of an edge has its mirror.
    let guest = dag.loner() + 1;
    let visits =
        [InsertVertex(guest), InsertEdge(guest, 0), InsertEdge(guest, 1), DeleteVertex(guest)];
    let visited = dag.build(Endpoints::Directed)?;
    let mut visitor = Writer { write: dag::writer(&visited, &visits)?, period: FULL_SPEED };
    let mut host = Reader::new(visited.handle()?);

    setting.repeat(|_| {
        let mut readings = Vec::new();
        if setting.contenders.contains(&Txgraph) {
            readings = read_each(&own_calls(), &mut reader, &mut write, dag, duration)?;
            let race = visitor.race(duration, || {
                ensure!(host.breadth_first(dag)?, "the search gave a wrong answer");
                Ok(())
            })?;
            readings.push(race.reading("breadth-first/vertex-deletes"));
        }
        if setting.contenders.contains(&RwLock) {
            let read =
                read_each(&locked_calls(), &mut locked_reader, &mut locked_write, dag, duration)?;
            readings.extend(read.into_iter().map(|reading| reading.of(RwLock)));
        }
        Ok(readings)
    })
}
