//! Files with one sensible reading, or with the option that picks one.

use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use txgraph_bench::edge_list::{EdgeList, MAX_LINE_BYTES};

use crate::{assert_edges, gzip, read, utf16};

const NUMBERS: [[&str; 2]; 3] = [["1", "2"], ["2", "3"], ["1", "3"]];
const NAMES: [[&str; 2]; 3] = [["a", "b"], ["b", "c"], ["a", "c"]];

#[track_caller]
fn accept(file: impl AsRef<[u8]>, flags: &str, expected: &[[&str; 2]]) -> EdgeList {
    let context = format!("{:.200}", file.as_ref().escape_ascii().to_string());
    let list = read(file.as_ref(), flags).unwrap_or_else(|error| panic!("{error}\n{context}"));
    assert_edges(&list, expected, &context);
    list
}

#[test]
fn tables_of_numbers() {
    for file in [
        "1 2\n2 3\n1 3",
        "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n1\t3\n",
        "  1   2\n\n \n2\t3\r1 3\r\n\x1a",
        "1, 2\n2, 3\n1, 3\n,\n,,\n",
        "1\u{a0}2\n2\u{a0}3\n1\u{a0}3\n",
        "sep=|\n1|2\n2|3\n1|3\n",
        "\"sep=;\"\n1;2\n2;3\n1;3\n",
        "```csv\n1,2\n2,3\n1,3\n```\n",
        "1.0,2.0\n2.0,3.0\n1.0,3.0\n",
        "1.00e+00 2.00e+00\n2.00e+00 3.00e+00\n1.00e+00 3.00e+00\n",
    ] {
        assert!(accept(file, "", &NUMBERS).notes().is_empty(), "{file}");
    }
}

#[test]
fn ignored_columns_get_one_note_with_the_first_edge() {
    for file in [
        "% asym positive\n% 3 3 3\n1 2\t1 99\n2 3\t1 99\n1 3\t1 99\n",
        "1 2\n2\t3 # note\n1 3\n",
        "1 2 3\n2 3\n1 3 2\n",
        "1;2;0,5\n2;3;1,5\n1;3;2\n",
        "1 2 0,5\n2 3 1,5\n1 3 2,5\n",
        "1 2 {'a': 1, 'b': 2}\n2 3 {}\n1 3 {}\n",
        "1,2,\"one\n# two, \"\"three\"\"\n\n4,5\"\n2,3,x\n1,3,5\" disk\n",
    ] {
        let list = accept(file, "", &NUMBERS);
        let [note] = list.notes() else { panic!("{file}: {:?}", list.notes()) };
        assert!(note.starts_with("columns 1 and 2 of") && note.contains(r#""1" -> "2""#), "{note}");
    }
    let list = accept("9 2 1\n9 3 2\n9 3 1\n", "--columns 3,2", &NUMBERS);
    assert!(list.notes()[0].starts_with("columns 3 and 2 of 3 are used"));
}

#[test]
fn a_constant_or_rising_column_can_be_an_end() {
    let rows: [fn(u32) -> String; 8] = [
        |n| format!("0 {n} {}", n + 1),
        |n| format!("{n} 0 {}", n % 7),
        |n| format!("{n} {} {}", n + 1, ["", "1"][n as usize % 2]),
        |n| format!("hub {n} {}", 1000 + n),
        |n| format!("{n} {} {}", n + 1, n + 2),
        |n| format!("{n} {} {}", n / 2, n % 5),
        |n| format!("u{} i{} {}", n / 3, n % 11, n % 5),
        |n| format!("u{} i{n} i{n}", n / 3),
    ];
    for (row, length) in rows.into_iter().flat_map(|row| [(row, 4), (row, 300)]) {
        let lines: Vec<_> = (1..=length).map(row).collect();
        let words = lines.iter().map(|line| line.split(' ').collect::<Vec<_>>());
        let edges: Vec<_> = words.map(|words| [words[0], words[1]]).collect();
        accept(lines.join("\n"), "--header no", &edges);
    }
}

#[test]
fn one_name_in_a_further_column_is_chance() {
    let file = "ann,Up,fun\nann,Jaws,sea\nbob,War,old\nbob,Heat,War\n";
    accept(file, "", &[["ann", "Up"], ["ann", "Jaws"], ["bob", "War"], ["bob", "Heat"]]);
}

#[test]
fn a_period_in_the_header_is_not_taken_for_the_ends() {
    accept("u,v,valid_from,valid_to\n1,2,5,6\n2,3,6,7\n1,3,5,7\n", "", &NUMBERS);
    accept("u,v,start_time,end_time\n1,8,5,6\n2,9,6,7\n", "", &[["1", "8"], ["2", "9"]]);
}

#[test]
fn titles_and_headers_above_numbers() {
    for top in [
        "src,dst\n",
        "wer,wen\n",
        "Roads\n",
        "Roads, Rome\nwer,wen\n",
        "Roads, 1999\n\n",
        "Roads of Rome,,\n,,\nvon,nach\n",
        "Exported,2024-05-01\nRows,3\nFromNodeId,ToNodeId\n",
    ] {
        accept(format!("{top}1,2\n2,3\n1,3\n"), "", &NUMBERS);
    }
    accept("Roads of Rome\nu v\n1 2\n2 3\n1 3\n", "", &NUMBERS);
    accept("from,to\n1,2\n\u{feff}from,to\n2,3\n1,3\n", "", &NUMBERS);
    accept("0,1\n1,2\n2,3\n1,3\n", "--header yes", &NUMBERS);
    accept("\"\n3\n1 2\n2 3\n1 3\n", "--skip-lines 2", &NUMBERS);
    accept(",to,from\n0,2,1\n1,3,2\n2,3,1\n", "--columns 3,2", &NUMBERS);
}

#[test]
fn tables_of_names() {
    for file in [
        "a b\nb c\na c\n",
        "a b 1\nb c\na c 2\n",
        "Source,Target\na,b\nb,c\na,c\n",
        "person;friend\na;b\nb;c\na;c\n",
        "node_1\tnode_2\na\tb\nb\tc\na\tc\n",
        "wer,wen,seit\na,b,2001\nb,c,2002\na,c,2003\n",
        "My friends\n\nsource,target\na,b\nb,c\na,c\n",
        "a,b,x;y\nb,c,x;y\na,c,x;y\n",
        "\"a\", \"b\"\n \"b\" , c\na,\"c\"\n",
        "\"a\"  \"b\"\n\t\"b\"\tc\na \"c\" \n",
    ] {
        accept(file, "", &NAMES);
    }
}

#[test]
fn a_first_row_that_is_an_edge_is_kept() {
    accept("node1 node2\nnode2 node3\n", "", &[["node1", "node2"], ["node2", "node3"]]);
    accept("source sink\nsink a\n", "", &[["source", "sink"], ["sink", "a"]]);
    accept("c d\np c\na p\n", "", &[["c", "d"], ["p", "c"], ["a", "p"]]);
    accept("v17,v45\nx,y\ny,x\n", "", &[["v17", "v45"], ["x", "y"], ["y", "x"]]);
    accept("from,to\na,b\n", "--header no", &[["from", "to"], ["a", "b"]]);
    let list = accept("a b\nc d\n", "", &[["a", "b"], ["c", "d"]]);
    assert!(list.notes()[0].contains("--header yes"));
}

#[test]
fn names_keep_their_spaces_and_punctuation() {
    let spaced = [["Ann Lee", "Bob"], ["Bob", "Cy de Vries"]];
    accept("Ann Lee,Bob\nBob,Cy de Vries\n", "", &spaced);
    accept("Ann Lee\tBob\nBob\tCy de Vries\n", "", &spaced);
    accept("\"Ann Lee\" Bob\nBob \"Cy de Vries\"\n", "", &spaced);
    let punctuated = [["Lee, Ann", "B \"x\""], ["B \"x\"", "c"]];
    accept("\"Lee, Ann\",\"B \"\"x\"\"\"\n\"B \"\"x\"\"\",c\n", "", &punctuated);
    accept("Lee, Ann;B \"x\"\nB \"x\";c\n", "", &punctuated);
    accept("(0,1) (0,2)\n(0,2) (1,2)\n", "", &[["(0,1)", "(0,2)"], ["(0,2)", "(1,2)"]]);
    accept("s|1|x s|2|y\ns|2|y s|3|z\n", "", &[["s|1|x", "s|2|y"], ["s|2|y", "s|3|z"]]);
    accept("#a,b\nb,#a\n", "--comments=", &[["#a", "b"], ["b", "#a"]]);
    accept("Zo\u{eb},b\nb,Zoe\u{308}\n", "", &[["Zoë", "b"], ["b", "Zoë"]]);
}

#[test]
fn names_that_look_alike_stay_apart_and_are_pointed_out() {
    let list = accept("a,Bob\nbob,a\n", "", &[["a", "Bob"], ["bob", "a"]]);
    assert!(list.notes()[0].starts_with("\"Bob\" and \"bob\" are two vertices"));
}

#[test]
fn wide_and_respelled_numbers() {
    let wide = [["4294967297", "1"], ["-1", "340282366920938463463374607431768211457"]];
    accept(wide.map(|ends| ends.join(" ")).join("\n"), "", &wide);
    accept("007 7\n", "--ids names", &[["007", "7"]]);
    accept("007 7.0\n+7 7e+00\n-0 0\n", "--ids numbers", &[["7", "7"], ["7", "7"], ["0", "0"]]);
    accept("1e+05 1\n1 100000\n", "", &[["100000", "1"], ["1", "100000"]]);
}

#[test]
fn encodings() {
    for (encoding, [v, w]) in [
        (WINDOWS_1252, ["José", "Josè"]),
        (WINDOWS_1251, ["Анна", "Борис"]),
        (SHIFT_JIS, ["あ表", "い表"]),
        (GBK, ["北京", "上海"]),
    ] {
        let (text, edges) = (format!("{v},{w}\r\n{w},{v}\r\n"), [[v, w], [w, v]]);
        let legacy = encoding.encode(&text).0;
        accept(&legacy, &format!("--encoding {}", encoding.name()), &edges);
        let guessed = read(&legacy[..], "").unwrap();
        assert_eq!(guessed.edges(), [(0, 1), (1, 0)]);
        assert!(guessed.notes()[0].contains("--encoding"));

        for text in [format!("\u{feff}{text}"), text.clone()] {
            accept(&text, "", &edges);
            accept(utf16(&text, u16::to_le_bytes), "", &edges);
            accept(gzip(&utf16(&text, u16::to_be_bytes)), "", &edges);
        }
    }
    accept(b"# caf\xe9\nZo\xc3\xab,b\n", "", &[["Zoë", "b"]]);
}

#[test]
fn every_member_of_a_gzip_file_is_read() {
    accept([gzip(b"1 2\n2"), gzip(b""), vec![0; 9], gzip(b" 3\n1 3\n")].concat(), "", &NUMBERS);
}

#[test]
fn a_line_at_the_limit() {
    accept(format!("1 2 {}\n2 3\n1 3", "x".repeat(MAX_LINE_BYTES - 4)), "", &NUMBERS);
}

#[test]
fn matrix_market() {
    let banner = "%%MatrixMarket matrix coordinate";
    let list = accept(
        format!("{banner} real general\n% note\n\n5 5 3\n1 2 .5\n2 3 1\n01 3 0\n"),
        "",
        &NUMBERS,
    );
    assert!(list.notes()[0].starts_with("2 of the 5 declared vertices"));
    for symmetry in ["pattern symmetric", "real Skew-Symmetric", "complex hermitian"] {
        let file = format!("{banner} {symmetry}\n2 2 2\n2 1\n2 2\n");
        accept(file, "", &[["2", "1"], ["1", "2"], ["2", "2"]]);
    }
    accept(format!("{banner} pattern general\n0 0 0\n"), "", &[]);

    let oblong = format!("{banner} pattern general\n1 2 1\n1 1\n");
    assert!(accept(&oblong, "", &[["1", "1"]]).notes()[0].contains("--bipartite"));
    assert_eq!(read(oblong.as_bytes(), "--bipartite").unwrap().edges(), [(0, 1)]);
}

#[test]
fn dimacs() {
    for file in [
        "c Roads, of Rome\nc\np sp 3 3\nc arcs\na 1 2 9\na 2 3 9\na 1 3 9\n",
        "p max 3 3\nn 1 s\nn 3 t\na 1 2 9\na 2 3 9\na 1 3 9\n",
        "p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n",
        "p tw 3 3\n1 2\n2 3\n1 3\n",
    ] {
        accept(file, "", &NUMBERS);
        accept("c comment\n".repeat(5000) + file, "", &NUMBERS);
    }
    accept("a 1 2 9\na 2 3 9\na 1 3 9\n", "--columns 2,3", &NUMBERS);
}

#[test]
fn konect_kinds() {
    let list = accept("% sym unweighted\n1 2\n2 3\n1 3\n", "", &NUMBERS);
    assert!(list.notes()[0].contains("--undirected"));
    let list = read(&b"% bip unweighted\n1 1\n2 1\n1 2\n"[..], "").unwrap();
    assert_eq!(list.edges(), [(0, 1), (2, 1), (0, 3)]);
    assert_eq!(list.vertex("2"), Some(2));
}
