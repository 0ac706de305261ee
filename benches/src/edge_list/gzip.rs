//! Unpacks gzip as the `gzip` program does, up to a limit that stops a bomb early.

use std::io::{self, BufRead, BufReader, Read, Take};

use flate2::bufread::GzDecoder;

/// Gzip may unpack to this many bytes, and [`MAX_RATIO`] more for each byte of it read so far.
const ALLOWANCE: u64 = 64 << 20;
const MAX_RATIO: u64 = 100;

pub(super) struct Gzip<R> {
    /// `None` after the last member. The `Take` is there to count bytes.
    member: Option<GzDecoder<Take<BufReader<R>>>>,
    unpacked: u64,
}

impl<R: Read> Gzip<R> {
    pub fn new(input: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::new(input).take(u64::MAX))), unpacked: 0 }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            let length = member.read(buffer).map_err(|cause| {
                let message = format!("the gzip data is cut short or damaged ({cause})");
                io::Error::new(cause.kind(), message)
            })?;
            self.unpacked += length as u64;
            let packed = u64::MAX - member.get_ref().limit();
            if self.unpacked > ALLOWANCE + MAX_RATIO * packed {
                return Err(io::Error::other(format!(
                    "the gzip data unpacks past the limit of {} MiB plus {MAX_RATIO} times its size; unpack it first if that is intended",
                    ALLOWANCE >> 20
                )));
            }
            if length > 0 {
                return Ok(length);
            }
            let has_more = skip_padding(member.get_mut())?;
            let ended = self.member.take().filter(|_| has_more);
            self.member = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Passes over the zeroes that fill up a block, and returns whether anything follows.
fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = input.fill_buf()?;
        match buffer.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffer.is_empty()),
            zeroes => input.consume(zeroes),
        }
    }
}
