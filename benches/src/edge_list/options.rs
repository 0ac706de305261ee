//! The command-line options that settle what a file leaves open.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;

use super::delimiter::Delimiter;

/// Settles what a file leaves open. Flatten it into a command's arguments.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "edge_list")]
#[command(next_help_heading = "Reading the file", about = None, long_about = None)]
pub struct Options {
    /// What separates the columns: comma, semicolon, tab, space or a punctuation mark [default: detected]
    #[arg(long, value_name = "NAME")]
    pub(super) delimiter: Option<Delimiter>,

    /// Whether the first row names the columns [default: detected]
    #[arg(long, value_name = "yes|no", hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(["yes", "no"]).map(|word| word == "yes"))]
    pub(super) header: Option<bool>,

    /// Lines to pass over at the top of the file
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) skip_lines: u64,

    /// The columns of an edge's two ends, counted from 1 [default: 1,2]
    #[arg(long, value_name = "SOURCE,TARGET", value_parser = columns)]
    pub(super) columns: Option<[usize; 2]>,

    /// How ids are compared [default: refuse a file where it matters]
    #[arg(long, value_name = "KIND")]
    pub(super) ids: Option<IdKind>,

    /// Sources and targets are separate sets of vertices, even where their ids are equal
    #[arg(long)]
    pub(super) bipartite: bool,

    /// The characters that start a comment line; '' for none [default: #%]
    #[arg(long, value_name = "CHARACTERS")]
    pub(super) comments: Option<String>,

    /// The text encoding, such as windows-1251 or shift_jis [default: detected]
    #[arg(long, value_name = "LABEL", value_parser = encoding)]
    pub(super) encoding: Option<&'static Encoding>,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(super) enum IdKind {
    /// As text: 7 and 007 are two vertices
    Names,
    /// As whole numbers: 7, 007 and 7.0 are one vertex
    Numbers,
}

/// Parses `2,3` into indices counted from zero.
fn columns(text: &str) -> Result<[usize; 2], &'static str> {
    let index = |text: &str| text.trim().parse::<usize>().ok()?.checked_sub(1);
    text.split_once(',')
        .and_then(|(source, target)| Some([index(source)?, index(target)?]))
        .filter(|[source, target]| source != target)
        .ok_or("expected two different column numbers counted from 1, such as 2,3")
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a label such as utf-8, utf-16le, windows-1252, shift_jis or gbk")
}
