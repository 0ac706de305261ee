//! The edge-list reader: what it accepts, what it refuses, and a fuzzer.

mod accepted;
mod fuzz;
mod near_misses;
mod refused;

use std::io::{Read, Write};
use std::path::Path;

use clap::Parser;
use flate2::{Compression, write::GzEncoder};
use txgraph_bench::edge_list::{self, EdgeList, Error, Options};

/// Reads `input` as the file `graph.txt`, with `flags` as on the command line.
fn read(input: impl Read, flags: &str) -> Result<EdgeList, Error> {
    #[derive(Parser)]
    #[command(no_binary_name = true)]
    struct Flags {
        #[command(flatten)]
        options: Options,
    }
    let options = Flags::parse_from(flags.split_whitespace()).options;
    edge_list::read_from(input, Path::new("graph.txt"), &options)
}

/// Asserts that `list` holds exactly the edges between these names, in order.
#[track_caller]
fn assert_edges<S: AsRef<str>>(list: &EdgeList, expected: &[[S; 2]], context: &str) {
    let names = expected.iter().map(|ends| ends.each_ref().map(S::as_ref));
    let edges: Vec<_> = names.clone().map(|ends| ends.map(|name| list.vertex(name))).collect();
    let found: Vec<_> = list.edges().iter().map(|&(v, w)| [Some(v), Some(w)]).collect();
    assert_eq!(found, edges, "{context}");
    let distinct: std::collections::HashSet<_> = names.flatten().collect();
    assert_eq!(list.vertex_count(), distinct.len(), "{context}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}
