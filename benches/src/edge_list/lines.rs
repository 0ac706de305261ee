//! Cuts text into numbered lines of bounded length, and knows which are comments.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, ErrorKind, Read};

use encoding_rs::{Encoding, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::Options;
use super::decode::Text;
use super::error::{Fault, refuse};

/// The longest line that is read, in bytes of UTF-8. A quoted field's lines count together.
pub const MAX_LINE_BYTES: usize = 1 << 20;

/// How many lines or rows the detection of the format, delimiter and header looks at.
pub(super) const SAMPLE_LINES: usize = 1000;
pub(super) const SAMPLE_BYTES: usize = 4 * MAX_LINE_BYTES;

/// What a spreadsheet writes in place of a value. These look like comments, but are lost ids.
pub(super) const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

/// How a line's bytes became text.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Decoding {
    #[default]
    Exact,
    /// Not UTF-8, so read as windows-1252. That maps bytes to characters one to one, so names in
    /// other code pages mostly stay apart too.
    Guessed,
}

pub(super) struct Line {
    pub number: u64,
    pub text: String,
    pub decoding: Decoding,
}

pub(super) struct Lines<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    pub decoded_from: Option<&'static Encoding>,
    lines_read: u64,
    after_carriage_return: bool,
    ahead: VecDeque<Line>,
    comment_marks: Vec<char>,
    /// Per mark, the first comment such as `#rust,#go`, which might be a row.
    pub tight_comments: Vec<(char, u64)>,
}

impl<'a> Lines<'a> {
    pub fn new(text: Text<'a>, options: &Options) -> Self {
        Self {
            input: BufReader::with_capacity(1 << 16, text.bytes),
            decoded_from: text.decoded_from,
            lines_read: 0,
            after_carriage_return: false,
            ahead: VecDeque::new(),
            comment_marks: options.comments.as_deref().unwrap_or("#%").chars().collect(),
            tight_comments: Vec::new(),
        }
    }

    pub fn next_line(&mut self) -> Result<Option<Line>, Fault> {
        match self.ahead.pop_front() {
            Some(line) => Ok(Some(line)),
            None => self.read_line(),
        }
    }

    /// The next line that is neither blank nor a comment.
    pub fn next_content(&mut self) -> Result<Option<Line>, Fault> {
        while let Some(line) = self.next_line()? {
            if !self.pass_over(&line) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    pub fn put_back(&mut self, line: Line) {
        self.ahead.push_front(line);
    }

    pub fn skip(&mut self, count: u64) -> Result<(), Fault> {
        while self.lines_read < count && self.read_line()?.is_some() {}
        Ok(())
    }

    /// The content of the next `count` lines, or of as many as fit a sample. It stays unread.
    pub fn look_ahead(&mut self, count: usize) -> Result<Vec<&Line>, Fault> {
        let size = |line: &Line| size_of::<Line>() + line.text.len();
        let mut bytes: usize = self.ahead.iter().map(size).sum();
        while self.ahead.len() < count && bytes < SAMPLE_BYTES {
            let Some(line) = self.read_line()? else { break };
            bytes += size(&line);
            self.ahead.push_back(line);
        }
        Ok(self.ahead.iter().filter(|line| !self.is_filler(&line.text)).collect())
    }

    /// Whether `line` is blank or a comment. Remembers the comments that might be rows.
    pub fn pass_over(&mut self, line: &Line) -> bool {
        if !self.is_filler(&line.text) {
            return false;
        }
        let mut characters = line.text.trim_start().chars();
        if let Some(mark) = characters.next()
            && characters.next().is_some_and(char::is_alphanumeric)
            && self.tight_comments.iter().all(|&(seen, _)| seen != mark)
        {
            self.tight_comments.push((mark, line.number));
        }
        true
    }

    fn is_filler(&self, text: &str) -> bool {
        let text = text.trim_start();
        if text.starts_with(&self.comment_marks[..]) {
            return !SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error));
        }
        // DOS ends a file with Ctrl-Z, and text pasted from Markdown keeps its fences.
        matches!(text, "" | "\x1a") || text.starts_with("// ") || text.starts_with("```")
    }

    fn read_line(&mut self) -> Result<Option<Line>, Fault> {
        let Some(bytes) = self.read_bytes()? else {
            return Ok(None);
        };
        self.lines_read += 1;
        if bytes.contains(&0) {
            refuse!(
                self.lines_read,
                "a zero byte, so this is not text; if it is UTF-16, pass --encoding utf-16le or utf-16be"
            );
        }
        let (text, decoding) = match String::from_utf8(bytes) {
            Ok(text) if text.is_ascii() => (text, Decoding::Exact),
            Ok(text) => (normalize(&text), Decoding::Exact),
            Err(invalid) if self.decoded_from.is_some() => {
                (normalize(&String::from_utf8_lossy(invalid.as_bytes())), Decoding::Exact)
            }
            Err(invalid) => {
                let (text, _) = WINDOWS_1252.decode_without_bom_handling(invalid.as_bytes());
                (text.into_owned(), Decoding::Guessed)
            }
        };
        Ok(Some(Line { number: self.lines_read, text, decoding }))
    }

    /// Reads up to LF, CRLF or a lone CR, and gives up as soon as the line is too long.
    fn read_bytes(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let number = self.lines_read + 1;
        let mut bytes = Vec::new();
        loop {
            let buffer = match self.input.fill_buf() {
                Ok([]) => return Ok((!bytes.is_empty()).then_some(bytes)),
                Ok(buffer) => buffer,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
                Err(cause) => return Err(Fault::at(number, cause)),
            };
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            if bytes.len() + length > MAX_LINE_BYTES {
                refuse!(number, "the line is longer than the limit of {MAX_LINE_BYTES} bytes");
            }
            bytes.extend_from_slice(&buffer[..length]);
            if end.is_some() {
                self.after_carriage_return = buffer[length] == b'\r';
                self.input.consume(length + 1);
                return Ok(Some(bytes));
            }
            self.input.consume(length);
        }
    }
}

/// Makes text that looks the same be the same: composed accents, plain spaces, and no byte-order
/// marks, which joined files have in the middle.
pub(super) fn normalize(text: &str) -> String {
    text.chars()
        .filter(|&c| !matches!(c, '\u{feff}' | '\u{200b}'))
        .map(|c| if c.is_whitespace() && !c.is_ascii() { ' ' } else { c })
        .nfc()
        .collect()
}
