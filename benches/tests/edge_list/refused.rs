//! Broken and ambiguous files get their name, the line and the cause.

use std::io::{self, Read, Write};

use flate2::{Compression, write::GzEncoder};
use txgraph_bench::edge_list::MAX_LINE_BYTES;

use crate::{gzip, read, utf16};

#[track_caller]
fn refuse(file: impl AsRef<[u8]>, flags: &str, line: Option<u64>, cause: &str) {
    let context = format!("{:.200}", file.as_ref().escape_ascii().to_string());
    let Err(error) = read(file.as_ref(), flags) else { panic!("accepted {context}") };
    let place = line.map_or("graph.txt: ".to_owned(), |line| format!("graph.txt:{line}: "));
    let message = error.to_string();
    assert!(message.starts_with(&place) && message.contains(cause), "{message}\n{context}");
}

#[test]
fn broken_rows() {
    for (file, line, cause) in [
        ("1 2\r\n\r\n3\r\n", 3, "needs two columns"),
        ("3\n1 2\n", 1, "needs two columns"),
        ("a|b\nb|c\n", 1, "--delimiter"),
        ("1,2\n3,\n", 2, "target in column 2 is empty"),
        ("1\t2\t9\n3\t\t9\n", 2, "target in column 2 is empty"),
        ("a\tb\t9\n\tc\t9\n", 2, "source in column 1 is empty"),
        ("1,2\n2,\"3\n3,4\n", 2, "never closed"),
        ("1,2,\"x\n2,3,y\n3,4,\"z\"\n", 1, "never closed"),
        ("1,2\n#N/A,3\n", 2, "spreadsheet's error value"),
        ("1,2\n1.23457E+11,3\n", 2, "spreadsheet rounded"),
        ("a,b\nb,\x1b[1mc\n", 2, "\"\\u{1b}[1mc\" holds a control character"),
        ("1 2\n2 3\n3 4\n4 5\n5 6\n6 7\n7 8\n\0", 8, "zero byte"),
        ("> %%MatrixMarket matrix\n1 1 1\n", 1, "must start its line"),
        ("a -> b\n", 1, "--columns 1,3"),
    ] {
        refuse(file, "", Some(line), cause);
    }
    refuse("1 2\n2 x\n", "--ids numbers", Some(2), "not a whole number");
    refuse("1 2 3\n2 3\n", "--columns 1,3", Some(2), "no column 3");
}

#[test]
fn ambiguous_files_name_an_option_that_settles_them() {
    let counted = (1..=10).fold("11 10\n".to_owned(), |file, v| file + &format!("{v} 11\n"));
    for (file, line, option) in [
        ("wer,wen\na,b\nb,c\n", 1, "--header yes"),
        ("wer,wen\na,b\nb,c\n", 1, "--header no"),
        ("a,b,none\nb,c,1\nc,d,2\n", 1, "--header no"),
        ("a,b\nsource,target\nb,c\n", 2, "--skip-lines 1"),
        ("from,to,kg\n(name),(name),(kg)\na,b,1\nb,c,2\n", 2, "--skip-lines 2"),
        ("Roads 1999\n1 2\n2 3\n", 1, "--skip-lines 1"),
        ("3 3 2\n1 2\n2 3\n", 1, "--header yes"),
        (&counted, 1, "--header yes"),
        ("7 1\n1 007\n", 2, "--ids numbers"),
        ("1.0 2\n2 1\n", 2, "--ids names"),
        ("1 2\n2 NaN\n3 4\n", 2, "--ids names"),
        ("1\t2\n1 000\t3\n3\t1\n", 2, "--ids names"),
        ("Ann Bob\nBob Cy Lee\n", 2, "--delimiter space"),
        ("a b 0,5\nb c 1,5\n", 1, "--delimiter space"),
        ("time,target,source\n9,1,2\n", 1, "--columns 3,2"),
        (",u,v\n0,1,2\n1,2,3\n", 1, "--columns 2,3"),
        ("\"from\" \"to\"\n\"1\" 5 6\n\"2\" 6 7\n\"3\" 7 5\n", 1, "--columns 2,3"),
        ("1 10 20\n2 20 30\n3 10 30\n4 30 10\n", 1, "--columns 2,3"),
        ("9:00,ann,bob\n9:00,bob,cy\n", 1, "--columns 2,3"),
        ("2024-05-01,1,2\n2024-05-01,2,3\n2024-05-02,3,1\n", 1, "--columns 2,3"),
        ("1: 2 3 4 5\n2: 1\n3: 1 4\n", 2, "--columns 1,2"),
        ("1 2\n2 {}\n3 {}\n2 1\n3 {}\n", 1, "--ids names"),
        ("E 1 2\nE 2 3\nE 3 1\n", 1, "--columns 2,3"),
        ("1 pp 2\n2 pd 3\n3 pp 1\n1 pd 3\n", 1, "--columns 1,3"),
        ("n,kg,ip_src,ip_dst\n1,5,7,8\n2,5,8,9\n", 1, "--columns 3,4"),
        ("to_city,from_city\n1,2\n2,3\n", 1, "--columns 2,1"),
        ("a,b,c\nb,c\nc,a\n", 2, "--columns 1,2"),
        ("4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n", 2, "--columns 1,2"),
        ("Ann Lee|Bob Ray\nBob Ray|Cy Day\n", 1, "--delimiter space"),
        ("(0, 1) (0, 2)\n(0, 2) (1, 2)\n", 1, "--delimiter"),
        ("a,#b\n#b,a\n", 2, "--comments"),
    ] {
        refuse(file, "", Some(line), option);
        let flags = match option {
            "--comments" => "--comments=",
            "--delimiter" => "--delimiter )",
            whole => whole,
        };
        assert!(read(file.as_bytes(), flags).is_ok(), "{file} with {flags}");
    }
}

#[test]
fn files_without_edges() {
    for file in ["", "\u{feff}", "\n \n", "# nothing\n", "source,target\n", "#a,#b\n"] {
        refuse(file, "", None, "no edges");
    }
}

#[test]
fn other_formats() {
    refuse("<?xml version=\"1.0\"?>\n", "", Some(1), "XML");
    refuse("digraph g {\na -> b\n}\n", "", Some(1), "DOT");
    refuse("/* roads */\ngraph g {\na -- b\n}\n", "", Some(2), "DOT");
    refuse("nodedef>name,label\na,b\nedgedef>node1,node2\na,a\n", "", Some(1), "GDF");
    refuse("*Vertices 2\n1 a\n2 b\n", "", Some(1), "Pajek");
    refuse("{\"edges\": [[1, 2]]}", "", Some(1), "JSON");
    refuse(b"PK\x03\x04", "", None, "zip archive");
    refuse(b"BZh91AY&SY", "", None, "bzip2");
    refuse(gzip(&[&[0; 257][..], b"ustar\0"].concat()), "", None, "tar archive");
}

#[test]
fn damaged_text() {
    refuse(b"Zo\xc3\xab,b\nb,Zo\xeb\n", "", Some(2), "not UTF-8, but line 1 is");
    refuse(b"a,b\nb,Zo\xeb\n", "--encoding utf-8", Some(2), "not valid");
    let text = utf16("\u{feff}1 2\n2 34", u16::to_le_bytes);
    refuse(&text[..text.len() - 1], "", Some(2), "not valid");
}

#[test]
fn gzip_cut_or_altered_anywhere() {
    let text: String = (0..300).map(|v| format!("{v} {}\n", v * 7)).collect();
    let mut whole = gzip(text.as_bytes());
    for length in 2..whole.len() {
        let error = read(&whole[..length], "").unwrap_err().to_string();
        assert!(error.contains("gzip data is cut short"), "{length}: {error}");
    }
    let checksum = whole.len() - 8;
    whole[checksum] ^= 1;
    refuse(whole, "", Some(301), "damaged");
}

#[test]
fn a_gzip_bomb_is_refused_without_being_read() {
    let megabyte = format!("1 2 {}\n", "x".repeat(MAX_LINE_BYTES / 16)).repeat(16);
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(megabyte.as_bytes()).unwrap();
    let bomb = encoder.finish().unwrap().repeat(1024);
    let mut unread = &bomb[..];
    let error = read(&mut unread, "").unwrap_err().to_string();
    assert!(error.contains("limit of 64 MiB plus 100 times its size"), "{error}");
    assert!(unread.len() > bomb.len() * 9 / 10);
}

#[test]
fn declared_sizes_are_held_to() {
    for (rest, line, cause) in [
        ("array real general\n1 1\n5\n", 1, "coordinate form"),
        ("coordinate real upper\n1 1 1\n1 1\n", 1, "skew-symmetric"),
        ("coordinate real general\n", 1, "before its size line"),
        ("coordinate real general\n1 2\n", 2, "ROWS COLUMNS ENTRIES"),
        ("coordinate real symmetric\n2 3 1\n1 2\n", 2, "square"),
        ("coordinate real general\n2 2 99999999999999\n1 2\n", 2, "ends after 1"),
        ("coordinate real general\n2 2 1\n1 2\n2 1\n", 4, "more edges than the 1"),
        ("coordinate real general\n2 2 1\n0 1\n", 3, "from 1 to 2"),
    ] {
        refuse(format!("%%MatrixMarket matrix {rest}"), "", Some(line), cause);
    }
    for (file, line, cause) in [
        ("c x\na 1 2 9\n", 2, "does not come first"),
        ("p sp two 1\na 1 2 9\n", 1, "VERTICES EDGES"),
        ("p sp 2 2\na 1 2 9\n", 1, "ends after 1"),
        ("p sp 2 1\na 1 3 9\n", 2, "from 1 to 2"),
        ("p sp 2 1\na 1\n", 2, "two vertex numbers"),
        ("p sp 2 2\na 1 2 9\na 2 1", 3, "cut short"),
        ("p sp 2 1\nv 1 2 9\n", 2, "SOURCE TARGET"),
        ("p sp 2 1\np sp 2 1\n", 2, "second problem line"),
    ] {
        refuse(file, "", Some(line), cause);
    }
}

#[test]
fn a_long_line_is_refused_without_being_read() {
    const PLENTY: u64 = 1 << 40;
    for start in ["1 2\n", "1 2\n# ", "1,2\n2,\""] {
        let mut input = start.as_bytes().chain(io::repeat(b'7')).take(PLENTY);
        let error = read(&mut input, "").unwrap_err();
        assert_eq!(error.line(), Some(2));
        assert!(error.to_string().contains("limit of 1048576 bytes"));
        assert!(PLENTY - input.limit() < 2 * MAX_LINE_BYTES as u64);
    }

    let gigabyte = gzip(&vec![b'7'; MAX_LINE_BYTES]).repeat(1024);
    let mut unread = &gigabyte[..];
    assert_eq!(read(&mut unread, "").unwrap_err().line(), Some(1));
    assert!(unread.len() > gigabyte.len() * 9 / 10);

    refuse(format!("1,2,\"{}", "text\n".repeat(MAX_LINE_BYTES / 4)), "", Some(1), "limit of");
    refuse(format!("1,2{}", ",\"\n\"".repeat(100)), "", Some(1), "span several lines");
}

#[test]
fn a_neo4j_header_names_the_ends() {
    let file = ":START_ID(Person),since,:END_ID(Town)\nann,may,ayr\nbob,june,ayr\nann,may,ely\n";
    refuse(file, "", Some(1), "pass --columns 1,3");
    let list = read(file.as_bytes(), "--columns 1,3").unwrap();
    assert_eq!((list.vertex_count(), list.edges().len()), (4, 3));
}

#[test]
fn a_matrix_is_called_one() {
    refuse(",p,q,r\nann,1,0,-1\nbob,-1,1,0\ncy,0,-1,1\n", "", Some(1), "looks like a matrix");
    refuse(",ann,bob,cy\nann,0,5,2\nbob,5,0,7\ncy,2,7,0\n", "", Some(1), "looks like a matrix");
    refuse(",source,target\n0,0,1\n1,1,0\n2,1,1\n", "", Some(1), "pass --columns 2,3");
}
