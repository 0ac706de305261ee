//! Gives each vertex a dense number, and notices one number spelled in two ways.

use std::borrow::Cow;
use std::collections::HashMap;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::error::{Fault, quote, refuse};
use super::lines::SPREADSHEET_ERRORS;
use super::options::IdKind;

/// Past any floating-point type that an id may have gone through.
const MAX_EXPONENT: usize = 400;

#[derive(Clone, Copy)]
pub(super) enum Side {
    Source,
    Target,
}

#[derive(Debug, Default)]
struct Namespace {
    by_spelling: HashMap<Box<str>, u32>,
    /// Repeats the commonest spellings in a table that is small enough to stay in cache.
    by_small_number: FxHashMap<u32, u32>,
    /// From a number's plain spelling to the other one it was first met in.
    respelled: HashMap<Box<str>, Box<str>>,
}

impl Namespace {
    /// The spelling and vertex under which the number `plain` is known.
    fn number(&self, plain: &str) -> Option<(&str, u32)> {
        let spelling = self.respelled.get(plain).map_or(plain, |other| other);
        let (spelling, &id) = self.by_spelling.get_key_value(spelling)?;
        Some((spelling, id))
    }
}

#[derive(Debug)]
pub(super) struct Ids {
    kind: Option<IdKind>,
    bipartite: bool,
    /// Only a bipartite file's targets use the second.
    namespaces: [Namespace; 2],
    count: u32,
}

impl Ids {
    pub fn new(kind: Option<IdKind>, bipartite: bool) -> Self {
        Self { kind, bipartite, namespaces: Default::default(), count: 0 }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }

    pub fn is_bipartite(&self) -> bool {
        self.bipartite
    }

    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.namespaces.iter().flat_map(|names| names.by_spelling.keys()).map(|name| &**name)
    }

    /// Two names that differ only in case, letter width or a final full stop.
    pub fn look_alikes(&self) -> Option<[&str; 2]> {
        let mut folded: Vec<(String, &str)> = self
            .spellings()
            .map(|name| {
                (name.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect(), name)
            })
            .collect();
        folded.sort_unstable();
        let pair =
            folded.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)?;
        Some([pair[0].1, pair[1].1])
    }

    pub fn find(&self, spelling: &str) -> Option<u32> {
        self.namespaces.iter().find_map(|names| {
            let by_value = || Some(names.number(&plain_number(spelling)?)?.1);
            names.by_spelling.get(spelling).copied().or_else(by_value)
        })
    }

    pub fn intern(&mut self, line: u64, spelling: &str, side: Side) -> Result<u32, Fault> {
        let names = &mut self.namespaces[if self.bipartite { side as usize } else { 0 }];
        let is_plain = spelling.starts_with(|c| matches!(c, '1'..='9'));
        let small = spelling.parse::<u32>().ok().filter(|_| is_plain);
        let cached = small.and_then(|number| names.by_small_number.get(&number));
        if let Some(&id) = cached.or_else(|| names.by_spelling.get(spelling)) {
            return Ok(id);
        }
        check_spelling(line, spelling, self.kind)?;
        if self.kind != Some(IdKind::Names)
            && let Some(plain) = plain_number(spelling)
        {
            match names.number(&plain) {
                // Padding may be part of a name, but an exponent only ever spells a number.
                Some((earlier, id))
                    if self.kind.is_some()
                        || [earlier, spelling].iter().any(|text| text.contains(['e', 'E'])) =>
                {
                    names.by_spelling.insert(spelling.into(), id);
                    return Ok(id);
                }
                Some((earlier, _)) => refuse!(
                    line,
                    "{} and {} are one number spelled in two ways; pass --ids numbers if they are one vertex, or --ids names if they are two",
                    quote(earlier),
                    quote(spelling)
                ),
                None if plain != spelling => {
                    names.respelled.insert(plain.into(), spelling.into());
                }
                None => {}
            }
        }
        let id = self.count;
        self.count =
            id.checked_add(1).ok_or_else(|| Fault::at(line, "more than 2^32 - 1 vertices"))?;
        names.by_spelling.insert(spelling.into(), id);
        names.by_small_number.extend(small.map(|number| (number, id)));
        Ok(id)
    }
}

/// Refuses what is more likely damage than an id.
fn check_spelling(line: u64, id: &str, kind: Option<IdKind>) -> Result<(), Fault> {
    let cause = match kind {
        Some(IdKind::Names) => return Ok(()),
        Some(IdKind::Numbers) if is_whole_number(id) => return Ok(()),
        Some(IdKind::Numbers) => refuse!(line, "{} is not a whole number", quote(id)),
        None if id.contains(|c: char| c.is_ascii_control() && !matches!(c, '\t' | '\n')) => {
            "holds a control character"
        }
        None if SPREADSHEET_ERRORS.contains(&id) => "is a spreadsheet's error value",
        None if is_rounded_by_spreadsheet(id) => "looks like a long id that a spreadsheet rounded",
        None => return Ok(()),
    };
    refuse!(line, "{} {cause}; pass --ids names if it is a vertex", quote(id))
}

/// Excel writes numbers of twelve digits and more as `1.23457E+11`.
fn is_rounded_by_spreadsheet(id: &str) -> bool {
    id.split_once("E+").is_some_and(|(mantissa, exponent)| {
        let drops_digits = |exponent: usize| exponent >= 11 && mantissa.len() < exponent + 2;
        is_whole_number(id) && exponent.parse().is_ok_and(drops_digits)
    })
}

pub(super) fn is_whole_number(text: &str) -> bool {
    plain_number(text).is_some()
}

/// `7` for `7`, `007`, `+7`, `7.0` and `0.7e+1`, exactly and at any length.
fn plain_number(text: &str) -> Option<Cow<'_, str>> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if is_digits(text) && !text.starts_with('0') {
        return (!text.is_empty()).then_some(Cow::Borrowed(text));
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        // With neither a point nor a sign, `12e3` is likelier to be hexadecimal.
        Some(_) if !unsigned.contains(['.', '+']) => return None,
        Some((mantissa, exponent)) => (mantissa, exponent.parse().ok()?),
        None => (unsigned, 0),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    if !is_digits(whole)
        || !is_digits(fraction)
        || !(fraction.len()..=MAX_EXPONENT).contains(&exponent)
    {
        return None;
    }
    let digits = format!("{whole}{fraction:0<exponent$}");
    Some(match digits.trim_start_matches('0') {
        "" => Cow::Borrowed("0"),
        digits if text.starts_with('-') => Cow::Owned(format!("-{digits}")),
        digits => Cow::Owned(digits.to_owned()),
    })
}
