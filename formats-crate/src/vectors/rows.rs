//! Reads the lines of a text file by its layout, in pieces on all threads.

use memchr::memchr;
use rayon::prelude::*;

use super::layout::{Kind, Layout, Selection};
use super::span::Span;
use super::spelling::Spelling;
use crate::progress::Progress;
use crate::records::{self, Delimiter};
use crate::source::Source;
use crate::text;
use crate::{Error, Result, Vectors};

const PIECE_BYTES: usize = if cfg!(test) { 1 << 10 } else { 1 << 22 };

/// Collects the rows of one piece. Its errors are causes.
pub(super) trait Rows: Send {
    /// Adds the symbols of a word to the current row, and counts them.
    fn push_word(&mut self, word: &str) -> Result<usize, String>;

    fn push_value(&mut self, value: &str) -> Result<(), String>;

    /// Ends the row that starts at `offset`. False if its `count` of symbols will not do.
    fn end_row(&mut self, count: usize, offset: usize) -> bool;

    /// Is shown the text of the row just read, with the line end or delimiter that follows it.
    fn learn(&mut self, _line: &[u8]) {}

    /// Takes the rows within the first `room` bytes of `text` that are like those it was shown,
    /// and counts their bytes.
    fn skim(&mut self, _text: &[u8], _room: usize) -> usize {
        0
    }
}

pub(super) enum Flaw {
    Length { offset: usize, count: usize },
    Other(Error),
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub source: &'a Source,
    pub layout: &'a Layout,
}

impl Reader<'_> {
    /// The offset and the number of symbols of the first row.
    pub fn first_row(&self, rows: &mut dyn Rows) -> Result<Option<(usize, usize)>> {
        let mut offset = self.layout.start;
        while offset < self.source.bytes.len() {
            let (end, count) = self.record(offset, rows)?;
            if let Some(count) = count {
                Vectors::check_limits(0, count)?;
                return Ok(Some((offset, count)));
            }
            offset = end;
        }
        Ok(None)
    }

    /// All rows, in pieces that `start` makes. Of several flaws, the first in the file is reported.
    pub fn all<R: Rows>(&self, start: impl Fn(usize) -> R + Sync) -> Result<Vec<R>, Flaw> {
        let bytes = &self.source.bytes[..];
        let progress = Progress::new("reading", bytes.len() as u64);
        let pieces: Vec<_> = (self.cuts().par_windows(2))
            .map(|cut| {
                progress.advance(0).map_err(Flaw::Other)?;
                let mut rows = start(cut[1] - cut[0]);
                let read = self.piece(cut[0], cut[1], &mut rows);
                progress.advance((cut[1] - cut[0]) as u64).map_err(Flaw::Other)?;
                read.map(|()| rows)
            })
            .collect();
        pieces.into_iter().collect()
    }

    /// Offsets of records, about a piece apart, from the first to the end of the file.
    fn cuts(&self) -> Vec<usize> {
        let bytes = &self.source.bytes[..];
        // Only a column that is not read can hold a line end, and only inside quotes.
        let has_quotes = self.layout.selection.is_some()
            && bytes.par_chunks(PIECE_BYTES).any(|piece| memchr(b'"', piece).is_some());
        let mut cuts = vec![self.layout.start];
        let mut offset = self.layout.start;
        while offset < bytes.len() {
            let goal = bytes.len().min(offset + PIECE_BYTES);
            if has_quotes {
                while offset < goal {
                    offset += records::record_length(&bytes[offset..], self.layout.delimiter) + 1;
                }
            } else {
                offset = goal + records::line_length(&bytes[goal..]) + 1;
            }
            cuts.push(offset.min(bytes.len()));
        }
        cuts
    }

    fn piece(&self, mut offset: usize, end: usize, rows: &mut dyn Rows) -> Result<(), Flaw> {
        let bytes = &self.source.bytes[..];
        let is_whole_line = self
            .layout
            .selection
            .as_ref()
            .is_none_or(|it| it.columns.iter().copied().eq(0..it.count));
        let span = Span::of(self.layout).filter(|_| !is_whole_line);
        while offset < end {
            let start = offset;
            let count;
            (offset, count) = self.record(start, rows).map_err(Flaw::Other)?;
            let Some(count) = count else { continue };
            if !rows.end_row(count, start) {
                return Err(Flaw::Length { offset: start, count });
            }
            if offset < end && is_whole_line {
                rows.learn(&bytes[start..offset]);
                offset += rows.skim(&bytes[offset..], end - offset);
            } else if let Some(span) = &span
                && let Some((fields, _)) = span.find(bytes, start)
            {
                rows.learn(&bytes[fields]);
                while offset < end
                    && let Some((fields, next)) = span.find(bytes, offset)
                    && rows.skim(&bytes[fields.start..], fields.len()) > 0
                {
                    offset = next;
                }
            }
        }
        Ok(())
    }

    /// Pushes the record at `offset`. Gives the next offset, and the symbols if it was a row.
    fn record(&self, offset: usize, rows: &mut dyn Rows) -> Result<(usize, Option<usize>)> {
        let layout = self.layout;
        let rest = &self.source.bytes[offset..];
        let length = records::record_length(rest, layout.selection.as_ref().and(layout.delimiter));
        let record = text::lenient(&rest[..length]);
        let count = if records::is_filler(&record)
            || layout.header.as_deref() == Some(records::trim(&record))
        {
            Ok(None)
        } else if let Some(comment) = records::comment(&record).filter(|_| layout.has_comments) {
            self.check_comment(&record, comment).map(|()| None)
        } else if let Some(selection) = &layout.selection {
            self.push_fields(&record, selection, rows).map(Some)
        } else {
            push(&record, rows).map(Some)
        };
        Ok((offset + length + 1, count.map_err(|cause| self.source.error_at(offset, cause))?))
    }

    /// In a column of names, `#12` may be a name.
    fn check_comment(&self, record: &str, comment: &str) -> Result<(), String> {
        if let Some(selection) = &self.layout.selection
            && !selection.columns.contains(&0)
            && !comment.starts_with([' ', '#'])
            && records::fields(record, self.layout.delimiter).len() == selection.count
        {
            return Err("this may be a comment or a row; put a space after the mark, or quote the first field".into());
        }
        Ok(())
    }

    fn push_fields(
        &self,
        record: &str,
        selection: &Selection,
        rows: &mut dyn Rows,
    ) -> Result<usize, String> {
        let mut fields = records::fields(record, self.layout.delimiter);
        if fields.len() >= selection.count && record.contains(['#', '/']) {
            let last = fields[selection.count - 1];
            fields[selection.count - 1] = records::without_comment(last);
            if fields[selection.count - 1].len() < last.len() {
                fields.truncate(selection.count);
            }
        }
        let (found, count) = (fields.len(), selection.count);
        // Between blanks, a missing field shifts the others unseen.
        if found > count || found < count && self.layout.delimiter == Some(Delimiter::Blanks) {
            return Err(format!("this row has {found} fields, but the table has {count} columns"));
        }
        if selection.is_one_symbol_each
            && fields.first().is_some_and(|name| crate::table::is_total(name))
        {
            return Err("this is a row of totals, not a vector; delete it".into());
        }
        selection.columns.iter().try_fold(0, |symbols, &column| {
            let added = match fields.get(column).copied().unwrap_or_default() {
                "" => return Err(format!("{} is empty or missing", self.layout.column(column))),
                field if selection.is_one_symbol_each => rows.push_value(field).map(|()| 1),
                field @ ("NaN" | "N/A" | "n/a" | "#N/A") => {
                    Err(format!("{field} stands for a missing value"))
                }
                field => push(field, rows),
            };
            Ok(symbols
                + added.map_err(|cause| format!("{}: {cause}", self.layout.column(column)))?)
        })
    }

    /// What is wrong with the row at `offset`, of `count` symbols where `length` were expected.
    pub fn explain_length(
        &self,
        offset: usize,
        count: usize,
        length: usize,
        expected: Expected,
    ) -> String {
        let found = format!("{count} {}", if count == 1 { "position" } else { "positions" });
        let line = match expected {
            Expected::FirstRow(first) => self.source.line_at(first),
            Expected::Option => return format!("this vector has {found}, but --bits is {length}"),
            Expected::Dictionary => {
                return format!("this vector has {found}, but those of the input have {length}");
            }
        };
        let mut cause =
            format!("rows of unequal length: this one has {found}, but line {line} has {length}");
        let may_be_title = self.layout.kind == Kind::Letters && self.layout.header.is_none();
        if may_be_title && self.source.line_at(offset) <= line + 2 {
            cause += &format!(" (if line {line} is a title, start it with #)");
        }
        cause
    }
}

/// Where the length of the rows comes from.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    FirstRow(usize),
    Option,
    Dictionary,
}

fn push(text: &str, rows: &mut dyn Rows) -> Result<usize, String> {
    match Spelling::of(text) {
        Spelling::Word(word) => rows.push_word(word),
        Spelling::Values(values) if values.is_empty() => Err("the vector is empty".into()),
        Spelling::Values(values) => {
            for (value, position) in values.iter().zip(1..) {
                match *value {
                    "" => Err(format!("value {position} is empty")),
                    value => {
                        rows.push_value(value).map_err(|cause| format!("value {position}: {cause}"))
                    }
                }?;
            }
            Ok(values.len())
        }
    }
}
