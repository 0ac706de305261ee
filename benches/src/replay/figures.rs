//! The figures of a loaded graph. They see the graph alone, never the file.

use std::collections::HashSet;

use indicatif::ProgressBar;
use serde::Serialize;
use txgraph::{Error, Handle};

#[derive(Serialize)]
pub(super) struct Figures {
    pub vertices: usize,
    pub edges: usize,
    pub max_out_degree: usize,
    pub max_in_degree: usize,
}

impl Figures {
    pub fn read(handle: &mut Handle<'_>, progress: &ProgressBar) -> Result<Self, Error> {
        let vertices: Vec<u32> = handle.iter_vertices().collect();
        let mut figures = Self {
            vertices: vertices.len(),
            edges: handle.edge_count()?,
            max_out_degree: 0,
            max_in_degree: 0,
        };
        for vertex in progress.wrap_iter(vertices.into_iter()) {
            figures.max_out_degree = figures.max_out_degree.max(handle.degree(vertex)?);
            figures.max_in_degree = figures.max_in_degree.max(handle.in_degree(vertex)?);
        }
        Ok(figures)
    }
}

/// What a breadth-first search found.
#[derive(Serialize)]
pub(super) struct Search {
    /// The start included.
    pub reached: usize,
    /// The distance of the farthest vertex, in edges.
    pub depth: usize,
}

impl Search {
    pub fn run(handle: &mut Handle<'_>, start: u32, figures: &Figures) -> Result<Self, Error> {
        let mut seen = HashSet::from([start]);
        let mut neighbors = vec![(0, 0); figures.max_out_degree];
        let (mut level, mut levels) = (vec![start], 0);
        while !level.is_empty() {
            for vertex in std::mem::take(&mut level) {
                let keys = handle.neighbors(vertex, &mut neighbors)?.iter().map(|&(key, _)| key);
                level.extend(keys.filter(|&key| seen.insert(key)));
            }
            levels += 1;
        }
        Ok(Self { reached: seen.len(), depth: levels - 1 })
    }
}
