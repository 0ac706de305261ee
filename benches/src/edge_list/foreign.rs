//! Names the text formats that would otherwise pass for a table of odd names.

use super::error::{Fault, refuse};
use super::lines::Line;

/// Refuses a file by how its first line starts, or by a block that opens near the top.
pub(super) fn check(sample: &[&Line]) -> Result<(), Fault> {
    for (index, line) in sample.iter().take(5).enumerate() {
        let text = line.text.trim().to_ascii_lowercase();
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
        let is_first = index == 0;
        let format = if is_first && text.contains("%%matrixmarket") {
            refuse!(line.number, "the Matrix Market banner must start its line")
        } else if is_first && starts(&["<?xml", "<graphml", "<gexf", "<!doctype", "<html"]) {
            "XML or HTML"
        } else if is_first && (starts(&["{\"", "[{", "[["]) || text == "{" || text == "[") {
            "JSON"
        } else if starts(&["*vertices", "*network"]) {
            "Pajek"
        } else if starts(&["nodedef>"]) {
            "GDF"
        } else if starts(&["graph [", "graph["]) || text == "[" {
            "GML"
        } else if (is_first && starts(&["digraph", "graph", "strict "]) && text.contains('{'))
            || (starts(&["digraph ", "graph ", "strict "]) && text.ends_with('{'))
            || text == "{"
        {
            "Graphviz DOT"
        } else {
            continue;
        };
        refuse!(line.number, "this is {format}, not an edge list; export it as CSV");
    }
    Ok(())
}
