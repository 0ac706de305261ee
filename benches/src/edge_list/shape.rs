//! Notices a table whose first two columns are not the ends of its edges.
//!
//! The evidence is in the values: a vertex turns up at both ends of edges, so the right two columns
//! have values in common, and a label, a time or a row number has none with them.

use std::collections::HashSet;

use super::delimiter::{Delimiter, has_loose_bracket};
use super::error::{Fault, quote, refuse};
use super::header;
use super::ids::is_whole_number;
use super::rows::Row;

/// Two columns with this share of their values in common are likely to hold the same things.
const ALIKE: f64 = 0.2;

const MAX_LABELS: usize = 32;

/// The first rows of a table, at least one, and the header above them.
pub(super) struct Shape<'a> {
    pub header: Option<&'a Row>,
    pub rows: &'a [Row],
}

/// The values that two columns have in common.
struct Overlap<'a> {
    values: Vec<&'a str>,
    /// Of all the distinct values in the two.
    share: f64,
}

impl<'a> Overlap<'a> {
    /// Rows with one value twice are left out: a column may be a copy of another.
    fn of(pairs: impl Iterator<Item = [&'a str; 2]>) -> Self {
        let (left, right): (HashSet<_>, HashSet<_>) = pairs
            .filter(|[v, w]| v != w && !v.is_empty() && !w.is_empty())
            .map(<(_, _)>::from)
            .unzip();
        let values: Vec<_> = left.intersection(&right).copied().collect();
        let all = left.len() + right.len() - values.len();
        Self { share: values.len() as f64 / all.max(1) as f64, values }
    }
}

impl Shape<'_> {
    /// Refuses a table whose header or values put the ends in other columns.
    pub fn check_columns(&self, is_bipartite: bool) -> Result<(), Fault> {
        let (line, [source, target], reason) = match self.header.zip(self.ends_by_header()) {
            Some((_, [0, 1])) => return Ok(()),
            Some((header, _)) if self.is_matrix_under(header) => {
                refuse!(header.line, "this looks like a matrix; write one edge in each row")
            }
            Some((header, columns)) => (header.line, columns, "by this header"),
            None => match self.ends_by_values().filter(|_| !is_bipartite) {
                Some((columns, reason)) => (self.rows[0].line, columns, reason),
                None => return Ok(()),
            },
        };
        refuse!(
            line,
            "{reason}, the edges seem to run from column {0} to column {1}; pass --columns {0},{1} if they do, or --columns 1,2",
            source + 1,
            target + 1
        )
    }

    fn ends_by_header(&self) -> Option<[usize; 2]> {
        let header = self.header?;
        // R leaves its column of row numbers out of the header, and pandas leaves it unnamed.
        let is_counted =
            |(n, row): (u64, &Row)| row.width() > header.width() && row.field(0).parse() == Ok(n);
        if self.rows.len() > 2 && (1..).zip(self.rows).all(is_counted) {
            return Some([1, 2]);
        }
        // `valid_from` and `valid_to` may also be what is known of the edge in the first two.
        let is_likely = |columns: &[usize; 2]| {
            columns.iter().all(|&column| column < 2)
                || self.starts_with_serial()
                || self.overlap([0, 1]).share < ALIKE
        };
        header::named_ends(header)
            .or_else(|| header::paired_ends(header).filter(is_likely))
            .or_else(|| header.field(0).is_empty().then_some([1, 2]))
    }

    /// Whether the cells only say yes or no, or the columns have the names of the rows.
    fn is_matrix_under(&self, header: &Row) -> bool {
        let has_flags =
            |row: &Row| row.fields.iter().skip(1).all(|x| ["0", "1", "-1"].contains(&x));
        let is_square = header.fields.iter().skip(1).eq(self.rows.iter().map(|row| row.field(0)));
        header::named_ends(header).is_none() && (is_square || self.rows.iter().all(has_flags))
    }

    /// Whether the third column belongs with one of the first two, more than they do together.
    fn ends_by_values(&self) -> Option<([usize; 2], &'static str)> {
        if !self.mostly(|row| row.width() > 2) {
            return None;
        }
        if self.mostly(|row| row.field(1) == self.rows[0].field(1) && is_arrow(row.field(1))) {
            return Some(([0, 2], "since column 2 is an arrow"));
        }
        let used = self.overlap([0, 1]);
        [(0, [1, 2]), (1, [0, 2])].into_iter().find_map(|(odd_one, columns)| {
            let other = self.overlap(columns);
            // Numbers also meet by chance, as ids and weights do, so they need more evidence.
            let is_alike = other.values.len() > 1
                && other.share > 1.5 * used.share
                && (other.share >= ALIKE || (used.values.is_empty() && other.values.len() > 1000));
            let has_names = other.values.iter().any(|value| !is_whole_number(value));
            let reason = if is_alike && odd_one == 0 && self.starts_with_serial() {
                "since column 1 numbers or dates the rows"
            } else if !used.values.is_empty() {
                return None;
            } else if (is_alike || (has_names && other.values.len() > 1)) && self.is_label(odd_one)
            {
                "since the other column repeats a label"
            } else if has_names
                && (other.share >= ALIKE || (odd_one == 0 && self.starts_with_serial()))
            {
                "by the names that they share"
            } else {
                return None;
            };
            Some((columns, reason))
        })
    }

    /// Refuses rows that list neighbours. Optional weights and times also make rows uneven.
    pub fn check_lists(&self) -> Result<(), Fault> {
        let width = self.rows[0].width();
        let Some(uneven) = self.rows.iter().find(|row| row.width() != width) else { return Ok(()) };
        let named = self.header.map_or(0, Row::width).max(2);
        let wide: Vec<_> = self.rows.iter().filter(|row| row.width() > named).collect();
        let mostly = |holds: &dyn Fn(&Row) -> bool| {
            4 * wide.iter().filter(|row| holds(row)).count() > 3 * wide.len()
        };

        let ends: HashSet<_> = self.rows.iter().flat_map(|row| row.ends([0, 1])).collect();
        let largest = ends.iter().filter_map(|end| end.parse::<u64>().ok()).max();
        let is_vertex = |field: &str| match field.parse::<u64>() {
            // The last vertex need not be in the first two columns.
            Ok(number) => Some(number.saturating_sub(1)) <= largest,
            Err(_) => ends.contains(field),
        };
        let holds_vertices = |row: &Row| {
            let fields = || row.fields.iter().take(row.width());
            distinct(fields()) == row.width() && fields().skip(2).all(is_vertex)
        };
        let is_one_kind =
            |row: &Row| is_whole_number(row.field(1)) == is_whole_number(row.field(2));

        let sources_differ = distinct(self.rows.iter().map(|row| row.field(0))) == self.rows.len();
        let [seconds, thirds] = [1, 2].map(|at| distinct(wide.iter().map(|row| row.field(at))));
        let vary_alike = seconds.max(thirds) < 2 * seconds.min(thirds);
        // A narrow first row is a size line.
        let narrowest = self.rows[1..].iter().map(Row::width).min().unwrap_or(0);
        // The more the widths differ, the less other evidence it takes.
        let is_list = match self.rows.iter().map(Row::width).max().unwrap_or(0) - narrowest {
            0 => false,
            1 => mostly(&holds_vertices) && sources_differ && vary_alike,
            2 => mostly(&holds_vertices),
            _ => mostly(&holds_vertices) || (sources_differ && mostly(&is_one_kind)),
        };
        if is_list { Err(lists_neighbors(uneven.line)) } else { Ok(()) }
    }

    /// Looks for signs that rows were cut in the wrong place. Returns a note if that is in doubt.
    pub fn check_cuts(&self, delimiter: Delimiter) -> Result<Option<String>, Fault> {
        let first = &self.rows[0];
        if first.width() < 2 {
            return Ok(None);
        }
        let [source, target] = first.ends([0, 1]).map(quote);
        if self.mostly(|row| row.ends([0, 1]).into_iter().any(has_loose_bracket)) {
            refuse!(
                first.line,
                "{source} and {target} are cut inside brackets; quote the ids, or pass --delimiter to say where rows are cut"
            );
        }
        let has_attributes =
            |row: &&Row| ["{}", "{'"].iter().any(|start| row.field(1).starts_with(start));
        if 4 * self.rows.iter().filter(has_attributes).count() > self.rows.len() {
            refuse!(
                first.line,
                "column 2 holds attributes, as in networkx's multiline adjacency list; write one edge in each row, or pass --ids names if they are vertices"
            );
        }
        let is_inside = |rival: &Delimiter| {
            *rival != delimiter
                && self
                    .mostly(|row| row.ends([0, 1]).iter().any(|end| end.contains(rival.as_char())))
                && self.overlap([0, 1]).values.is_empty()
        };
        let cuts_better = |rival: &Delimiter| {
            let rejoin = |row: &Row| row.fields.iter().collect::<Vec<_>>().join(" ");
            let texts: Vec<_> = self.rows.iter().map(rejoin).collect();
            let mut pairs = texts.iter().map(|text| {
                let mut fields = rival.split(text);
                [(); 2].map(|()| fields.next().unwrap_or(""))
            });
            Overlap::of(pairs.clone()).share >= ALIKE
                || pairs.all(|ends| ends.into_iter().all(is_whole_number))
        };
        let rivals = b"|;, ".map(Delimiter).into_iter();
        let Some(rival) = rivals.filter(is_inside).find(cuts_better) else { return Ok(None) };
        let doubt = format!(
            "{source} and {target} hold a {rival} that may separate the columns; pass --delimiter {rival} if it does, or --delimiter {delimiter}"
        );
        // A space is only a last resort, but another mark was put there to separate something.
        match delimiter {
            Delimiter::SPACE => Err(Fault::at(first.line, doubt)),
            _ => Ok(Some(format!("on line {}, {doubt}", first.line))),
        }
    }

    fn overlap(&self, columns: [usize; 2]) -> Overlap<'_> {
        Overlap::of(self.rows.iter().map(|row| row.ends(columns)))
    }

    fn mostly(&self, holds: impl Fn(&Row) -> bool) -> bool {
        4 * self.rows.iter().filter(|row| holds(row)).count() >= 3 * self.rows.len()
    }

    /// Whether the first column rises as row numbers do, or as times do, which are long and may tie.
    fn starts_with_serial(&self) -> bool {
        let values = || self.rows.iter().map(|row| row.field(0));
        let numbers: Option<Vec<u64>> = values().map(|value| value.parse().ok()).collect();
        let is_time = |value: &str| value.len() >= 8 && value.starts_with(char::is_numeric);
        self.rows.len() > 2
            && (numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
                || (values().all(is_time) && values().is_sorted() && distinct(values()) > 1))
    }

    /// Whether a column holds a few words many times. A number that repeats is a hub.
    fn is_label(&self, column: usize) -> bool {
        let words = distinct(self.rows.iter().map(|row| row.field(column)));
        words <= self.rows.len().isqrt().min(MAX_LABELS)
            && self.mostly(|row| !is_whole_number(row.field(column)))
    }
}

fn distinct<'a>(values: impl Iterator<Item = &'a str>) -> usize {
    values.collect::<HashSet<_>>().len()
}

/// The refusal of METIS files and adjacency lists.
pub(super) fn lists_neighbors(line: u64) -> Fault {
    Fault::at(
        line,
        "the rows hold differing numbers of ids, as in an adjacency list or METIS; write one edge in each row, or pass --columns 1,2 if that is what they hold",
    )
}

fn is_arrow(field: &str) -> bool {
    !field.is_empty() && field.chars().all(|c| "<-=>→↔".contains(c))
}
