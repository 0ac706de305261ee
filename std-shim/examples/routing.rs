//! A routing table is updated atomically while readers find paths through it.
//!
//! Sites stand in a line, and each is joined to the next through one of two relays. An update takes
//! a relay out, brings in its twin, and splits the hop's cost anew between the two links. A reader
//! that saw half of an update would find no route, or one with the wrong cost.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use txgraph_std::{Config, Endpoints, Error, Handle, HeapGraph, Op, traversal_words};

const HOPS: u32 = 8;
const HOP_COST: u32 = 10;
const UPDATES: u32 = 20_000;
const READERS: usize = 3;
const ROUTERS: usize = 2 * HOPS as usize + 1;

/// The key of one of the two relays after a site.
fn relay(site: u32, turn: u32) -> u32 {
    100 * (1 + turn % 2) + site
}

fn connect(site: u32, relay: u32, first_cost: u32) -> [Op; 5] {
    [
        Op::InsertVertex(relay),
        Op::InsertEdge(site, relay),
        Op::SetEdge(site, relay, first_cost),
        Op::InsertEdge(relay, site + 1),
        Op::SetEdge(relay, site + 1, HOP_COST - first_cost),
    ]
}

fn fail_over_repeatedly(table: &mut Handle<'_>) -> Result<(), Error> {
    for update in 0..UPDATES {
        let (site, turn) = (update % HOPS, update / HOPS);
        // Deleting the old relay removes both its links.
        let mut ops = vec![Op::DeleteVertex(relay(site, turn))];
        ops.extend(connect(site, relay(site, turn + 1), turn % HOP_COST));
        table.execute(&ops)?;
        // A writer that never pauses can starve a traversal.
        thread::yield_now();
    }
    Ok(())
}

/// Returns the number of routes that it checked.
fn find_routes(table: &mut Handle<'_>, done: &AtomicBool) -> Result<u32, Error> {
    let mut scratch = [0; traversal_words(ROUTERS)];
    let mut routes = 0;
    while routes == 0 || !done.load(Ordering::Relaxed) {
        let route = table.shortest_path(0, HOPS, &mut scratch)?.expect("there is always a route");
        assert_eq!(route.cost(), u64::from(HOPS * HOP_COST));
        assert!(route.vertices().iter().copied().step_by(2).eq(0..=HOPS));
        routes += 1;
        thread::yield_now();
    }
    Ok(routes)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(1_000, 4_000, READERS + 1).with_endpoints(Endpoints::Undirected);
    let table = HeapGraph::new(config)?;
    table.handle()?.insert_vertex(0)?;
    for site in 0..HOPS {
        table.handle()?.insert_vertex(site + 1)?;
        table.handle()?.execute(&connect(site, relay(site, 0), 0))?;
    }

    // Relaxed: the flag guards no data.
    let done = AtomicBool::new(false);
    let routes = table.run(READERS + 1, |thread, handle| {
        if thread < READERS {
            return find_routes(handle, &done);
        }
        let updated = fail_over_repeatedly(handle);
        done.store(true, Ordering::Relaxed);
        updated.map(|()| 0)
    })?;
    let routes = routes.into_iter().sum::<Result<u32, Error>>()?;

    assert_eq!(table.handle()?.edge_count()?, 2 * HOPS as usize, "old links are gone");
    println!("{UPDATES} updates; all {routes} routes found meanwhile cost {}", HOPS * HOP_COST);
    Ok(())
}
