//! The [`Endpoints`] choice as types, for [`StaticGraph`](crate::StaticGraph).

use crate::memory::sizing::Rates;

/// What an edge demands of the vertices at its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Endpoints {
    /// As in the paper: v→w belongs to `v`, and `w` is any key. Deleting `w` leaves the edge,
    /// so a new vertex with that key inherits it. In a wait-for graph whose ids are reused, that
    /// gives false deadlocks: choose `Directed`.
    #[default]
    Unchecked,
    /// An edge needs both its vertices and goes with either. Incoming neighbours can be listed.
    /// Edges take twice the memory.
    Directed,
    /// Like `Directed`, but (v, w) and (w, v) are one edge.
    Undirected,
}

impl Endpoints {
    pub(crate) const fn are_checked(self) -> bool {
        !matches!(self, Self::Unchecked)
    }

    /// The list entries that one edge takes: with checked endpoints, one at each end.
    pub(crate) const fn halves(self) -> u32 {
        1 + self.are_checked() as u32
    }
}

/// One of this module's three types.
pub trait Kind: sealed::Sizes {}

pub(crate) mod sealed {
    /// The terms of the sizing formula as types, since array lengths cannot be generic expressions.
    pub trait Sizes {
        const ENDPOINTS: crate::Endpoints;
        type Fixed;
        type Vertex;
        type Edge;
        type Handle;
        type Op;
    }
}

macro_rules! kinds {
    ($($name:ident),*) => {$(
        #[doc = concat!("Selects [`Endpoints::", stringify!($name), "`].")]
        #[derive(Clone, Copy, Debug)]
        pub enum $name {}

        impl Kind for $name {}

        impl sealed::Sizes for $name {
            const ENDPOINTS: Endpoints = Endpoints::$name;
            type Fixed = [u32; Rates::of(Endpoints::$name).fixed as usize];
            type Vertex = [u32; Rates::of(Endpoints::$name).vertex as usize];
            type Edge = [u32; Rates::of(Endpoints::$name).edge as usize];
            type Handle = [u32; Rates::of(Endpoints::$name).handle as usize];
            type Op = [u32; Rates::of(Endpoints::$name).op as usize];
        }
    )*};
}

kinds!(Unchecked, Directed, Undirected);
