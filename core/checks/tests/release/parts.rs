//! `txgraph-pool` and `txgraph-reclaim`.

use txgraph_pool::sync::{Word, fence};
use txgraph_pool::{Cache, Pool};
use txgraph_reclaim::{FixedDomain, HAZARDS, HaphazardDomain, Hazard, Participant};

use crate::{Plain, Shared};

implements!(Word: Plain + Default);
implements!(HaphazardDomain: Shared + Default);
implements!(Pool<'_>, FixedDomain<'_>: Plain + Copy);
implements!(Cache<'_>, Participant<'_>: Plain);
implements!(Hazard: Plain + Copy + Eq);

const _: () = assert!(size_of::<Word>() == 4 && align_of::<Word>() == 4);
const _: [fn(&Word) -> u32; 3] = [Word::load, Word::staged, Word::get];
const _: [fn(&Word, u32); 3] = [Word::store, Word::stage, Word::set];
const _: [fn(&Word, u32) -> u32; 4] =
    [Word::swap, Word::fetch_add, Word::fetch_or, Word::fetch_and];
const _: fn(&Word, u32, u32) -> bool = Word::compare_and_swap;
const _: fn(*const Word) = Word::prefetch;
const _: fn() = fence;

// With fewer, two of a program's hazards would become one.
const _: () = assert!(HAZARDS >= 5);
const _: Hazard = Hazard::nth(HAZARDS);
const _: [usize; 3] = [Pool::words(1), Cache::words(1), FixedDomain::words_each(1)];

fn pool<'m>(cache: Cache<'m>) -> impl Iterator<Item = u32> + Send + Sync + 'm {
    signatures! {
        Pool::words => fn(u32) -> usize;
        Pool::new => fn(&'m [Word], u32) -> Option<Pool<'m>>;
        Pool::allocate => fn(&Pool<'m>, &mut Cache<'_>) -> Option<u32>;
        Pool::free => fn(&Pool<'m>, &mut Cache<'_>, u32);
        Pool::flush => fn(&Pool<'m>, &mut Cache<'_>);
        Pool::available => fn(&Pool<'m>) -> usize;
        Pool::is_available => fn(&Pool<'m>, u32) -> bool;
        Cache::words => fn(usize) -> usize;
        Cache::new => fn(&'m [Word]) -> Option<Cache<'m>>;
        Cache::len => fn(&Cache<'m>) -> usize;
        Cache::is_empty => fn(&Cache<'m>) -> bool;
    }
    cache.iter()
}

fn reclaim<'d>(_: &'d ()) {
    signatures! {
        Hazard::nth => fn(usize) -> Hazard;
        FixedDomain::words_each => fn(u8) -> usize;
        FixedDomain::new => fn(&'d [Word], u8) -> FixedDomain<'d>;
        FixedDomain::join => fn(&FixedDomain<'d>, usize) -> Option<Participant<'d>>;
        FixedDomain::for_each_retired => fn(&FixedDomain<'d>, &mut dyn FnMut(u32));
        HaphazardDomain::new => fn() -> HaphazardDomain;
        HaphazardDomain::join => fn(&HaphazardDomain) -> Participant<'_>;
        HaphazardDomain::for_each_retired => fn(&HaphazardDomain, &mut dyn FnMut(u32));
        Participant::protect => fn(&mut Participant<'d>, Hazard, u32);
        Participant::clear => fn(&mut Participant<'d>);
        Participant::retire => fn(&mut Participant<'d>, u32, &mut dyn FnMut(u32));
        Participant::collect => fn(&mut Participant<'d>, &mut dyn FnMut(u32));
        Participant::flush => fn(&mut Participant<'d>, &mut dyn FnMut(u32));
    }
}

fn lifetimes_shorten<'short, 'long: 'short>(
    all: (Pool<'long>, Cache<'long>, FixedDomain<'long>, Participant<'long>),
) -> (Pool<'short>, Cache<'short>, FixedDomain<'short>, Participant<'short>) {
    all
}
