//! The figures of a loaded graph. They see the graph alone, never the file.

use indicatif::ProgressBar;
use serde::Serialize;
use txgraph::{Error, Handle, traversal_words};
use txgraph_std::HeapGraph;

#[derive(Serialize)]
pub(super) struct Figures {
    pub vertices: usize,
    pub edges: usize,
    pub max_out_degree: usize,
    pub max_in_degree: usize,
}

impl Figures {
    pub fn read(graph: &HeapGraph, threads: usize, progress: &ProgressBar) -> anyhow::Result<Self> {
        let vertices: Vec<u32> = graph.handle()?.iter_vertices().collect();
        let share = vertices.len().div_ceil(threads);
        let shares = graph.run(threads, |index, handle| {
            let (mut max_out, mut max_in) = (0, 0);
            for &vertex in vertices.iter().skip(index * share).take(share) {
                max_out = handle.degree(vertex)?.max(max_out);
                max_in = handle.in_degree(vertex)?.max(max_in);
                progress.inc(1);
            }
            Ok((max_out, max_in))
        })?;
        let (outs, ins): (Vec<_>, Vec<_>) = shares.into_iter().collect::<Result<_, Error>>()?;
        Ok(Self {
            vertices: vertices.len(),
            edges: graph.handle()?.edge_count()?,
            max_out_degree: outs.into_iter().fold(0, usize::max),
            max_in_degree: ins.into_iter().fold(0, usize::max),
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
    pub fn run(handle: &mut Handle<'_>, start: u32, figures: &Figures) -> Result<Self, Error> {
        let mut scratch = vec![0; traversal_words(figures.vertices)];
        let mut visits = handle.breadth_first(start, &mut scratch)?;
        let reached = visits.len();
        Ok(Self { reached, depth: visits.next_back().map_or(0, |(_, depth)| depth as usize) })
    }
}
