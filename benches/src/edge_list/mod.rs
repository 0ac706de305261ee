//! Reads edge lists, and numbers their vertices from zero.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, bail};

/// Settles what a file leaves open. Flatten it into a command's arguments.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "edge_list")]
#[non_exhaustive]
pub struct Options {}

/// The edges of a file, between vertices numbered `0..vertex_count()`.
#[derive(Debug)]
pub struct EdgeList {
    ids: HashMap<String, u32>,
    edges: Vec<(u32, u32)>,
}

impl EdgeList {
    /// How many distinct vertices the edges name.
    pub fn vertex_count(&self) -> usize {
        self.ids.len()
    }

    /// The edges in file order, repeats included.
    pub fn edges(&self) -> &[(u32, u32)] {
        &self.edges
    }
}

/// Reads the edge list at `path`.
pub fn read(path: &Path, _options: &Options) -> anyhow::Result<EdgeList> {
    let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let (mut ids, mut edges) = (HashMap::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        if line.trim().is_empty() || line.starts_with(['#', '%']) {
            continue;
        }
        let mut ends = line.split_whitespace().map(|name| {
            let next = ids.len() as u32;
            *ids.entry(name.to_owned()).or_insert(next)
        });
        let (Some(source), Some(target)) = (ends.next(), ends.next()) else {
            bail!("{}:{number}: an edge needs two columns", path.display());
        };
        edges.push((source, target));
    }
    Ok(EdgeList { ids, edges })
}
