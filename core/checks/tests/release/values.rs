//! The ops, errors, settings and figures of `txgraph`.

use std::error::Error as StdError;

use txgraph::{Abort, BuildError, Config, Endpoints, Error, NoFreeHandle, Op, Reason};
use txgraph::{Stats, Usage};

use crate::{Plain, Value};

implements!(Op, Config: Value);
implements!(Endpoints: Value + Default);
implements!(Reason, Abort, Error, BuildError, NoFreeHandle: Value + StdError);
implements!(Error: From<Reason> + From<Abort>);
implements!(Usage: Plain + Copy + Eq);
implements!(Stats: Plain + Copy + Eq + Default);

const _: [fn(u32) -> Op; 5] =
    [Op::InsertVertex, Op::DeleteVertex, Op::FindVertex, Op::NoVertex, Op::NoEdgesFrom];
const _: [fn(u32, u32) -> Op; 6] =
    [Op::InsertEdge, Op::DeleteEdge, Op::FindEdge, Op::NoEdge, Op::SetVertex, Op::VertexIs];
const _: [fn(u32, u32, u32) -> Op; 2] = [Op::SetEdge, Op::EdgeIs];

const _: fn(Reason) -> Error = Error::Aborted;
const _: [Error; 4] =
    [Error::ScratchTooSmall, Error::TooManyAttempts, Error::Conflict, Error::Unsupported];
const _: fn(NoFreeHandle) = |NoFreeHandle { .. }| ();

const _: () = {
    signatures! {
        Config::new => fn(usize, usize, usize) -> Config;
        Config::with_max_ops => fn(Config, usize) -> Config;
        Config::with_endpoints => fn(Config, Endpoints) -> Config;
        Config::vertices => fn(&Config) -> usize;
        Config::edges => fn(&Config) -> usize;
        Config::handles => fn(&Config) -> usize;
        Config::max_ops => fn(&Config) -> usize;
        Config::endpoints => fn(&Config) -> Endpoints;
        Config::bytes => fn(&Config) -> Result<usize, BuildError>;
        Abort::index => fn(&Abort) -> usize;
        Abort::reason => fn(&Abort) -> Reason;
        Usage::capacity => fn(&Usage) -> usize;
        Usage::live => fn(&Usage) -> usize;
        Usage::retired => fn(&Usage) -> usize;
        Usage::free => fn(&Usage) -> usize;
        Stats::helps => fn(&Stats) -> u64;
        Stats::retries => fn(&Stats) -> u64;
    }
};

const _: () = {
    let config = Config::new(1, 2, 3);
    assert!(config.vertices() == 1 && config.edges() == 2 && config.handles() == 3);
    assert!(config.max_ops() == 16 && matches!(config.endpoints(), Endpoints::Unchecked));
    assert!(config.with_max_ops(4).with_endpoints(Endpoints::Directed).bytes().is_ok());
};

const fn getters_are_const(abort: Abort, usage: Usage, stats: Stats) {
    _ = (abort.index(), abort.reason());
    _ = (usage.capacity(), usage.live(), usage.retired(), usage.free());
    _ = (stats.helps(), stats.retries());
}

/// A program can cast these, so a new variant goes last.
#[test]
fn variants_keep_their_numbers() {
    use {BuildError::*, Endpoints::*, Reason::*};

    let missed = [VertexExists, VertexMissing, EdgeExists, EdgeMissing, ValueDiffers];
    assert_eq!(missed.map(|reason| reason as u8), [0, 1, 2, 3, 4]);
    assert_eq!([VerticesFull, EdgesFull, TooManyOps].map(|reason| reason as u8), [5, 6, 7]);
    assert_eq!([Unchecked, Directed, Undirected].map(|kind| kind as u8), [0, 1, 2]);
    let errors = [ImpossibleCapacity, BufferTooShort, BufferMisaligned, OutOfMemory];
    assert_eq!(errors.map(|error| error as u8), [0, 1, 2, 3]);
}

#[test]
fn endpoints_are_unchecked_by_default() {
    assert_eq!(Endpoints::default(), txgraph::endpoints::Endpoints::Unchecked);
}
