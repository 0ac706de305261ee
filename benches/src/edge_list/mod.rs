//! Reads edge lists as people have them, and numbers their vertices from zero.
//!
//! A file passes once through `decode` (gzip, encodings) and `lines`, then through `declared`
//! (Matrix Market, DIMACS) or `table` (the rest), whose columns `shape` judges. What could be read
//! in two ways gets a refusal or a note, with the option that settles it. `docs/replay.md` has the
//! rules.

mod declared;
mod decode;
mod delimiter;
mod error;
mod foreign;
mod gzip;
mod header;
mod ids;
mod lines;
mod options;
mod rows;
mod shape;
mod table;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

pub use error::Error;
pub use lines::MAX_LINE_BYTES;
pub use options::Options;

use error::Fault;
use ids::{Ids, Side};
use lines::{Lines, SAMPLE_LINES};

/// The edges of a file, between vertices numbered `0..vertex_count()` in order of appearance.
#[derive(Debug)]
pub struct EdgeList {
    ids: Ids,
    edges: Vec<(u32, u32)>,
    notes: Vec<String>,
}

impl EdgeList {
    /// How many distinct vertices the edges name.
    pub fn vertex_count(&self) -> usize {
        self.ids.count()
    }

    /// The edges in file order, repeats included. A symmetric matrix gives both directions.
    pub fn edges(&self) -> &[(u32, u32)] {
        &self.edges
    }

    /// The number of the vertex that the file spells `name`. In a bipartite file, sources come first.
    pub fn vertex(&self, name: &str) -> Option<u32> {
        self.ids.find(lines::normalize(name).trim())
    }

    /// What the user should know about how the file was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Writes the notes to standard error.
    pub fn print_notes(&self, file: &dyn Display) {
        for note in &self.notes {
            // The figures are still wanted when nobody reads the notes.
            let _ = writeln!(io::stderr(), "note: {file}: {note}");
        }
    }

    fn push(&mut self, line: u64, source: &str, target: &str) -> Result<(u32, u32), Fault> {
        let edge = (
            self.ids.intern(line, source, Side::Source)?,
            self.ids.intern(line, target, Side::Target)?,
        );
        self.edges.push(edge);
        Ok(edge)
    }

    fn note_undirected(&mut self) {
        let note = "the file calls itself undirected; its rows are directed edges unless you pass --undirected";
        self.notes.push(note.to_owned());
    }
}

/// Reads the edge list at `path`.
pub fn read(path: &Path, options: &Options) -> Result<EdgeList, Error> {
    read_from(open(path)?, path, options)
}

/// Reads an edge list from `input`. Errors call it `path`.
pub fn read_from(input: impl Read, path: &Path, options: &Options) -> Result<EdgeList, Error> {
    parse(input, options).map_err(|fault| fault.in_file(path))
}

pub(crate) fn open(path: &Path) -> Result<File, Error> {
    File::open(path).map_err(|cause| Fault::of_file(cause).in_file(path))
}

fn parse(input: impl Read, options: &Options) -> Result<EdgeList, Fault> {
    let mut lines = Lines::new(decode::decode(input, options.encoding)?, options);
    let mut list = EdgeList {
        ids: Ids::new(options.ids, options.bipartite),
        edges: Vec::new(),
        notes: Vec::new(),
    };
    lines.skip(options.skip_lines)?;

    let mut delimiter = options.delimiter;
    while let Some(line) = lines.next_line()? {
        let text = line.text.trim().to_ascii_lowercase();
        if let Some(comment) = text.strip_prefix('%') {
            let words: Vec<_> = comment.trim_start_matches('%').split_whitespace().collect();
            match words[..] {
                ["matrixmarket", ref banner @ ..] => {
                    declared::matrix_market(line.number, banner, &mut lines, &mut list)?;
                    return Ok(list);
                }
                // KONECT's first line gives the kind of graph and the kind of weight.
                ["sym"] | ["sym", _] if line.number == 1 => list.note_undirected(),
                ["bip"] | ["bip", _] if line.number == 1 => {
                    list.ids = Ids::new(options.ids, true);
                    let note = "the file calls itself bipartite, so its columns are separate sets of vertices";
                    list.notes.push(note.to_owned());
                }
                _ => {}
            }
        }
        if let Some(declared) = delimiter::from_excel_line(&line.text) {
            delimiter = delimiter.or(Some(declared));
        } else if !lines.pass_over(&line) {
            lines.put_back(line);
            break;
        }
    }

    foreign::check(&lines.look_ahead(SAMPLE_LINES)?)?;
    let is_table = options.columns.is_some() || delimiter.is_some();
    if !is_table && declared::is_dimacs(&mut lines)? {
        declared::dimacs(&mut lines, &mut list)?;
    } else {
        table::read(lines, delimiter, options, &mut list)?;
    }
    Ok(list)
}
