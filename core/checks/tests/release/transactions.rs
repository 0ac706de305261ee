//! The closure transactions and traversals of `txgraph`.

use std::error::Error as StdError;
use std::iter::FusedIterator;
use std::rc::Rc;

use txgraph::{AcyclicInsert, BreadthFirst, Cycle, Error, Handle, Op, Path, Transaction};

use crate::{Plain, Shared};

implements!(Transaction<'_, '_>: Shared);
implements!(Path<'_>, AcyclicInsert<'_>: Plain + Copy + Eq);
implements!(Cycle<'_>: Plain + Copy + Eq + StdError);
implements!(BreadthFirst<'_>: Plain + Clone + FusedIterator<Item = (u32, u32)>);
implements!(BreadthFirst<'_>: DoubleEndedIterator + ExactSizeIterator);

const _: [fn(usize) -> usize; 2] = [Transaction::scratch_words, txgraph::traversal_words];
const _: [usize; 2] = [Transaction::scratch_words(1), txgraph::traversal_words(1)];
const _: [AcyclicInsert<'_>; 2] = [AcyclicInsert::Inserted, AcyclicInsert::AlreadyPresent];

/// Nothing more is asked of the body, its value or its error.
fn transact<'g, T, E: From<Error>>(
    handle: &mut Handle<'g>,
    scratch: &mut [u32],
    body: impl FnMut(&mut Transaction<'_, 'g>) -> Result<T, Error>,
    fallible_body: impl FnMut(&mut Transaction<'_, 'g>) -> Result<T, E>,
) -> (Result<T, Error>, Result<T, E>) {
    (handle.transact::<T>(scratch, body), handle.try_transact::<T, E>(scratch, fallible_body))
}

fn closures_are_inferred(handle: &mut Handle<'_>) -> Result<Option<Rc<u32>>, Error> {
    handle.transact(&mut [], |tx| Ok(tx.vertex_value(0)?.map(Rc::new)))
}

type Pairs = [(u32, u32)];

fn transaction<'a, 'g>(_: &Transaction<'a, 'g>) {
    type Tx<'a, 'g> = Transaction<'a, 'g>;
    signatures! {
        Tx::apply => fn(&mut Tx<'a, 'g>, Op) -> Result<(), Error>;
        Tx::insert_vertex => fn(&mut Tx<'a, 'g>, u32) -> Result<bool, Error>;
        Tx::insert_edge => fn(&mut Tx<'a, 'g>, u32, u32) -> Result<bool, Error>;
        Tx::remove_vertex => fn(&mut Tx<'a, 'g>, u32) -> Result<bool, Error>;
        Tx::remove_edge => fn(&mut Tx<'a, 'g>, u32, u32) -> Result<bool, Error>;
        Tx::contains_vertex => fn(&mut Tx<'a, 'g>, u32) -> Result<bool, Error>;
        Tx::contains_edge => fn(&mut Tx<'a, 'g>, u32, u32) -> Result<bool, Error>;
        Tx::vertex_value => fn(&mut Tx<'a, 'g>, u32) -> Result<Option<u32>, Error>;
        Tx::edge_value => fn(&mut Tx<'a, 'g>, u32, u32) -> Result<Option<u32>, Error>;
        Tx::set_vertex_value => fn(&mut Tx<'a, 'g>, u32, u32) -> Result<(), Error>;
        Tx::set_edge_value => fn(&mut Tx<'a, 'g>, u32, u32, u32) -> Result<(), Error>;
        Tx::neighbors => for<'o> fn(&mut Tx<'a, 'g>, u32, &'o mut Pairs) -> Result<&'o Pairs, Error>;
        Tx::in_neighbors =>
            for<'o> fn(&mut Tx<'a, 'g>, u32, &'o mut Pairs) -> Result<&'o Pairs, Error>;
        Tx::vertices => for<'o> fn(&mut Tx<'a, 'g>, &'o mut [u32]) -> Result<&'o [u32], Error>;
        Tx::degree => fn(&mut Tx<'a, 'g>, u32) -> Result<usize, Error>;
        Tx::in_degree => fn(&mut Tx<'a, 'g>, u32) -> Result<usize, Error>;
    }
}

macro_rules! traversals {
    ($on:ty) => {
        signatures! {
            <$on>::reachable => fn(&mut $on, u32, u32, &mut [u32]) -> Result<bool, Error>;
            <$on>::breadth_first =>
                for<'s> fn(&mut $on, u32, &'s mut [u32]) -> Result<BreadthFirst<'s>, Error>;
            <$on>::shortest_path =>
                for<'s> fn(&mut $on, u32, u32, &'s mut [u32]) -> Result<Option<Path<'s>>, Error>;
            <$on>::find_cycle =>
                for<'s> fn(&mut $on, &'s mut [u32]) -> Result<Option<Cycle<'s>>, Error>;
            <$on>::topological_order =>
                for<'s> fn(&mut $on, &'s mut [u32]) -> Result<Result<&'s [u32], Cycle<'s>>, Error>;
            <$on>::insert_edge_acyclic =>
                for<'s> fn(&mut $on, u32, u32, &'s mut [u32]) -> Result<AcyclicInsert<'s>, Error>;
        }
    };
}

fn traversals<'a, 'g>(_: &Transaction<'a, 'g>) {
    traversals!(Handle<'g>);
    traversals!(Transaction<'a, 'g>);
}

fn results<'s>(_: &'s ()) {
    signatures! {
        Path::vertices => fn(&Path<'s>) -> &'s [u32];
        Path::cost => fn(&Path<'s>) -> u64;
        Cycle::vertices => fn(&Cycle<'s>) -> &'s [u32];
        AcyclicInsert::Refused => fn(Cycle<'s>) -> AcyclicInsert<'s>;
    }
}

fn lifetimes_shorten<'short, 'long: 'short, 'g>(
    all: (Transaction<'long, 'g>, Path<'long>, AcyclicInsert<'long>, BreadthFirst<'long>),
) -> (Transaction<'short, 'g>, Path<'short>, AcyclicInsert<'short>, BreadthFirst<'short>) {
    all
}

// A destructor would keep the scratch space borrowed to the end of the scope.
const _: () = assert!(!std::mem::needs_drop::<BreadthFirst<'_>>());
