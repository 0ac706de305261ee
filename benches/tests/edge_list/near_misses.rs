//! Files that are nearly edge lists. Counts are of vertices and edges.

use txgraph_bench::edge_list::{EdgeList, Error};

use crate::read;

fn open(name: &str, flags: &str) -> Result<EdgeList, Error> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/edge_list/near_misses");
    read(std::fs::File::open(format!("{folder}/{name}")).unwrap(), flags)
}

#[track_caller]
fn counts(name: &str, flags: &str) -> (usize, usize) {
    let list = open(name, flags).unwrap_or_else(|error| panic!("{name}: {error}"));
    (list.vertex_count(), list.edges().len())
}

#[track_caller]
fn assert_refused(name: &str, parts: &[&str]) {
    let message = open(name, "").expect_err(name).to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{name}: {message}");
}

#[test]
fn files_with_no_edge_per_row_are_refused() {
    assert_refused("metis.graph", &["differing numbers of ids", "--columns 1,2"]);
    assert_refused("adjacency.adjlist", &["differing numbers of ids", "--columns 1,2"]);
    assert_refused("creator-line.gml", &["this is GML"]);
    assert_refused("cut-in-last-entry.mtx", &[":4: the last entry has no value"]);
}

#[test]
fn a_refusal_names_the_options_that_read_the_file_rightly() {
    for (name, cause, option, more, right) in [
        ("dimacs-no-p-line.col", "DIMACS", "--columns 2,3", "--skip-lines 1", (4, 4)),
        ("relation-in-middle.sif", "repeats a label", "--columns 1,3", "", (4, 4)),
        ("id-from-to.csv", "by this header", "--columns 2,3", "", (4, 4)),
        ("time-src-dst.csv", "by this header", "--columns 2,3", "", (3, 3)),
        ("pipe-with-time.csv", "may separate the columns", "--delimiter '|'", "", (3, 3)),
        ("networkx-two-word-names.txt", "names that they share", "--columns 1,3", "", (4, 6)),
    ] {
        assert_refused(name, &[cause, option]);
        assert_eq!(counts(name, &format!("{} {more}", option.replace('\'', ""))), right, "{name}");
    }
}

#[test]
fn a_doubtful_reading_has_a_note() {
    for (name, flags, advice, option, right) in [
        ("space-then-tab.txt", "", "--delimiter space", "--delimiter space", (3, 3)),
        ("size-line-small.txt", "", "--header yes", "--header yes", (5, 4)),
        (
            "shift-jis-pipe.txt",
            "--delimiter |",
            "can change the figures",
            "--encoding sjis",
            (3, 3),
        ),
    ] {
        let list = open(name, flags).unwrap();
        assert!(list.notes().iter().any(|note| note.contains(advice)), "{:?}", list.notes());
        assert_eq!(counts(name, &format!("{flags} {option}")), right, "{name}");
    }
}

#[test]
fn sound_files_load() {
    assert_eq!(counts("nbsp-windows-1252.csv", ""), (3, 3));
    assert_eq!(counts("networkx-two-attributes.txt", ""), (4, 6));
    assert_eq!(counts("zero-padded.gz", ""), (3, 2));
}
