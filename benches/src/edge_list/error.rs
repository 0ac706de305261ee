//! Errors that name the file, the line and the cause.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// Why a file was refused.
#[derive(Debug)]
pub struct Error {
    path: PathBuf,
    fault: Fault,
}

impl Error {
    /// The line at fault, counted from 1, unless the fault is with the file as a whole.
    pub fn line(&self) -> Option<u64> {
        self.fault.line
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(line) = self.fault.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", self.fault.cause)
    }
}

impl std::error::Error for Error {}

/// An [`Error`] that does not know its file yet.
#[derive(Debug)]
pub(super) struct Fault {
    line: Option<u64>,
    cause: String,
}

impl Fault {
    pub fn at(line: u64, cause: impl Display) -> Self {
        Self { line: Some(line), ..Self::of_file(cause) }
    }

    pub fn of_file(cause: impl Display) -> Self {
        Self { line: None, cause: cause.to_string() }
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error { path: path.to_owned(), fault: self }
    }
}

/// Returns a [`Fault`] at a line, with a formatted cause.
macro_rules! refuse {
    ($line:expr, $($cause:tt)+) => {
        return Err($crate::edge_list::error::Fault::at($line, format_args!($($cause)+)))
    };
}
pub(super) use refuse;

/// Quotes a file's text for a message: short, and with nothing a terminal would act on.
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}
