//! Threads move value between vertices and move edges about, and no total may ever change.

use fastrand::Rng;
use txgraph_checks::{ENDPOINTS, KEYS, Model, scaled};
use txgraph_std::Op::*;
use txgraph_std::{Config, Endpoints, Error, Handle, Reason, Transaction};

use crate::graphs::{BUILDS, on_every_kind, with_vertices};

const EDGES: usize = 30;
/// Over all configurations, so an effort of 334 is a billion.
const OPS_PER_EFFORT: u64 = 3_000_000;
/// Threads, and the room for edges: none to spare, or plenty.
const SHAPES: [(usize, usize); 4] = [(2, EDGES), (2, 4_000), (8, EDGES), (8, 4_000)];

/// The vertices' values, the number of edges and the edges' values, each added up.
type Totals = (u32, usize, u32);

const TOTALS: Totals = (1_000, EDGES, (EDGES * (EDGES + 1) / 2) as u32);

struct Worker<'a, 'g> {
    handle: &'a mut Handle<'g>,
    rng: Rng,
    scratch: [u32; Transaction::scratch_words(64)],
}

/// Each job returns how many ops it committed.
impl Worker<'_, '_> {
    fn key(&mut self) -> u32 {
        KEYS[self.rng.usize(..KEYS.len())]
    }

    fn work(&mut self) -> usize {
        match self.rng.u8(..) {
            0 => self.add_up(),
            1..8 => self.rebuild_vertex(),
            8..80 => self.transfer(),
            _ => self.move_edge(),
        }
    }

    fn transfer(&mut self) -> usize {
        let (v, w) = (self.key(), self.key());
        let [x, y] = [v, w].map(|v| self.handle.vertex_value(v).expect("vertices stay"));
        let amount = self.rng.u32(..=x);
        let ops =
            [VertexIs(v, x), VertexIs(w, y), SetVertex(v, x - amount), SetVertex(w, y + amount)];
        match (v != w).then(|| self.handle.execute(&ops)) {
            Some(Ok(())) => return ops.len(),
            Some(Err(abort)) => assert_eq!(abort.reason(), Reason::ValueDiffers),
            None => {}
        }
        0
    }

    fn move_edge(&mut self) -> usize {
        let (v, a, b) = (self.key(), self.key(), self.key());
        let Some((w, x)) = self.handle.iter_neighbors(v).nth(self.rng.usize(..2)) else { return 0 };
        let ops = [EdgeIs(v, w, x), DeleteEdge(v, w), InsertEdge(a, b), SetEdge(a, b, x)];
        let Err(abort) = self.handle.execute(&ops) else { return ops.len() };
        let lost_a_race = [Reason::EdgeMissing, Reason::ValueDiffers, Reason::EdgeExists];
        assert!(lost_a_race.contains(&abort.reason()), "{abort} in {ops:?}");
        0
    }

    /// Deletes a vertex and puts it back as it was.
    fn rebuild_vertex(&mut self) -> usize {
        let (v, endpoints) = (self.key(), self.handle.config().endpoints());
        let rebuilt = self.handle.transact(&mut self.scratch, |tx| {
            let (value, out) = (tx.vertex_value(v)?.unwrap(), &mut [(0, 0); KEYS.len()]);
            let mut edges: Vec<_> = tx.neighbors(v, out)?.iter().map(|&(w, x)| (v, w, x)).collect();
            if endpoints == Endpoints::Directed {
                let incoming = tx.in_neighbors(v, out)?.iter().filter(|edge| edge.0 != v);
                edges.extend(incoming.map(|&(source, x)| (source, v, x)));
            }
            let mut ops = vec![DeleteVertex(v), InsertVertex(v), SetVertex(v, value)];
            ops.extend(edges.iter().flat_map(|&(a, b, x)| [InsertEdge(a, b), SetEdge(a, b, x)]));
            ops.iter().try_for_each(|&op| tx.apply(op)).and(Ok(ops.len()))
        });
        rebuilt.unwrap()
    }

    fn add_up(&mut self) -> usize {
        let undirected = self.handle.config().endpoints() == Endpoints::Undirected;
        let checked = self.handle.transact(&mut self.scratch, |tx| {
            // Inside the closure, because attempts that are later discarded must see it too.
            assert_eq!(totals(tx, undirected)?, TOTALS);
            Ok(2 * KEYS.len())
        });
        assert_eq!(self.handle.edge_count(), Ok(EDGES));
        assert_eq!(self.handle.vertex_count(), Ok(KEYS.len()));
        checked.unwrap()
    }
}

fn totals(tx: &mut Transaction<'_, '_>, undirected: bool) -> Result<Totals, Error> {
    let (mut totals, out) = ((0, 0, 0), &mut [(0, 0); KEYS.len()]);
    for v in KEYS {
        totals.0 += tx.vertex_value(v)?.unwrap();
        for (_, x) in tx.neighbors(v, out)?.iter().filter(|edge| !undirected || v <= edge.0) {
            (totals.1, totals.2) = (totals.1 + 1, totals.2 + x);
        }
    }
    Ok(totals)
}

#[test]
fn totals_are_conserved() {
    let (mut ops, mut helps, mut retries) = (0, 0, 0);
    let graphs = SHAPES.len() * ENDPOINTS.len() * BUILDS;
    for (threads, room) in SHAPES {
        let quota = scaled(OPS_PER_EFFORT).div_ceil((graphs * threads) as u64);
        on_every_kind(Config::new(KEYS.len(), room, threads).with_max_ops(26), |graph| {
            let mut handle = with_vertices(graph, KEYS);
            handle.set_vertex_value(0, TOTALS.0).unwrap();
            for at in 0..EDGES {
                let (v, w) = (KEYS[at % 6], KEYS[6 + at / 6]);
                handle.execute(&[InsertEdge(v, w), SetEdge(v, w, at as u32 + 1)]).unwrap();
            }
            drop(handle);

            let run = graph.run(threads, |thread, handle| {
                let rng = Rng::with_seed(thread as u64);
                let (mut worker, mut done) = (Worker { handle, rng, scratch: [0; 512] }, 0);
                while done < quota {
                    done += worker.work() as u64;
                }
                worker.add_up();
                (done, handle.stats())
            });
            for (done, stats) in run.unwrap() {
                (ops, helps, retries) =
                    (ops + done, helps + stats.helps(), retries + stats.retries());
            }
            assert_eq!(Model::with_contents(graph.config(), graph.audit()).edge_count(), EDGES);
        });
    }
    println!("{ops} committed ops, {helps} helps, {retries} retries");
}
