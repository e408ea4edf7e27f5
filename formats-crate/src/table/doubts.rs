//! Lines that were read one way and may have been meant another, and the warnings about them.

use super::records;
use crate::{progress, quoted, text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    Title,
    CommentLikeRow,
    RepeatedHeader,
    HeaderAsRow,
    FirstLineAsRow,
    ColumnNumbersAsRow,
    TotalAsRow,
    MissingValueAsRow,
    QuotedRows,
}

impl Doubt {
    fn explanation(self) -> &'static str {
        match self {
            Self::Title => "is skipped as a title",
            Self::CommentLikeRow => {
                "is skipped as a comment, but has the shape of a row; --no-comments makes it data"
            }
            Self::RepeatedHeader => "repeats the header, and is skipped",
            Self::HeaderAsRow => "repeats the header, but is read as a row",
            Self::FirstLineAsRow => "is read as a vector; if it is a header, pass --header",
            Self::ColumnNumbersAsRow => {
                "is read as a row; if it is the header that pandas writes, save with header=False"
            }
            Self::TotalAsRow => "is read as a row; if it holds totals, delete it",
            Self::MissingValueAsRow => "is read as a row; if its value is missing, delete it",
            Self::QuotedRows => {
                "opens a quote that swallows the rows after it; if that is wrong, remove the quote"
            }
        }
    }
}

/// For each kind of doubt, where it first arose and how often. A file gets one warning for each.
#[derive(Clone, Default)]
pub(crate) struct Doubts(Vec<Noted>);

#[derive(Clone, Copy)]
struct Noted {
    doubt: Doubt,
    offset: usize,
    count: usize,
}

impl Doubts {
    /// `offset` is where the line starts. Lines of one kind come in the order of the file.
    pub fn note(&mut self, doubt: Option<Doubt>, offset: usize) {
        if let Some(doubt) = doubt {
            self.add(Noted { doubt, offset, count: 1 });
        }
    }

    pub fn append(&mut self, later: Self) {
        later.0.into_iter().for_each(|noted| self.add(noted));
    }

    fn add(&mut self, new: Noted) {
        match self.0.iter_mut().find(|noted| noted.doubt == new.doubt) {
            Some(noted) => noted.count += new.count,
            None => self.0.push(new),
        }
    }

    pub fn warn(&self, file: &str, bytes: &[u8]) {
        for &Noted { doubt, offset, count } in &self.0 {
            let number = 1 + memchr::memchr_iter(b'\n', &bytes[..offset]).count();
            let line = text::lenient(&bytes[offset..][..records::line_length(&bytes[offset..])]);
            let others = match count - 1 {
                0 => String::new(),
                1 => " (1 later line is like it)".into(),
                more => format!(" ({more} later lines are like it)"),
            };
            let (line, explanation) = (quoted(records::trim(&line)), doubt.explanation());
            progress::warn(format!("{file}: line {number}: {line} {explanation}{others}"));
        }
    }
}
