//! The one error type, which says whose fault a failure is.

use std::fmt;
use std::io;
use std::path::Path;

/// The result of anything in cellgraph that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, an argument or an option is wrong, or past a limit.
    #[error("{}{}{cause}", prefix(file), prefix(place))]
    #[non_exhaustive]
    Input {
        /// The file at fault, if the input came from one.
        file: Option<String>,
        /// Where in the input the fault is.
        place: Option<Place>,
        /// What is wrong and, where possible, how to mend it.
        cause: String,
        /// Why a file could not be opened, if that is the fault, and not what it holds.
        io: Option<io::ErrorKind>,
    },
    /// The GPU, its driver or the emulator failed.
    #[error("{0}")]
    Device(String),
    /// The work does not fit in the memory of the machine or of the device.
    #[error("{0}")]
    Memory(String),
    /// A [`CancelToken`](crate::monitor::CancelToken) or a monitor's time limit stopped the work.
    #[error("the work was cancelled")]
    Cancelled,
    /// The operating system refused something, such as a write to a full disk.
    #[error("{action}: {source}")]
    #[non_exhaustive]
    System {
        /// What was being done.
        action: String,
        /// The system's own error.
        source: io::Error,
    },
}

/// A place in an input. Lines, columns and rows count from 1, bytes from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text.
    Line(usize),
    /// A line of text, and a character in it.
    LineColumn(usize, usize),
    /// A row of an array.
    Row(usize),
    /// An offset in a binary file.
    Byte(u64),
    /// A named part, such as `obstacle 3` or `--start`.
    Part(String),
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(formatter, "line {line}"),
            Self::LineColumn(line, column) => write!(formatter, "line {line}, column {column}"),
            Self::Row(row) => write!(formatter, "row {row}"),
            Self::Byte(offset) => write!(formatter, "byte {offset}"),
            Self::Part(name) => formatter.write_str(name),
        }
    }
}

fn prefix(part: &Option<impl fmt::Display>) -> String {
    part.as_ref().map_or_else(String::new, |part| format!("{part}: "))
}

impl Error {
    /// An [`Error::Input`] with no file or place yet.
    pub fn input(cause: impl Into<String>) -> Self {
        Self::Input { file: None, place: None, cause: cause.into(), io: None }
    }

    /// An [`Error::System`].
    pub fn system(action: impl Into<String>, source: io::Error) -> Self {
        Self::System { action: action.into(), source }
    }

    /// Gives an input error its place, unless it has a more precise one already.
    #[must_use]
    pub fn at(mut self, at: Place) -> Self {
        if let Self::Input { place, .. } = &mut self {
            place.get_or_insert(at);
        }
        self
    }

    /// Marks an input error as that of a file which could not be opened.
    #[doc(hidden)]
    #[must_use]
    pub fn unopened(mut self, kind: io::ErrorKind) -> Self {
        if let Self::Input { io, .. } = &mut self {
            *io = Some(kind);
        }
        self
    }

    /// Gives an input error its file, unless it comes from a file that this one refers to.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        if let Self::Input { file, .. } = &mut self {
            file.get_or_insert_with(|| match path.as_ref() {
                dash if dash == Path::new("-") => "standard input".to_owned(),
                path => path.display().to_string(),
            });
        }
        self
    }
}
