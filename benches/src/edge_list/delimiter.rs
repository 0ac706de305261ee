//! Works out what separates the columns.

use std::cmp::Reverse;
use std::fmt::{self, Display};
use std::str::FromStr;

use super::error::{Fault, refuse};
use super::ids::is_whole_number;
use super::lines::Line;

/// An ASCII separator. A space stands for any run of spaces and tabs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Delimiter(pub u8);

impl Delimiter {
    pub const TAB: Self = Self(b'\t');
    pub const SPACE: Self = Self(b' ');

    /// In order of preference: a comma is likelier to be part of a value than a tab is.
    const DETECTED: [(Self, &str); 4] = [
        (Self::TAB, "tab"),
        (Self(b';'), "semicolon"),
        (Self(b','), "comma"),
        (Self::SPACE, "space"),
    ];

    pub fn as_char(self) -> char {
        char::from(self.0)
    }

    /// Cuts `text` with no regard for quotes.
    pub fn split(self, text: &str) -> impl Iterator<Item = &str> {
        let is_space = self == Self::SPACE;
        text.split(move |c| c == self.as_char() || (is_space && c == '\t'))
            .map(str::trim_ascii)
            .filter(move |field| !(is_space && field.is_empty()))
    }

    /// How much `text` looks like an edge when cut here: 0 not at all, 3 two numbers.
    fn score(self, text: &str) -> usize {
        let mut fields = self.split(text);
        let (Some(source), Some(target)) = (fields.next(), fields.next()) else {
            return 0;
        };
        let ends = [source, target];
        // An empty end counts, so that `1<tab><tab>5` is refused and not read as an edge to 5.
        if ends.iter().all(|end| end.is_empty() || is_whole_number(end)) {
            return 3;
        }
        let holds_rival = ends.iter().any(|end| end.contains(['\t', ';', ',']));
        match self {
            Self::SPACE if holds_rival || text.trim_ascii().contains('\t') => 0,
            _ if holds_rival || ends.contains(&"") => 1,
            _ => 2,
        }
    }
}

/// As it is typed after `--delimiter`.
impl Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::DETECTED.iter().find(|(delimiter, _)| delimiter == self) {
            Some((_, name)) => f.write_str(name),
            None => write!(f, "'{}'", self.as_char()),
        }
    }
}

impl FromStr for Delimiter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = Self::DETECTED.iter().find(|(_, name)| *name == text);
        match (named, text.as_bytes()) {
            (Some(&(delimiter, _)), _) => Ok(delimiter),
            (_, b"\\t" | b"\t") => Ok(Self::TAB),
            (_, b" ") => Ok(Self::SPACE),
            (_, &[mark]) if mark.is_ascii_punctuation() && mark != b'"' => Ok(Self(mark)),
            _ => Err("expected comma, semicolon, tab, space or one punctuation mark"),
        }
    }
}

/// The delimiter that a line such as `sep=;` declares to Excel.
pub(super) fn from_excel_line(text: &str) -> Option<Delimiter> {
    let (key, mark) = text.trim_matches('"').split_once('=')?;
    key.eq_ignore_ascii_case("sep").then(|| mark.parse().ok())?
}

/// The delimiter under which `sample` looks most like edges.
pub(super) fn detect(sample: &[&Line]) -> Result<Delimiter, Fault> {
    let rows = mask_enclosed(sample);
    // Among numbers that tabs separate, the space in `1 000` separates nothing.
    let has_tabbed_numbers = rows.lines().any(|text| Delimiter::TAB.score(text) == 3);
    let score = |delimiter: Delimiter, text: &str| {
        let groups_digits =
            || text.contains('\t') && Delimiter::TAB.split(text).take(2).any(is_grouped_number);
        if delimiter == Delimiter::SPACE && has_tabbed_numbers && groups_digits() {
            0
        } else {
            delimiter.score(text)
        }
    };
    let total = |delimiter| rows.lines().map(|text| score(delimiter, text)).sum::<usize>();
    let mut ranking = Delimiter::DETECTED.map(|(delimiter, _)| (total(delimiter), delimiter));
    ranking.sort_by_key(|&(score, ..)| Reverse(score));

    let [(score, best), (rival_score, rival), ..] = ranking;
    if score == 0 {
        return Ok(Delimiter::SPACE);
    }
    if score == rival_score && best != Delimiter::TAB {
        refuse!(
            sample[0].number,
            "the columns could be separated in two ways; pass --delimiter {best} or --delimiter {rival}"
        );
    }
    Ok(best)
}

fn is_grouped_number(text: &str) -> bool {
    let is_group = |group: &str| group.len() == 3 && is_whole_number(group);
    text.split_once(' ')
        .is_some_and(|(first, rest)| is_whole_number(first) && rest.split(' ').all(is_group))
}

/// The sample with a row on each line, and with no separator inside quotes or brackets.
fn mask_enclosed(sample: &[&Line]) -> String {
    let is_separator = |c| matches!(c, '\t' | ';' | ',' | ' ' | '\n');
    let mut masked = String::new();
    let (mut quoted, mut previous) = (false, '\n');
    for line in sample {
        let (brackets_pair_up, mut depth) = (!has_loose_bracket(&line.text), 0);
        for c in line.text.chars().chain(['\n']) {
            depth += nesting(c);
            match c {
                // Elsewhere than at the start of a field, as in `5" disk`, a quote opens nothing.
                '"' if quoted || previous == '"' || is_separator(previous) => quoted = !quoted,
                _ if is_separator(c) && (quoted || (brackets_pair_up && depth > 0)) => {
                    masked.push('_')
                }
                _ => masked.push(c),
            }
            previous = c;
        }
    }
    masked
}

pub(super) fn has_loose_bracket(text: &str) -> bool {
    text.chars().map(nesting).sum::<i32>() != 0
}

fn nesting(c: char) -> i32 {
    i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'))
}
