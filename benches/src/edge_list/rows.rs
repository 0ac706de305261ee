//! Cuts lines into fields.

use std::io::{Cursor, SeekFrom};

use csv::{Position, StringRecord};

use super::delimiter::Delimiter;
use super::error::{Fault, refuse};
use super::ids::is_whole_number;
use super::lines::{Decoding, Line, Lines, MAX_LINE_BYTES};

/// Bounds the work on a row whose quotes open and close on every line.
const MAX_MULTILINE_FIELDS: usize = 64;

/// A row's trimmed fields.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub line: u64,
    pub decoding: Decoding,
    pub fields: StringRecord,
}

impl Row {
    /// The field in `column`, which is empty if the row is too short.
    pub fn field(&self, column: usize) -> &str {
        self.fields.get(column).unwrap_or("")
    }

    pub fn ends(&self, columns: [usize; 2]) -> [&str; 2] {
        columns.map(|column| self.field(column))
    }

    /// The number of fields, without the empty ones at the end.
    pub fn width(&self) -> usize {
        self.fields.len() - self.fields.iter().rev().take_while(|field| field.is_empty()).count()
    }
}

pub(super) struct Rows<'a> {
    pub lines: Lines<'a>,
    delimiter: Delimiter,
    /// Is given one row at a time: left to itself it would let a stray quote swallow the file.
    csv: csv::Reader<Cursor<Vec<u8>>>,
    unquoted: StringRecord,
}

impl<'a> Rows<'a> {
    pub fn new(lines: Lines<'a>, delimiter: Delimiter) -> Self {
        let csv = csv::ReaderBuilder::new()
            .delimiter(delimiter.0)
            .has_headers(false)
            .flexible(true)
            .from_reader(Cursor::default());
        Self { lines, delimiter, csv, unquoted: StringRecord::new() }
    }

    /// Fills `row` with the next row that has a value in it, or returns false at the end.
    pub fn read(&mut self, row: &mut Row) -> Result<bool, Fault> {
        while let Some(mut line) = self.lines.next_content()? {
            row.fields.clear();
            if line.text.contains('"') {
                self.unquote(&mut line)?;
                let fields = self.unquoted.iter().map(str::trim_ascii);
                row.fields.extend(fields);
            } else {
                row.fields.extend(self.delimiter_of(&line.text).split(&line.text));
            }
            // Only now: in another code page, this byte is a letter that must not cut a name.
            if line.decoding == Decoding::Guessed && line.text.contains('\u{a0}') {
                let plain = |field: &str| field.replace('\u{a0}', " ").trim_ascii().to_owned();
                row.fields = row.fields.iter().map(plain).collect();
            }
            (row.line, row.decoding) = (line.number, line.decoding);
            if row.width() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lists of numbers change between tabs and spaces where they were joined or edited.
    fn delimiter_of(&self, text: &str) -> Delimiter {
        let spaced = self.delimiter == Delimiter::TAB
            && !text.contains('\t')
            && Delimiter::SPACE.split(text).take(2).all(is_whole_number);
        if spaced { Delimiter::SPACE } else { self.delimiter }
    }

    /// Parses `line` into `self.unquoted`, adding the lines that its quoted fields run into.
    fn unquote(&mut self, line: &mut Line) -> Result<(), Fault> {
        for _ in 0..=MAX_MULTILINE_FIELDS {
            let closed = self.parse(&line.text).map_err(|cause| Fault::at(line.number, cause))?;
            if closed {
                return Ok(());
            }
            self.extend_to_closing_quote(line)?;
        }
        refuse!(
            line.number,
            "more than {MAX_MULTILINE_FIELDS} fields of this row span several lines"
        )
    }

    /// Returns whether every quote was closed.
    fn parse(&mut self, text: &str) -> csv::Result<bool> {
        let mut input = self.tighten(text).into_bytes();
        // This adds an empty field, unless an open quote takes it in.
        input.extend([self.delimiter.0, b'\n']);
        *self.csv.get_mut() = Cursor::new(input);
        self.csv.seek_raw(SeekFrom::Start(0), Position::new())?;
        self.csv.read_record(&mut self.unquoted)?;
        let closed = self.unquoted.iter().next_back() == Some("");
        self.unquoted.truncate(self.unquoted.len().saturating_sub(1));
        Ok(closed)
    }

    /// Removes the padding around delimiters, after which `csv` would take a quote for a letter.
    fn tighten(&self, text: &str) -> String {
        let mark = self.delimiter.as_char();
        let mut tight = String::with_capacity(text.len() + 2);
        for (index, part) in text.trim_matches(' ').split('"').enumerate() {
            if index > 0 {
                tight.push('"');
            }
            if index % 2 == 1 {
                tight.push_str(part);
            } else if self.delimiter == Delimiter::SPACE {
                for c in part.chars().map(|c| if c == '\t' { ' ' } else { c }) {
                    if c != ' ' || !(tight.is_empty() || tight.ends_with(' ')) {
                        tight.push(c);
                    }
                }
            } else {
                let trimmed = part.trim_end_matches(' ');
                tight.push_str(if trimmed.ends_with(mark) { trimmed } else { part });
            }
        }
        tight
    }

    fn extend_to_closing_quote(&mut self, line: &mut Line) -> Result<(), Fault> {
        while let Some(next) = self.lines.next_line()? {
            line.text.push('\n');
            line.text.push_str(&next.text);
            if next.decoding == Decoding::Guessed {
                line.decoding = Decoding::Guessed;
            }
            if line.text.len() > MAX_LINE_BYTES {
                refuse!(
                    line.number,
                    "a quote is not closed within the limit of {MAX_LINE_BYTES} bytes"
                );
            }
            if let Some((_, rest)) = next.text.replace("\"\"", "").split_once('"') {
                // A quote that does not end a field opens one in a later row.
                if rest.trim().is_empty() || rest.starts_with(self.delimiter.as_char()) {
                    return Ok(());
                }
                break;
            }
        }
        refuse!(line.number, "a quote is opened and never closed")
    }
}
