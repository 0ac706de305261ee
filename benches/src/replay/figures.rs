//! The figures of a loaded graph. They see the graph alone, never the file.
//!
//! Nothing writes any more, so iterators are exact, and the keys are `0..vertices`.

use std::mem;
use std::sync::atomic::{AtomicU32, Ordering};

use indicatif::ProgressBar;
use serde::Serialize;
use txgraph_std::HeapGraph;

use super::crew::{self, Batches};

#[derive(Serialize)]
pub(super) struct Figures {
    pub vertices: usize,
    pub edges: usize,
    pub max_out_degree: usize,
    pub max_in_degree: usize,
}

impl Figures {
    /// Both degrees come from one walk over the outgoing edges.
    pub fn read(graph: &HeapGraph, threads: usize, progress: &ProgressBar) -> anyhow::Result<Self> {
        let mut vertices: Vec<u32> = graph.handle()?.iter_vertices().collect();
        // The order in which they were inserted, and so roughly their order in memory.
        vertices.sort_unstable();
        let in_degrees: Vec<_> = vertices.iter().map(|_| AtomicU32::new(0)).collect();
        let batches = Batches::of(&vertices);
        let max_out_degrees = crew::run(graph, threads, |handle| {
            let mut largest = 0;
            while let Some(batch) = batches.take() {
                for &vertex in batch {
                    let mut degree = 0;
                    for (target, _) in handle.iter_neighbors(vertex) {
                        // Relaxed: the sums are read once the threads have been joined.
                        in_degrees[target as usize].fetch_add(1, Ordering::Relaxed);
                        degree += 1;
                    }
                    largest = largest.max(degree);
                }
                progress.inc(batch.len() as u64);
            }
            largest
        })?;
        let in_degrees = in_degrees.into_iter().map(|degree| degree.into_inner() as usize);
        Ok(Self {
            vertices: vertices.len(),
            edges: graph.handle()?.edge_count()?,
            max_out_degree: max_out_degrees.into_iter().fold(0, usize::max),
            max_in_degree: in_degrees.fold(0, usize::max),
        })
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
    /// `Handle::breadth_first` is one call, which could show no progress.
    pub fn run(graph: &HeapGraph, start: u32, progress: &ProgressBar) -> anyhow::Result<Self> {
        let mut handle = graph.handle()?;
        let mut is_met = vec![false; handle.vertex_count()?];
        is_met[start as usize] = true;
        let (mut level, mut next_level) = (vec![start], Vec::new());
        let mut search = Self { reached: 0, depth: 0 };
        loop {
            search.reached += level.len();
            // For the order in memory again.
            level.sort_unstable();
            for vertex in level.drain(..) {
                let targets = handle.iter_neighbors(vertex).map(|(target, _)| target);
                next_level
                    .extend(targets.filter(|&w| !mem::replace(&mut is_met[w as usize], true)));
                progress.inc(1);
            }
            if next_level.is_empty() {
                return Ok(search);
            }
            mem::swap(&mut level, &mut next_level);
            search.depth += 1;
        }
    }
}
