//! A link-state table is updated atomically while readers work out whole route tables from it.
//!
//! Sites stand in a line, and each reaches the next through either of two relays. An update replaces
//! the links of a site and of one relay, and splits the hop's cost anew between them. A reader that
//! saw half of an update would find a site with no route, or with the wrong cost.

use std::sync::atomic::{AtomicBool, Ordering};

use txgraph_std::Op::{DeleteEdgesFrom, InsertEdgeWith, InsertVertex, SetVertex, VertexIs};
use txgraph_std::{Abort, Config, Endpoints, Error, GraphRef, Handle, HeapGraph, Reason};

const HOPS: u32 = 8;
const HOP_COST: u32 = 10;
const UPDATES: u32 = 20_000;
const READERS: usize = 3;
const ROUTERS: usize = 3 * HOPS as usize + 1;
const CONFIG: Config =
    Config::new(ROUTERS, 4 * HOPS as usize, READERS + 1).with_endpoints(Endpoints::Directed);

/// The key of one of the two relays after a site.
fn relay(site: u32, turn: u32) -> u32 {
    100 * (1 + turn % 2) + site
}

/// A site's value counts its updates, so that a stale one is refused. The links that lead to the site
/// and to its relays are other routers', and stay.
fn advertise(table: &mut Handle<'_>, site: u32, turn: u32) -> Result<(), Abort> {
    let (primary, backup, cost) = (relay(site, turn), relay(site, turn + 1), turn % HOP_COST);
    table.execute(&[
        VertexIs(site, turn),
        SetVertex(site, turn + 1),
        DeleteEdgesFrom(site),
        InsertEdgeWith(site, primary, cost),
        InsertEdgeWith(site, backup, 2 * HOP_COST),
        DeleteEdgesFrom(primary),
        InsertEdgeWith(primary, site + 1, HOP_COST - cost),
    ])
}

/// It takes a static or buffer-backed graph just as well.
fn build(table: GraphRef<'_>) -> Result<(), Error> {
    let table = &mut table.handle()?;
    table.insert_vertex(0)?;
    for site in 0..HOPS {
        table.execute(&[relay(site, 0), relay(site, 1), site + 1].map(InsertVertex))?;
        advertise(table, site, 0)?;
    }
    Ok(())
}

/// Returns the number of route tables that it checked. A heap graph keeps history, so a writer that
/// never pauses does not starve it.
fn check_routes(table: &mut Handle<'_>, done: &AtomicBool) -> Result<u32, Error> {
    let mut scratch = [0; CONFIG.scratch_words()];
    let mut checked = 0;
    while checked == 0 || !done.load(Ordering::Relaxed) {
        let routes = table.shortest_path_tree(0, &mut scratch)?;
        assert_eq!(routes.clone().count(), ROUTERS);
        let costs =
            routes.filter(|&(router, ..)| router <= HOPS).map(|(site, _, cost)| (site, cost));
        assert!(costs.eq((0..=HOPS).map(|site| (site, u64::from(site * HOP_COST)))));
        checked += 1;
    }
    Ok(checked)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let table = HeapGraph::new(CONFIG)?;
    build(table.as_graph_ref())?;

    // Relaxed: the flag guards no data.
    let done = AtomicBool::new(false);
    let checked = table.run(READERS + 1, |thread, table| {
        if thread < READERS {
            return check_routes(table, &done);
        }
        let updated = (0..UPDATES).try_for_each(|at| advertise(table, at % HOPS, 1 + at / HOPS));
        done.store(true, Ordering::Relaxed);
        updated.map(|()| 0).map_err(Error::from)
    })?;
    let checked = checked.into_iter().sum::<Result<u32, Error>>()?;

    let (table, mut scratch) = (&mut table.handle()?, [0; CONFIG.scratch_words()]);
    let stale = advertise(table, 0, 1).map_err(|abort| abort.reason());
    assert_eq!(stale, Err(Reason::ValueDiffers));
    assert_eq!(table.edge_count()?, CONFIG.edges(), "old links are gone");
    assert_eq!(table.breadth_first_incoming(HOPS, &mut scratch)?.len(), ROUTERS);

    let route = table.shortest_path(0, HOPS, &mut scratch)?.expect("there is always a route");
    println!("{UPDATES} updates; all {checked} route tables made meanwhile were right. Now:");
    println!("{route}, at cost {}", route.cost());
    Ok(())
}
