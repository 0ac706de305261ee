//! Seeded fuzzing. `TXGRAPH_EFFORT` multiplies the number of cases.

use std::io::{self, Read};

use fastrand::Rng;

use crate::{assert_edges, gzip, read, utf16};

fn seeds(cases: u64) -> impl Iterator<Item = (u64, Rng)> {
    let effort = std::env::var("TXGRAPH_EFFORT")
        .map_or(1, |effort| effort.parse().expect("TXGRAPH_EFFORT is a whole number"));
    (0..cases * effort).map(|seed| (seed, Rng::with_seed(seed)))
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// A random graph, and a way of writing it down.
struct Sample {
    edges: Vec<[String; 2]>,
    text: String,
    /// A table of names may have a second reading, and be refused for it.
    has_names: bool,
}

fn sample(rng: &mut Rng) -> Sample {
    let (rows, vertices) = (rng.usize(1..40), rng.u64(1..30));
    let pairs: Vec<_> = (0..rows).map(|_| [0; 2].map(|_| rng.u64(1..=vertices))).collect();
    let (top, mark) = match rng.u8(..8) {
        0 => (format!("c roads\np sp {vertices} {rows}\n"), "a "),
        1 => (
            format!(
                "%%MatrixMarket matrix coordinate real general\n{vertices} {vertices} {rows}\n"
            ),
            "",
        ),
        _ => return table(rng, &pairs),
    };
    Sample {
        text: pairs.iter().fold(top, |text, [v, w]| text + &format!("{mark}{v} {w} 5\n")),
        edges: pairs.iter().map(|ends| ends.map(|end| end.to_string())).collect(),
        has_names: false,
    }
}

fn table(rng: &mut Rng, pairs: &[[u64; 2]]) -> Sample {
    let has_names = rng.bool();
    let prefix = match has_names {
        true => pick(rng, &["", "v", "Zoë ", "Lee, ", "a;b", "北京", "5\" ", "x\ny"]),
        false => pick(rng, &["", "", "-", "18446744073709551616"]),
    };
    let name = |vertex: u64| match has_names {
        true => format!("{prefix}{}", char::from(b'a' + (vertex % 26) as u8)),
        false => format!("{prefix}{vertex}"),
    };
    let edges: Vec<_> = pairs.iter().map(|ends| ends.map(name)).collect();

    let delimiter = pick(rng, &[",", ", ", ";", "\t", " ", "  "]);
    let extra =
        pick(rng, &[None, None, Some("1.5"), Some("0,5"), Some("see you; bye"), Some("a\n1,2\nb")]);
    let quote_all = rng.u8(..4) == 0;
    let row = |fields: [&str; 2], extra: Option<&str>| {
        let write = |field: &str| {
            // `a;b c;d` is a sound row with semicolons, so a table with spaces has to quote them.
            let needs_quotes =
                field.contains(['"', '\n']) || (delimiter.starts_with(' ') && field.contains(';'));
            if quote_all || needs_quotes || field.contains(&delimiter[..1]) {
                format!("\"{}\"", field.replace('"', "\"\""))
            } else {
                field.to_owned()
            }
        };
        fields.into_iter().chain(extra).map(write).collect::<Vec<_>>().join(delimiter) + "\n"
    };

    let mut text = pick(rng, &["", "", "# a, b; c\n", "% asym\n", "Roads\n\n"]).to_owned();
    if let Some(header) = pick(rng, &[None, Some(["Source", "Target"]), Some(["node 1", "node 2"])])
    {
        text += &row(header, extra.map(|_| "note"));
    }
    for [source, target] in &edges {
        text += &row([source, target], extra);
        text += pick(rng, &["", "", "", "", "", "\n", "# 1 2\n"]);
    }
    Sample { edges, text, has_names }
}

fn encode(rng: &mut Rng, text: &str) -> Vec<u8> {
    let text = pick(rng, &["", "\u{feff}"]).to_owned()
        + &text.replace('\n', pick(rng, &["\n", "\r\n", "\r"]));
    match rng.u8(..6) {
        0 => utf16(&text, u16::to_le_bytes),
        1 => utf16(&text, u16::to_be_bytes),
        _ => text.into_bytes(),
    }
}

#[test]
fn a_written_graph_is_read_back_or_refused_with_an_option() {
    let (mut total, mut refused) = (0, 0);
    for (seed, mut rng) in seeds(3000) {
        let sample = sample(&mut rng);
        let context = format!("seed {seed}:\n{}", sample.text);
        total += 1;
        match read(&encode(&mut rng, &sample.text)[..], "") {
            Ok(list) => assert_edges(&list, &sample.edges, &context),
            Err(error) => {
                let may_be_ambiguous = sample.has_names || sample.edges.len() > 9;
                assert!(
                    may_be_ambiguous && error.to_string().contains("pass --"),
                    "{error}\n{context}"
                );
                refused += 1;
            }
        }
    }
    assert!(refused * 20 < total, "{refused} of {total} were refused");
}

fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>) {
    const TOKENS: [&[u8]; 20] = [
        b"\"",
        b",",
        b";",
        b"\t",
        b" ",
        b"\n",
        b"\r",
        b"\0",
        b"#",
        b"%",
        b"\xff",
        b"\xc3",
        b"0",
        b".0",
        b"e+400",
        b"99999999999999999999",
        b"\nsource,target\n",
        b"sep=",
        b"\np sp 1 1\n",
        b"\xef\xbb\xbf",
    ];
    let start = rng.usize(..=bytes.len());
    let end = bytes.len().min(start + rng.usize(..12));
    match rng.u8(..8) {
        0 => bytes.truncate(start),
        1 => bytes.extend_from_within(start..end),
        2 | 3 => drop(bytes.drain(start..end)),
        4 => bytes.insert(start, rng.u8(..)),
        _ => drop(bytes.splice(start..start, pick(rng, &TOKENS).iter().copied())),
    }
}

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1.usize(1..8));
        self.0.read(&mut buffer[..length])
    }
}

#[test]
fn a_damaged_file_has_one_sound_outcome_however_it_arrives() {
    const FLAGS: [&str; 10] = [
        "",
        "",
        "--header yes",
        "--header no --ids names",
        "--ids numbers",
        "--columns 3,1",
        "--delimiter tab --bipartite",
        "--skip-lines 2",
        "--comments=",
        "--encoding shift_jis",
    ];
    for (seed, mut rng) in seeds(2000) {
        let text = sample(&mut rng).text;
        let mut bytes = encode(&mut rng, &text);
        for _ in 0..rng.usize(1..5) {
            mutate(&mut rng, &mut bytes);
        }
        let flags = pick(&mut rng, &FLAGS);
        let context = format!("seed {seed}, {flags}: {}", bytes.escape_ascii());
        let lines = 1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();

        let outcome = |input: &mut dyn Read| match read(input, flags) {
            Ok(list) => {
                let mut next = 0;
                for end in list.edges().iter().flat_map(|&(v, w)| [v, w]) {
                    assert!(end <= next, "vertices are numbered densely: {context}");
                    next = next.max(end + 1);
                }
                assert_eq!(list.vertex_count(), next as usize, "{context}");
                assert!(list.edges().len() <= lines, "{context}");
                Ok(list.edges().to_vec())
            }
            Err(error) => {
                assert!(
                    error.line().is_none_or(|line| (1..=lines as u64).contains(&line)),
                    "{context}"
                );
                assert!(!error.to_string().contains(char::is_control), "{context}");
                Err(error.to_string())
            }
        };
        let whole = outcome(&mut &bytes[..]);
        assert_eq!(whole, outcome(&mut Trickle(&bytes, rng.fork())), "{context}");
        let (front, back) = bytes.split_at(rng.usize(..=bytes.len()));
        assert_eq!(whole, outcome(&mut &[gzip(front), gzip(back)].concat()[..]), "{context}");
    }
}
