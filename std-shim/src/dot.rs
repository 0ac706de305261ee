//! Graphviz's DOT language.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use txgraph::Endpoints;

use crate::Snapshot;

/// Graphviz 2 reads at most 16 KiB between two quotes, and a character takes up to 5 bytes here.
const CHARS_PER_QUOTE: usize = 2048;

impl Snapshot {
    /// The graph in Graphviz's DOT language, to be printed.
    ///
    /// ```
    /// use txgraph_std::{Config, HeapGraph, Op::*, Snapshot};
    ///
    /// let graph = HeapGraph::new(Config::new(8, 8, 1))?;
    /// let mut handle = graph.handle()?;
    /// handle.execute(&[InsertVertex(0), InsertVertex(1), InsertEdge(0, 1), SetEdge(0, 1, 9)])?;
    ///
    /// let snapshot = Snapshot::take(&mut handle)?;
    /// let dot = snapshot.dot().with_vertex_labels(|v| ["disk", "net"][v as usize]);
    /// assert_eq!(dot.to_string(), r#"digraph {
    ///     0 [label="disk"]
    ///     1 [label="net"]
    ///     0 -> 1 [label="9"]
    /// }
    /// "#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dot(&self) -> Dot<'_> {
        Dot {
            snapshot: self,
            vertex_label: Box::new(|v| match self.vertex_value(v) {
                None | Some(0) => v.to_string(),
                Some(value) => format!("{v}: {value}"),
            }),
            edge_label: Box::new(|_, _, value| match value {
                0 => String::new(),
                _ => value.to_string(),
            }),
        }
    }
}

/// A [`Snapshot`] that displays as DOT, in ascending order.
///
/// By default it shows each key, and each value other than 0. An edge's target that is not a vertex
/// is drawn dashed.
///
/// Labels are plain text: nothing in them is read as DOT, as an escape or as HTML. A newline starts
/// a new line, and any other control character but a tab becomes U+FFFD.
pub struct Dot<'a> {
    snapshot: &'a Snapshot,
    vertex_label: Box<dyn Fn(u32) -> String + 'a>,
    edge_label: Box<dyn Fn(u32, u32, u32) -> String + 'a>,
}

impl<'a> Dot<'a> {
    /// Labels each vertex, and each target that is not one, with `label(key)`.
    #[must_use]
    pub fn with_vertex_labels<L: fmt::Display>(self, label: impl Fn(u32) -> L + 'a) -> Self {
        Self { vertex_label: Box::new(move |v| label(v).to_string()), ..self }
    }

    /// Labels each edge with `label(source, target, value)`.
    #[must_use]
    pub fn with_edge_labels<L: fmt::Display>(
        self,
        label: impl Fn(u32, u32, u32) -> L + 'a,
    ) -> Self {
        Self { edge_label: Box::new(move |v, w, value| label(v, w, value).to_string()), ..self }
    }
}

impl fmt::Display for Dot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let snapshot = self.snapshot;
        let (keyword, arrow) = match snapshot.endpoints() {
            Endpoints::Undirected => ("graph", "--"),
            _ => ("digraph", "->"),
        };
        writeln!(f, "{keyword} {{")?;
        let targets = snapshot.edges().map(|(_, w, _)| w);
        let nodes: BTreeSet<u32> = snapshot.vertices().map(|(v, _)| v).chain(targets).collect();
        for v in nodes {
            let style = if snapshot.vertex_value(v).is_some() { "" } else { ", style=dashed" };
            writeln!(f, "    {v} [label={}{style}]", Quoted(&(self.vertex_label)(v)))?;
        }
        for (v, w, value) in snapshot.edges() {
            match (self.edge_label)(v, w, value).as_str() {
                "" => writeln!(f, "    {v} {arrow} {w}")?,
                label => writeln!(f, "    {v} {arrow} {w} [label={}]", Quoted(label))?,
            }
        }
        writeln!(f, "}}")
    }
}

impl fmt::Debug for Dot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dot").field("snapshot", self.snapshot).finish_non_exhaustive()
    }
}

struct Quoted<'a>(&'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for (at, character) in self.0.replace("\r\n", "\n").chars().enumerate() {
            if at > 0 && at % CHARS_PER_QUOTE == 0 {
                f.write_str("\" + \"")?;
            }
            match character {
                '"' | '\\' => write!(f, "\\{character}"),
                '\n' => f.write_str("\\n"),
                // Graphviz expands HTML entities even in a quoted label.
                '&' => f.write_str("&amp;"),
                _ if character.is_control() && character != '\t' => {
                    f.write_char(char::REPLACEMENT_CHARACTER)
                }
                _ => f.write_char(character),
            }?;
        }
        f.write_char('"')
    }
}
