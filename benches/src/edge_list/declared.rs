//! Matrix Market and DIMACS: the formats that declare their size, and are held to it.

use super::EdgeList;
use super::error::{Fault, quote, refuse};
use super::ids::is_whole_number;
use super::lines::{Line, Lines, SAMPLE_LINES};

/// What a size line promised, and how much of it has come.
struct Size {
    line: u64,
    /// The largest source and the largest target.
    limits: [u64; 2],
    edges: u64,
    seen: u64,
    /// The fields that the format gives an entry, or the fewest that one has had.
    fields: usize,
    /// The latest entry's line, if it has fewer fields than that.
    short_line: Option<u64>,
}

impl Size {
    fn new(line: u64, limits: [u64; 2], edges: u64, fields: usize) -> Self {
        Self { line, limits, edges, seen: 0, fields, short_line: None }
    }

    fn push(
        &mut self,
        line: &Line,
        fields: &[&str],
        list: &mut EdgeList,
    ) -> Result<(u32, u32), Fault> {
        let &[source, target, ..] = fields else {
            refuse!(line.number, "expected two vertex numbers, found {}", quote(&line.text));
        };
        self.seen += 1;
        self.short_line = (fields.len() < self.fields).then_some(line.number);
        self.fields = self.fields.min(fields.len());
        if self.seen > self.edges {
            refuse!(
                line.number,
                "more edges than the {} declared on line {}",
                self.edges,
                self.line
            );
        }
        for (end, limit) in [source, target].into_iter().zip(self.limits) {
            if !end.parse().is_ok_and(|vertex| (1..=limit).contains(&vertex)) {
                refuse!(
                    line.number,
                    "{} is not a vertex from 1 to {limit}, as declared on line {}",
                    quote(end),
                    self.line
                );
            }
        }
        // These formats hold numbers by definition, so 007 is 7.
        let [source, target] = [source, target].map(|end| end.trim_start_matches(['+', '0']));
        list.push(line.number, source, target)
    }

    fn finish(self, list: &mut EdgeList) -> Result<(), Fault> {
        if self.seen < self.edges {
            refuse!(
                self.line,
                "{} edges are declared, but the file ends after {}; it may be cut short",
                self.edges,
                self.seen
            );
        }
        if let Some(line) = self.short_line {
            refuse!(line, "the last entry has no value, or part of one; the file may be cut short");
        }
        if list.ids.is_bipartite() {
            return Ok(());
        }
        let ([rows, columns], used) = (self.limits, list.vertex_count() as u64);
        if rows != columns {
            list.notes.push(format!(
                "the matrix is {rows} by {columns}; row 1 and column 1 are one vertex unless you pass --bipartite"
            ));
        } else if used < rows {
            let unused = rows - used;
            list.notes.push(format!(
                "{unused} of the {rows} declared vertices have no edge and are left out"
            ));
        }
        Ok(())
    }
}

fn words(line: &Line) -> Vec<&str> {
    line.text.split_ascii_whitespace().collect()
}

fn numbers<const N: usize>(words: &[&str]) -> Option<[u64; N]> {
    let numbers: Option<Vec<_>> = words.iter().map(|word| word.parse().ok()).collect();
    numbers?.try_into().ok()
}

/// Reads what follows the banner, whose words after `%%MatrixMarket` are given in lower case.
pub(super) fn matrix_market(
    banner_line: u64,
    banner: &[&str],
    lines: &mut Lines,
    list: &mut EdgeList,
) -> Result<(), Fault> {
    let mirrored = match banner {
        ["matrix", "coordinate", _, "general"] => false,
        ["matrix", "coordinate", _, "symmetric" | "skew-symmetric" | "hermitian"] => true,
        ["matrix", "array", ..] => {
            refuse!(
                banner_line,
                "a dense Matrix Market array lists no edges; save it in coordinate form"
            )
        }
        _ => refuse!(
            banner_line,
            "expected \"matrix coordinate\", a type, and general, symmetric, skew-symmetric or hermitian"
        ),
    };
    let Some(line) = lines.next_content()? else {
        refuse!(banner_line, "the file ends before its size line");
    };
    let Some([rows, columns, edges]) = numbers(&words(&line)) else {
        refuse!(
            line.number,
            "expected the size line \"ROWS COLUMNS ENTRIES\", found {}",
            quote(&line.text)
        );
    };
    if mirrored && (rows != columns || list.ids.is_bipartite()) {
        refuse!(
            line.number,
            "a symmetric matrix must be square, and cannot be read as --bipartite"
        );
    }

    let fields = match banner[2] {
        "pattern" => 2,
        "complex" => 4,
        _ => 3,
    };
    let mut size = Size::new(line.number, [rows, columns], edges, fields);
    while let Some(line) = lines.next_content()? {
        let (source, target) = size.push(&line, &words(&line), list)?;
        if mirrored && source != target {
            list.edges.push((target, source));
        }
    }
    size.finish(list)
}

fn is_dimacs_comment(line: &Line) -> bool {
    let rest = line.text.trim_start().strip_prefix('c');
    rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// `a`, `c`, `e` and `p` are also names, so it takes a problem line or mostly edge lines.
pub(super) fn is_dimacs(lines: &mut Lines) -> Result<bool, Fault> {
    let all_comments = lines.look_ahead(SAMPLE_LINES)?.into_iter().all(is_dimacs_comment);
    let sample = lines.look_ahead(if all_comments { usize::MAX } else { SAMPLE_LINES })?;
    let content: Vec<_> =
        sample.iter().filter(|line| !is_dimacs_comment(line)).map(|line| words(line)).collect();
    let is_arc = |words: &&Vec<&str>| match words[..] {
        ["a", v, w, _] | ["e", v, w] => is_whole_number(v) && is_whole_number(w),
        _ => false,
    };
    Ok(match content.first().map(Vec::as_slice) {
        Some(["p", "sp", ..]) => true,
        Some(
            ["p", "edge" | "edges" | "col" | "max" | "min" | "asn" | "tw" | "td" | "ds", _, _],
        ) => true,
        _ => 2 * content.iter().filter(is_arc).count() > content.len(),
    })
}

pub(super) fn dimacs(lines: &mut Lines, list: &mut EdgeList) -> Result<(), Fault> {
    let mut size: Option<Size> = None;
    while let Some(line) = lines.next_content()? {
        if is_dimacs_comment(&line) {
            continue;
        }
        match (&words(&line)[..], &mut size) {
            (["p", problem, counts @ ..], None) => {
                let Some([vertices, edges]) = numbers(counts) else {
                    refuse!(
                        line.number,
                        "expected \"p sp VERTICES EDGES\", found {}",
                        quote(&line.text)
                    );
                };
                if matches!(*problem, "edge" | "edges" | "col" | "tw" | "td" | "ds") {
                    list.note_undirected();
                }
                let fields = if *problem == "sp" { 3 } else { 2 };
                size = Some(Size::new(line.number, [vertices; 2], edges, fields));
            }
            (_, None) => refuse!(
                line.number,
                "this looks like DIMACS, but \"p sp VERTICES EDGES\" does not come first; pass --columns 2,3 to read it as a table"
            ),
            (["p", ..], Some(size)) => {
                refuse!(line.number, "a second problem line, after line {}", size.line)
            }
            // A flow problem's supplies and a colouring's weights belong to vertices.
            (["n", ..], _) => {}
            (["a" | "e", ends @ ..], Some(size)) => _ = size.push(&line, ends, list)?,
            // The PACE challenges' `.gr` files leave the letter out.
            (ends @ [source, _], Some(size)) if is_whole_number(source) => {
                _ = size.push(&line, ends, list)?
            }
            _ => refuse!(
                line.number,
                "expected \"a SOURCE TARGET WEIGHT\", found {}",
                quote(&line.text)
            ),
        }
    }
    size.map_or(Ok(()), |size| size.finish(list))
}
