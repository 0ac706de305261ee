//! Undoes gzip and text encodings, going by a file's first bytes and never by its name.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::error::Fault;
use super::gzip::Gzip;

const HEAD_BYTES: u64 = 512;

/// Offset, signature and name of what is mistaken for an edge list.
const UNREADABLE: [(usize, &[u8], &str); 9] = [
    (0, b"\x1f\x8b", "gzip inside gzip; unpack it first"),
    (0, b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
    (0, b"\xfd7zXZ\0", "compressed with xz; unpack it first"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (4, b"1AY&SY", "compressed with bzip2; unpack it first"),
    (257, b"ustar\0", "a tar archive; unpack it first"),
    (257, b"ustar  \0", "a tar archive; unpack it first"),
    (0, b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
];

/// A file's text.
pub(super) struct Text<'a> {
    pub bytes: Box<dyn Read + 'a>,
    /// The encoding that `bytes` were turned into UTF-8 from. Without one they are as in the file.
    pub decoded_from: Option<&'static Encoding>,
}

pub(super) fn decode<'a>(
    input: impl Read + 'a,
    chosen: Option<&'static Encoding>,
) -> Result<Text<'a>, Fault> {
    let mut bytes: Box<dyn Read + 'a> = Box::new(input);
    let mut head = take_head(&mut bytes).map_err(Fault::of_file)?;
    if head.starts_with(b"\x1f\x8b") {
        bytes = Box::new(Gzip::new(Cursor::new(head).chain(bytes)));
        head = take_head(&mut bytes).map_err(Fault::of_file)?;
    }
    for (offset, signature, what) in UNREADABLE {
        if head.get(offset..).is_some_and(|rest| rest.starts_with(signature)) {
            return Err(Fault::of_file(format_args!("the file is {what}")));
        }
    }

    let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
    let decoded_from = marked.or(chosen).or_else(|| unmarked_utf16(&head));
    bytes = Box::new(Cursor::new(head).chain(bytes));
    if decoded_from.is_some_and(|encoding| encoding != UTF_8) {
        let mut decoder = DecodeReaderBytesBuilder::new();
        bytes = Box::new(decoder.encoding(decoded_from).build(bytes));
    }
    Ok(Text { bytes, decoded_from })
}

fn take_head(bytes: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    bytes.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Digits, separators and line ends all have a zero high byte, which shows the byte order.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |many: usize, few: usize| many > 4 * few && many > head.len() / 16;
    if dominates(zeros(1), zeros(0)) {
        Some(UTF_16LE)
    } else if dominates(zeros(0), zeros(1)) {
        Some(UTF_16BE)
    } else {
        None
    }
}
