//! Reads a table with an edge in each row, and checks that no other reading is as likely.

use std::mem;

use super::delimiter::{self, Delimiter};
use super::error::{Fault, quote, refuse};
use super::header::{self, Top};
use super::ids::is_whole_number;
use super::lines::{Decoding, Lines, SAMPLE_BYTES, SAMPLE_LINES};
use super::rows::{Row, Rows};
use super::shape::{self, Shape};
use super::{EdgeList, Options};

/// How many rows show what the columns hold. In a large graph, it takes many for ids to recur.
const SHAPE_ROWS: usize = 50_000;

pub(super) fn read(
    mut lines: Lines,
    chosen: Option<Delimiter>,
    options: &Options,
    list: &mut EdgeList,
) -> Result<(), Fault> {
    let delimiter = match chosen {
        Some(delimiter) => delimiter,
        None => delimiter::detect(&lines.look_ahead(SAMPLE_LINES)?)?,
    };
    let is_decoded = lines.decoded_from.is_some();
    let mut rows = Rows::new(lines, delimiter);
    let mut row = Row::default();

    let (mut sample, mut bytes) = (Vec::new(), 0);
    while sample.len() < SHAPE_ROWS && bytes < SAMPLE_BYTES && rows.read(&mut row)? {
        bytes += row.fields.as_slice().len() + row.fields.len();
        sample.push(mem::take(&mut row));
    }
    let columns = options.columns.unwrap_or([0, 1]);
    let top = header::find(&sample[..sample.len().min(SAMPLE_LINES)], columns, options)?;
    let (above, body) = sample.split_at(top.rows);
    let Some(first) = body.first() else {
        return Err(Fault::of_file(match (above, &rows.lines.tight_comments[..]) {
            ([], []) => "the file has no edges: it is empty, or all comments",
            (_, []) => {
                "the file has no edges below its header; pass --header no if that row is one"
            }
            _ => "the file has no edges; pass --comments '' if its ids start with # or %",
        }));
    };

    if options.columns.is_none() {
        let shape = Shape { header: above.last().filter(|_| top.has_header), rows: body };
        if chosen.is_none() && options.ids.is_none() {
            list.notes.extend(shape.check_cuts(delimiter)?);
        }
        shape.check_lists()?;
        shape.check_columns(list.ids.is_bipartite())?;
    }

    let mut table = Table {
        options,
        columns,
        above,
        top,
        first,
        is_decoded,
        spaces_are_guessed: chosen.is_none() && delimiter == Delimiter::SPACE,
        widest: 0,
        uneven_line: None,
        rows_with_names: 0,
        first_name: None,
        exact_line: None,
        guessed_line: None,
        list,
    };
    body.iter().try_for_each(|row| table.push(row))?;
    while rows.read(&mut row)? {
        table.push(&row)?;
    }
    table.check_comments(&rows.lines.tight_comments)?;
    table.check_stray_names()?;
    table.check_top()?;
    table.check_metis()?;
    table.check_size_line()?;
    table.add_notes();
    Ok(())
}

struct Table<'a> {
    options: &'a Options,
    columns: [usize; 2],
    /// The titles and the header.
    above: &'a [Row],
    top: Top,
    /// The first edge.
    first: &'a Row,
    is_decoded: bool,
    spaces_are_guessed: bool,
    widest: usize,
    /// The first row of whole numbers that has more or fewer of them than the first edge.
    uneven_line: Option<u64>,
    rows_with_names: usize,
    /// The first id that is not a whole number, and its line.
    first_name: Option<(u64, String)>,
    /// The first lines with an id beyond ASCII, in a known encoding and in a guessed one.
    exact_line: Option<u64>,
    guessed_line: Option<u64>,
    list: &'a mut EdgeList,
}

impl Table<'_> {
    fn push(&mut self, row: &Row) -> Result<(), Fault> {
        let ends = row.ends(self.columns);
        if let Some(name) = ends.into_iter().find(|end| !is_whole_number(end)) {
            if self.repeats_header(row) {
                return Ok(());
            }
            self.check_present(row)?;
            self.check_encoding(row)?;
            self.check_spaces(row)?;
            self.rows_with_names += 1;
            self.first_name.get_or_insert_with(|| (row.line, name.to_owned()));
        }
        let width = row.width();
        self.widest = self.widest.max(width);
        if self.uneven_line.is_none()
            && width != self.first.width()
            && row.fields.iter().all(is_whole_number)
        {
            self.uneven_line = Some(row.line);
        }
        self.list.push(row.line, ends[0], ends[1]).map(drop)
    }

    /// Files that were joined have a header each.
    fn repeats_header(&self, row: &Row) -> bool {
        self.top.has_header && self.above.last().is_some_and(|header| header.fields == row.fields)
    }

    fn check_present(&self, row: &Row) -> Result<(), Fault> {
        for (column, end) in self.columns.into_iter().zip(["source", "target"]) {
            let number = column + 1;
            match row.fields.get(column) {
                None if row.fields.len() == 1 => refuse!(
                    row.line,
                    "an edge needs two columns, but {} is one; mend the row, or pass --delimiter if it has another separator",
                    quote(row.field(0))
                ),
                None => refuse!(row.line, "the row has no column {number} for the edge's {end}"),
                Some("") => refuse!(
                    row.line,
                    "the edge's {end} in column {number} is empty; mend the row, or pass --columns or --delimiter if the ends are elsewhere"
                ),
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// Two encodings would make two vertices of one name, and lost bytes one vertex of two.
    fn check_encoding(&mut self, row: &Row) -> Result<(), Fault> {
        for end in row.ends(self.columns).into_iter().filter(|end| !end.is_ascii()) {
            if self.is_decoded && end.contains(char::REPLACEMENT_CHARACTER) {
                refuse!(
                    row.line,
                    "{} is not valid in the file's encoding; check --encoding",
                    quote(end)
                );
            }
            match row.decoding {
                Decoding::Exact => self.exact_line.get_or_insert(row.line),
                Decoding::Guessed => self.guessed_line.get_or_insert(row.line),
            };
        }
        if let (Some(exact), Some(guessed)) = (self.exact_line, self.guessed_line) {
            refuse!(
                guessed,
                "this line is not UTF-8, but line {exact} is; save the file in one encoding, or name it with --encoding"
            );
        }
        Ok(())
    }

    /// `Ann Lee Bob` among rows of two names has a space in one of its names.
    fn check_spaces(&self, row: &Row) -> Result<(), Fault> {
        let has_third_word = |row: &Row| row.field(2).starts_with(char::is_alphabetic);
        if self.spaces_are_guessed
            && row.width() != self.first.width()
            && (has_third_word(row) || has_third_word(self.first))
        {
            refuse!(
                row.line,
                "{} words here but {} on line {}, so a name may hold a space; quote such names, drop a title with --skip-lines, or pass --delimiter space to take the first two words",
                row.width(),
                self.first.width(),
                self.first.line
            );
        }
        Ok(())
    }

    fn check_comments(&self, tight_comments: &[(char, u64)]) -> Result<(), Fault> {
        for &(mark, line) in tight_comments.iter().filter(|_| self.options.comments.is_none()) {
            if let Some(id) = self.list.ids.spellings().filter(|id| id.starts_with(mark)).min() {
                refuse!(
                    line,
                    "this is a comment or an edge, since the id {} also starts with {mark}; pass --comments '' for an edge, or --comments '{mark}'",
                    quote(id)
                );
            }
        }
        Ok(())
    }

    /// A few names among numbers are missing values, totals or titles more often than vertices.
    fn check_stray_names(&self) -> Result<(), Fault> {
        if let Some((line, name)) = &self.first_name
            && self.options.ids.is_none()
            && 2 * self.rows_with_names < self.list.edges.len()
        {
            let advice = if *line == self.first.line {
                format!("pass --skip-lines {line} if the edges start below")
            } else {
                "mend the row".to_owned()
            };
            refuse!(
                *line,
                "{} is not a whole number, unlike most ids; {advice}, or pass --ids names if it is a vertex",
                quote(name)
            );
        }
        Ok(())
    }

    /// Now that all vertices are known: a column name is not one, and a vertex tends to recur.
    fn check_top(&mut self) -> Result<(), Fault> {
        for row in self.above.iter().filter(|_| self.options.header.is_none()) {
            let is_vertex = |end: &&str| !is_whole_number(end) && self.list.ids.find(end).is_some();
            if let Some(name) = row.ends(self.columns).into_iter().find(is_vertex) {
                refuse!(
                    row.line,
                    "this looks like a header or title, but {} is also a vertex; pass --header yes or --header no",
                    quote(name)
                );
            }
        }

        let edges = &self.list.edges;
        let (line, (_, target)) = (self.first.line, edges[0]);
        // Vertices are numbered in order of appearance, so the first edge has those up to `target`.
        let recurs = || edges[1..].iter().any(|&(v, w)| v.min(w) <= target);
        if !self.top.first_edge_in_doubt || edges.len() == 1 || recurs() {
            return Ok(());
        }
        if self.list.vertex_count() == 2 * edges.len() {
            // No vertex recurs anywhere, so the first row is like all others.
            self.list.notes.push(format!(
                "line {line} is read as an edge; pass --header yes if it names the columns"
            ));
            return Ok(());
        }
        let [source, target] = self.first.ends(self.columns).map(quote);
        let advice = if self.top.has_header {
            format!("--skip-lines {line} if they do, or --header yes for an edge")
        } else {
            "--header yes if they do, or --header no for an edge".to_owned()
        };
        refuse!(
            line,
            "{source} and {target} occur nowhere else, so they may name the columns; pass {advice}"
        )
    }

    /// METIS has `VERTICES EDGES` on top, and then a row of neighbours for each vertex.
    fn check_metis(&self) -> Result<(), Fault> {
        let rows = self.list.edges.len() - 1;
        match (self.uneven_line, self.first.ends([0, 1]).map(str::parse::<usize>)) {
            (Some(line), [Ok(vertices), Ok(edges)])
                if self.options.columns.is_none()
                    && rows > 2
                    && vertices == rows
                    && edges > rows =>
            {
                Err(shape::lists_neighbors(line))
            }
            _ => Ok(()),
        }
    }

    /// Many hand-made files start with `VERTICES EDGES`. In a tiny one a match may be chance.
    fn check_size_line(&mut self) -> Result<(), Fault> {
        let numbers: Option<Vec<usize>> =
            self.first.fields.iter().map(|field| field.parse().ok()).collect();
        let (vertices, edges, telling) = match numbers.as_deref() {
            Some(&[vertices, edges]) => (vertices, edges, 10),
            // Matrix Market without its banner.
            Some(&[rows, columns, edges]) if rows == columns => (rows, edges, 2),
            _ => return Ok(()),
        };
        let fits = |id: &str| id.parse().is_ok_and(|id: usize| id <= vertices || id == edges);
        if self.options.header.is_none()
            && !self.top.has_header
            && edges > 0
            && edges == self.list.edges.len() - 1
            && self.list.ids.spellings().all(fits)
        {
            let line = self.first.line;
            let doubt = format!(
                "may count the vertices and the {edges} edges below; pass --header yes if it does, or --header no for an edge"
            );
            if edges >= telling {
                refuse!(line, "this {doubt}");
            }
            self.list.notes.push(format!("line {line} is read as an edge, but {doubt}"));
        }
        Ok(())
    }

    fn add_notes(&mut self) {
        let is_plain_header = |row: &Row| header::named_ends(row).is_some();
        if self.options.header.is_none() && !self.above.iter().all(is_plain_header) {
            self.list.notes.push(format!(
                "the rows above line {} are read as a title or header",
                self.first.line
            ));
        }
        if self.first_name.is_some()
            && self.options.ids.is_none()
            && let Some(names) = self.list.ids.look_alikes()
        {
            let [one, other] = names.map(quote);
            self.list
                .notes
                .push(format!("{one} and {other} are two vertices: names are compared exactly"));
        }
        if let Some(line) = self.guessed_line {
            self.list.notes.push(format!(
                "line {line} is not UTF-8, so names are read as windows-1252; pass --encoding if it is another, which can change the figures"
            ));
        }
        if self.widest > 2 {
            let [source, target] = self.first.ends(self.columns).map(quote);
            let [from, to] = self.columns.map(|column| column + 1);
            self.list.notes.push(format!(
                "columns {from} and {to} of {} are used, so the first edge is {source} -> {target}; --columns picks others",
                self.widest
            ));
        }
    }
}
