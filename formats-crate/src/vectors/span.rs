//! Finds a run of columns in a plain line of a table without splitting it.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr_iter, memchr2};

use super::layout::Layout;
use crate::records::{self, Delimiter};
use crate::{table, text};

pub(super) struct Span<'a> {
    delimiter: u8,
    /// The numbers of columns: to the left of the run, to its right, and in all.
    before: usize,
    after: usize,
    count: usize,
    header: &'a [u8],
}

impl<'a> Span<'a> {
    pub fn of(layout: &'a Layout) -> Option<Self> {
        let (Some(Delimiter::Byte(delimiter)), Some(selection)) =
            (layout.delimiter, &layout.selection)
        else {
            return None;
        };
        let (before, count) = (selection.columns[0], selection.count);
        let end = before + selection.columns.len();
        let header = layout.rule.header.as_deref().unwrap_or_default().as_bytes();
        selection.columns.iter().copied().eq(before..end).then(|| Self {
            delimiter,
            before,
            after: count - end,
            count,
            header,
        })
    }

    pub fn is_one_column(&self) -> bool {
        self.before + self.after + 1 == self.count
    }

    /// A field of a line in which [`Self::find`] has found the run.
    pub fn field<'b>(&self, line: &'b [u8], column: usize) -> Cow<'b, str> {
        let field = line.split(|&byte| byte == self.delimiter).nth(column).unwrap_or_default();
        match text::lenient(field) {
            Cow::Borrowed(field) => Cow::Borrowed(records::trim(field)),
            Cow::Owned(field) => Cow::Owned(records::trim(&field).into()),
        }
    }

    /// The run in the line at `start`, with the byte that ends it, and the start of the next line.
    /// None for a line that needs the general reader.
    pub fn find(&self, bytes: &[u8], start: usize) -> Option<(Range<usize>, usize)> {
        let line = &bytes[start..=start + memchr2(b'\n', b'"', bytes.get(start..)?)?];
        let delimiters = || memchr_iter(self.delimiter, line);
        let is_plain = line[0].is_ascii_alphanumeric()
            && line.ends_with(b"\n")
            && delimiters().count() + 1 == self.count
            && line.trim_ascii_end() != self.header;
        if !is_plain {
            return None;
        }
        let first = match self.before {
            0 => 0,
            _ if table::is_total(str::from_utf8(&line[..delimiters().next()?]).ok()?) => {
                return None;
            }
            before => delimiters().nth(before - 1)? + 1,
        };
        let end = match self.after {
            0 => line.len(),
            after => delimiters().nth_back(after - 1)? + 1,
        };
        (!line[first..].starts_with(b"NaN"))
            .then_some((start + first..start + end, start + line.len()))
    }
}
