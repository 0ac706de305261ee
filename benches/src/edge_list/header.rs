//! Tells the titles and column names at the top of a table from its first edges.

use std::collections::HashMap;

use super::Options;
use super::error::{Fault, refuse};
use super::ids::is_whole_number;
use super::rows::Row;

/// Edges start within this many rows.
const MAX_ROWS_ABOVE: usize = 20;

const SOURCE_WORDS: [&str; 6] = ["source", "src", "from", "origin", "start", "sender"];
const TARGET_WORDS: [&str; 9] =
    ["target", "tgt", "dst", "dest", "destination", "to", "end", "receiver", "recipient"];
/// Column names that say nothing of direction. They also come attached to the others.
const NOUNS: [&str; 16] = [
    "id", "name", "node", "vertex", "user", "item", "person", "friend", "follower", "followee",
    "parent", "child", "head", "tail", "gene", "protein",
];

/// The rows above the first edge.
#[derive(Default)]
pub(super) struct Top {
    pub rows: usize,
    /// The last of them names the columns.
    pub has_header: bool,
    /// The first edge, too, would pass for column names.
    pub first_edge_in_doubt: bool,
}

pub(super) fn find(sample: &[Row], columns: [usize; 2], options: &Options) -> Result<Top, Fault> {
    let table = Sample { rows: sample, columns };
    let titles = sample.iter().take_while(|row| is_title(row)).count();
    // A file of one column is not all titles.
    let titles = if titles < sample.len().min(MAX_ROWS_ABOVE) { titles } else { 0 };
    let (rows, has_header) = match options.header {
        _ if sample.is_empty() => (0, false),
        Some(false) => (0, false),
        Some(true) => (titles + 1, true),
        None => table.detect(titles)?,
    };
    let first_edge_in_doubt = options.header.is_none()
        && sample.get(rows).is_some_and(|row| {
            row.ends(columns).into_iter().all(could_name_column)
                && !row.fields.iter().any(starts_like_number)
                && match has_header {
                    // Units, under the names of the columns.
                    true => table.is_text_above_numbers(rows),
                    false => row.field(columns[0]) != row.field(columns[1]),
                }
        });
    Ok(Top { rows, has_header, first_edge_in_doubt })
}

struct Sample<'a> {
    rows: &'a [Row],
    columns: [usize; 2],
}

impl Sample<'_> {
    /// How many rows stand above the edges, and whether the last is a header.
    fn detect(&self, titles: usize) -> Result<(usize, bool), Fault> {
        let is_numeric = |row: &Row| row.ends(self.columns).into_iter().all(is_whole_number);
        let text_rows = self.rows.iter().take_while(|row| !is_numeric(row)).count().max(titles);
        let body = &self.rows[text_rows..];
        let numeric_body = text_rows <= MAX_ROWS_ABOVE
            && 2 * body.iter().filter(|row| is_numeric(row)).count() > body.len();

        let is_header = |&index: &usize| self.names_direction(index);
        if let Some(index) = (titles..text_rows.min(MAX_ROWS_ABOVE)).find(is_header) {
            let header = &self.rows[index];
            let could_be_edge =
                |row: &Row| row.width() == header.width() && !row.ends(self.columns).contains(&"");
            if !numeric_body && self.rows[titles..index].iter().any(could_be_edge) {
                refuse!(
                    header.line,
                    "this looks like a header, but the rows above it look like edges; pass --skip-lines {} to drop them, or --header no if all are edges",
                    header.line - 1
                );
            }
            return Ok((index + 1, true));
        }

        let mut first = titles;
        if numeric_body {
            while first < text_rows && self.is_prose(first, body[0].width()) {
                first += 1;
            }
            // A title of two words over a header has the shape of an edge.
            let is_text = |row: &Row| !row.fields.iter().any(starts_like_number);
            if first + 2 == text_rows
                && body.len() > 2
                && self.rows[first..text_rows].iter().all(is_text)
            {
                first += 1;
            }
        }
        let has_header = first < text_rows
            && (self.has_column_words(first)
                || self.is_text_above_numbers(first)
                || (numeric_body
                    && first + 1 == text_rows
                    && !self.rows[first].ends(self.columns).into_iter().any(starts_like_number)));
        Ok((first + usize::from(has_header), has_header))
    }

    fn names_direction(&self, index: usize) -> bool {
        named_ends(&self.rows[index]).is_some_and(|columns| !self.recurs(index, columns))
    }

    fn has_column_words(&self, index: usize) -> bool {
        let words = [&SOURCE_WORDS[..], &TARGET_WORDS, &NOUNS].concat();
        let is_column_word = |field| words.contains(&stem(field).as_str());
        self.rows[index].ends(self.columns).into_iter().all(is_column_word)
            && !self.recurs(index, self.columns)
    }

    /// `node1,node2` is an edge if `node3` follows. A header that is repeated whole is still one.
    fn recurs(&self, index: usize, columns: [usize; 2]) -> bool {
        let row = &self.rows[index];
        let words = row.ends(columns).map(letters);
        let others = self.rows[index + 1..].iter().filter(|other| other.fields != row.fields);
        others.flat_map(|other| other.ends(columns)).any(|end| words.contains(&letters(end)))
    }

    /// Whether a row without numbers stands on a column full of them.
    fn is_text_above_numbers(&self, index: usize) -> bool {
        let (row, below) = (&self.rows[index], &self.rows[index + 1..]);
        let is_numeric = |column| below.iter().all(|row| starts_like_number(row.field(column)));
        below.len() >= 2
            && !row.fields.iter().any(starts_like_number)
            && (0..row.width()).any(|column| !row.field(column).is_empty() && is_numeric(column))
    }

    /// Whether a row above numeric edges is a sentence: it has another width, or stands apart.
    fn is_prose(&self, index: usize, edge_width: usize) -> bool {
        let row = &self.rows[index];
        let [source, target] = row.ends(self.columns);
        let stands_apart = self.rows[index + 1].line > row.line + 1;
        source.contains(char::is_alphabetic)
            && (stands_apart || (row.width() != edge_width && !is_whole_number(target)))
    }
}

/// The columns that a row calls source and target.
pub(super) fn named_ends(row: &Row) -> Option<[usize; 2]> {
    let find =
        |words: &[&str]| row.fields.iter().position(|field| words.contains(&stem(field).as_str()));
    Some([find(&SOURCE_WORDS)?, find(&TARGET_WORDS)?])
}

/// Two columns whose names differ only in direction, such as `src_ip` and `dst_ip`. Those of a
/// period of time do not count.
pub(super) fn paired_ends(row: &Row) -> Option<[usize; 2]> {
    let subjects = |words: &[&str]| -> Vec<(String, usize)> {
        let names = row.fields.iter().map(letters).zip(0..);
        let strip = |(name, column): (String, usize)| {
            let rests = words.iter().flat_map(|w| [name.strip_prefix(w), name.strip_suffix(w)]);
            rests.flatten().map(|rest| (rest.to_owned(), column)).collect::<Vec<_>>()
        };
        names.flat_map(strip).collect()
    };
    let targets: HashMap<_, _> = subjects(&TARGET_WORDS).into_iter().collect();
    let is_time = |subject: &str| ["time", "date", "year"].iter().any(|w| subject.contains(w));
    let mut sources = subjects(&SOURCE_WORDS).into_iter().filter(|(name, _)| !is_time(name));
    sources.find_map(|(subject, source)| Some([source, *targets.get(&subject)?]))
}

fn letters(field: &str) -> String {
    field.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
}

/// `from` for `FromNodeId`, `node` for `node_2` and `nodeB`, and `end` for Neo4j's `:END_ID(Store)`.
fn stem(field: &str) -> String {
    let opens_group = |c| field.contains(':') && "(（".contains(c);
    let mut stem = letters(field.split(opens_group).next().unwrap_or(field));
    if stem.strip_suffix(['a', 'b']).is_some_and(|noun| NOUNS.contains(&noun)) {
        stem.pop();
    }
    for noun in NOUNS {
        if let Some(rest) = stem.strip_suffix(noun).or(stem.strip_prefix(noun))
            && !rest.is_empty()
        {
            stem = rest.to_owned();
        }
    }
    stem
}

fn is_title(row: &Row) -> bool {
    let mut values = row.fields.iter().filter(|field| !field.is_empty());
    values.next().is_some_and(|text| text.contains(char::is_alphabetic)) && values.next().is_none()
}

/// True of amounts and dates in any locale.
fn starts_like_number(field: &str) -> bool {
    field.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// False for ids such as `v4711` and `ann@example.org`.
fn could_name_column(field: &str) -> bool {
    let word = field.strip_suffix(['0', '1', '2']).unwrap_or(field);
    word.chars().all(|c| c.is_alphabetic() || " _-()[]".contains(c))
}
