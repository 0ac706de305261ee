//! The code that only some graphs need.
//!
//! A static graph picks its table when it is compiled, so an image links only what its graphs use.

use super::checked::{CheckedEndpoints, HalfEdges};
use super::snapshots::{History, Snapshots};
use crate::memory::layout::Layout;

pub(crate) struct Features {
    pub(super) checked: Option<&'static dyn CheckedEndpoints>,
    pub(super) snapshots: Option<&'static dyn Snapshots>,
}

impl Features {
    pub(crate) const fn of(layout: &Layout) -> &'static Self {
        match (layout.endpoints().are_checked(), layout.has_history()) {
            (false, false) => &Self { checked: None, snapshots: None },
            (false, true) => &Self { checked: None, snapshots: Some(&History) },
            (true, false) => &Self { checked: Some(&HalfEdges), snapshots: None },
            (true, true) => &Self { checked: Some(&HalfEdges), snapshots: Some(&History) },
        }
    }
}
